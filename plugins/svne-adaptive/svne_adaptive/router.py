"""Hands out bandwidth along the cheapest paths, at prices that rise with congestion."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from heapq import heappop, heappush

import numpy as np

from svne_framework import Network, Path
from svne_framework.toolkit import Floats, Ints, fewest_hops

from .tolerances import DUST, UNROUTED

# These five were found by trial, not derived; docs/policies.md says on which workloads.
# A direct link that takes less than this share of a demand is not worth a flow of its own.
SLIVER = 0.02
# So steep that only a nearly full node counts: 0.03 at 80 % full, 0.44 at 95 %.
CROWDING_POWER = 16
# A full node at a link's end weighs twice as much as the link's being full.
CROWDING_WEIGHT = 2
# The share of the rest that a path must have room for, in turn. A split demand asks for a quarter,
# so that it needs few paths. An unsplit one gets one path, so it asks for all, and then for less.
SPLIT_WIDTHS = (0.25, DUST)
UNSPLIT_WIDTHS = (1.0, 0.5, 0.125, DUST)

# In place of a capacity of 0, to divide by.
TINY = 1e-300

Shares = list[tuple[Path, float]]
"""Paths, and the bandwidth on each."""
Side = tuple[list[float], dict[int, int], list[tuple[float, int]]]
"""A search from one end: each node's cost so far, its parent, and the queue."""


class Router:
    """A scratch copy of each link's room. A link costs about 1 + congestion × (used share)²."""

    def __init__(
        self,
        network: Network,
        room: Floats,
        congestion: float,
        tolls: Callable[[], Floats] | None = None,
    ) -> None:
        self.network, self._least = network, 0.5 if network.junctions else 1.0
        self.room: list[float] = room.tolist()
        self._terms = room.copy(), congestion, tolls

    @cached_property
    def _price(self) -> list[float]:
        """As the room was at first. Many a router seeks no path, and so needs none."""
        network, (room, congestion, tolls) = self.network, self._terms
        capacity, at_nodes, sources, targets = _constants(network)
        used = 1 - room / capacity
        # Transit keeps clear of a node that is nearly full, or its links would have no detour.
        crowded = (1 - network.at_nodes(room) / at_nodes) ** CROWDING_POWER
        strain = used * used + CROWDING_WEIGHT * (crowded[sources] + crowded[targets])
        if tolls and len(room) and (mean := (toll := tolls()).sum() / len(toll)):
            # Tolls choose among paths of one length; scaled, they do not favour longer ones.
            strain = (strain + toll) / (1 + 2 * mean)
        price = 1 + congestion * strain
        if further := list(network.junctions):  # a circuit and its stub are one hop together
            price[further] /= 2
            price[network.circuits :] = price[further]
        prices: list[float] = price.tolist()
        return prices

    def take(self, shares: Iterable[tuple[Path, float]], sign: float = 1.0) -> None:
        """Count these shares as booked."""
        room, links_of = self.room, self.network.cached_links_of
        for path, amount in shares:
            for link in links_of(path):
                room[link] -= sign * amount

    def give_back(self, shares: Iterable[tuple[Path, float]]) -> None:
        """Undo `take`."""
        self.take(shares, -1.0)

    def hop(
        self, ends: tuple[int, int], demand: float, max_delay: float | None, splittable: bool
    ) -> Shares:
        """Take as much of a demand as fits on the links between its ends, the emptiest first."""
        network, room, rest, shares = self.network, self.room, demand, []
        if (first := network.neighbours[ends[0]].get(ends[1])) is None:
            return []
        links: Sequence[int] = network.between(*ends) if network.junctions else (first,)
        if parallel := len(links) > 1:
            links = sorted(links, key=lambda link: -room[link])
        for link in links:
            amount = rest if rest < room[link] else room[link]
            in_time = max_delay is None or network.delay[link] <= max_delay
            if in_time and amount > 0 and amount >= demand * (SLIVER if splittable else 1 - DUST):
                room[link] -= amount
                rest -= amount
                shares.append((network.path_over(ends[0], (link,)) if parallel else ends, amount))
        return shares

    def carry(
        self, ends: tuple[int, int], demand: float, max_delay: float | None, splittable: bool
    ) -> Shares:
        """Take as much of a demand as fits: on one path, or on one after another."""
        shares: Shares = []
        rest, room, links_of = demand, self.room, self.network.cached_links_of
        # Wide paths first, so that a demand does not crumble into slivers while there is choice.
        for part in SPLIT_WIDTHS if splittable else UNSPLIT_WIDTHS:
            while path := self._path(ends, max(part * rest, DUST * demand), max_delay):
                amount, links = rest, links_of(path)
                for link in links:
                    if room[link] < amount:  # quicker than min()
                        amount = room[link]
                for link in links:
                    room[link] -= amount
                shares.append((path, amount))
                rest -= amount
                if rest <= UNROUTED * demand or not splittable:
                    return shares
        return shares

    def _path(self, ends: tuple[int, int], need: float, max_delay: float | None) -> Path | None:
        least = need * (1 - DUST)
        path = self._evident(*ends, least) if self._least == 1 else None
        path = path or self._cheapest(*ends, least)
        if path and max_delay is not None and self.network.delay_of(path) > max_delay:
            return fewest_hops(self.network, *ends, self.room, need, max_delay)
        return path

    def _evident(self, source: int, target: int, need: float) -> Path | None:
        """A path of one or two hops that no longer one can beat, as no link costs less than 1."""
        neighbours, room, price = self.network.neighbours, self.room, self._price
        direct = neighbours[source].get(target)
        if direct is not None and room[direct] >= need:
            return (source, target) if price[direct] <= 2 else None
        best, meeting = math.inf, -1
        for middle, link, last in two_hops(self.network, source, target):
            if room[link] >= need and room[last] >= need and price[link] + price[last] < best:
                best, meeting = price[link] + price[last], middle
        if best > 3 and (
            meeting < 0 or best > 1 + self._exit(source, need) + self._exit(target, need)
        ):
            return None
        return source, meeting, target

    def _exit(self, node: int, need: float) -> float:
        """The price of a node's cheapest link with this much room; it must have one."""
        room, price = self.room, self._price
        return min([price[i] for i in self.network.neighbours[node].values() if room[i] >= need])

    def _cheapest(self, source: int, target: int, need: float) -> Path | None:
        """Dijkstra from both ends. It stops early, as every link has a least price."""
        neighbours, room, price = _adjacent(self.network), self.room, self._price
        near: Side = [math.inf] * len(neighbours), {}, [(0.0, source)]
        far: Side = near[0].copy(), {}, [(0.0, target)]
        near[0][source] = far[0][target] = 0.0
        best, meeting = math.inf, -1
        while near[2] and far[2] and near[2][0][0] + far[2][0][0] + self._least <= best:
            if len(near[2]) > len(far[2]):
                near, far = far, near
            (cost, parent, queue), beyond = near, far[0]
            so_far, node = heappop(queue)
            if so_far > cost[node]:
                continue
            for other, link in neighbours[node]:
                if (reach := so_far + price[link]) < cost[other] and room[link] >= need:
                    cost[other], parent[other] = reach, node
                    heappush(queue, (reach, other))
                    if reach + beyond[other] < best:
                        best, meeting = reach + beyond[other], other
        if meeting < 0:
            return None
        path = [meeting]
        for _, parent, _ in (near, far):
            path.reverse()
            while path[-1] in parent:
                path.append(parent[path[-1]])
        return tuple(path if path[0] == source else reversed(path))


@lru_cache(maxsize=2)
def _constants(network: Network) -> tuple[Floats, Floats, Ints, Ints]:
    """The capacity of each link and at each node, to divide by, and each link's two nodes."""
    capacity, (sources, targets) = network.bandwidth, network.ends.T.copy()
    return (
        np.maximum(capacity, TINY),
        np.maximum(network.at_nodes(capacity), TINY),
        sources,
        targets,
    )


@lru_cache(maxsize=2)
def _adjacent(network: Network) -> list[list[tuple[int, int]]]:
    """`network.neighbours` as lists, which are quicker to go through."""
    return [list(own.items()) for own in network.neighbours]


@lru_cache(maxsize=4096)
def two_hops(network: Network, source: int, target: int) -> list[tuple[int, int, int]]:
    """Each common neighbour, and the links to it and from it."""
    first, last = network.neighbours[source], network.neighbours[target]
    return [(middle, link, last[middle]) for middle, link in first.items() if middle in last]


def total(shares: Shares) -> float:
    """The bandwidth on all these paths."""
    return sum([amount for _, amount in shares])
