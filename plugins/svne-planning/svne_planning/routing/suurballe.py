"""The cheapest two paths that share no link, by Suurballe's method."""

import math
from heapq import heappop, heappush

from ..model.paths import NO_ARC, Path
from .delay_bounded import DelayBoundedSearch, Tree


def two_disjoint_paths(
    search: DelayBoundedSearch,
    demand: int,
    price: list[float],
    tree: Tree,
    shared: frozenset[int],
) -> tuple[Path, Path] | None:
    """Find the two paths of a demand that cost least together, whatever their delay.

    Args:
        search: Knows the network and the demands.
        demand: The demand.
        price: The price of crossing each arc.
        tree: The cheapest paths to the demand's target under these prices.
        shared: The arcs that both paths may cross. Their price is 0.

    Returns:
        The path of fewer hops and the other one, or None if there are no two.
    """
    source, target = search.ends_of(demand)
    if tree.distance[source] == math.inf:
        return None
    head = search.problem.network.head
    first = []
    site = source
    while site != target:
        first.append(tree.next_arc[site])
        site = head.item(first[-1])
    second = _second_path(search, demand, price, tree, set(first), shared)
    if second is None:
        return None

    # Where the second path runs against the first, both give that link up.
    kept = [arc for arc in first if arc ^ 1 not in second]
    kept += [arc for arc in second if arc ^ 1 not in first]
    arcs_from: dict[int, list[int]] = {}
    for arc in kept:
        arcs_from.setdefault(head.item(arc ^ 1), []).append(arc)
    one = _take_path(search, demand, arcs_from)
    other = _take_path(search, demand, arcs_from)
    return (one, other) if len(one) <= len(other) else (other, one)


def _second_path(
    search: DelayBoundedSearch,
    demand: int,
    price: list[float],
    tree: Tree,
    first: set[int],
    shared: frozenset[int],
) -> list[int] | None:
    """Search the residual network of the first path, with the tree's distances as potentials."""
    source, target = search.ends_of(demand)
    potential = tree.distance
    reached_by: dict[int, tuple[int, int]] = {}
    queue = [(0.0, 0, source, NO_ARC, source)]
    while queue and target not in reached_by:
        cost, hops, site, arc_in, previous_site = heappop(queue)
        if site in reached_by:
            continue
        reached_by[site] = arc_in, previous_site
        for arc, next_site, _ in search.hops_from[site]:
            if next_site in reached_by or (arc in first and arc not in shared):
                continue
            if arc ^ 1 in first:
                reduced_price = 0.0
            else:
                reduced_price = max(0.0, price[arc] + potential[next_site] - potential[site])
            if reduced_price < math.inf:
                heappush(queue, (cost + reduced_price, hops + 1, next_site, arc, site))
    if target not in reached_by:
        return None
    path = []
    site = target
    while site != source:
        arc, site = reached_by[site]
        path.append(arc)
    return path


def _take_path(search: DelayBoundedSearch, demand: int, arcs_from: dict[int, list[int]]) -> Path:
    """Take one path from the demand's source to its target out of `arcs_from`."""
    source, target = search.ends_of(demand)
    head = search.problem.network.head
    path: list[int] = []
    sites = [source]
    while sites[-1] != target:
        arc = arcs_from[sites[-1]].pop()
        site = head.item(arc)
        if site in sites:
            # A loop can only be free of charge, so it is cut out.
            loop_start = sites.index(site)
            del path[loop_start:]
            del sites[loop_start + 1 :]
        else:
            path.append(arc)
            sites.append(site)
    return tuple(path)
