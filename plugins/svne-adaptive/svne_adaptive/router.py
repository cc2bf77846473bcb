"""Routing of one demand at a time over the cheapest paths that have room for it."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from heapq import heappop, heappush

from svne_framework import Network, Path
from svne_framework.toolkit import Floats, fewest_hops

from .link_prices import link_prices
from .tolerances import NEGLIGIBLE, UNROUTED

# These were found by trial, not derived; docs/policies.md says on which workloads.
# A direct link that takes less than this share of a demand is not worth a flow of its own.
LEAST_DIRECT_SHARE = 0.02
# The share of the rest that a path must have room for, in turn. A split demand asks for a quarter,
# so that it needs few paths. An unsplit one gets one path, so it asks for all, and then for less.
SPLIT_WIDTHS = (0.25, NEGLIGIBLE)
UNSPLIT_WIDTHS = (1.0, 0.5, 0.125, NEGLIGIBLE)

PathFlows = list[tuple[Path, float]]
"""A list of paths, each with the bandwidth that it carries."""


class Router:
    """Finds paths for demands, and books them on a working copy of each link's free bandwidth.

    Args:
        network: The substrate network.
        room: The bandwidth that may be used on each link. It is copied.
        congestion: How many hops more a full link costs than an empty one.
        tolls: A function that gives a further surcharge for each link. It is called only if a
            path has to be sought.

    Attributes:
        room: The bandwidth that is still left on each link.
    """

    def __init__(
        self,
        network: Network,
        room: Floats,
        congestion: float,
        tolls: Callable[[], Floats] | None = None,
    ) -> None:
        self.network = network
        self.room: list[float] = room.tolist()
        self._initial_room = room.copy()
        self._congestion = congestion
        self._tolls = tolls
        # A parallel circuit is two links, of half a hop each.
        self._lowest_price = 0.5 if network.junctions else 1.0

    @cached_property
    def _price(self) -> list[float]:
        """Price the links by their initial room. Many routers seek no path, and skip this."""
        return link_prices(self.network, self._initial_room, self._congestion, self._tolls)

    def book(self, path_flows: Iterable[tuple[Path, float]]) -> None:
        """Take the bandwidth of these flows from the room of their links."""
        room = self.room
        links_of = self.network.cached_links_of
        for path, amount in path_flows:
            for link in links_of(path):
                room[link] -= amount

    def release(self, path_flows: Iterable[tuple[Path, float]]) -> None:
        """Give the bandwidth of these flows back to their links."""
        room = self.room
        links_of = self.network.cached_links_of
        for path, amount in path_flows:
            for link in links_of(path):
                room[link] += amount

    def carry_directly(
        self, ends: tuple[int, int], demand: float, max_delay: float | None, splittable: bool
    ) -> PathFlows:
        """Book as much of a demand as fits on the links between its ends, the emptiest first.

        The arguments and the result are those of `carry`.
        """
        network = self.network
        first_link = network.neighbours[ends[0]].get(ends[1])
        if first_link is None:
            return []
        room = self.room
        links: Sequence[int] = network.between(*ends) if network.junctions else (first_link,)
        has_parallels = len(links) > 1
        if has_parallels:
            links = sorted(links, key=lambda link: -room[link])
        least = demand * (LEAST_DIRECT_SHARE if splittable else 1 - NEGLIGIBLE)
        rest = demand
        path_flows = []
        for link in links:
            amount = rest if rest < room[link] else room[link]  # quicker than min()
            in_time = max_delay is None or network.delay[link] <= max_delay
            if in_time and amount > 0 and amount >= least:
                room[link] -= amount
                rest -= amount
                path = network.path_over(ends[0], (link,)) if has_parallels else ends
                path_flows.append((path, amount))
        return path_flows

    def carry(
        self, ends: tuple[int, int], demand: float, max_delay: float | None, splittable: bool
    ) -> PathFlows:
        """Book as much of a demand as fits, on the cheapest path and then on the next.

        Args:
            ends: The two substrate nodes to connect.
            demand: The bandwidth that is wanted.
            max_delay: The bound on each path's delay, or None.
            splittable: Whether the demand may take more than one path.

        Returns:
            The flows that were booked. They may carry less than the demand.
        """
        room = self.room
        links_of = self.network.cached_links_of
        rest = demand
        path_flows: PathFlows = []
        # Wide paths first, so that a demand does not break into tiny flows while there is choice.
        widths = SPLIT_WIDTHS if splittable else UNSPLIT_WIDTHS
        for width in widths:
            while path := self._find_path(ends, max(width * rest, NEGLIGIBLE * demand), max_delay):
                links = links_of(path)
                amount = rest
                for link in links:
                    if room[link] < amount:  # quicker than min()
                        amount = room[link]
                for link in links:
                    room[link] -= amount
                path_flows.append((path, amount))
                rest -= amount
                if rest <= UNROUTED * demand or not splittable:
                    return path_flows
        return path_flows

    def _find_path(
        self, ends: tuple[int, int], need: float, max_delay: float | None
    ) -> Path | None:
        """Find the cheapest path with room for `need` or, if that is too slow, one in time."""
        source, target = ends
        least_room = need * (1 - NEGLIGIBLE)
        path = None
        if self._lowest_price == 1:
            path = self._short_path(source, target, least_room)
        if path is None:
            path = self._cheapest_path(source, target, least_room)
        if path and max_delay is not None and self.network.delay_of(path) > max_delay:
            return fewest_hops(self.network, source, target, self.room, need, max_delay)
        return path

    def _short_path(self, source: int, target: int, need: float) -> Path | None:
        """Find a path of one or two hops that no longer one can beat, which saves a search.

        No link costs less than 1, so a path of n hops costs at least n.
        """
        room = self.room
        price = self._price
        direct = self.network.neighbours[source].get(target)
        if direct is not None and room[direct] >= need:
            return (source, target) if price[direct] <= 2 else None

        best_price = math.inf
        best_middle = None
        for middle, first, last in two_hop_paths(self.network, source, target):
            if room[first] >= need and room[last] >= need:
                path_price = price[first] + price[last]
                if path_price < best_price:
                    best_price = path_price
                    best_middle = middle
        if best_middle is None:
            return None
        if best_price > 3:
            # A longer path has a link at each end, and at least one between them.
            bound = 1 + self._cheapest_exit(source, need) + self._cheapest_exit(target, need)
            if best_price > bound:
                return None
        return source, best_middle, target

    def _cheapest_exit(self, node: int, need: float) -> float:
        """Return the price of a node's cheapest link with room for `need`. It must have one."""
        room = self.room
        price = self._price
        links = self.network.neighbours[node].values()
        return min([price[link] for link in links if room[link] >= need])

    def _cheapest_path(self, source: int, target: int, need: float) -> Path | None:
        """Run Dijkstra's search from both ends, over the links with room for `need`."""
        neighbours = _adjacency_lists(self.network)
        room = self.room
        price = self._price

        # `cost`, `parent` and `queue` belong to the search whose turn it is.
        cost = [math.inf] * len(neighbours)
        opposite_cost = cost.copy()
        cost[source] = 0.0
        opposite_cost[target] = 0.0
        parent: dict[int, int] = {}
        opposite_parent: dict[int, int] = {}
        queue = [(0.0, source)]
        opposite_queue = [(0.0, target)]

        best_price = math.inf
        meeting = None
        while queue and opposite_queue:
            # A path that is not yet known needs at least one more link between the two searches.
            if queue[0][0] + opposite_queue[0][0] + self._lowest_price > best_price:
                break
            if len(queue) > len(opposite_queue):
                cost, opposite_cost = opposite_cost, cost
                parent, opposite_parent = opposite_parent, parent
                queue, opposite_queue = opposite_queue, queue
            node_cost, node = heappop(queue)
            if node_cost > cost[node]:
                continue
            for neighbour, link in neighbours[node]:
                new_cost = node_cost + price[link]
                if new_cost < cost[neighbour] and room[link] >= need:
                    cost[neighbour] = new_cost
                    parent[neighbour] = node
                    heappush(queue, (new_cost, neighbour))
                    if new_cost + opposite_cost[neighbour] < best_price:
                        best_price = new_cost + opposite_cost[neighbour]
                        meeting = neighbour
        if meeting is None:
            return None

        # Walk from the meeting node to one end, turn round, and walk on to the other.
        path = [meeting]
        while path[-1] in parent:
            path.append(parent[path[-1]])
        path.reverse()
        while path[-1] in opposite_parent:
            path.append(opposite_parent[path[-1]])
        if path[0] != source:
            path.reverse()
        return tuple(path)


@lru_cache(maxsize=2)
def _adjacency_lists(network: Network) -> list[list[tuple[int, int]]]:
    """Return `network.neighbours` as lists of (neighbour, link), which are quicker to loop over."""
    return [list(links.items()) for links in network.neighbours]


@lru_cache(maxsize=4096)
def two_hop_paths(network: Network, source: int, target: int) -> list[tuple[int, int, int]]:
    """List the paths of two hops from `source` to `target` as (middle node, first link, last)."""
    first_links = network.neighbours[source]
    last_links = network.neighbours[target]
    return [
        (middle, link, last_links[middle])
        for middle, link in first_links.items()
        if middle in last_links
    ]


def total_bandwidth(path_flows: PathFlows) -> float:
    """Add up the bandwidth of these flows."""
    return sum([amount for _, amount in path_flows])
