"""Dedicated protection: a working route and a standby that no failure takes together."""

import math
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from .problem import DUST, Outage, Problem
from .routes import Routes
from .search import Searcher
from .situations import survivors

Links = tuple[int, ...]
# Steps of the search among working routes, where the cheapest two that share no link will not do.
STEPS = 2_000


class PairSearcher(Searcher):
    """Its "route" is the links of a pair, each once, so that the LPs over routes serve for pairs.

    The two may share a link only where its failure would cut the demand off whatever its routes.
    """

    def __init__(self, problem: Problem, outages: Sequence[Outage]) -> None:
        super().__init__(problem)
        self._plain, links = Searcher(problem), len(problem.ends)
        alone = {frozenset([link]) for link in range(links)}
        self._risks = [*dict.fromkeys([*sorted(alone, key=min), *(o.links for o in outages)])]
        self._of_link: list[list[int]] = [[] for _ in range(links)]
        self._survives = np.zeros((len(problem.amount), len(self._risks)), dtype=bool)
        for risk, down in enumerate(self._risks):
            self._survives[survivors(self._plain, Outage("", "", down))[1], risk] = True
            for link in down:
                self._of_link[link].append(risk)
        self.pairs: dict[tuple[int, Links], tuple[Links, Links]] = {}
        """By demand and sorted links, the working route and the standby."""
        self._last: dict[int, tuple[Links, Links]] = {}

    def floors(self, price: Floats, demands: Ints, enough: Floats) -> Floats:
        """At most the price of each demand's cheapest pair."""
        least, prices = self._plain.distances(price, demands), price.tolist()
        for position in np.flatnonzero(least < enough).tolist():
            least[position] = max(least[position], self._pair(prices, demands.item(position))[1])
        return least

    def cheapest(self, price: Floats, demands: Ints) -> Routes:
        """For each demand that has a pair, the cheapest that was found."""
        rows, prices = [], price.tolist()
        for demand in demands.tolist():
            if pair := self._pair(prices, demand)[0] or self._last.get(demand):
                links = tuple(sorted({*pair[0], *pair[1]}))
                self.pairs[demand, links] = self._last[demand] = pair
                rows.append((demand, links, self.problem.amount.item(demand)))
        return Routes.of(rows)

    def _pair(self, price: list[float], demand: int) -> tuple[tuple[Links, Links] | None, float]:
        """The best pair found, and a price that none is below."""
        forced: Bools = ~self._survives[demand, : len(price)]
        first, second = self._suurballe(price, demand, forced.tolist())
        if not first:
            return None, math.inf
        floor = _price(price, {*first, *second})
        if second and self._will_do(demand, first, second):
            return (first, second), floor
        best, least, reached = None, math.inf, math.inf
        shared = _price(price, set(forced.nonzero()[0].tolist()))
        for cost, working in self._by_price(price, demand):
            if not working or 2 * cost - shared >= least * (1 - DUST):
                reached = 2 * cost - shared  # the cheaper route of any other pair costs this much
                break
            barred = self._barred(demand, working)
            own = [
                math.inf if s in barred else 0.0 if s in working else p for s, p in enumerate(price)
            ]
            if (standby := self.one(own, demand)) and (
                total := cost + _price(own, set(standby))
            ) < least:
                best, least = (working, standby), total
        return best, max(floor, min(least, reached))

    def _barred(self, demand: int, working: Links) -> set[int]:
        """The links that fail together with this route, where the demand could survive."""
        risks = {risk for link in working for risk in self._of_link[link]}
        return {s for risk in risks if self._survives[demand, risk] for s in self._risks[risk]}

    def _will_do(self, demand: int, first: Links, second: Links) -> bool:
        slowest = max(self.problem.delay[list(route)].sum() for route in (first, second))
        return slowest <= self.bound[demand] and self._barred(demand, first).isdisjoint(second)

    def _suurballe(
        self, price: list[float], demand: int, forced: list[bool]
    ) -> tuple[Links, Links]:
        """The cheapest two routes that share no link but the `forced` ones (Suurballe, 1974)."""
        source, target = self.problem.pairs[demand].tolist()
        distance, first = self._tree(price, source, target, {}, forced, {})
        if not first:
            return (), ()
        _, second = self._tree(price, source, target, first, forced, distance)
        onward: dict[int, list[tuple[int, int]]] = {}
        for own, other in ((first, second), (second, first)):
            for link, (u, v) in own.items():
                if other.get(link) != (v, u):  # else the second route undid this step
                    onward.setdefault(u, []).append((link, v))
        routes = []
        for _ in range(1 + bool(second)):
            site, seen, links = source, [source], list[int]()
            while site != target:
                link, site = onward[site].pop()
                if site in seen:  # a loop of no price
                    del links[seen.index(site) :], seen[seen.index(site) + 1 :]
                else:
                    links.append(link)
                    seen.append(site)
            routes.append(tuple(links))
        routes.sort(key=len)
        return routes[0], routes[1] if second else ()

    def _tree(
        self,
        price: list[float],
        source: int,
        target: int,
        first: dict[int, tuple[int, int]],
        forced: list[bool],
        potential: dict[int, float],
    ) -> tuple[dict[int, float], dict[int, tuple[int, int]]]:
        """Dijkstra on what the `first` route leaves: the distances, and each step to the target."""
        distance: dict[int, float] = {}
        came: dict[int, tuple[int, int]] = {}
        queue, far = [(0.0, 0, source, -1, -1)], potential.get(target, 0.0)
        while queue and target not in distance:
            cost, hops, site, link, before = heappop(queue)
            if site not in distance:
                distance[site], came[site], here = cost, (link, before), potential.get(site, far)
                for other, step, _ in self.steps[site]:
                    own = price[step]
                    if step in first:
                        own = (
                            -own
                            if first[step] == (other, site)
                            else 0.0
                            if forced[step]
                            else math.inf
                        )
                    if other not in distance and own < math.inf:
                        reduced = max(0.0, own + here - potential.get(other, far))
                        heappush(queue, (cost + reduced, hops + 1, other, step, site))
        steps, site = {}, target
        while target in distance and site != source:
            link, before = came[site]
            steps[link], site = (before, site), before
        return distance, steps

    def _by_price(self, price: list[float], demand: int) -> Iterator[tuple[float, Links]]:
        """A demand's routes in time, cheapest first. Out of steps, it ends with a price and ()."""
        (source, target), bound = self.problem.pairs[demand].tolist(), self.bound.item(demand)
        left, quickest = self._tree(price, target, -1, {}, [], {})[0], self._onward(target)
        queue: list[tuple[float, int, float, float, int, int, Links]]
        queue = [(left[source], 0, 0.0, 0.0, source, 1 << source, ())]
        for _ in range(STEPS):
            if not queue:
                return
            _, depth, cost, spent, site, seen, links = heappop(queue)
            if site == target:
                yield cost, links
                continue
            for other, link, delay in self.steps[site]:
                if (
                    other in left
                    and not seen >> other & 1
                    and spent + delay + quickest[other] <= bound
                ):
                    more = cost + price[link]
                    state = more, spent + delay, other, seen | 1 << other, (*links, link)
                    heappush(queue, (more + left[other], depth + 1, *state))
        if queue:
            yield queue[0][0], ()


def _price(price: list[float], links: set[int]) -> float:
    return sum([price[link] for link in sorted(links)])
