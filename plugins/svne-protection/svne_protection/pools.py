"""The LP that splits each link into a primary share and a backup pool.

With w(l, d) the bandwidth that is planned on detour d for when link l fails:

    maximise    Σ_l share(l), less a very small cost for each hop of each w
    subject to  Σ_d w(l, d) = share(l)                       for each link l
                share(s) + Σ_d δ_s(d) · w(l, d) ≤ b(s)       for each link l, and s on its detours
                share(l) ≤ α(l) · b(l)                       for each link l

What a link has beyond its share is its pool. One link fails at a time, so all failures share it.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from svne_framework import Path, Paths, SolverError, View
from svne_framework.toolkit import Floats, solver_unit

from .routing import disjoint_paths

# Less than this is only rounding. It is in the solver's units, where the widest link has 1,000.
ROUNDING = 1e-7
# Of plans with the same primary bandwidth, this prefers the one with the shortest detours.
HOP_COST = 1e-5


class PlannedDetour(NamedTuple):
    """A detour that is planned for the failure of one link.

    Attributes:
        path: The nodes of the detour.
        links: The links of the detour.
        bandwidth: How much of the failed link's primary share it takes, w(l, d).
        extra_delay: Its delay beyond that of the failed link.
    """

    path: Path
    links: tuple[int, ...]
    bandwidth: float
    extra_delay: float


class Pools(NamedTuple):
    """The plan for the whole network.

    Attributes:
        shares: The bandwidth that primary flows may take on each link.
        detours: For each link, the detours that add up to its share, shortest first.
    """

    shares: Floats
    detours: list[list[PlannedDetour]]


def plan_pools(view: View, paths: Paths, disjoint: int) -> Pools:
    """Plan for the most primary bandwidth within α, whatever the load and whatever is down.

    Args:
        view: The network.
        paths: The path selector's candidate detours.
        disjoint: The most link-disjoint candidate detours to find for each link.

    Returns:
        Each link's primary share and planned detours.

    Raises:
        SolverError: The LP could not be solved.
    """
    network = view.network
    candidates: list[tuple[int, Path]] = []
    for link in range(network.circuits):
        if view.primary_quota[link] > 0 and link not in network.bridges:
            candidates += [(link, path) for path in _candidates(view, paths, link, disjoint)]

    detours: list[list[PlannedDetour]] = [[] for _ in network.bandwidth]
    for (link, path), bandwidth in zip(candidates, _solve(view, candidates), strict=True):
        if bandwidth:
            extra_delay = network.delay_of(path) - network.delay.item(link)
            detours[link].append(
                PlannedDetour(path, network.links_of(path), bandwidth, extra_delay)
            )
    shares = np.array(
        [sum(detour.bandwidth for detour in around) for around in detours], dtype=float
    )
    # The stub of a parallel circuit is limited only by that circuit.
    shares[network.circuits :] = np.inf
    return Pools(shares, detours)


def _candidates(view: View, paths: Paths, link: int, disjoint: int) -> list[Path]:
    """List a link's disjoint detours, and if they are too few the selector's; shortest first."""
    network = view.network
    source, target = network.spans[link].tolist()
    usable = (network.bandwidth > 0).astype(float).tolist()
    usable[link] = 0.0
    detours = list(islice(disjoint_paths(view, (source, target), usable, 1.0, None), disjoint))
    if len(detours) < disjoint:
        for path in paths.around(link):
            if path not in detours and all(usable[hop] for hop in network.links_of(path)):
                detours.append(path)
    return sorted(detours, key=lambda path: len(network.links_of(path)))


def _solve(view: View, candidates: list[tuple[int, Path]]) -> list[float]:
    """Solve the LP, and return w(l, d) for each candidate detour d of a link l.

    The variables are each w(l, d), and then each link's share.
    """
    if not candidates:
        return []
    # SciPy is slow to import, and only this policy's runs should pay for that.
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    network = view.network
    detour_count = len(candidates)
    link_count = network.circuits
    variable_count = detour_count + link_count
    unit = solver_unit(network.bandwidth[:link_count].max())
    failed_links = np.array([link for link, _ in candidates])
    routes = [network.links_of(path) for _, path in candidates]

    # share(s) + Σ_d δ_s(d) · w(l, d) ≤ b(s), with a row for each pair (l, s).
    row_of: dict[tuple[int, int], int] = {}
    entries = []
    for column, (failed, _) in enumerate(candidates):
        for hop in routes[column]:
            row = row_of.setdefault((failed, hop), len(row_of))
            entries.append((row, column))
    for (_, hop), row in row_of.items():
        entries.append((row, detour_count + hop))
    rows, columns = np.array(entries, dtype=np.int32).T
    loads = csr_array((np.ones(len(entries)), (rows, columns)), shape=(len(row_of), variable_count))
    capacities = network.bandwidth[[hop for _, hop in row_of]] / unit

    # Σ_d w(l, d) − share(l) = 0, with a row for each link l.
    signs = np.concatenate([np.ones(detour_count), -np.ones(link_count)])
    rows = np.concatenate([failed_links, np.arange(link_count)]).astype(np.int32)
    columns = np.arange(variable_count, dtype=np.int32)
    balances = csr_array((signs, (rows, columns)), shape=(link_count, variable_count))

    detour_costs = [HOP_COST * len(route) for route in routes]
    quotas = view.primary_quota[:link_count] / unit
    result = linprog(  # type: ignore[call-overload]  # The stubs omit sparse matrices.
        np.concatenate([detour_costs, -np.ones(link_count)]),
        A_ub=loads,
        b_ub=capacities,
        A_eq=balances,
        b_eq=np.zeros(link_count),
        bounds=[(0.0, None)] * detour_count + [(0.0, quota) for quota in quotas.tolist()],
        method="highs-ipm",
    )
    if not result.success:
        raise SolverError(f"the LP of the backup pools failed: {result.message}")

    bandwidths = result.x[:detour_count]
    bandwidths = np.where(bandwidths > ROUNDING, bandwidths, 0.0)
    # The solver's tolerance must not overbook a link, so the plan shrinks until it fits.
    shares = np.bincount(failed_links, bandwidths, link_count)
    peak_utilisation = (loads @ np.concatenate([bandwidths, shares]) / capacities).max()
    return [float(bandwidth) for bandwidth in bandwidths * unit / max(1.0, peak_utilisation)]
