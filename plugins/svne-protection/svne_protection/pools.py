"""The LP that splits each link into a primary share and a backup pool."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from svne_framework import Path, Paths, SolverError, View
from svne_framework.toolkit import Floats, solver_unit

from .routing import disjoint_paths

# In the solver's units, in which the widest link has about 1,000.
NOISE = 1e-7
# Of plans with the same primary bandwidth, this prefers the one with the shortest detours.
HOP_COST = 1e-5


class Lane(NamedTuple):
    """A planned detour of one link, and how much of that link's share it takes."""

    path: Path
    links: tuple[int, ...]
    width: float
    extra_delay: float


class Pools(NamedTuple):
    """By link: its primary share, and the lanes that add up to it, shortest first."""

    shares: Floats
    lanes: list[list[Lane]]


def plan_pools(view: View, paths: Paths, disjoint: int) -> Pools:
    """The most primary bandwidth within α. It does not depend on the load or on what is down."""
    network = view.network
    columns = [
        (link, path)
        for link in range(network.circuits)
        if view.primary_quota[link] > 0 and link not in network.bridges
        for path in _candidates(view, paths, link, disjoint)
    ]
    lanes: list[list[Lane]] = [[] for _ in network.bandwidth]
    for (link, path), width in zip(columns, _widths(view, columns), strict=True):
        if width:
            extra = network.delay_of(path) - network.delay.item(link)
            lanes[link].append(Lane(path, network.links_of(path), width, extra))
    shares = np.array([sum(lane.width for lane in own) for own in lanes], dtype=float)
    shares[network.circuits :] = np.inf
    return Pools(shares, lanes)


def _candidates(view: View, paths: Paths, link: int, disjoint: int) -> list[Path]:
    network = view.network
    usable, (u, v) = (network.bandwidth > 0).astype(float).tolist(), network.spans[link].tolist()
    usable[link] = 0.0
    found = [*islice(disjoint_paths(view, (u, v), usable, 1.0, None), disjoint)]
    if len(found) < disjoint:
        found += [p for p in paths.around(link) if all(usable[s] for s in network.links_of(p))]
    return sorted(dict.fromkeys(found), key=lambda path: len(network.links_of(path)))


def _widths(view: View, columns: list[tuple[int, Path]]) -> list[float]:
    """The variables are each detour's width, and then each link's share."""
    if not columns:
        return []
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    network, count = view.network, len(columns)
    size, unit = network.circuits, solver_unit(network.bandwidth[: network.circuits].max())
    owners = np.array([link for link, _ in columns])
    routes = [network.links_of(path) for _, path in columns]
    # A row for each failed link and each link under its detours: share + detours ≤ bandwidth.
    row_of: dict[tuple[int, int], int] = {}
    entries = [
        (row_of.setdefault((link, step), len(row_of)), column)
        for column, (link, _) in enumerate(columns)
        for step in routes[column]
    ]
    entries += [(row, count + step) for (_, step), row in row_of.items()]
    where = tuple(np.array(entries, dtype=np.int32).T)
    loads = csr_array((np.ones(len(entries)), where), shape=(len(row_of), count + size))
    limits = network.bandwidth[[step for _, step in row_of]] / unit
    signs = np.r_[np.ones(count), -np.ones(size)]
    where = tuple(np.array([np.r_[owners, :size], np.arange(count + size)], dtype=np.int32))
    quotas = view.primary_quota[:size] / unit
    result = linprog(  # type: ignore[call-overload]  # the stubs omit sparse matrices
        np.r_[[HOP_COST * len(route) for route in routes], -np.ones(size)],
        A_ub=loads,
        b_ub=limits,
        A_eq=csr_array((signs, where), shape=(size, count + size)),
        b_eq=np.zeros(size),
        bounds=[(0.0, None)] * count + [(0.0, quota) for quota in quotas.tolist()],
        method="highs-ipm",
    )
    if not result.success:
        raise SolverError(f"the LP of the backup pools failed: {result.message}")
    widths = np.where(result.x[:count] > NOISE, result.x[:count], 0.0)
    # The solver's tolerance must not overbook a link.
    excess = (loads @ np.r_[widths, np.bincount(owners, widths, size)] / limits).max()
    return [float(width) for width in widths * unit / max(1.0, excess)]
