"""The multicommodity flow problems of least loss and of least congestion.

Their bounds do not rest on the solver. Take any prices y ≥ 0 on the arcs, and let dist(k) be the
price of demand k's cheapest path within its delay bound. Then for all flows that fit:

    Σ_k missing(k) ≥ Σ_k amount(k) · min(1, dist(k)) − Σ_a y(a) · capacity(a)

and for all flows that carry everything, with μ their highest utilisation:

    μ ≥ Σ_k amount(k) · dist(k) / Σ_a y(a) · capacity(a)
"""

from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats

from ..model.paths import NO_ARC, PathFlows
from ..model.problem import ROUNDING
from .column_generation import PRECISION, PathLP, Round
from .shortest_paths import PathPricer


class Optimum(NamedTuple):
    """The best flows that an LP found.

    Attributes:
        flows: The flows, as exact as the solver is.
        bound: No flows do better than this.
        price: The prices of the arcs that prove the bound.
        paths_tried: The other paths that the LP looked at.
    """

    flows: PathFlows
    bound: float
    price: Floats
    paths_tried: PathFlows


class LeastLoss:
    """Minimise Σ_k missing(k), subject to load(a) ≤ capacity(a) on every arc.

    Args:
        pricer: Finds the cheapest paths.
        start: Flows that fit.
        missing: What each demand misses beside them. Those that miss something have a path.
        capacity: The capacity of each arc; 0 where it is down.
    """

    def __init__(
        self, pricer: PathPricer, start: PathFlows, missing: Floats, capacity: Floats
    ) -> None:
        self._demands = pricer.problem.demands
        self._capacity = capacity
        self._first_loss = float(missing.sum())
        self._offered = start.carried(len(missing)) + missing
        self._bound = 0.0
        self._price = np.zeros(len(capacity))
        short = np.flatnonzero(missing)
        no_arcs = np.full((len(short), 1), NO_ARC)
        dropped = PathFlows(short, missing[short], self._demands.both_ways[short], no_arcs)
        usable = capacity > 0
        self._lp = PathLP(
            pricer,
            PathFlows.joined([start, dropped]),
            usable,
            room=np.maximum(capacity, start.loads(len(capacity))),
            row_unit=np.where(usable, capacity, 1.0),
            cost_unit=self._first_loss,
        )
        # HiGHS solves no model without a column.
        self._lp.model.add_columns(np.ones(1), np.zeros((self._lp.model.row_count, 1)))
        self._lp.set_drop_costs(np.ones(len(missing)))

    def solve(self) -> Optimum:
        """Return the flows of least loss, with a bound on the loss."""
        # The objective is the change in loss, so this one means that nothing is lost.
        self._lp.optimise(self._is_proven, good_enough=-self._first_loss * (1 - ROUNDING))
        return Optimum(self._lp.flows(), self._bound, self._price, self._lp.paths_tried())

    def spare_high_penalties(self) -> PathFlows:
        """After `solve`, return of all flows that lose no more those of the least penalty."""
        flows = self._lp.flows()
        unit_penalty = self._demands.unit_penalty
        lost = np.maximum(self._offered - flows.carried(len(unit_penalty)), 0.0)
        typical_penalty = float(lost @ unit_penalty) / (float(lost.sum()) or 1.0)
        if not typical_penalty or not np.ptp(unit_penalty[self._offered > 0]):
            return flows
        self._lp.forbid_more_loss()
        self._lp.set_drop_costs(unit_penalty / typical_penalty)
        self._lp.optimise(lambda _: False)
        return self._lp.flows()

    def _is_proven(self, found: Round) -> bool:
        worth_of_capacity = float(found.price @ self._capacity)
        bound = found.least_payment - worth_of_capacity
        if bound > max(self._bound, ROUNDING * worth_of_capacity):
            self._bound = bound
            self._price = found.price
        loss = self._first_loss + found.objective
        return loss - self._bound <= max(PRECISION * loss, ROUNDING * self._first_loss)


def least_congestion(pricer: PathPricer, start: PathFlows, usable: Bools) -> Optimum:
    """Minimise μ, subject to load(a) ≤ μ · capacity(a) on every arc.

    Args:
        pricer: Finds the cheapest paths.
        start: Flows that carry everything over the usable arcs, whatever their capacity.
        usable: The arcs that have capacity.

    Returns:
        The flows, with a bound on μ.
    """
    capacity = np.where(usable, pricer.problem.network.capacity, 1.0)
    first_peak = float((start.loads(len(usable)) / capacity).max())
    no_room = np.zeros(len(usable))
    lp = PathLP(pricer, start, usable, no_room, capacity * first_peak, cost_unit=first_peak)
    lp.model.add_columns(np.ones(1), -np.ones((lp.model.row_count, 1)))
    best_bound = 0.0
    best_price = np.zeros(len(usable))

    def is_proven(found: Round) -> bool:
        nonlocal best_bound, best_price
        bound = found.least_payment / (float(found.price @ capacity) or 1.0)
        if bound > best_bound:
            best_bound = bound
            best_price = found.price
        return found.objective - best_bound <= PRECISION * found.objective

    lp.optimise(is_proven)
    return Optimum(lp.flows(), best_bound, best_price, lp.paths_tried())
