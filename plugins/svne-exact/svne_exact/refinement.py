"""Solves the MILP again, in ever stricter formulations, until its answer keeps every rule."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from svne_framework import Flow, Network, Path, Rejection, Request, SolverError
from svne_framework.toolkit import Bools, Floats, Hosting, chain_delay, slowest_flows

from .milp import ROUNDING, SMALLEST_SHARE, Formulation, Optimum, solve

# The share by which an answer may exceed a room or a delay bound. The ledger accepts this much.
ALLOWED_EXCESS = 3e-7
# The share of an overbooked link that is held back from the next solve, beyond twice the excess.
MARGIN = 1e-6
# The solves allowed, beyond two for each virtual link.
RETRIES = 4
# Past this many paths within its delay bound, a link takes just one. A count, so that runs repeat.
MOST_PATHS = 20_000


def cheapest_embedding(
    network: Network,
    request: Request,
    eligible: Bools,
    room: Floats,
    seconds: float,
    strain: Floats | None = None,
    hosting: Hosting | None = None,
) -> Optimum | None:
    """Find the embedding with the least bandwidth × hops.

    Shares on arcs bound only a link's mean delay. That is a relaxation, so its optimum stands if
    every path keeps the bound. A link with a late path, or in a late chain, then chooses among all
    its paths that could keep it.

    Args:
        network: The substrate network.
        request: The request to embed.
        eligible: By virtual node and substrate node, whether the one may sit on the other.
        room: The bandwidth that is left on each substrate link.
        seconds: The time limit for each solve.
        strain: A tie-break from 0 to 1 for each virtual node and host; the least wins.
        hosting: What the nodes need and the hosts have, unless the hosts are known to have room.

    Returns:
        The embedding, or None if the request does not fit.

    Raises:
        TimeoutError: The time ran out before any embedding was found.
        Rejection: The solver is too imprecise, or a link has too many paths to try a split.
    """
    demands = {v: link.bandwidth for v, link in enumerate(request.links) if link.bandwidth}
    formulation = Formulation(
        room=room,
        relative=_far_apart(list(demands.values()), room),
        listed_paths={},
        single_path=frozenset() if request.splittable else frozenset(demands),
        strain=strain,
        hosting=hosting,
    )
    for _ in range(RETRIES + 2 * len(demands)):
        try:
            optimum = solve(network, request, eligible, formulation, seconds)
        except SolverError:
            if formulation.relative:
                break
            formulation = formulation._replace(relative=True)
            continue
        if optimum is None:
            if request.splittable and formulation.single_path:
                detail = f"a link has over {MOST_PATHS:,} paths in time, so no split was tried"
                raise Rejection("bandwidth", f"no embedding was found; {detail}")
            return None

        late_links = _late_links(network, request, optimum.flows)
        late_split_links = late_links - formulation.single_path - formulation.listed_paths.keys()
        load = _link_loads(network, optimum.flows)
        overbooked = load > room * (1 + ALLOWED_EXCESS)
        ends = request.ends(optimum.hosts)
        between_hosts = [v for v in demands if ends[v][0] != ends[v][1]]
        all_routed = _all_routed(between_hosts, formulation.single_path, optimum.flows)
        if hosting is not None and _is_crowded(hosting, optimum.hosts):
            break
        if late_split_links:
            for v in sorted(late_split_links):
                paths = _paths_within_delay(network, request, v, eligible, room)
                if paths is None:
                    formulation = formulation._replace(single_path=formulation.single_path | {v})
                else:
                    formulation.listed_paths[v] = paths
        elif all_routed and not late_links and not overbooked.any():
            return optimum
        elif not formulation.relative:
            # Any other fault comes from the solver's tolerance.
            formulation = formulation._replace(relative=True)
        else:
            reduced = np.maximum(formulation.room * (1 - MARGIN) - 2 * (load - room), 0.0)
            formulation = formulation._replace(room=np.where(overbooked, reduced, formulation.room))
    raise Rejection("precision", "the amounts are too far apart for the solver")


def _far_apart(demands: list[float], room: Floats) -> bool:
    """Say whether a demand or a usable room is too small to share the largest demand's unit."""
    least_demand = min(demands, default=0.0)
    smallest = room[room >= ROUNDING * least_demand].min(initial=least_demand)
    return bool(smallest < SMALLEST_SHARE * max(demands, default=0.0))


def _late_links(network: Network, request: Request, flows: list[Flow]) -> set[int]:
    """Return the virtual links that have a path beyond their delay bound, or a late chain."""
    late = set()
    for flow in flows:
        max_delay = request.links[flow.link].max_delay
        if max_delay is not None and network.delay_of(flow.path) > max_delay * (1 + ALLOWED_EXCESS):
            late.add(flow.link)
    delays = slowest_flows(network, flows) if request.chains else {}
    for chain in request.chains:
        if chain_delay(request, chain, delays) > chain.max_delay * (1 + ALLOWED_EXCESS):
            late.update(v for hop in request.hops_of(chain) for v in hop if v in delays)
    return late


def _is_crowded(hosting: Hosting, hosts: tuple[int, ...]) -> bool:
    """Say whether the solver's tolerance has let more onto a host than it has room for."""
    for needs, free in zip(hosting.needs, hosting.free, strict=True):
        if (np.bincount(hosts, needs, len(free)) * (1 - 2 * ROUNDING) > free).any():
            return True
    return False


def _longest_delay(request: Request, v: int) -> float:
    """Return the most delay that a path of virtual link v may have, by any bound."""
    bounds = [request.links[v].max_delay]
    for chain in request.chains:
        if any(v in hop for hop in request.hops_of(chain)):
            bounds.append(chain.max_delay)
    return min(bound for bound in bounds if bound is not None)


def _link_loads(network: Network, flows: list[Flow]) -> Floats:
    """Return the bandwidth that the flows put on each substrate link."""
    load = np.zeros(len(network.ends))
    for flow in flows:
        load[list(network.links_of(flow.path))] += flow.bandwidth
    return load


def _all_routed(links: Iterable[int], single_path: frozenset[int], flows: list[Flow]) -> bool:
    """Say whether each virtual link has a flow, and only one if it must take a single path."""
    flow_counts = Counter(flow.link for flow in flows)
    if any(flow_counts[v] > 1 for v in single_path):
        return False
    return all(flow_counts[v] for v in links)


def _paths_within_delay(
    network: Network, request: Request, v: int, eligible: Bools, room: Floats
) -> list[Path] | None:
    """List every path that virtual link v could take within its delay bound; None if too many."""
    link = request.links[v]
    source, target = request.ends()[v]
    usable = (room >= link.bandwidth * ROUNDING).tolist()
    link_delays = network.delay.tolist()
    max_delay = _longest_delay(request, v) / (1 - ROUNDING)

    paths: list[Path] = []
    # A depth-first search from each host that the source may take. Each path has its delay with it.
    stack: list[tuple[Path, float]] = [((w,), 0.0) for w in eligible[source].nonzero()[0].tolist()]
    for _ in range(MOST_PATHS):
        if not stack:
            return paths
        path, delay = stack.pop()
        if (len(path) > 1 or request.colocate) and eligible[target, path[-1]]:
            paths.append(path)
        for neighbour, hop in network.neighbours[path[-1]].items():
            if usable[hop] and neighbour not in path and delay + link_delays[hop] <= max_delay:
                stack.append(((*path, neighbour), delay + link_delays[hop]))
    return None
