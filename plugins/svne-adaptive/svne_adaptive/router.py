"""Hands out bandwidth along the cheapest paths, at prices that rise with congestion."""

import math
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

import numpy as np

from svne_framework import Network, Path
from svne_framework.toolkit import Floats, fewest_hops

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


class Router:
    """A scratch copy of each link's room. A link costs about 1 + congestion × (used share)²."""

    def __init__(
        self, network: Network, room: Floats, congestion: float, tolls: Floats | None = None
    ) -> None:
        self.network = network
        self.room: list[float] = room.tolist()
        used = 1 - room / np.maximum(network.bandwidth, TINY)
        # Transit keeps clear of a node that is nearly full, or its links would have no detour.
        full = 1 - network.at_nodes(room) / np.maximum(network.at_nodes(network.bandwidth), TINY)
        crowded = (full**CROWDING_POWER)[network.ends].sum(axis=1)
        strain = used * used + CROWDING_WEIGHT * crowded
        if tolls is not None and tolls.any():
            # Tolls choose among paths of one length; scaled, they do not favour longer ones.
            strain = (strain + tolls) / (1 + 2 * tolls.mean())
        price, self._least = 1 + congestion * strain, 1.0
        if further := list(network.junctions):  # a circuit and its stub are one hop together
            price[further] /= 2
            price[network.circuits :], self._least = price[further], 0.5
        self._price: list[float] = price.tolist()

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
        links: Sequence[int] = network.between(*ends)
        if parallel := len(links) > 1:
            links = sorted(links, key=lambda link: -room[link])
        for link in links:
            amount = min(rest, room[link])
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
                links = links_of(path)
                amount = min(rest, *[room[link] for link in links])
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
        best, meeting, last_hops = math.inf, -1, neighbours[target]
        for middle, link in neighbours[source].items():
            if room[link] >= need and middle in last_hops:
                last = last_hops[middle]
                if room[last] >= need and price[link] + price[last] < best:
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
        neighbours, room, price = self.network.neighbours, self.room, self._price
        near = {source: 0.0}, dict[int, int](), [(0.0, source)]
        far = {target: 0.0}, dict[int, int](), [(0.0, target)]
        best, meeting = math.inf, -1
        while near[2] and far[2] and near[2][0][0] + far[2][0][0] + self._least <= best:
            if len(near[2]) > len(far[2]):
                near, far = far, near
            (cost, parent, queue), beyond = near, far[0]
            so_far, node = heappop(queue)
            if so_far > cost[node]:
                continue
            for other, link in neighbours[node].items():
                if room[link] >= need:
                    reach = so_far + price[link]
                    if other not in cost or reach < cost[other]:
                        cost[other], parent[other] = reach, node
                        heappush(queue, (reach, other))
                        if other in beyond and reach + beyond[other] < best:
                            best, meeting = reach + beyond[other], other
        if meeting < 0:
            return None
        path = [meeting]
        for _, parent, _ in (near, far):
            path.reverse()
            while path[-1] in parent:
                path.append(parent[path[-1]])
        return tuple(path if path[0] == source else reversed(path))


def total(shares: Shares) -> float:
    """The bandwidth on all these paths."""
    return sum([amount for _, amount in shares])
