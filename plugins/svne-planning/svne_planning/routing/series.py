"""Optimal routing over a series of traffic matrices: each state is as bad as its worst matrix."""

import math
from dataclasses import fields, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array

from svne_framework.toolkit import Floats, Ints

from ..highs import Model
from ..model.network import INTACT, Outage
from ..model.outcomes import Headroom, Outcome
from ..model.paths import NO_ARC, Path, PathFlows
from ..model.problem import ROUNDING, TOLERANCE, Demands, Problem
from .dominance import matrices_to_try
from .optimal import OptimalRouting

# With fewer matrices than this, routing each is quicker than setting up an LP to screen them.
LEAST_MATRICES_TO_SCREEN = 8


class SeriesRouting:
    """The `Routing` that routes each matrix of a series optimally, and answers for the worst.

    Args:
        problem: The network and its demands, with their matrices.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.matrices is not None
        self.problem = problem
        self._amounts = problem.matrices
        self._to_try: list[int] = matrices_to_try(problem.matrices).tolist()
        self._routings: dict[int, _OneMatrix] = {}
        has_many = len(self._to_try) >= LEAST_MATRICES_TO_SCREEN
        # The screening LP would split an unsplittable demand.
        self._screens = has_many and bool(problem.demands.splittable.all())

    @property
    def work(self) -> float:
        """See `Routing`."""
        return sum(one.routing.work for one in self._routings.values())

    def route_intact(self) -> Outcome:
        """See `Routing`. If no matrix loses anything, the worst is that of the least headroom."""
        return self._intact

    def route_under(self, outage: Outage) -> Outcome:
        """See `Routing`."""
        return self._worst(outage).compared_with(self._intact.flows, self.problem.demands)

    def headroom(self) -> Headroom:
        """See `Routing`."""
        return self._tightest[1]

    @cached_property
    def _intact(self) -> Outcome:
        headroom = self.headroom()
        if headroom.found >= 1 + TOLERANCE:
            return self._matrix(self._tightest[0]).outcome(INTACT)
        return self._worst(INTACT)

    @cached_property
    def _tightest(self) -> tuple[int, Headroom]:
        """The matrix with the least headroom, and the headroom of the series."""
        known_paths = _KnownPaths(self.problem, INTACT)
        tightest = self._to_try[0]
        least = Headroom(math.inf, math.inf)
        for matrix in self._to_try:
            if least.bound == 0:
                break
            can_screen = self._screens and 0 < least.found < math.inf
            if can_screen and not known_paths.loss(self._amounts[matrix] * least.found, ROUNDING):
                continue
            one = self._matrix(matrix)
            headroom = one.routing.headroom()
            if headroom.found < least.found:
                tightest = matrix
            least = Headroom(min(least.found, headroom.found), min(least.bound, headroom.bound))
            if self._screens:
                known_paths.add(one.renumbered(one.routing.least_congested_flows))
        return tightest, least

    def _worst(self, outage: Outage) -> Outcome:
        """Return the outcome of the matrix that loses most, with all its flows."""
        first = self._tightest[0]
        worst = self._matrix(first).outcome(outage)
        known_paths = _KnownPaths(self.problem, outage)
        if self._screens:
            known_paths.add(worst.flows)
        for matrix in self._to_try:
            if matrix == first:
                continue
            if self._screens:
                most_lost = known_paths.loss(self._amounts[matrix], TOLERANCE)
                if most_lost <= worst.bound * (1 + ROUNDING):
                    continue
            outcome = self._matrix(matrix).outcome(outage)
            if self._screens:
                known_paths.add(outcome.flows)
            # A proven loss decides the verdict, so it goes before a larger one that is not proven.
            if (outcome.bound > 0, outcome.lost) > (worst.bound > 0, worst.lost):
                worst = outcome
        return worst

    def _matrix(self, matrix: int) -> "_OneMatrix":
        if matrix not in self._routings:
            self._routings[matrix] = _OneMatrix(self.problem, matrix, self._amounts[matrix])
        return self._routings[matrix]


class _OneMatrix:
    """The optimal routing of one matrix. Its outcomes number the demands as the series does."""

    def __init__(self, problem: Problem, matrix: int, amount: Floats) -> None:
        self._matrix = matrix
        self._demand_count = len(amount)
        self._present: Ints = np.flatnonzero(amount)
        with_amounts = replace(problem.demands, amount=amount)
        columns = [getattr(with_amounts, field.name)[self._present] for field in fields(Demands)]
        self.routing = OptimalRouting(Problem(problem.network, Demands(*columns)))

    def renumbered(self, flows: PathFlows) -> PathFlows:
        return replace(flows, demand=self._present[flows.demand])

    def outcome(self, outage: Outage) -> Outcome:
        """Return the outcome of this matrix, with all its flows."""
        outcome = self.routing.route_intact()
        flows = outcome.flows
        if outage is not INTACT:
            outcome = self.routing.route_under(outage)
            flows = outcome.rerouting.applied_to(flows)
        missing = {self._present.item(demand): lost for demand, lost in outcome.missing.items()}
        return replace(
            outcome,
            missing=missing,
            changed=np.arange(self._demand_count),
            flows=self.renumbered(flows),
            matrix=self._matrix,
        )


class _KnownPaths:
    """Carries a matrix on the paths that other matrices have taken in the same state.

    The LP maximises the flow on these paths, within the arcs' capacities and the demands' amounts.
    From one matrix to the next only the amounts change, so it takes a few iterations. If it loses
    no more than the worst matrix so far, its flows show that this matrix is not the worst.
    """

    def __init__(self, problem: Problem, outage: Outage) -> None:
        self._demand_count = len(problem.demands)
        self._is_stranded = problem.demands.stranded_by(outage)
        self._unit = float(problem.demands.amount.mean())
        self._capacity = problem.network.capacity
        self._paths: set[tuple[int, Path]] = set()

    @cached_property
    def _model(self) -> Model:
        model = Model(presolve="off")
        upper = np.concatenate([np.zeros(self._demand_count), self._capacity / self._unit])
        model.add_rows(np.full(len(upper), -np.inf), upper)
        return model

    def add(self, flows: PathFlows) -> None:
        """Let later matrices use the paths of `flows` too."""
        keys = [(flow.demand, flow.arcs) for flow in flows]
        new = flows.where(np.array([key not in self._paths for key in keys], dtype=bool))
        self._paths.update(keys)
        arcs = new.loaded_arcs()
        path, hop = np.nonzero(arcs != NO_ARC)
        rows = np.concatenate([new.demand, self._demand_count + arcs[path, hop]])
        columns = np.concatenate([np.arange(len(new)), path])
        shape = self._model.row_count, len(new)
        entries = coo_array((np.ones(len(rows)), (rows, columns)), shape=shape)
        self._model.add_columns(-np.ones(len(new)), entries)

    def loss(self, amount: Floats, tolerance: float) -> float:
        """Return what demands of this `amount` lose, but for a share `tolerance` of each."""
        amount = np.where(self._is_stranded, 0.0, amount)
        if not self._paths:
            return float(amount.sum())
        self._model.set_row_limits(np.arange(self._demand_count), amount / self._unit)
        carried = self._model.solve_lp().activities[: self._demand_count] * self._unit
        missing = amount - carried
        return float(missing[missing > tolerance * amount].sum())
