"""The search for the cheapest path that has room and keeps a delay bound."""

import math
from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np

from svne_framework import Network, Path
from svne_framework.toolkit import NEARLY, Floats

# Up to this many nodes, a matrix of prices in numpy is quicker than a search in Python.
DENSE_NODES = 120


def cheapest_path(
    network: Network, ends: tuple[int, int], prices: Floats, max_delay: float | None
) -> Path | None:
    """Find the path with the least sum of prices.

    Args:
        network: The substrate network.
        ends: The two nodes to join.
        prices: A positive price for each link. It is infinite if the path may not take the link.
        max_delay: The most delay that the path may have, or None for no bound.

    Returns:
        The path, or None if there is none.
    """
    if len(network.ids) <= DENSE_NODES:
        path = _bellman_ford(network, ends, prices)
        if path is None or max_delay is None or network.delay_of(path) * NEARLY <= max_delay:
            return path
    return _dijkstra(network, ends, prices.tolist(), max_delay)


def _bellman_ford(network: Network, ends: tuple[int, int], prices: Floats) -> Path | None:
    """Allow one more hop in each round, until no node that is nearer than the target gains."""
    source, target = ends
    size = len(network.ids)
    matrix = np.full((size, size), np.inf)
    first_ends, second_ends = network.ends.T
    matrix[first_ends, second_ends] = prices
    matrix[second_ends, first_ends] = prices

    cost = matrix[source].copy()
    cost[source] = 0.0
    while True:
        with_hop = (cost[:, None] + matrix).min(axis=0)
        gains_nearer = (with_hop < np.minimum(cost, with_hop[target])).any()
        np.minimum(cost, with_hop, out=cost)
        if not gains_nearer:
            break
    if cost[target] == np.inf:
        return None

    path = [target]
    while path[-1] != source:
        node = path[-1]
        cost[node] = np.inf  # so that rounding cannot lead back here
        path.append(int((cost + matrix[node]).argmin()))
    return tuple(reversed(path))


def _dijkstra(
    network: Network, ends: tuple[int, int], prices: Sequence[float], max_delay: float | None
) -> Path | None:
    """Search by cost. Under a delay bound, a dearer path visits a node again if it is faster."""
    source, target = ends
    delays = [0.0] * len(prices) if max_delay is None else network.delay.tolist()
    most_delay = (max_delay or 0.0) / NEARLY
    # The delay with which each node was last left, and the best offer for it in the queue.
    left_with: dict[int, float] = {}
    offers: dict[int, tuple[float, float]] = {}
    no_offer = (math.inf, math.inf)
    queue: list[tuple[float, float, Path]] = [(0.0, 0.0, (source,))]
    while queue:
        cost, delay, path = heappop(queue)
        node = path[-1]
        if node == target:
            return path
        if delay >= left_with.get(node, math.inf):
            continue
        left_with[node] = delay
        # No path is worth following that already costs more than one that has arrived.
        cost_at_target, _ = offers.get(target, no_offer)
        for neighbour, link in network.neighbours[node].items():
            new_cost = cost + prices[link]
            if new_cost >= cost_at_target:
                continue
            new_delay = delay + delays[link]
            offered_cost, offered_delay = offers.get(neighbour, no_offer)
            is_better = new_cost < offered_cost or new_delay < offered_delay
            if is_better and new_delay <= most_delay and neighbour not in path:
                offers[neighbour] = min((new_cost, new_delay), (offered_cost, offered_delay))
                heappush(queue, (new_cost, new_delay, (*path, neighbour)))
    return None
