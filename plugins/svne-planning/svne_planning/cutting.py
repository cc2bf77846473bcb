"""The cheapest capacities for a list of situations, by cutting planes (Benders' decomposition).

The master gives capacities that meet the known inequalities, and with them a lower bound. Then each
situation in turn buys what it still lacks. That ends in a plan, and each purchase's prices are a
new inequality that the master's capacities broke.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from svne_framework.toolkit import Floats

from .cuts import Cuts
from .market import Market
from .master import Master
from .problem import TOLERANCE, Problem
from .routes import Routes
from .situations import Situation

# Counts and not times, so that a plan repeats. Work is in purchases × links × √demands, of which
# a million take about ten seconds. Up to PATIENCE it seeks the optimum, and up to WORK the GAP.
PATIENCE, WORK, GAP = 2_000_000, 8_000_000, 0.01
# Rounds with whole pieces, times the links: a MILP's time grows faster than its size.
WHOLE_ROUNDS = 600
# Cut inequalities added at a time.
CUTS = 200
# It stops after this many rounds in which neither the plan nor the bound gained.
IDLE = 3


@dataclass
class Effort:
    """The time limit, and who is told of (cost, bound) as they close in."""

    deadline: float = np.inf
    progress: Callable[[float, float], None] = lambda cost, bound: None

    def left(self) -> float:
        """Seconds. Raises TimeoutError if there are none."""
        if (left := self.deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return left


@dataclass
class Best:
    """The cheapest plan so far, with each situation's routes, and the best bound."""

    cost: float = np.inf
    bound: float = 0.0
    need: Floats = field(default_factory=lambda: np.zeros(0))
    routes: list[Routes] = field(default_factory=list)
    stopped: str = ""
    """`time limit` or `interrupted`, if it stopped early."""

    def within(self, gap: float) -> bool:
        """Whether the cost is proven to be this near to the optimum."""
        return self.cost - self.bound <= gap * self.bound


def dimension(
    problem: Problem, market: Market, situations: Sequence[Situation], effort: Effort
) -> Best:
    """A first plan is always made, whatever the time limit."""
    search = Search(problem, market, situations, effort)
    try:
        search.close_in()
    except TimeoutError:
        search.best.stopped = "time limit"
    except KeyboardInterrupt:
        search.best.stopped = "interrupted"
    search.best.bound = min(search.best.bound, search.best.cost)
    return search.best


class Search:
    """One run of the cutting planes."""

    def __init__(
        self, problem: Problem, market: Market, situations: Sequence[Situation], effort: Effort
    ) -> None:
        self._problem, self._market, self._situations = problem, market, situations
        self._effort, self._work, self.best = effort, 0.0, Best()
        self._most = 2 * float(problem.amount.sum())  # a standby doubles a demand
        for situation in situations:
            situation.start(self._costs(market.installed))
        self._keep()

    def close_in(self) -> None:
        """First as if any amount could be bought, and then with what comes whole."""
        market, best = self._market, self.best
        if not best.cost:
            return
        self._effort.left()
        master, cuts = Master(market, self._most), Cuts(self._problem, self._situations)
        pieces, loose, idle = market.whole or market.candidate.any(), np.inf, 0
        while idle < IDLE and self._work < WORK:
            before, capacity = (loose, best.bound), self._solve(master, cuts, False)
            assert capacity is not None
            self._buy(master, capacity, False)
            lack = np.maximum(self._need() - market.installed, 0.0)
            loose = min(loose, float(lack @ market.unit_cost) if pieces else best.cost)
            gap = TOLERANCE if self._work < PATIENCE and not pieces else GAP
            if loose - best.bound <= gap * best.bound or best.within(TOLERANCE):
                break
            idle = 0 if _gained(before, (loose, best.bound)) else idle + 1
        if pieces and not best.within(TOLERANCE):
            self._solve(master, cuts, False)
            master.drop_slack()
            for _ in range(max(2, WHOLE_ROUNDS // len(market.installed))):
                if (capacity := self._solve(master, cuts, True)) is not None:
                    self._buy(master, capacity, True)
                if (
                    best.within(TOLERANCE if self._work < PATIENCE else GAP)
                    or self._work > 2 * WORK
                ):
                    break

    def _solve(self, master: Master, cuts: Cuts, whole: bool) -> Floats | None:
        """The master's capacities, once they meet every listed cut; with whole pieces, one try."""
        while True:
            capacity, bound = master.solve(whole, self._effort.left())
            self.best.bound = max(self.best.bound, bound)
            if capacity is None or not len((broken := cuts.violated(capacity, CUTS))[1]):
                return capacity
            master.require(*broken)
            if whole:
                return capacity

    def _buy(self, master: Master, capacity: Floats, whole: bool) -> None:
        market = self._market
        for situation in self._situations:
            self._effort.left()
            if found := situation.buy(capacity, self._costs(capacity)):
                self._work += len(capacity) * len(situation.wanted) ** 0.5
                if found.bound:
                    master.require(found.prices[None], np.array([found.bound]))
                capacity = np.maximum(capacity, situation.loads)
                capacity = market.installed + market.order(capacity)[0] if whole else capacity
        self._keep()

    def _costs(self, capacity: Floats) -> Floats:
        """A unit's cost. A candidate that is not built has its fixed cost spread over a demand."""
        market, unbuilt = self._market, self._market.candidate & (capacity <= 0)
        return np.asarray(
            market.unit_cost + unbuilt * market.fixed_cost / self._problem.amount.mean()
        )

    def _need(self) -> Floats:
        return np.asarray(np.max([situation.loads for situation in self._situations], axis=0))

    def _keep(self) -> None:
        best, need = self.best, self._need()
        if (cost := float(self._market.order(need)[1].sum())) < best.cost:
            routes = [situation.routes for situation in self._situations]
            vars(best).update(cost=cost, need=need, routes=routes)  # at once, as Ctrl-C may come
        self._effort.progress(best.cost, min(best.bound, best.cost))


def _gained(before: tuple[float, float], after: tuple[float, float]) -> bool:
    return after[0] < before[0] * (1 - TOLERANCE / 10) or after[1] > before[1] * (
        1 + TOLERANCE / 10
    )
