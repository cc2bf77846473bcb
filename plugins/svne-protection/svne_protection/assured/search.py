"""The search for the cheapest path that has room and keeps a delay bound."""

import math
from collections.abc import Sequence
from heapq import heappop, heappush

from svne_framework import Network, Path
from svne_framework.toolkit import NEARLY


def cheapest_path(
    network: Network, ends: tuple[int, int], prices: Sequence[float], max_delay: float | None
) -> Path | None:
    """Find the path with the least sum of prices, by Dijkstra's search.

    Under a delay bound, a node is visited again by a dearer path if that path is faster.

    Args:
        network: The substrate network.
        ends: The two nodes to join.
        prices: A price for each link, which is infinite if the path may not take it.
        max_delay: The most delay that the path may have, or None for no bound.

    Returns:
        The path, or None if there is none.
    """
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
