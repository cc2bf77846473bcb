"""Three LPs over routes, each by column generation from a routing.

A variable δ(k, p) moves that share of demand k, as it runs at the start, onto route p, or drops it.
So the start is the point 0, and only the demands that are worth moving ever enter the LP.

    least loss         minimise Σ_k missing(k)   subject to  load(l) ≤ capacity(l)
    least congestion   minimise μ                subject to  load(l) ≤ μ · capacity(l)
    least purchase     minimise Σ cost · add     subject to  load(l) ≤ room(l) + add(l)

The bounds do not rest on the solver. For any prices y ≥ 0 on the links, with dist(k) the price of
k's cheapest route in time:

    Σ_k missing(k) ≥ Σ_k amount(k) · min(1, dist(k)) − Σ_l y(l) · capacity(l)
    μ ≥ Σ_k amount(k) · dist(k) / Σ_l y(l) · capacity(l)
    Σ_l y(l) · (room(l) + add(l)) ≥ Σ_k amount(k) · dist(k), the metric inequality
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from svne_framework.toolkit import Bools, Floats, Ints

from .filling import hop_prices
from .problem import DUST
from .routes import NONE, Routes, joined, padded
from .search import Searcher
from .solver import PRIMAL_SIMPLEX, add_columns, add_rows, new_model, solve

# A count and not a time, so that a verdict repeats. Whatever gap is left then is reported.
ROUNDS = 400
# New columns a round, for the demands that gain most: more mean fewer rounds, but larger ones.
COLUMNS = 250
# An LP is solved once its bound is this near, as a share.
CLOSE = 1e-8
# Among routes of one price the short and empty win: a hop costs this share of the highest price.
TIE_BREAK = 1e-6

Bounds = Callable[[Floats, Floats, float], tuple[float, float]]
"""From the links' and the demands' prices, and the objective: a lower and an upper bound."""


class Optimum(NamedTuple):
    """Routes, a bound that no routes can beat, and the links' prices that prove it."""

    routes: Routes
    bound: float
    prices: Floats


class Rerouting:
    """One LP over the `usable` links, for the `wanted` demands, which each have some route."""

    def __init__(self, searcher: Searcher, start: Routes, usable: Bools, wanted: Ints) -> None:
        problem = self.problem = searcher.problem
        self._searcher, self._usable, self._wanted = searcher, usable, wanted
        self._start = start.where(np.argsort(start.demand, kind="stable"))
        self._first = self._start.demand.searchsorted(np.arange(len(problem.amount) + 1))
        self._missing = np.maximum(problem.amount - start.carried(len(problem.amount)), 0.0)
        self._capacity = np.where(usable, problem.capacity, 1.0)
        self._links, self._load = len(usable), start.loads(len(usable))
        self._row = np.full(len(problem.amount), NONE)
        self._known: set[tuple[int, ...]] = set()
        self.columns = Routes.of()
        """A column without links drops its demand."""
        self._shares = np.zeros(0)
        # Rows: each link, the total loss, then each demand that has a column. Columns: μ or each
        # link's purchase, then `columns`.
        self._leading = 1
        self._model = new_model(simplex_strategy=PRIMAL_SIMPLEX, presolve="off")
        self._unit = float(self._missing[wanted].sum()) or 1.0
        self._drop_cost = np.ones(len(problem.amount))

    def least_loss(self) -> Optimum:
        """The start must fit."""
        self._open(np.maximum(1 - self._load / self._capacity, 0.0), 0.0)
        return self._optimise(self._loss_bound, self._unit)

    def spare_the_dear(self) -> Routes:
        """After `least_loss`: of the routings that lose no more, that of the least penalty."""
        worth, wanted, model = self.problem.worth, self._wanted, self._model
        lost = self.problem.amount - self.routes().carried(len(worth))
        typical = float(lost[wanted] @ worth[wanted]) / (float(lost[wanted].sum()) or 1.0)
        if not typical or worth[wanted].min() == worth[wanted].max():
            return self.routes()
        change = self._loss_changes(self.columns)
        model.changeRowBounds(self._links, -np.inf, float(change @ self._shares))
        self._drop_cost = worth / typical
        positions = np.arange(1, len(change) + 1, dtype=np.int32)
        model.changeColsCost(len(change), positions, change * self._drop_cost[self.columns.demand])
        return self._optimise(None, self._unit).routes

    def least_congestion(self) -> Optimum:
        """The start must carry everything."""
        self._drop_cost[:] = np.inf
        scale = float((self._load / self._capacity).max())  # so that μ is near 1
        self._capacity = self._capacity * scale
        self._open(-self._load / self._capacity, np.inf)
        found = self._optimise(self._congestion_bound, 1.0)
        return found._replace(bound=found.bound * scale)

    def least_purchase(self, room: Floats, cost: Floats) -> Optimum:
        """The start must carry everything. Its `bound` is the right side of a metric inequality.

        Call it again with another room and cost, and it goes on from the columns that it has.
        """
        model, links = self._model, np.arange(self._links, dtype=np.int32)
        if not model.getNumCol():
            self._drop_cost[:], self._leading = np.inf, self._links
            self._capacity = np.full(self._links, self._load.max())
            add_rows(model, np.full(self._links + 1, -np.inf), np.full(self._links + 1, np.inf))
            add_columns(model, cost, -np.eye(self._links + 1, self._links))
        left, typical = (room - self._load) / self._capacity, float(np.median(cost)) or 1.0
        model.changeRowsBounds(self._links, links, np.full(self._links, -np.inf), left)
        model.changeColsCost(self._links, links, cost / typical)
        unit, needs = self._capacity.item(0), {}

        def bounds(price: Floats, best: Floats, objective: float) -> tuple[float, float]:
            needs[price.tobytes()] = need = float(self.problem.amount[self._wanted] @ best)
            return need - float(price @ room), objective * unit

        routes, _, prices = self._optimise(bounds, unit)
        return Optimum(routes, needs.get(prices.tobytes(), 0.0), prices)

    def routes(self) -> Routes:
        """The routing at the last optimum."""
        demand, amount = self.columns.demand, self.problem.amount
        shares = np.where(self._shares > DUST, self._shares, 0.0)
        moved = np.bincount(demand, shares, len(amount))
        shares /= np.maximum(moved, 1.0)[demand]
        stays = np.where(moved < 1 - DUST, 1 - moved, 0.0)[self._start.demand]
        new = self.columns.carrying(shares * amount[demand] * (self.columns.links[:, 0] != NONE))
        return joined(self._start.carrying(self._start.amount * stays), new)

    def _open(self, room: Floats, most: float) -> None:
        add_rows(self._model, np.full(self._links + 1, -np.inf), np.append(room, np.inf))
        add_columns(self._model, np.ones(1), -padded(np.ones(self._links), 0.0)[:, None], most)

    def _loss_bound(self, price: Floats, best: Floats, objective: float) -> tuple[float, float]:
        demanded, offered = self.problem.amount[self._wanted] @ best, price @ self._capacity
        bound = float(demanded - offered)
        return bound if bound > DUST * offered else 0.0, (1 + objective) * self._unit

    def _congestion_bound(self, price: Floats, best: Floats, mu: float) -> tuple[float, float]:
        return float(self.problem.amount[self._wanted] @ best / (price @ self._capacity or 1.0)), mu

    def _optimise(self, bounds: Bounds | None, unit: float) -> Optimum:
        """Solve and price in turn. `unit` is the objective's."""
        amount, wanted, links = self.problem.amount, self._wanted, self._links
        bound, proof = 0.0, np.zeros(links)
        for turn in range(ROUNDS + 1):
            x, duals = solve(self._model)
            self._shares, duals = x[self._leading :], np.maximum(-duals, 0.0)
            price = duals[:links] * self._usable * unit / self._capacity
            drop = self._drop_cost[wanted] + duals[links]
            now = np.bincount(
                self._start.demand, self._start.amount * self._start.along(price), len(amount)
            )[wanted] - unit * np.where(self._row[wanted] != NONE, duals[self._row[wanted]], 0.0)
            now += self._missing[wanted] * np.where(np.isfinite(drop), drop, 0.0)
            paid, open_price = now / amount[wanted], np.where(self._usable, price, np.inf)
            best = np.minimum(self._searcher.floors(open_price, wanted, paid * (1 - CLOSE)), drop)
            gain = now - amount[wanted] * best
            if bounds:
                low, high = bounds(price, best, self._model.getObjectiveValue())
                bound, proof = (low, price) if low > bound else (bound, proof)
                if high - bound <= CLOSE * max(high, unit * CLOSE / DUST):
                    break
            (better,) = (gain > CLOSE * now + DUST * DUST * unit).nonzero()
            better = better[np.argsort(-gain[better], kind="stable")]
            if turn == ROUNDS or not self._enter(wanted[better], (best >= drop)[better], price):
                break
        return Optimum(self.routes(), bound, proof)

    def _enter(self, demands: Ints, dropped: Bools, price: Floats) -> bool:
        """Add a column for the first of these demands that have a new one."""
        room = self._capacity - self.routes().loads(self._links)
        ties = TIE_BREAK * (price.max(initial=0.0) or 1.0) * hop_prices(self.problem, room)
        price, size = np.where(self._usable, price + ties, np.inf), max(COLUMNS, len(demands) // 8)
        for start in range(0, len(demands), size):
            some, drops = demands[start : start + size], dropped[start : start + size]
            gone = Routes(
                some[drops], self.problem.amount[some[drops]], np.full((drops.sum(), 1), NONE)
            )
            new = joined(self._searcher.cheapest(price, some[~drops]), gone)
            rows = zip(new.demand.tolist(), np.sort(new.links, axis=1).tolist(), strict=True)
            keys = [(demand, *own[own.count(NONE) :]) for demand, own in rows]
            if (fresh := np.array([key not in self._known for key in keys], dtype=bool)).any():
                self._known.update(keys)
                self._add(new.where(fresh))
                return True
        return False

    def _loss_changes(self, columns: Routes) -> Floats:
        dropped = columns.amount * (columns.links[:, 0] == NONE)
        changes: Floats = (dropped - self._missing[columns.demand]) / self._unit
        return changes

    def _add(self, new: Routes) -> None:
        model, each, start = self._model, np.arange(len(new.demand)), self._start
        unlisted = new.demand[self._row[new.demand] == NONE]
        self._row[unlisted] = model.getNumRow() + np.arange(len(unlisted))
        add_rows(model, np.full(len(unlisted), -np.inf), np.ones(len(unlisted)))
        counts = self._first[new.demand + 1] - self._first[new.demand]
        owner = each.repeat(counts)
        old = start.where(
            self._first[new.demand][owner]
            + np.arange(len(owner))
            - (counts.cumsum() - counts)[owner]
        )
        both = joined(new, old._replace(amount=-old.amount))
        route, hop = (both.links != NONE).nonzero()
        link, change = both.links[route, hop], self._loss_changes(new)
        rows = np.concatenate([link, np.full(len(each), self._links), self._row[new.demand]])
        columns = np.concatenate([np.concatenate([each, owner])[route], each, each])
        values = np.concatenate(
            [both.amount[route] / self._capacity[link], change, np.ones(len(each))]
        )
        drop_cost = self._drop_cost[new.demand]
        matrix = coo_array((values, (rows, columns)), shape=(model.getNumRow(), len(each)))
        add_columns(model, change * np.where(np.isfinite(drop_cost), drop_cost, 0.0), matrix)
        self.columns = joined(self.columns, new)
