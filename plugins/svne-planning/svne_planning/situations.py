"""What the capacity must allow: in each situation, some demands are routed beside a fixed load."""

from dataclasses import replace
from typing import Self

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from .filling import hop_prices
from .problem import DUST, Outage
from .rerouting import Optimum, Rerouting
from .routes import Routes, joined
from .search import Searcher
from .unsplit import on_one_route

# So that among equal costs the route of fewest hops wins: a hop costs this share of a unit's cost.
TIE_BREAK = 1e-6


class Situation:
    """The `wanted` demands, each of which has some route, go over the `usable` links."""

    def __init__(self, searcher: Searcher, usable: Bools, wanted: Ints, kept: Routes) -> None:
        self.searcher, self.usable, self.wanted, self.kept = searcher, usable, wanted, kept
        self.fixed = kept.loads(len(usable))
        self.routes, self.loads = kept, self.fixed
        """The last routes found, with those that are `kept`, and their loads."""
        self._lp: Rerouting | None = None

    @classmethod
    def of(cls, searcher: Searcher, outage: Outage) -> Self:
        """Every demand that the outage leaves a route."""
        usable, wanted = survivors(searcher, outage)
        return cls(searcher, usable, wanted, Routes.of())

    @classmethod
    def restoring(cls, searcher: Searcher, outage: Outage, primary: Routes) -> Self:
        """Only the `primary` routes that the outage hits move, and they free what they held."""
        usable, wanted = survivors(searcher, outage)
        hit, problem = primary.crossing(~usable), searcher.problem
        amount = primary.where(hit).carried(len(problem.amount))
        part = Searcher(replace(problem, amount=amount))
        return cls(part, usable, wanted[amount[wanted] > 0], primary.where(~hit))

    def start(self, cost: Floats) -> None:
        """Each demand takes its cheapest route, whatever the room."""
        self._take(self._cheapest(cost))

    def buy(self, capacity: Floats, cost: Floats) -> Optimum | None:
        """Find the routes that need the cheapest capacity beyond this; None if the last still fit.

        The optimum's prices and bound are an inequality that every plan's capacities meet.
        """
        if not len(self.wanted) or (self.loads <= capacity * (1 + DUST)).all():
            return None
        self._lp = self._lp or Rerouting(
            self.searcher, self._cheapest(cost), self.usable, self.wanted
        )
        found = self._lp.least_purchase(capacity - self.fixed, cost)
        self._take(self._unsplit(found.routes, capacity, cost))
        return found._replace(bound=found.bound + float(found.prices @ self.fixed))

    def _take(self, routes: Routes) -> None:
        self.routes, self.loads = (
            joined(self.kept, routes),
            self.fixed + routes.loads(len(self.fixed)),
        )

    def _cheapest(self, cost: Floats) -> Routes:
        return self.searcher.cheapest(self._prices(cost, np.ones(len(cost))), self.wanted)

    def _prices(self, cost: Floats, bought: Floats) -> Floats:
        problem = self.searcher.problem
        ties = TIE_BREAK * (cost.max() or 1.0) * hop_prices(problem, problem.capacity)
        return np.where(self.usable, cost * bought + ties, np.inf)

    def _unsplit(self, routes: Routes, capacity: Floats, cost: Floats) -> Routes:
        """Each unsplittable demand that the LP split takes the route that adds the least cost."""
        problem = self.searcher.problem
        if problem.splittable[self.wanted].all():
            return routes
        routes = on_one_route(problem, routes)
        carried = routes.carried(len(problem.amount))
        split = ~problem.splittable & (carried > 0) & (carried < problem.amount * (1 - DUST))
        parts = [routes.where(~split[routes.demand])]
        load = self.fixed + parts[0].loads(len(cost))
        for demand in sorted(split.nonzero()[0].tolist(), key=lambda k: -problem.amount.item(k)):
            bought = np.clip(1 - (capacity - load) / problem.amount[demand], 0.0, 1.0)
            parts.append(self.searcher.cheapest(self._prices(cost, bought), np.array([demand])))
            load += parts[-1].loads(len(cost))
        return joined(*parts)


def survivors(searcher: Searcher, outage: Outage) -> tuple[Bools, Ints]:
    """The links that are up, and the demands that some capacity on them would carry."""
    problem = searcher.problem
    usable = np.ones(len(problem.ends), dtype=bool)
    usable[list(outage.links)] = False
    everyone = np.arange(len(problem.amount))
    return usable, everyone[searcher.possible(usable, everyone)]
