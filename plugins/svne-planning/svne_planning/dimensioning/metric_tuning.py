"""Metric tuning: whole IGP metrics that lower the worst utilisation over failures and matrices.

The search goes in rounds. A round anneals the metrics while it watches the critical states, undoes
the changes that its peak does not need, and has the result checked in all states. States that turn
out worse than expected are watched in the next round.
"""

import math
from collections.abc import Callable, Sequence
from random import Random

import numpy as np

from svne_framework.toolkit import Floats

from ..model.deadline import NO_DEADLINE, Deadline
from ..model.network import INTACT, Outage
from ..model.outcomes import Tuning
from ..model.problem import Problem
from .control import SearchControl
from .metric_bound import CongestionBound
from .metric_check import Checked, Checker
from .metric_router import TreeRouter
from .metric_search import COST_OF_A_CHANGE, Annealing, undo_needless_changes
from .metric_start import whole_versions
from .metric_watch import State, Traffic, Watch

# Work is in about microseconds: that of the search, and that of the bound.
MOST_WORK = 22e6
MOST_WORK_OF_THE_BOUND = 5e6
# After a stop, undoing and checking may each take this much.
WORK_AFTER_A_STOP = 2e6
# However much a check takes, there are this many rounds, each with at least this much search.
LEAST_ROUNDS = 2
LEAST_WORK_OF_A_ROUND = 3e6
# The steps of the rounds, for each arc; the last figure repeats. Short rounds find few changes.
STEPS_FOR_AN_ARC = (0.5, 2, 6, 12)
# The search has converged after this many rounds in a row without a gain.
FRUITLESS_ROUNDS = 4
# Over a round, the share by which a move may typically be worse falls from the first to the second.
TEMPERATURES = (0.01, 0.001)
# The watched states' trees have about this many arcs in all, which limits time and memory.
MOST_WATCHED_ARCS = 1_000_000
LEAST_WATCHED = 6
MOST_WATCHED = 200
# A peak within this share of the bound has reached it.
REACHED = 1e-4
BAR_WIDTH = 10


def tune_metrics(
    problem: Problem,
    outages: Sequence[Outage],
    *,
    seed: int = 0,
    deadline: Deadline = NO_DEADLINE,
    progress: Callable[[str], None] = lambda _: None,
) -> Tuning:
    """Find whole metrics from 1 to 65,535 that lower the worst utilisation under IGP routing.

    The result is never worse than today's metrics, and makes no demand late in a state in which it
    is in time today. Today's metrics stay fractional or too large only on the links that are out of
    service, and where no whole metrics were found that do as well.

    Args:
        problem: The network, which has metrics, and its demands.
        outages: The failures to try, beside the intact network.
        seed: Decides the random choices. Work is counted and not timed, so a seed's result repeats.
        deadline: When to give the best metrics so far, as Ctrl-C does too.
        progress: Is given a line of text whenever the search has moved.

    Returns:
        The metrics, with the worst utilisation before and after, and a bound on it.

    Raises:
        ValueError: If the network has no metrics.
    """
    if problem.network.metric is None:
        raise ValueError("The network has no metrics to tune.")
    if not len(problem.demands) or not problem.network.arc_count:
        in_service = problem.network.arcs_up(INTACT)
        return Tuning(next(whole_versions(problem.network.metric, in_service)), 0.0, 0.0, 0.0, None)
    return _Tuner(problem, outages, Random(seed), deadline, progress).run(problem.network.metric)


class _Tuner:
    """One run of `tune_metrics`."""

    def __init__(
        self,
        problem: Problem,
        outages: Sequence[Outage],
        random: Random,
        deadline: Deadline,
        progress: Callable[[str], None],
    ) -> None:
        self._problem = problem
        self._random = random
        self._progress = progress
        self._control = SearchControl(deadline, progress)
        self._checker = Checker(problem, outages)
        self._router = TreeRouter(problem.network)
        self._traffic = Traffic(problem)
        self._bound = CongestionBound(problem, MOST_WORK_OF_THE_BOUND)
        self._watched: list[State] = []
        self._watches_all = False
        self._unchecked: Annealing | None = None
        self._peak = math.nan

    def run(self, metric: Floats) -> Tuning:
        control = self._control
        self._today = control.finish(lambda: self._check(metric, may_stop=False))
        self._peak = self._today.peak
        self._start = control.finish(self._whole_start)
        self._best = self._start
        with control.stoppable():
            self._find_bound(control.deadline.share(0.3))
        with control.stoppable():
            self._search()
        if self._unchecked is not None and self._today.work <= WORK_AFTER_A_STOP:
            found = self._unchecked.best_metric
            control.finish(lambda: self._settle(found, may_stop=False))
        best = self._best if self._does_no_harm(self._best) else self._today
        after = min(best.peak, self._today.peak)  # they may differ by rounding
        bound = min(self._bound.value, after)
        return Tuning(best.metric, self._today.peak, after, bound, control.stopped)

    def _whole_start(self) -> Checked:
        """Return the first whole version of today's metrics that does no harm, or the best one."""
        tried = []
        for metric in whole_versions(self._today.metric, self._problem.network.arcs_up(INTACT)):
            if np.array_equal(metric, self._today.metric):
                return self._today
            tried.append(self._check(metric, may_stop=False))
            if self._does_no_harm(tried[-1]):
                return tried[-1]
        return min(tried, key=lambda checked: (checked.makes_late, checked.peak))

    def _find_bound(self, deadline: Deadline) -> None:
        def pause(share_done: float) -> None:
            self._report(f"finding the bound, {share_done:.0%}")
            self._control.check()
            deadline.seconds_left()

        self._bound.raise_over(self._today.peaks, pause)

    def _search(self) -> None:
        latest = self._start
        self._watch_too(latest.critical)
        rounds = 0
        fruitless = 0
        while fruitless < FRUITLESS_ROUNDS and not self._is_at_bound(self._best):
            work_left = MOST_WORK - self._router.work - 2 * self._today.work
            if rounds < LEAST_ROUNDS:
                work_left = max(work_left, LEAST_WORK_OF_A_ROUND)
            if work_left <= 0:
                return
            steps = STEPS_FOR_AN_ARC[min(rounds, len(STEPS_FOR_AN_ARC) - 1)]
            steps *= self._problem.network.arc_count
            # A round that cannot watch all states leaves work for putting its oversights right.
            work = work_left if self._watches_all else min(work_left, LEAST_WORK_OF_A_ROUND)
            found = self._anneal(latest.metric, steps, work)
            best_before = self._best
            checked = self._settle(found.best_metric, may_stop=True)
            has_overlooked = checked.peak > found.best_peak * (1 + REACHED)
            latest = checked if has_overlooked and not checked.makes_late else self._best
            rounds += 1
            if self._best is not best_before:
                fruitless = 0
            elif not has_overlooked:
                fruitless += 1

    def _anneal(self, metric: Floats, steps: float, work: float) -> Annealing:
        """Anneal from `metric` until the `steps` or the `work` are spent, or the bound is met."""
        self._control.check()
        first_work = self._router.work
        annealing = Annealing(self._new_watch(metric), self._start.metric, self._random)
        self._unchecked = annealing
        hot, cold = TEMPERATURES
        for step in range(math.ceil(steps)):
            share_done = max(step / steps, (self._router.work - first_work) / work)
            if share_done >= 1 or annealing.best_peak <= self._bound.value * (1 + REACHED):
                break
            self._report(f"step {step + 1:,} of a round")
            self._control.check()
            annealing.step(hot * (cold / hot) ** share_done)
            if self._watches_all:
                self._peak = min(self._best.peak, annealing.best_peak)
        return annealing

    def _settle(self, metric: Floats, may_stop: bool) -> Checked:
        """Undo the needless changes of `metric`, check the rest, and keep it if it is the best."""
        watch = self._new_watch(metric)
        last_work = math.inf if may_stop else self._router.work + WORK_AFTER_A_STOP

        def may_go_on() -> bool:
            self._report("undoing needless changes")
            if may_stop:
                self._control.check()
            return self._router.work < last_work

        undo_needless_changes(watch, self._start.metric, may_go_on)
        checked = self._best
        if not np.array_equal(watch.metric, checked.metric):
            checked = self._check(watch.metric, may_stop)
            self._router.work += checked.work
            self._watch_too(checked.critical)
        self._best = min(self._best, checked, key=self._rank)
        self._peak = self._best.peak
        self._unchecked = None
        self._report("end of a round")
        return checked

    def _rank(self, checked: Checked) -> tuple[bool, bool, float]:
        changes = np.count_nonzero(checked.metric != self._start.metric)
        score = checked.peak * (1 + COST_OF_A_CHANGE * int(changes))
        return checked.makes_late, not self._does_no_harm(checked), score

    def _does_no_harm(self, checked: Checked) -> bool:
        return not checked.makes_late and checked.peak <= self._today.peak * (1 + 1e-12)

    def _is_at_bound(self, checked: Checked) -> bool:
        return checked.peak <= self._bound.value * (1 + REACHED)

    def _watch_too(self, critical: Sequence[State]) -> None:
        """Watch the `critical` states. Where there are too many, half of the old ones stay."""
        arcs_of_a_state = self._problem.network.arc_count * len(self._traffic.target)
        most = min(max(MOST_WATCHED_ARCS // arcs_of_a_state, LEAST_WATCHED), MOST_WATCHED)
        in_order = [*critical[: most // 2], *self._watched, *critical]
        distinct = {(state.outage, state.matrix): state for state in in_order}
        self._watched = list(distinct.values())[:most]
        self._watches_all = len(distinct) <= most

    def _new_watch(self, metric: Floats) -> Watch:
        return Watch(self._problem, self._router, self._traffic, self._watched, metric)

    def _check(self, metric: Floats, may_stop: bool) -> Checked:
        def pause(share_done: float) -> None:
            self._report(f"trying all failures, {share_done:.0%}")
            if may_stop:
                self._control.check()

        return self._checker.check(metric, pause)

    def _report(self, step: str) -> None:
        share = min(self._router.work / MOST_WORK, 0.99)
        bar = ("#" * round(BAR_WIDTH * share)).ljust(BAR_WIDTH, "-")
        text = f"Tuning [{bar}] {share:.0%}: "
        if not math.isnan(self._peak):
            text += f"peak {self._peak:.1%}, bound {self._bound.value:.1%}, "
        self._progress(text + step)
