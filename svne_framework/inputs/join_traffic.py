"""Attaches the traffic to the network: one matrix, one that is chosen, or a whole series."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model import Demand
from ..model.notes import Note
from ..model.series import TrafficSeries
from ..model.workload import TrafficDirections, lists_both_directions
from .ask import Question
from .reconcile import Taken, scaled_demands
from .series import (
    directions_of,
    join_series,
    only_matrix,
    peak_traffic,
    position_of,
    series_notes,
    span_of,
)
from .sites import Sites
from .traffic import Traffic


class JoinedTraffic(NamedTuple):
    """The traffic between the ids of the network's sites.

    Attributes:
        demands: The matrix; for a series, each demand at its peak.
        directions: How the rows are taken, where they do not show that themselves.
        series: The matrices, if there are several.
    """

    demands: tuple[Demand, ...]
    directions: TrafficDirections | None = None
    series: TrafficSeries | None = None


def join_traffic(
    matrices: Sequence[Traffic],
    question: Question,
    sites: Sites,
    taken: Taken,
    notes: list[str],
    is_used: bool,
) -> JoinedTraffic:
    """Look up the sites of the matrices, and take as many of them as the question allows.

    Args:
        matrices: One or more matrices, as they were read.
        question: It may choose a matrix, or take a series.
        sites: The network's sites.
        taken: The unit of the matrices that name none.
        notes: The notes for the user, which are added to.
        is_used: Whether the traffic becomes requests. If not, a series is left out, and no error.

    Raises:
        InputError: If a site or the chosen matrix is unknown, or a series cannot be taken.
    """
    choice = question.settings.scenario().requests.matrix
    position = None if choice is None else position_of(str(choice), matrices)
    if len(matrices) == 1:
        return JoinedTraffic(_demands(matrices[0], sites, taken), matrices[0].directions)
    if position is None and is_used and not question.takes_series:
        position = only_matrix(matrices)

    series = join_series(matrices, sites, taken)
    directions = directions_of(matrices, series)
    if position is not None:
        demands = _demands(matrices[position], sites, taken)
        taken_alone = f"only {series.names[position]!r} is used, of {span_of(series.names)}"
        notes.append(Note(f"traffic: {taken_alone}", f"Of the traffic, {taken_alone}."))
        if directions == "one-way" and lists_both_directions(demands):
            directions = None
        return JoinedTraffic(demands, directions)
    if not is_used and not question.takes_series:
        notes.append(f"the file's own traffic is {span_of(series.names)}, and is left out")
        return JoinedTraffic(())
    notes += series_notes(matrices, series) if is_used else []
    return JoinedTraffic(peak_traffic(series), directions, series)


def _demands(matrix: Traffic, sites: Sites, taken: Taken) -> tuple[Demand, ...]:
    demands = matrix.demands(sites)
    return demands if "bandwidth" in matrix.stated else scaled_demands(demands, taken)
