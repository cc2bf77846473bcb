"""The Benders master problem: the cheapest purchase that meets the inequalities found so far.

    minimise    Σ_o cost(o) · x(o)                           over the offers o
    subject to  Σ_o weight(link of o) · size(o) · x(o) ≥ lack   for each inequality
                a candidate gains capacity only if it is built

Every plan meets these inequalities, so the optimum is a lower bound on the cost of any plan.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats

from ..highs import Model
from ..model.costs import PriceList
from ..model.deadline import Deadline
from ..model.problem import TOLERANCE
from .subproblem import Inequality

# Nodes of one MILP's search: a count and not a time, so that a plan repeats.
MOST_NODES = 200
# An inequality is met by far if its left side is this many times its right.
SLACK = 1.15


class Offer(NamedTuple):
    """A column: `size` more capacity on `link` for `cost`, which may have to be taken whole."""

    link: int
    size: float
    cost: float
    is_whole: bool


class Proposal(NamedTuple):
    """The capacity to add to each link, if any was found, and a bound on any plan's cost."""

    added: Floats | None
    bound: float


class Master:
    """The master problem, as an LP or with modules and candidates taken whole.

    Args:
        prices: What can be bought.
        most_needed: A capacity that is enough for any link.
        typical_amount: About as much as a plan adds to a link, to scale the columns.
        heartbeat: Is called now and then during a long solution.
    """

    def __init__(
        self,
        prices: PriceList,
        most_needed: float,
        typical_amount: float,
        heartbeat: Callable[[], None],
    ) -> None:
        self._prices = prices
        self._candidates = np.flatnonzero(prices.is_candidate)
        offers = _capacity_offers(prices, typical_amount)
        self._building_columns = len(offers) + np.arange(len(self._candidates))
        for link in self._candidates.tolist():
            offers.append(Offer(link, prices.included[link], prices.fixed_cost[link], True))
        self._link = np.array([offer.link for offer in offers])
        self._size = np.array([offer.size for offer in offers])
        self._is_whole = np.array([offer.is_whole for offer in offers])
        cost = np.array([offer.cost for offer in offers])
        self._cost_unit = float(np.median(cost[cost > 0])) if cost.any() else 1.0
        self._model = Model(heartbeat, mip_max_nodes=MOST_NODES, mip_rel_gap=TOLERANCE)
        self._model.add_columns(cost / self._cost_unit, np.zeros((0, len(cost))))
        self._activities = np.zeros(0)
        for link, column in zip(
            self._candidates.tolist(), self._building_columns.tolist(), strict=True
        ):
            self._model.set_column_limit(column, 1.0)
            row = -self._size * (self._link == link)
            row[column] = most_needed + self._size[self._link == link].max()
            self._add_rows(row[None] / most_needed, lower=0.0)

    def require(self, inequalities: Sequence[Inequality]) -> None:
        """Add `inequalities`, each of which lacks something."""
        if not inequalities:
            return
        weights = np.array([inequality.weight / inequality.lack for inequality in inequalities])
        rows = weights[:, self._link] * self._size
        # No whole piece counts for more than all that is lacking.
        rows = np.where(self._is_whole, np.minimum(rows, 1.0), rows)
        self._add_rows(rows, lower=1.0)
        # Either the links that are there supply what is lacking, or a candidate is built.
        could_help = weights[:, self._candidates] > 0
        either_or = rows * ~self._prices.is_candidate[self._link]
        either_or[:, self._building_columns] = could_help
        self._add_rows(either_or[could_help.any(axis=1)], lower=1.0)

    def solve_lp(self, deadline: Deadline) -> tuple[Floats, float]:
        """Return the capacity to add if any share of an offer were sold, and its cost."""
        self._model.set_integer(np.zeros(len(self._link), dtype=bool))
        solution = self._model.solve_lp(deadline)
        self._activities = solution.activities
        return self._added(solution.values), solution.objective * self._cost_unit

    def solve_milp(self, deadline: Deadline) -> Proposal:
        """Search for the cheapest purchase of whole modules and candidates."""
        self._model.set_integer(self._is_whole)
        values, bound = self._model.solve_milp(deadline)
        if values is None:
            return Proposal(None, bound * self._cost_unit)
        values = np.where(self._is_whole, values.round(), values)
        return Proposal(self._added(values), bound * self._cost_unit)

    def drop_slack_inequalities(self) -> None:
        """Forget the inequalities that the last LP's solution met by far, as they only slow it."""
        slack_rows = np.flatnonzero(self._activities > SLACK)
        self._model.delete_rows(slack_rows[slack_rows >= len(self._candidates)])
        self._activities = np.zeros(0)

    def _added(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._link, values * self._size), dtype=float)

    def _add_rows(self, rows: Floats, lower: float) -> None:
        self._model.add_rows(np.full(len(rows), lower), np.full(len(rows), np.inf), rows)


def _capacity_offers(prices: PriceList, typical_amount: float) -> list[Offer]:
    offers = []
    for link, modules in enumerate(prices.modules):
        for module in modules:
            offers.append(Offer(link, module.size, module.cost, is_whole=True))
        if not modules:
            cost = typical_amount * prices.unit_cost.item(link)
            offers.append(Offer(link, typical_amount, cost, is_whole=False))
    return offers
