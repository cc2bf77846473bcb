"""The least worst utilisation that any routing can have, which no metrics can beat.

It is the highest, over all states and matrices, of the LP of least congestion. The LP lets every
demand split, take any delay, and come back another way, as traffic under an IGP may.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from svne_framework.toolkit import Bools, Floats, Ints

from ..model.network import INTACT, Outage
from ..model.paths import NO_ARC, PathFlows
from ..model.problem import TOLERANCE, Demands, Problem
from ..routing.balancing import balanced
from ..routing.greedy import fill_room, spread_demands
from ..routing.multicommodity import least_congestion
from ..routing.shortest_paths import PathFinder

# The work of trying a state without an LP, in about microseconds: of itself, and for a flow.
WORK_OF_A_STATE = 500
WORK_OF_A_FLOW = 0.3


class _OutOfWorkError(Exception):
    """The work for the bound is spent."""


class _ProvingFinder(PathFinder):
    """A path finder that hands each round's prices on, so that an unfinished LP counts too."""

    def __init__(self, problem: Problem, on_prices: Callable[[Floats, Ints, Floats], None]) -> None:
        super().__init__(problem)
        self._on_prices = on_prices

    def least_prices(self, price: Floats, demands: Ints, of_interest: Floats) -> Floats:
        """See `PathPricer`."""
        least = super().least_prices(price, demands, of_interest)
        self._on_prices(price, demands, least)
        return least


class CongestionBound:
    """Raises the bound state by state. It is proven whenever the work stops.

    A state needs no LP if some flows in it stay within the bound so far.

    Args:
        problem: The network and its demands.
        most_work: The work, in about microseconds, after which the remaining states are left out.
    """

    def __init__(self, problem: Problem, most_work: float) -> None:
        one_way = _relaxed(problem)
        self._network = problem.network
        self._demands = one_way.demands
        self._matrices = (
            self._demands.amount[None] if one_way.matrices is None else one_way.matrices
        )
        self._finder = _ProvingFinder(one_way, self._prove)
        self._most_work = most_work
        self._pause: Callable[[float], None] = lambda _: None
        self._share_done = 0.0
        self._amount = self._demands.amount
        self._congestion = 0.0

    @property
    def value(self) -> float:
        """The bound so far, as a utilisation of the real capacity."""
        return self._congestion * self._network.max_utilisation

    def raise_over(
        self, peaks: Sequence[tuple[Outage, float]], pause: Callable[[float], None]
    ) -> None:
        """Raise the bound to the highest of some outages.

        Args:
            peaks: The outages, each with a utilisation that some routing has in it.
            pause: Is told often what share is done. It may raise an error to stop.
        """
        self._pause = pause
        self._check()
        flows = balanced(self._finder, spread_demands(self._finder))
        try:
            intact = self._take_in(flows, self._usable(INTACT))
            for done, (outage, peak) in enumerate(sorted(peaks, key=lambda pair: -pair[1])):
                if peak <= self.value * (1 + TOLERANCE):
                    break
                self._share_done = done / len(peaks)
                self._check()
                usable = self._usable(outage)
                self._take_in(self._rerouted(intact, usable), usable)
        except _OutOfWorkError:
            return

    def _usable(self, outage: Outage) -> Bools:
        return self._network.arcs_up(outage) & (self._network.capacity > 0)

    def _rerouted(self, intact: PathFlows, usable: Bools) -> PathFlows:
        """Move the flows that are hit, if possible without passing the bound."""
        self._finder.work += WORK_OF_A_STATE + WORK_OF_A_FLOW * len(intact)
        count = len(self._demands)
        staying = intact.where(~intact.crosses(~usable))
        allowed = self._congestion * self._network.capacity
        room = np.where(usable, np.maximum(allowed - staying.loads(len(usable)), 0.0), 0.0)
        missing = self._demands.shortfall(staying.carried(count))
        fitting = fill_room(self._finder, room, missing)
        missing = self._demands.shortfall(staying.carried(count) + fitting.carried(count))
        parts = [staying, fitting]
        if missing.any():
            price = 1 / np.where(usable, self._network.capacity, 1.0)
            rest = self._finder.cheapest_paths(
                np.where(usable, price, np.inf), np.flatnonzero(missing)
            )
            parts.append(rest.with_amounts(missing[rest.demand]))
        return PathFlows.joined(parts)

    def _take_in(self, flows: PathFlows, usable: Bools) -> PathFlows:
        """Solve the LP for each matrix that may raise the bound, and return the last flows.

        The `flows`, given and returned, carry the peak of every demand that has a path.
        """
        peak_amount = self._demands.amount
        ceiling = self._congestions(flows)
        while ceiling.max() > self._congestion * (1 + TOLERANCE):
            matrix = int(ceiling.argmax())
            self._amount = self._matrices[matrix]
            share = self._amount / peak_amount
            start = flows.carrying(flows.amount * share[flows.demand])
            optimum = least_congestion(self._finder, start, usable)
            self._congestion = max(self._congestion, optimum.bound)
            best = optimum.flows.with_amounts(optimum.flows.amount / share[optimum.flows.demand])
            flows = PathFlows.joined([best, flows.where(share[flows.demand] == 0)]).merged()
            ceiling = np.minimum(ceiling, self._congestions(flows))
            ceiling[matrix] = 0.0
        return flows

    def _congestions(self, flows: PathFlows) -> Floats:
        """Return each matrix's congestion if its demands are split over paths as `flows` are."""
        flow, hop = np.nonzero(flows.arcs != NO_ARC)
        arc = flows.arcs[flow, hop]
        demand = flows.demand[flow]
        use = flows.amount[flow] / self._demands.amount[demand] / self._network.capacity[arc]
        shape = (self._network.arc_count, len(self._demands))
        by_arc = np.asarray(csr_array((use, (arc, demand)), shape) @ self._matrices.T)
        return np.asarray(by_arc.max(axis=0))

    def _prove(self, price: Floats, demands: Ints, least: Floats) -> None:
        """Raise the bound to what these prices prove; `multicommodity` has the formula."""
        worth = float(np.where(np.isfinite(price), price, 0.0) @ self._network.capacity)
        if worth:
            self._congestion = max(self._congestion, float(self._amount[demands] @ least) / worth)
        self._check()

    def _check(self) -> None:
        self._pause(max(self._share_done, min(1.0, self._finder.work / self._most_work)))
        if self._finder.work > self._most_work:
            raise _OutOfWorkError


def _relaxed(problem: Problem) -> Problem:
    """Return the problem with only one-way, splittable demands that have no delay bounds."""
    demands = problem.demands
    back = np.flatnonzero(demands.both_ways)
    origin = np.concatenate([np.arange(len(demands)), back])
    one_way = Demands(
        source=np.concatenate([demands.source, demands.target[back]]),
        target=np.concatenate([demands.target, demands.source[back]]),
        amount=demands.amount[origin],
        both_ways=np.zeros(len(origin), dtype=bool),
        max_delay=np.full(len(origin), np.inf),
        splittable=np.ones(len(origin), dtype=bool),
        unit_penalty=np.ones(len(origin)),
    )
    matrices = None if problem.matrices is None else problem.matrices[:, origin]
    return replace(problem, demands=one_way, matrices=matrices, chains=None)
