"""Attaches the traffic to the network: one matrix, one that is chosen, or a whole series."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ..model import Demand
from ..model.notes import Note, counted
from ..model.series import TrafficSeries
from ..model.workload import TrafficDirections, lists_both_directions, tightest_bounds
from .ask import Question
from .reconcile import Amounts, Taken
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
        demands: The matrix; for a series, each demand at its peak, with its tightest delay bound.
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
        return JoinedTraffic(matrices[0].in_units(taken).demands(sites), matrices[0].directions)
    if position is None and is_used and not question.takes_series:
        position = only_matrix(matrices)

    series = join_series(matrices, sites, taken)
    directions = directions_of(matrices, series)
    if position is not None:
        demands = matrices[position].in_units(taken).demands(sites)
        taken_alone = f"only {series.names[position]!r} is used, of {span_of(series.names)}"
        notes.append(Note(f"traffic: {taken_alone}", f"Of the traffic, {taken_alone}."))
        if directions == "one-way" and lists_both_directions(demands):
            directions = None
        return JoinedTraffic(demands, directions)
    if not is_used and not question.takes_series:
        notes.append(f"the file's own traffic is {span_of(series.names)}, and is left out")
        return JoinedTraffic(())
    if is_used:
        notes += series_notes(matrices, series)
    peaks = _with_bounds(peak_traffic(series), matrices, sites, taken, notes)
    return JoinedTraffic(peaks, directions, series)


def _with_bounds(
    peaks: tuple[Demand, ...],
    matrices: Sequence[Traffic],
    sites: Sites,
    taken: Taken,
    notes: list[str],
) -> tuple[Demand, ...]:
    """Give each demand of a series the tightest delay bound that any matrix gives it."""
    bounded = [
        demand
        for matrix in matrices
        if "delay" in matrix.dimensions
        for demand in matrix.in_units(taken).demands(sites)
    ]
    bounds = tightest_bounds(bounded)
    tightened = {
        (demand.source, demand.target)
        for demand in bounded
        if demand.bandwidth and demand.max_delay != bounds.get((demand.source, demand.target))
    }
    notes += counted(
        len(tightened),
        "demand",
        "demands with several delay bounds in the series, given the tightest",
        "The series gives {} several delay bounds; the tightest holds in every matrix.",
    )
    return tuple(replace(peak, max_delay=bounds.get((peak.source, peak.target))) for peak in peaks)


def amounts_of_traffic(matrices: Sequence[Traffic]) -> list[Amounts]:
    """Tell which units the matrices name, and which they have to take from other files.

    Returns:
        First what takes a unit, and then one file for each choice of units that some matrix names.
    """
    lacking = [(matrix.file, matrix.dimensions - matrix.stated.keys()) for matrix in matrices]
    bare_files = list(dict.fromkeys(file for file, dimensions in lacking if dimensions))
    bare_dimensions = {dimension for _, dimensions in lacking for dimension in dimensions}
    name = bare_files[0] if bare_files else ""
    if len(bare_files) > 1:
        name += f" (and {len(bare_files) - 1:,} more)"
    by_units = {
        frozenset(unit for units in matrix.stated.values() for unit in units): matrix
        for matrix in matrices
        if matrix.stated
    }
    stating = [Amounts(m.file, set(m.stated), m.stated) for m in by_units.values()]
    return [Amounts(name, bare_dimensions, {}), *stating]
