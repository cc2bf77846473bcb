"""The maximum flow between two nodes, by augmenting paths (Edmonds and Karp, 1972).

On 100 nodes and 528 links, networkx's takes about 12 times as long where the link's load fits
easily, and as long where nothing more fits; it gives no paths. scipy's takes only whole numbers.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from svne_framework import Network, Path

from .router import PathFlows, two_hop_paths
from .tolerances import NEGLIGIBLE

NetFlow = defaultdict[tuple[int, int], float]
"""The flow on each arc (u, v). The opposite arc holds the same amount, negated."""


class MaxFlow(NamedTuple):
    """A flow between two nodes, and the links that keep it from being larger.

    Attributes:
        path_flows: Simple paths that fit the network together.
        cut: The links of a minimum cut. It is empty if all that was wanted fits.
        saturated: The full links at which a search turned back.
    """

    path_flows: PathFlows
    cut: list[int]
    saturated: list[int]


def max_flow_around(network: Network, link: int, room: list[float], wanted: float) -> MaxFlow:
    """Find a flow of up to `wanted` between the ends of `link`, within the other links' `room`."""
    source = network.ends.item(link, 0)
    target = network.ends.item(link, 1)
    # Closing the link for a moment is quicker than copying the list.
    link_room = room[link]
    room[link] = 0.0
    try:
        return max_flow(network, source, target, room, wanted)
    finally:
        room[link] = link_room


def max_flow(
    network: Network, source: int, target: int, room: list[float], wanted: float
) -> MaxFlow:
    """Find a flow between two nodes, over the paths of fewest hops first.

    Args:
        network: The substrate network.
        source: The node at which the paths start.
        target: The node at which they end.
        room: The bandwidth that may be used on each link. It is not changed.
        wanted: The search stops when the flow reaches this bandwidth.

    Returns:
        The flow as paths, with a minimum cut if it is less than `wanted`.
    """
    negligible = NEGLIGIBLE * wanted
    rest = wanted
    path_flows: PathFlows = []
    # Paths of up to two hops share no link, and on a dense network they are usually enough.
    for path, width in _short_paths(network, source, target, room):
        if width > negligible and rest > negligible:
            amount = min(rest, width)
            path_flows.append((path, amount))
            rest -= amount
    if rest <= negligible:
        return MaxFlow(path_flows, [], [])

    flow: NetFlow = defaultdict(float)
    for path, amount in path_flows:
        _augment(flow, path, amount)
    saturated = []

    def residual(u: int, v: int, link: int) -> float:
        left = room[link] - flow.get((u, v), 0.0) if flow else room[link]
        if left <= negligible:
            saturated.append(link)
        return left

    cut = []
    has_cancelled = False
    while rest > negligible:
        path, reached = _breadth_first(network, source, target, residual, negligible)
        if not path:
            cut = _links_leaving(network, reached)
            break
        widths = [residual(u, v, network.neighbours[u][v]) for u, v in pairwise(path)]
        amount = min(rest, *widths)
        if not has_cancelled:
            has_cancelled = any(flow.get(arc, 0.0) < 0 for arc in pairwise(path))
        _augment(flow, path, amount)
        path_flows.append((path, amount))
        rest -= amount
    if has_cancelled:
        # A path undid part of another, so the augmenting paths are not the flow's paths.
        path_flows = _decompose(network, source, target, flow, negligible)
    return MaxFlow(path_flows, cut, saturated)


def _short_paths(network: Network, source: int, target: int, room: list[float]) -> PathFlows:
    """List the direct path and then those of two hops, widest first, each with its room."""
    widths = [
        (min(room[first], room[last]), middle)
        for middle, first, last in two_hop_paths(network, source, target)
    ]
    widths.sort(reverse=True)
    paths: PathFlows = [((source, middle, target), width) for width, middle in widths]
    direct = network.neighbours[source].get(target)
    if direct is not None:
        paths.insert(0, ((source, target), room[direct]))
    return paths


def _augment(flow: NetFlow, path: Path, amount: float) -> None:
    for u, v in pairwise(path):
        flow[u, v] += amount
        flow[v, u] -= amount


def _links_leaving(network: Network, nodes: dict[int, Path]) -> list[int]:
    return [
        link
        for node in nodes
        for neighbour, link in network.neighbours[node].items()
        if neighbour not in nodes
    ]


def _decompose(
    network: Network, source: int, target: int, flow: NetFlow, negligible: float
) -> PathFlows:
    """Split a flow into simple paths, which uses it up."""
    path_flows: PathFlows = []
    while True:
        path, _ = _breadth_first(network, source, target, lambda u, v, _: flow[u, v], negligible)
        if not path:
            return path_flows
        amount = min(flow[arc] for arc in pairwise(path))
        path_flows.append((path, amount))
        _augment(flow, path, -amount)


def _breadth_first(
    network: Network,
    source: int,
    target: int,
    residual: Callable[[int, int, int], float],
    negligible: float,
) -> tuple[Path, dict[int, Path]]:
    """Search over the arcs whose `residual(u, v, link)` is more than negligible.

    Returns:
        A path of fewest hops, which is empty if there is none, and the path to each node reached.
    """
    last_hops = network.neighbours[target]
    paths: dict[int, Path] = {source: (source,)}
    queue = [source]
    for u in queue:  # the queue grows during the loop
        for v, link in network.neighbours[u].items():
            if v not in paths and residual(u, v, link) > negligible:
                paths[v] = (*paths[u], v)
                if v == target:
                    return paths[v], paths
                # Looking one hop ahead saves the search's last and widest level.
                if v in last_hops and residual(v, target, last_hops[v]) > negligible:
                    return (*paths[v], target), paths
                queue.append(v)
    return (), paths
