"""Proven bounds on the share of time that each request runs in full.

The states of the network are routed one by one, likeliest first. The upper bound takes a request
as up in all states that were not tried, and the lower bound as down. Nothing is inferred from one
state about another, since under some routings a further failure can bring a request back.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from svne_framework.reports import count
from svne_framework.toolkit import Bools, Floats

from ..inputs.case import Case
from ..model.deadline import NO_DEADLINE, Deadline
from ..model.outcomes import StopReason
from ..routing.base import Routing
from .components import MINUTES_A_YEAR, Component
from .impact import Impact, ImpactFinder
from .sampling import FEWEST_SAMPLES, Estimate, estimate_from, samples_needed
from .states import State, StateSpace
from .tally import PRECISION, Cause, Tally, allowed_gap

# Work is counted in the routing's unit, about a microsecond of CPU, so that results repeat.
# Until this much is done, the search aims for `PRECISION` alone, which small networks then reach.
NEGLIGIBLE_WORK = 200_000
WORK_FOR_A_LINK = 200_000
LEAST_WORK_LIMIT = 9_000_000
MOST_WORK_LIMIT = 25_000_000
# The shares of the work, and of the time up to a deadline, that are kept for the estimate.
SAMPLING_SHARE = 0.1
SAMPLING_TIME_SHARE = 0.3
# The estimate gets all the work that is left, once half of that for the bounds is done and as
# much again would close less than this share of the time that is open.
WORTHWHILE_GAIN = 0.2


@dataclass(frozen=True, eq=False)
class Availability:
    """The share of time that each request runs in full, in the order of the workload's requests.

    Attributes:
        low: Each request is proven to run for at least this share of the time.
        high: It is proven to run for at most this share.
        causes: For each request, the likeliest states in which it is down, up to three.
        states: The number of states that were tried for the bounds.
        stopped: Why the analysis stopped early, if it did. The bounds hold all the same.
        estimate: A sampled estimate, if some bounds are not close and there was time for it.
    """

    low: Floats
    high: Floats
    causes: Sequence[Sequence[Cause]]
    states: int
    stopped: StopReason | None = None
    estimate: Estimate | None = None

    @property
    def close(self) -> Bools:
        """Whose bounds are within a tenth of a minute a year, or a tenth of the downtime."""
        rounding = 1e-12
        return self.high - self.low <= allowed_gap(1 - self.high) + rounding


def bound_availability(
    case: Case,
    routing: Routing,
    components: Sequence[Component],
    *,
    most_states: int | None = None,
    deadline: Deadline = NO_DEADLINE,
    seed: int = 0,
    progress: Callable[[str], None] = lambda text: None,
) -> Availability:
    """Bound the availability of each request, and estimate it where the bounds stay wide.

    A request is up in a state if its hosts work and the routing carries all of its traffic. The
    search ends when all bounds are close, or at a limit of work that grows with the network.
    Ctrl-C ends it too, and is not raised.

    Args:
        case: The network and the requests.
        routing: How the demands of `case` are carried.
        components: What can fail, from `rated_components`.
        most_states: The most states to try for the bounds, in place of the limit of work.
        deadline: When to give the bounds so far.
        seed: The seed of the sample for the estimate.
        progress: Is told after each state, in a line of text, how far there is to go.

    Returns:
        The bounds, and the estimate if one was made.

    Raises:
        SolverError: If the routing's solver fails.
    """
    search = _Search(case, routing, components, progress)
    work_limit = WORK_FOR_A_LINK * case.built_links
    work_limit = min(max(work_limit, LEAST_WORK_LIMIT), MOST_WORK_LIMIT)
    bounding_work = math.inf if most_states else (1 - SAMPLING_SHARE) * work_limit
    bounding_deadline = deadline.share(1 - SAMPLING_TIME_SHARE)
    try:
        search.try_states(most_states or math.inf, bounding_work, bounding_deadline)
        if not search.tally.is_close_enough():
            most_samples = max(most_states, FEWEST_SAMPLES) if most_states else math.inf
            sampling_work = max(work_limit - search.work, SAMPLING_SHARE * work_limit)
            search.draw_sample(most_samples, sampling_work, deadline, seed)
    except KeyboardInterrupt:
        search.stopped = "interrupted"
    return search.result()


class _Search:
    """Tries states and draws samples. It has a valid result whenever it is stopped."""

    def __init__(
        self,
        case: Case,
        routing: Routing,
        components: Sequence[Component],
        progress: Callable[[str], None],
    ) -> None:
        self._finder = ImpactFinder(case, routing)
        self._space = StateSpace(components)
        self._progress = progress
        self._sample: list[Impact] = []
        self.tally = Tally.before_any_state(case)
        self.stopped: StopReason | None = None

    @property
    def work(self) -> float:
        """The work done so far."""
        return self._finder.work

    def try_states(self, most_states: float, most_work: float, deadline: Deadline) -> None:
        """Try the likeliest states, at least one, until the bounds are close or a limit is met."""
        for state in self._space.likeliest_first():
            self.tally = self.tally.with_state(state, self._finder.impact_of(state.outage))
            goal = self.tally.untried_to_reach()
            if self.work < NEGLIGIBLE_WORK:
                goal = min(goal, PRECISION)
            done = max(self.tally.states / most_states, self.work / most_work)
            self._progress(
                f"Availability: after {count(self.tally.states, 'state')}, "
                f"{_minutes(self.tally.untried)} minutes a year are open; "
                f"it stops at {_minutes(goal)}, or at its limit ({min(done, 1):.0%} used)"
            )
            if self.tally.untried <= goal or done >= 1 or self._gains_little(state, most_work):
                return
            if _has_passed(deadline):
                self.stopped = "time limit"
                return

    def _gains_little(self, last_state: State, most_work: float) -> bool:
        """Tell whether the work that is left would do more for the estimate than for the bounds."""
        half_of_the_work = most_work / 2
        if self.work < half_of_the_work:
            return False
        states_for_that_work = self.tally.states * half_of_the_work / self.work
        return states_for_that_work * last_state.probability < WORTHWHILE_GAIN * self.tally.untried

    def draw_sample(
        self, most_samples: float, most_work: float, deadline: Deadline, seed: int
    ) -> None:
        """Route states that are drawn from the untried ones, until a limit is met."""
        wanted = min(samples_needed(self.tally.untried, PRECISION), most_samples)
        work_before = self.work
        for outage in self._space.draw_from_the_rest(np.random.default_rng(seed)):
            if _has_passed(deadline):
                self.stopped = "time limit"
                return
            self._sample.append(self._finder.impact_of(outage))
            size = len(self._sample)
            done = max(size / wanted, (self.work - work_before) / most_work)
            self._progress(
                f"Availability: estimating the {_minutes(self.tally.untried)} minutes a year "
                f"that are open, from {count(size, 'sample')} ({min(done, 1):.0%} done)"
            )
            if done >= 1 and size >= FEWEST_SAMPLES:
                return

    def result(self) -> Availability:
        """Return the bounds so far, and the estimate if the sample is large enough."""
        tally = self.tally
        high = np.maximum(1 - tally.down, 0.0)
        low = np.maximum(high - tally.undecided - tally.untried, 0.0)
        estimate = None
        if len(self._sample) >= FEWEST_SAMPLES:
            estimate = estimate_from(self._sample, low, high, tally.untried)
        return Availability(low, high, tally.causes, tally.states, self.stopped, estimate)


def _has_passed(deadline: Deadline) -> bool:
    try:
        deadline.seconds_left()
    except TimeoutError:
        return True
    return False


def _minutes(share_of_time: float) -> str:
    return f"{share_of_time * MINUTES_A_YEAR:,.2f}"
