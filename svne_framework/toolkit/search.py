"""The search for one path of fewest hops, over the links that have room."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from ..contract import Network
from ..model import Path
from .site_graph import Graph, bundles, plain_graph, site_graph

# Rounding must not hide a link that has exactly the room asked for.
NEARLY = 1 - 1e-9
NO_PARENT = -1


def fewest_hops(
    network: Network,
    source: int,
    target: int,
    room: Sequence[float],
    need: float,
    max_delay: float | None = None,
) -> Path | None:
    """Find the path of fewest hops that has room for a flow.

    Without a delay bound, this takes time in proportion to the number of links.

    Args:
        network: The run's `view.network`.
        source: The node at which the path starts.
        target: Another node, at which it ends.
        room: What each link has left. A list, such as `view.primary_room.tolist()`, is quicker
            than an array.
        need: The room that each link of the path must have. A link that is down has a room of 0,
            so only a positive need avoids it.
        max_delay: The most delay that the path may have, or None for no bound.

    Returns:
        The path, or None if there is none.
    """
    need *= NEARLY
    if network.junctions and max(source, target) < network.sites:
        return _over_circuits(network, source, target, room, need, max_delay)
    graph = plain_graph(network)
    if max_delay is None:
        return _breadth_first(graph.neighbours, source, target, room, need)
    return within_delay(graph, source, target, lambda u, v, link: room[link] >= need, max_delay)


def _over_circuits(
    network: Network,
    source: int,
    target: int,
    room: Sequence[float],
    need: float,
    max_delay: float | None,
) -> Path | None:
    """Search among the sites, where each pair offers its fastest circuit that has room."""
    neighbours = site_graph(network).neighbours
    delay = plain_graph(network).delay
    # The graph of sites knows a pair by its first circuit, so the offer goes in that one's place.
    offered_circuit = {}
    offered_room = list(room)
    offered_delay = delay.copy()
    for circuits in bundles(network):
        first = circuits[0]
        best = first
        for link in circuits:
            if room[link] >= need and (room[best] < need or delay[link] < delay[best]):
                best = link
        offered_circuit[first] = best
        offered_room[first] = room[best]
        offered_delay[first] = delay[best]

    if max_delay is None:
        sites = _breadth_first(neighbours, source, target, offered_room, need)
    else:
        graph = Graph(neighbours, offered_delay)
        sites = within_delay(
            graph, source, target, lambda u, v, link: offered_room[link] >= need, max_delay
        )
    if sites is None:
        return None
    first_circuits = [neighbours[u][v] for u, v in pairwise(sites)]
    return network.path_over(source, [offered_circuit.get(link, link) for link in first_circuits])


def _breadth_first(
    neighbours: Sequence[Mapping[int, int]],
    source: int,
    target: int,
    room: Sequence[float],
    need: float,
) -> Path | None:
    """Search from both ends at once, always growing the side with the smaller frontier."""
    # Most paths have one or two hops, and those are found quicker without the search.
    direct = neighbours[source].get(target)
    if direct is not None and room[direct] >= need:
        return (source, target)
    last_hops = neighbours[target]
    for middle, link in neighbours[source].items():
        if middle in last_hops and room[link] >= need and room[last_hops[middle]] >= need:
            return (source, middle, target)

    parents = {source: NO_PARENT}
    frontier = [source]
    other_parents = {target: NO_PARENT}
    other_frontier = [target]
    while frontier:
        reached = []
        for u in frontier:
            for v, link in neighbours[u].items():
                if v not in parents and room[link] >= need:
                    parents[v] = u
                    if v in other_parents:  # The two sides meet.
                        path = (
                            *reversed(path_to_root(parents, u)),
                            *path_to_root(other_parents, v),
                        )
                        return path if path[0] == source else path[::-1]
                    reached.append(v)
        frontier = reached
        if len(frontier) > len(other_frontier):
            frontier, other_frontier = other_frontier, frontier
            parents, other_parents = other_parents, parents
    return None


def path_to_root(parents: dict[int, int], node: int) -> list[int]:
    """Return the nodes from `node` back to the start of the search that noted these `parents`."""
    path = []
    while node != NO_PARENT:
        path.append(node)
        node = parents[node]
    return path


def within_delay(
    graph: Graph,
    source: int,
    target: int,
    usable: Callable[[int, int, int], bool],
    max_delay: float,
) -> Path | None:
    """Find the path of fewest hops within a delay bound.

    This is Bellman–Ford by hop count: a node is visited again only by a path that is faster.

    Args:
        graph: The links and their delays.
        source: The node at which the path starts.
        target: The node at which it ends.
        usable: `usable(u, v, link)` tells whether the path may go from u to v over that link.
        max_delay: The most delay that the path may have.

    Returns:
        The path, or None if there is none.
    """
    neighbours, link_delay = graph
    bound = max_delay / NEARLY
    least_delay = {source: 0.0}
    # For each node that the last hop reached, the delay and the path to it.
    frontier: dict[int, tuple[float, Path]] = {source: (0.0, (source,))}
    while frontier and target not in frontier:
        reached: dict[int, tuple[float, Path]] = {}
        for u, (delay_so_far, path) in frontier.items():
            for v, link in neighbours[u].items():
                delay = delay_so_far + link_delay[link]
                if delay <= bound and delay < least_delay.get(v, math.inf) and usable(u, v, link):
                    least_delay[v] = delay
                    reached[v] = (delay, (*path, v))
        frontier = reached
    if not frontier:
        return None
    _, path = frontier[target]
    return path
