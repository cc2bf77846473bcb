"""Simulated annealing over the metrics, and the undoing of changes that are not needed.

The peak alone is flat under most moves. So the search lowers a smooth stand-in, a high-power norm
of all utilisations, to which each changed metric adds a little.
"""

import math
from collections.abc import Callable
from random import Random

import numpy as np

from svne_framework.toolkit import Floats, Ints

from .metric_moves import Moves
from .metric_watch import Watch

# These figures were found by trial.
POWER = 16
# A changed metric must lower the peak by this share to be worth typing.
COST_OF_A_CHANGE = 0.0002
# A step makes up this many moves. Each heat tries them in more states, and keeps the best few:
# (states, moves kept). The winner is tried in all states.
MOVES_A_STEP = 16
HEATS = ((3, 4), (10, 1))
# Utilisations that differ by less than this share are equal in single precision.
PRECISION = 2e-6
# The work of a step beside routing, in about microseconds: of itself, and for a utilisation.
WORK_OF_A_STEP = 200
WORK_OF_A_UTILISATION = 0.03


class Annealing:
    """A walk through the metrics that remembers the best that it has met.

    Args:
        watch: The states to watch, with the metrics to start from.
        original: The metrics that the network has today.
        random: The source of chance.

    Attributes:
        best_metric: The metrics with the lowest peak, allowing for the cost of their changes.
        best_peak: Their peak in the watched states.
    """

    def __init__(self, watch: Watch, original: Floats, random: Random) -> None:
        self._watch = watch
        self._original = original
        self._random = random
        self._moves = Moves(watch, original, random)
        self.best_metric = watch.metric
        self.best_peak = watch.peak

    def step(self, temperature: float) -> None:
        """Try some moves, and make the best unless it is much worse than `temperature` allows."""
        watch = self._watch
        watch.router.work += WORK_OF_A_STEP + WORK_OF_A_UTILISATION * watch.utilisation.size
        strain = self._strain(watch.utilisation)
        by_state = strain.sum(axis=1)
        state = self._draw(by_state)
        metrics = self._moves.relieving(state, self._draw(strain[state]), MOVES_A_STEP)
        worst_first = np.argsort(-by_state, kind="stable")
        order = np.concatenate([[state], worst_first[worst_first != state]])
        allowed = -temperature * math.log(1 - self._random.random())

        total = np.full(len(metrics), by_state.sum())
        tried = 0
        for state_count, kept in (*HEATS, (len(order), 1)):
            states = order[tried:state_count]
            tried = state_count
            if len(states) and len(metrics):
                total += self._added_strain(metrics, states, by_state)
            rise = np.log(np.maximum(total / by_state.sum(), 1e-30)) / POWER
            rise += self._cost(metrics) - self._cost(watch.metric)
            best = np.argsort(rise, kind="stable")[:kept]
            best = best[(rise[best] < allowed) & (abs(rise[best]) > PRECISION)]
            metrics = metrics[best]
            total = total[best]
        if len(metrics):
            watch.move_to(metrics[0])
            self._remember()

    def _remember(self) -> None:
        watch = self._watch
        score = watch.peak * (1 + self._cost(watch.metric))
        if score < self.best_peak * (1 + self._cost(self.best_metric)):
            self.best_metric = watch.metric
            self.best_peak = watch.peak

    def _added_strain(self, metrics: Floats, states: Ints, by_state: Floats) -> Floats:
        trial = self._watch.try_out(metrics, states)
        added = self._strain(trial.utilisation).sum(axis=(1, 2)) - by_state[states].sum()
        return np.where(trial.makes_late, np.inf, added)

    def _strain(self, utilisation: Floats) -> Floats:
        return np.abs(utilisation / self.best_peak) ** POWER

    def _cost(self, metrics: Floats) -> Floats:
        return np.asarray(COST_OF_A_CHANGE * (metrics != self._original).sum(axis=-1))

    def _draw(self, weights: Floats) -> int:
        """Draw a position, with chances in proportion to the `weights`."""
        return self._random.choices(range(len(weights)), weights.tolist())[0]


def undo_needless_changes(watch: Watch, original: Floats, may_go_on: Callable[[], bool]) -> None:
    """Give arcs their `original` metrics back, until each further one would raise the peak.

    Args:
        watch: The watched states with the metrics, which it changes.
        original: The metrics that the network has today.
        may_go_on: Is asked before each try.
    """
    peak = watch.peak
    waiting = np.flatnonzero(watch.metric != original).tolist()
    needed: list[int] = []
    while waiting and may_go_on():
        arc = waiting.pop(0)
        metric = watch.metric.copy()
        metric[arc] = original[arc]
        worst_states = np.argsort(-watch.utilisation.max(axis=1), kind="stable")[:2]
        if all(_holds(watch, metric, states, peak) for states in (worst_states, watch.all_states)):
            watch.move_to(metric)
            peak = min(peak, watch.peak)
            # Without this change, others may have become needless.
            waiting += needed
            needed = []
        else:
            needed.append(arc)


def _holds(watch: Watch, metric: Floats, states: Ints, peak: float) -> bool:
    trial = watch.try_out(metric[None], states)
    return not trial.makes_late[0] and bool(trial.utilisation.max() <= peak * (1 + PRECISION))
