"""Cheapest routes under prices on the links, for many demands at once."""

import math
import sys
from collections.abc import Iterator
from functools import cached_property
from heapq import heappop, heappush

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from svne_framework.toolkit import Bools, Floats, Ints

from .problem import DUST, Problem
from .routes import NONE, Routes, joined

LARGEST = sys.float_info.max


class Searcher:
    """Prices are not negative, and infinite on the links that may not be used."""

    def __init__(self, problem: Problem) -> None:
        self.problem, size = problem, problem.sites
        self.bound: Floats = problem.max_delay * (1 + DUST)
        arcs = np.concatenate([problem.ends, problem.ends[:, ::-1]])
        self._keys, self._arc_pair = np.unique(arcs @ [size, 1], return_inverse=True)
        self._arc_link = np.tile(np.arange(len(problem.ends)), 2)
        self._link = np.zeros(len(self._keys), dtype=np.intp)
        self._link[self._arc_pair] = self._arc_link
        starts = self._keys.searchsorted(size * np.arange(size + 1)).astype(np.int32)
        heads = (self._keys % size).astype(np.int32)
        self._graph = csr_array((np.ones(len(heads)), heads, starts), shape=(size, size))

    def distances(self, price: Floats, demands: Ints) -> Floats:
        """The price of each demand's cheapest route, whatever its delay."""
        roots, row, far = self._rooted(demands)
        self._weigh(price)
        return np.asarray(dijkstra(self._graph, indices=roots)[row, far], dtype=float)

    def floors(self, price: Floats, demands: Ints, enough: Floats) -> Floats:
        """At most the price of each cheapest route in time, and that price if it is below `enough`.

        `demands` are sorted.
        """
        distance = self.distances(price, demands)
        if (open_ := np.isfinite(self.bound[demands]) & (distance < enough)).any():
            routes = self.cheapest(price, demands[open_])
            distance[demands.searchsorted(routes.demand)] = routes.along(price)
        return distance

    def quickest(self, usable: Bools, demands: Ints) -> Floats:
        """The least delay of each demand over these links."""
        return self.distances(np.where(usable, self.problem.delay, np.inf), demands)

    def possible(self, usable: Bools, demands: Ints) -> Bools:
        """Which demands have a route within their delay bound over these links."""
        least = self.quickest(usable, demands)
        return np.asarray(np.isfinite(least) & (least <= self.bound[demands]))

    def cheapest(self, price: Floats, demands: Ints) -> Routes:
        """For each demand that has one, its cheapest route in time, with its whole amount."""
        routes = self._walk(price, demands)
        if not np.isfinite(self.bound[demands]).any():
            return routes
        late = routes.along(self.problem.delay) > self.bound[routes.demand]
        if not late.any():
            return routes
        timely = routes.demand[late]
        timely = timely[self.possible(np.isfinite(price), timely)]
        prices, amount = price.tolist(), self.problem.amount
        found = [(k, self.one(prices, k), amount.item(k)) for k in timely.tolist()]
        return joined(routes.where(~late), Routes.of(row for row in found if row[1]))

    def one(self, price: list[float], demand: int) -> tuple[int, ...]:
        """The links of one demand's cheapest route in time; none if it has none.

        Label setting: a site is entered again only by a dearer route that is quicker.
        """
        (source, target), bound = self.problem.pairs[demand].tolist(), self.bound.item(demand)
        onward = self._onward(target) if bound < math.inf else [0.0] * self.problem.sites
        queue: list[tuple[float, float, int, tuple[int, ...]]] = [(0.0, 0.0, source, ())]
        quickest: dict[int, float] = {}
        while queue:
            cost, spent, site, links = heappop(queue)
            if site == target:
                return links
            if spent < quickest.get(site, math.inf):
                quickest[site] = spent if bound < math.inf else -1.0
                for other, link, delay in self.steps[site]:
                    in_time = spent + delay + onward[other] <= bound
                    if (
                        in_time
                        and price[link] < math.inf
                        and spent + delay < quickest.get(other, math.inf)
                    ):
                        heappush(queue, (cost + price[link], spent + delay, other, (*links, link)))
        return ()

    def every(self, usable: list[bool], demand: int) -> Iterator[tuple[int, ...]]:
        """Each simple route of a demand in time. Between them it yields () at every dead end."""
        (source, target), bound = self.problem.pairs[demand].tolist(), self.bound.item(demand)
        onward = self._onward(target)
        stack: list[tuple[int, int, float, tuple[int, ...]]] = [(source, 1 << source, 0.0, ())]
        while stack:
            site, seen, spent, links = stack.pop()
            if site == target:
                yield links
                continue
            more = [
                (other, seen | 1 << other, spent + delay, (*links, link))
                for other, link, delay in self.steps[site]
                if usable[link] and not seen >> other & 1 and spent + delay + onward[other] <= bound
            ]
            stack += more
            if not more:
                yield ()

    def _onward(self, target: int) -> list[float]:
        """The least delay from each site with nothing down, which no route can beat."""
        if target not in self._delays:
            self._weigh(self.problem.delay)
            self._delays[target] = dijkstra(self._graph, indices=[target])[0].tolist()
        return self._delays[target]

    @cached_property
    def _delays(self) -> dict[int, list[float]]:
        return {}

    @cached_property
    def steps(self) -> list[list[tuple[int, int, float]]]:
        """From each site: the site at the other end, the link, and its delay."""
        steps: list[list[tuple[int, int, float]]] = [[] for _ in range(self.problem.sites)]
        for link, (u, v) in enumerate(self.problem.ends.tolist()):
            steps[u].append((v, link, delay := self.problem.delay.item(link)))
            steps[v].append((u, link, delay))
        return steps

    def _weigh(self, price: Floats) -> Ints:
        """Give each pair of sites the price of its cheapest circuit. Returns those circuits."""
        link = self._link
        if len(link) < len(self._arc_link):
            order = np.lexsort((price[self._arc_link], self._arc_pair))
            link = self._arc_link[order[self._arc_pair[order].searchsorted(np.arange(len(link)))]]
        self._graph.data[:] = price[link]
        return link

    def _rooted(self, demands: Ints) -> tuple[Ints, Ints, Ints]:
        """Searches start at the end that more of these demands share, so that there are few."""
        first, second = self.problem.pairs[demands].T
        uses = np.bincount(np.concatenate([first, second]), minlength=self.problem.sites)
        turned = uses[second] > uses[first]
        root = np.where(turned, second, first)
        is_root = np.bincount(root, minlength=len(uses)) > 0
        return is_root.nonzero()[0], (is_root.cumsum() - 1)[root], np.where(turned, first, second)

    def _walk(self, price: Floats, demands: Ints) -> Routes:
        roots, row, site = self._rooted(demands)
        link, size = self._weigh(price), self.problem.sites
        # Without a finite limit, SciPy 1.11 gives predecessors over links of infinite price.
        trees = dijkstra(self._graph, indices=roots, return_predecessors=True, limit=LARGEST)
        before = trees[1].astype(np.intp)
        # Each tree's link into each site. At its root, and where it does not reach, walks stay.
        stays = before < 0
        before = np.where(stays, np.arange(size), before)
        into = np.append(link, NONE)[self._keys.searchsorted(before * size + np.arange(size))]
        into[stays] = NONE
        found = ~stays[row, site]
        demands, row, site = demands[found], row[found], site[found]
        columns = [into[row, site]]
        while (step := into[row, site := before[row, site]]).max(initial=NONE) != NONE:
            columns.append(step)
        return Routes(demands, self.problem.amount[demands], np.column_stack(columns))
