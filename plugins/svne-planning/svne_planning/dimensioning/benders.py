"""The cheapest capacity for a list of failure states, by Benders decomposition.

The master problem proposes a purchase that meets the known inequalities, and its cost is a lower
bound. Then each failure state in turn buys what it still lacks. That ends in a plan, and each
state that had to buy gives a Benders cut: a new inequality that the proposal broke.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats

from ..model.costs import PriceList, Purchase
from ..model.paths import Rerouting
from ..model.problem import TOLERANCE
from ..routing.shortest_paths import PathPricer
from .control import SearchControl
from .cutsets import Cutsets
from .first_plan import with_enough_for
from .master import Master
from .subproblem import FailureState

# Work is counted, in about microseconds, and not timed, so that a plan repeats.
# Up to this much work the search seeks the optimum. After that it settles for the gap below.
WORK_FOR_THE_OPTIMUM = 12_000_000
# With more demands than this the verdict has taken seconds already, so it settles sooner.
MANY_DEMANDS = 2_000
WORK_FOR_THE_OPTIMUM_OF_MANY = 4_000_000
ACCEPTED_GAP = 0.01
# After this much work it stops, whatever the gap.
MOST_WORK = 100_000_000
# The rounds with whole modules or candidates, times the links: a MILP's time outgrows its size.
WHOLE_ROUNDS = 600
CUTSETS_AT_A_TIME = 200
# A state's LP leaves this share of its cost unproven, for later cuts to prove.
UNPROVEN_SHARE = 0.02
# The search stops after this many rounds in a row in which neither the plan nor the bound gained.
# A round that finds no cut either counts as several, as the next would start from the same point.
MOST_IDLE_ROUNDS = 24
IDLE_ROUNDS_WITHOUT_A_CUT = 12


@dataclass(frozen=True, eq=False)
class Dimensioning:
    """A plan that serves every state.

    Attributes:
        purchase: What to buy.
        bound: No plan for these states costs less.
        reroutings: The flows of each state.
    """

    purchase: Purchase
    bound: float
    reroutings: Sequence[Rerouting]

    @property
    def cost(self) -> float:
        """The cost of the purchase."""
        return self.purchase.total_cost

    def is_within(self, gap: float) -> bool:
        """Tell whether the cost is proven to exceed the optimum by at most this share."""
        return self.cost - self.bound <= gap * self.bound


class Rival(NamedTuple):
    """The `cost` of the best plan for other states, and a `bound` that holds for all choices."""

    cost: float
    bound: float


def dimension(
    pricer: PathPricer,
    prices: PriceList,
    states: Sequence[FailureState],
    control: SearchControl,
    rival: Rival | None = None,
) -> Dimensioning:
    """Find the cheapest purchase with which every state fits.

    Args:
        pricer: The pricer that the states use, which counts their work.
        prices: What can be bought.
        states: The failure states. Their flows are the first plan, and afterwards the best.
        control: The time limit and the progress line.
        rival: What is known already, if the states are only one of several choices.

    Returns:
        The best plan found, also if the search is stopped.
    """
    search = _Search(pricer, prices, states, control, rival)
    with control.stoppable():
        search.run()
    for state, rerouting in zip(states, search.best.reroutings, strict=True):
        if state.rerouting is not rerouting:
            state.adopt(rerouting)
    return replace(search.best, bound=min(search.best.bound, search.best.cost))


def unit_costs(pricer: PathPricer, prices: PriceList, capacity: Floats) -> Floats:
    """Return a unit's cost on each link, given the arcs' `capacity` so far.

    A candidate that has no capacity yet has its fixed cost spread over an average demand.
    """
    is_unbuilt = prices.is_candidate & (capacity[0::2] <= 0)
    fixed_share = prices.fixed_cost / pricer.problem.demands.amount.mean()
    return np.asarray(prices.unit_cost + np.where(is_unbuilt, fixed_share, 0.0))


class _Search:
    """One run of the decomposition."""

    def __init__(
        self,
        pricer: PathPricer,
        prices: PriceList,
        states: Sequence[FailureState],
        control: SearchControl,
        rival: Rival | None,
    ) -> None:
        self._pricer = pricer
        self._prices = prices
        self._states = states
        self._control = control
        self._rival = rival
        self._installed = pricer.problem.network.capacity
        self._work_before = pricer.work
        self._round = 0
        self._idle_rounds = 0
        self._solves_directly = False
        self._comes_whole = prices.has_modules or bool(prices.is_candidate.any())
        self.best = self._current_plan(bound=0.0)
        self._report()

    def run(self) -> None:
        """Search first as if any amount were sold, and then with what comes whole."""
        if not self.best.cost:
            return
        self._control.check()
        # Capacity only grows, so a state that fits today can never bind.
        binding = [state for state in self._states if not state.fits(self._installed)]
        problem = self._pricer.problem
        cutsets = Cutsets(problem, binding)
        # A standby can double a demand.
        most_needed = 2 * float(problem.demands.amount.sum())
        typical_amount = float(self.best.purchase.added.max())
        master = Master(self._prices, most_needed, typical_amount, self._control.heartbeat)
        if len(binding) == 1:
            # With nothing bought yet, the LP of the only state is the whole problem.
            self._solve_master_lp(master, cutsets)
            self._solves_directly = True
            self._buy_for_each_state(master, np.zeros(problem.network.link_count), whole=False)
            self._solves_directly = False
        self._search_any_amounts(master, cutsets)
        if self._comes_whole and not self.best.is_within(TOLERANCE) and not self._is_beaten():
            self._search_whole_pieces(master, cutsets)

    @property
    def _work(self) -> float:
        return self._pricer.work - self._work_before

    def _accepted_gap(self) -> float:
        patience = WORK_FOR_THE_OPTIMUM
        if len(self._pricer.problem.demands) > MANY_DEMANDS:
            patience = WORK_FOR_THE_OPTIMUM_OF_MANY
        return TOLERANCE if self._work < patience else ACCEPTED_GAP

    def _is_beaten(self) -> bool:
        return self._rival is not None and self.best.bound >= self._rival.cost

    def _is_hopeless(self) -> bool:
        return self._work > MOST_WORK or self._is_beaten()

    def _unproven_share(self) -> float:
        if self._work > MOST_WORK:
            return 1.0
        if self._solves_directly:
            return self._accepted_gap() / 2
        return UNPROVEN_SHARE

    def _search_any_amounts(self, master: Master, cutsets: Cutsets) -> None:
        least_cost = self._cost_of_any_amounts()
        while True:
            gap_before = least_cost - self.best.bound
            added = self._solve_master_lp(master, cutsets)
            if self._is_near_enough(least_cost) or self._is_hopeless():
                return
            cut_count = self._buy_for_each_state(master, added, whole=False)
            least_cost = min(least_cost, self._cost_of_any_amounts())
            if self._is_stuck(gap_before - (least_cost - self.best.bound), cut_count):
                return

    def _is_near_enough(self, cost_of_any_amounts: float) -> bool:
        # Before the search for whole pieces, a rough answer is enough.
        accepted_gap = ACCEPTED_GAP if self._comes_whole else self._accepted_gap()
        return cost_of_any_amounts - self.best.bound <= accepted_gap * self.best.bound

    def _search_whole_pieces(self, master: Master, cutsets: Cutsets) -> None:
        self._solve_master_lp(master, cutsets)
        master.drop_slack_inequalities()
        self._idle_rounds = 0
        for _ in range(max(2, WHOLE_ROUNDS // len(self._prices.unit_cost))):
            self._control.report_step(f"round {self._round + 1}, choosing whole pieces")
            gap_before = self.best.cost - self.best.bound
            added, bound = master.solve_milp(self._control.deadline)
            self._raise_bound(bound)
            if added is None or self.best.is_within(self._accepted_gap()):
                return
            broken = cutsets.broken_by(added, CUTSETS_AT_A_TIME)
            master.require(broken)
            cut_count = len(broken) + self._buy_for_each_state(master, added, whole=True)
            if self.best.is_within(self._accepted_gap()) or self._is_hopeless():
                return
            if self._is_stuck(gap_before - (self.best.cost - self.best.bound), cut_count):
                return

    def _is_stuck(self, gain: float, cut_count: int) -> bool:
        """Count a round that narrowed the gap by `gain`, and tell whether to give up."""
        if gain > TOLERANCE / 10 * self.best.cost:
            self._idle_rounds = 0
        elif cut_count:
            self._idle_rounds += 1
        else:
            self._idle_rounds += IDLE_ROUNDS_WITHOUT_A_CUT
        return self._idle_rounds >= MOST_IDLE_ROUNDS

    def _solve_master_lp(self, master: Master, cutsets: Cutsets) -> Floats:
        """Return the master's proposal, once it meets every cutset inequality."""
        while True:
            added, bound = master.solve_lp(self._control.deadline)
            self._raise_bound(bound)
            broken = cutsets.broken_by(added, CUTSETS_AT_A_TIME)
            if not broken:
                return added
            master.require(broken)

    def _buy_for_each_state(self, master: Master, added: Floats, whole: bool) -> int:
        """Turn a proposal into a plan. Give the master the cuts that this yields; count them."""
        cut_count = 0
        control = self._control
        self._round += 1
        capacity = self._installed + added.repeat(2)
        try:
            for number, state in enumerate(self._states, start=1):
                if state.fits(capacity):
                    continue
                control.check()
                control.report_step(f"round {self._round}, state {number} of {len(self._states)}")
                cost = unit_costs(self._pricer, self._prices, capacity)
                cut = state.buy_least(capacity, cost, control, self._unproven_share)
                if cut is not None:
                    master.require([cut])
                    cut_count += 1
                capacity = with_enough_for(state.loads, capacity)
                if whole:
                    purchase = self._prices.cheapest_purchase(self._installed, capacity)
                    capacity = self._installed + purchase.added.repeat(2)
        finally:
            # Every state has valid flows at all times, so half a round is a plan too.
            plan = self._current_plan(self.best.bound)
            if plan.cost < self.best.cost:
                self.best = plan
        self._report()
        return cut_count

    def _needed(self) -> Floats:
        needed = np.zeros(len(self._installed))
        for state in self._states:
            needed = np.maximum(needed, state.loads)
        return needed

    def _cost_of_any_amounts(self) -> float:
        """Return what the states' flows would cost without modules and fixed costs."""
        if not self._comes_whole:
            return self.best.cost
        added = with_enough_for(self._needed(), self._installed) - self._installed
        return float(added[0::2] @ self._prices.unit_cost)

    def _current_plan(self, bound: float) -> Dimensioning:
        purchase = self._prices.cheapest_purchase(self._installed, self._needed())
        return Dimensioning(purchase, bound, [state.rerouting for state in self._states])

    def _raise_bound(self, bound: float) -> None:
        self.best = replace(self.best, bound=max(self.best.bound, bound))
        self._report()

    def _report(self) -> None:
        if self._rival is None:
            self._control.report_figures(self.best.cost, self.best.bound)
        else:
            self._control.report_figures(min(self.best.cost, self._rival.cost), self._rival.bound)
