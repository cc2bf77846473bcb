"""The cheapest capacities that meet the inequalities found so far, and so a bound on any plan."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from svne_framework import SolverError
from svne_framework.toolkit import Floats

from .market import Market
from .problem import TOLERANCE
from .solver import add_columns, new_model, solve

# Nodes of one MILP's search: a count and not a time, so that a plan repeats.
NODES = 200
# An inequality is met by far if its left side is this many times its right.
SLACK = 1.15


class Master:
    """Columns are what can be bought: any amount of a link, a module, or a candidate's building."""

    def __init__(self, market: Market, most: float) -> None:
        """No link needs more than `most`."""
        self._market, self._most, self._unit = market, most, most / 100
        offers = [
            (link, *offer, bool(own))
            for link, own in enumerate(market.modules)
            for offer in own or [(self._unit, self._unit * market.unit_cost.item(link))]
        ]
        self._offers = len(offers)
        (self._candidates,) = market.candidate.nonzero()
        offers += [
            (s, market.included[s], market.fixed_cost[s], True) for s in self._candidates.tolist()
        ]
        link, self._size, cost, self._integer = map(np.array, zip(*offers, strict=True))
        self._link, self._money = link, float(np.median(cost[cost > 0])) if cost.any() else 1.0
        self._model = new_model(mip_max_nodes=NODES, mip_rel_gap=TOLERANCE)
        add_columns(self._model, cost / self._money, np.zeros((0, len(cost))))
        for position, candidate in enumerate(self._candidates.tolist(), self._offers):
            self._model.changeColBounds(position, 0.0, 1.0)
            row = -self._size * (link == candidate)
            row[position] = most + self._size[link == candidate].max()
            self._add(row[None] / most, np.zeros(1))

    def require(self, prices: Floats, needs: Floats) -> None:
        """For each row of prices by link: Σ price · capacity ≥ need."""
        lacks = needs - prices @ self._market.installed
        prices, lacks = prices[lacks > 0], lacks[lacks > 0]
        rows = prices[:, self._link] * self._size / lacks[:, None]
        # No whole piece counts for more than all that is lacking.
        self._add(np.where(self._integer, np.minimum(rows, 1.0), rows), np.ones(len(rows)))
        if (across := (prices[:, self._candidates] > 0).any(axis=1)).any():
            # Either the links that are there supply it, or a candidate is built.
            rows = rows[across] * ~self._market.candidate[self._link]
            rows[:, self._offers :] = prices[across][:, self._candidates] > 0
            self._add(rows, np.ones(len(rows)))

    def solve(self, whole: bool, seconds: float = np.inf) -> tuple[Floats | None, float]:
        """Capacities, unless a MILP found none, and a bound on the cost of any that do."""
        model, integer = self._model, self._integer & whole
        positions = np.arange(len(integer), dtype=np.int32)
        model.changeColsIntegrality(len(integer), positions, integer.astype(np.uint8))
        if not integer.any():
            x, _ = solve(model)
            return self._capacity(x), model.getObjectiveValue() * self._money
        model.setOptionValue("time_limit", max(seconds, 0.01))
        model.run()
        model.setOptionValue("time_limit", np.inf)
        status, states = model.getModelStatus(), highspy.HighsModelStatus
        if status not in (states.kOptimal, states.kSolutionLimit, states.kTimeLimit):
            raise SolverError(f"HiGHS ended with the status {model.modelStatusToString(status)!r}")
        solution, bound = model.getSolution(), max(0.0, model.getInfo().mip_dual_bound)
        x = np.maximum(solution.col_value, 0.0)
        found = self._capacity(np.where(integer, x.round(), x)) if solution.value_valid else None
        return found, bound * self._money

    def drop_slack(self) -> None:
        """After an LP: forget the inequalities that it meets by far, which would slow a MILP."""
        values = np.array(self._model.getSolution().row_value)
        slack = np.flatnonzero(values[len(self._candidates) :] > SLACK) + len(self._candidates)
        self._model.deleteRows(len(slack), slack.astype(np.int32))

    def _capacity(self, x: Floats) -> Floats:
        added = np.bincount(self._link, x * self._size, len(self._market.installed))
        return self._market.installed + added

    def _add(self, rows: Floats, lower: Floats) -> None:
        matrix: Any = csr_array(rows)
        entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        self._model.addRows(len(lower), lower, np.full(len(lower), np.inf), matrix.nnz, *entries)
