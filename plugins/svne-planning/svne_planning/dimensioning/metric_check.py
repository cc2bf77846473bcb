"""The exact check of a set of metrics, by routing every state. No result rests on anything else."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from svne_framework.toolkit import Floats, Ints

from ..model.network import INTACT, Outage
from ..model.problem import Demands, Problem
from ..routing.ecmp import IgpRouting
from .metric_watch import State


@dataclass(frozen=True, eq=False)
class Checked:
    """A set of metrics, and what it does.

    Attributes:
        metric: The metrics.
        peaks: Each outage with its highest utilisation.
        critical: The states that matter most, in that order.
        makes_late: Whether some demand is late in a state in which it was in time before tuning.
        work: The work that the check took, in about microseconds.
    """

    metric: Floats
    peaks: Sequence[tuple[Outage, float]]
    critical: Sequence[State]
    makes_late: bool
    work: float

    @property
    def peak(self) -> float:
        """The highest utilisation of all."""
        return max(peak for _, peak in self.peaks)


class Checker:
    """Checks metrics against the intact network and the outages.

    Args:
        problem: The network with today's metrics, and its demands.
        outages: The failures to try.
    """

    def __init__(self, problem: Problem, outages: Sequence[Outage]) -> None:
        self._problem = problem
        self._outages = [INTACT, *outages]
        demands = problem.demands
        self._bounded = np.flatnonzero(np.isfinite(demands.max_delay))
        # Without limits on capacity, the demands that miss something are late or have no path.
        unlimited = replace(problem.network, capacity=np.full(problem.network.arc_count, np.inf))
        columns = {
            field.name: getattr(demands, field.name)[self._bounded] for field in fields(demands)
        }
        self._only_delays = Problem(unlimited, Demands(**columns))
        self._late_today: dict[int, Ints] = {}

    def check(self, metric: Floats, pause: Callable[[float], None]) -> Checked:
        """Route every state by `metric`. The first check must be that of today's metrics.

        Args:
            metric: The metrics.
            pause: Is told often what share is done. It may raise an error to stop.

        Returns:
            What the metrics do.
        """
        network = self._problem.network
        routing = IgpRouting(self._problem.with_metrics(metric), most_sufferers=1)
        timing = IgpRouting(self._only_delays.with_metrics(metric)) if len(self._bounded) else None
        peaks = []
        worst_of_outage = []
        newly_late = []
        # Each arc's highest utilisation, and the outage and the matrix that cause it.
        arc_peak = np.zeros(network.arc_count)
        arc_cause = np.zeros((network.arc_count, 2), dtype=np.intp)
        for position, outage in enumerate(self._outages):
            pause(position / len(self._outages))
            outcome = routing.route_under(outage)
            loads, matrix = outcome.peak or (outcome.loads, np.zeros(network.arc_count, np.intp))
            utilisation = network.utilisation(loads)
            peaks.append(float(utilisation.max()))
            worst_of_outage.append((position, matrix.item(utilisation.argmax())))
            is_higher = utilisation > arc_peak
            arc_peak[is_higher] = utilisation[is_higher]
            arc_cause[is_higher, 0] = position
            arc_cause[is_higher, 1] = matrix[is_higher]
            late = self._bounded[list(timing.route_under(outage).missing) if timing else []]
            if not np.isin(late, self._late_today.setdefault(position, late)).all():
                newly_late.append(worst_of_outage[-1])

        causes = [*worst_of_outage, *map(tuple, arc_cause.tolist())]
        highest_first = np.argsort(-np.concatenate([peaks, arc_peak]), kind="stable")
        # The intact network comes early, as it stands for all the failures that change little.
        critical = [*newly_late, causes[highest_first[0]], worst_of_outage[0]]
        critical += [causes[cause] for cause in highest_first]
        return Checked(
            metric=metric,
            peaks=list(zip(self._outages, peaks, strict=True)),
            critical=[self._state(*cause) for cause in dict.fromkeys(critical)],
            makes_late=bool(newly_late),
            work=routing.work + (timing.work if timing else 0.0),
        )

    def _state(self, position: int, matrix: int) -> State:
        return State(self._outages[position], matrix, self._late_today[position])
