"""Searches for the paths of one demand that keep to its delay bound."""

import math
from collections.abc import Iterator
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats

from ..model.network import of_reverse_arc
from ..model.paths import NO_ARC, Path
from ..model.problem import ROUNDING, Problem


class Hop(NamedTuple):
    """An `arc` out of a site, the `site` that it leads to, and its `delay`."""

    arc: int
    site: int
    delay: float


class Tree(NamedTuple):
    """The shortest paths to one target: each site's `distance` to it, and its `next_arc`."""

    distance: list[float]
    next_arc: list[int]


def price_of_crossing(price: Floats, both_ways: bool) -> Floats:
    """Return what a unit pays to cross each arc: its `price`, and the reverse's if `both_ways`."""
    if both_ways:
        return price + of_reverse_arc(price)
    return price


class DelayBoundedSearch:
    """Finds paths for one demand at a time. An infinite price bars an arc."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.delay_bound: Floats = problem.demands.max_delay * (1 + ROUNDING)
        self._least_delays: dict[int, list[float]] = {}

    @cached_property
    def hops_from(self) -> list[list[Hop]]:
        """For each site, the hops that leave it."""
        network = self.problem.network
        hops: list[list[Hop]] = [[] for _ in range(network.site_count)]
        for arc, tail in enumerate(network.tail.tolist()):
            hops[tail].append(Hop(arc, network.head.item(arc), network.delay.item(arc)))
        return hops

    def ends_of(self, demand: int) -> tuple[int, int]:
        """Return the source and the target of `demand`."""
        demands = self.problem.demands
        return demands.source.item(demand), demands.target.item(demand)

    def prices_for(self, price: Floats, demand: int) -> list[float]:
        """Return what a unit of `demand` pays to cross each arc, given the arcs' `price`."""
        both_ways = self.problem.demands.both_ways.item(demand)
        prices: list[float] = price_of_crossing(price, both_ways).tolist()
        return prices

    def cheapest_path(self, price: Floats, demand: int) -> Path:
        """Return the cheapest path of `demand` within its delay bound; empty if it has none."""
        return self.cheapest_path_at(self.prices_for(price, demand), demand)

    def cheapest_path_at(self, crossing_price: list[float], demand: int) -> Path:
        """Do as `cheapest_path`, with prices that `prices_for` has prepared.

        This is label setting: a site is entered again only by a dearer path that is quicker.
        """
        source, target = self.ends_of(demand)
        bound = self.delay_bound.item(demand)
        is_bounded = bound < math.inf
        delay_left = self.least_delays_to(target) if is_bounded else [0.0] * len(self.hops_from)
        queue: list[tuple[float, float, int, Path]] = [(0.0, 0.0, source, ())]
        delay_to_beat = [math.inf] * len(self.hops_from)
        while queue:
            cost, delay, site, path = heappop(queue)
            if site == target:
                return path
            if delay >= delay_to_beat[site]:
                continue
            # Without a bound, being quicker is no reason to come again.
            delay_to_beat[site] = delay if is_bounded else -math.inf
            for arc, next_site, arc_delay in self.hops_from[site]:
                arrival = delay + arc_delay
                if crossing_price[arc] == math.inf or arrival >= delay_to_beat[next_site]:
                    continue
                if arrival + delay_left[next_site] <= bound:
                    heappush(queue, (cost + crossing_price[arc], arrival, next_site, (*path, arc)))
        return ()

    def all_paths(self, usable: Bools, demand: int) -> Iterator[Path]:
        """Yield each simple path of `demand` over the `usable` arcs, within its delay bound.

        An empty path is yielded at every dead end, so that the caller can count the steps.
        """
        source, target = self.ends_of(demand)
        bound = self.delay_bound.item(demand)
        crossing_price = self.prices_for(np.where(usable, 0.0, np.inf), demand)
        delay_left = self.least_delays_to(target)
        stack: list[tuple[int, frozenset[int], float, Path]]
        stack = [(source, frozenset([source]), 0.0, ())]
        while stack:
            site, visited, delay, path = stack.pop()
            if site == target:
                yield path
                continue
            is_dead_end = True
            for arc, next_site, arc_delay in self.hops_from[site]:
                if crossing_price[arc] == math.inf or next_site in visited:
                    continue
                if delay + arc_delay + delay_left[next_site] <= bound:
                    stack.append(
                        (next_site, visited | {next_site}, delay + arc_delay, (*path, arc))
                    )
                    is_dead_end = False
            if is_dead_end:
                yield ()

    def widest_path(self, room: Floats, demand: int) -> tuple[Path, float]:
        """Return the path that carries the most of `demand` in the arcs' `room`, and how much."""
        amount = self.problem.demands.amount.item(demand)
        widths = np.unique(np.minimum(room[room > ROUNDING * amount], amount)).tolist()
        best_path: Path = ()
        best_width = 0.0
        while widths:
            middle = len(widths) // 2
            path = self.cheapest_path(np.where(room >= widths[middle], 1.0, np.inf), demand)
            if path:
                best_path = path
                best_width = widths[middle]
                widths = widths[middle + 1 :]
            else:
                widths = widths[:middle]
        return best_path, best_width

    def least_delays_to(self, target: int) -> list[float]:
        """Return the least delay to `target` from each site with nothing down."""
        if target not in self._least_delays:
            delay = self.problem.network.delay.tolist()
            self._least_delays[target] = self.tree_to(target, delay).distance
        return self._least_delays[target]

    def tree_to(self, target: int, weight: list[float]) -> Tree:
        """Return the paths of least `weight`, and then of fewest hops, to `target` (Dijkstra)."""
        distance = [math.inf] * len(self.hops_from)
        next_arc = [NO_ARC] * len(self.hops_from)
        queue = [(0.0, 0, target, NO_ARC)]
        while queue:
            found, hops, site, arc_out = heappop(queue)
            if found >= distance[site]:
                continue
            distance[site] = found
            next_arc[site] = arc_out
            for arc, neighbour, _ in self.hops_from[site]:
                arc_back = arc ^ 1
                if distance[neighbour] == math.inf:
                    heappush(queue, (found + weight[arc_back], hops + 1, neighbour, arc_back))
        return Tree(distance, next_arc)
