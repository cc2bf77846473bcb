"""Writes the tables of `--csv`.

Scripts read the columns in Mbit/s and ms, which are the same for any input. Where the planner's own
file has other units, further columns repeat the amounts in those.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from msgspec import UNSET

from svne_framework import InputError
from svne_framework.reports import write_csv

from ..model.results import (
    FileUnit,
    PlanResult,
    RequestAvailability,
    TuningResult,
    UnderIgp,
    UpgradeResult,
    WorstLoad,
)
from .lower import lower_risks
from .wording import Names, column_title, fullest_first, in_unit, metric_text, utilisation_rank

Rows = Iterator[list[object]]
"""A header, and then the rows below it."""

# The tables that only some runs write. How such a file begins tells it from a user's own.
OPTIONAL_TABLES = {
    "tuning.csv": b"link,from,to,old metric,new metric",
    "upgrade.csv": b"source,target,circuit,new,add",
    "availability.csv": b"request,low,high,least minutes down a year,",
}
TABLES = (
    "failures.csv",
    "suffering.csv",
    "loads.csv",
    "directions.csv",
    "utilisation.csv",
    "routes.csv",
    *OPTIONAL_TABLES,
)


def write_tables(result: PlanResult, folder: str | os.PathLike[str]) -> None:
    """Write the tables of `result` into `folder`, and remove any other that an earlier run left.

    Raises:
        InputError: If the folder cannot be made, or a table cannot be written or removed.
    """
    tables = {
        "failures.csv": _failures(result),
        "suffering.csv": _suffering(result),
        "loads.csv": _loads(result),
        "directions.csv": _directions(result),
        "utilisation.csv": _utilisation(result),
        "routes.csv": _routes(result),
    }
    if result.tuning is not UNSET:
        tables["tuning.csv"] = _changes(result, result.tuning)
    if result.upgrade is not UNSET:
        tables["upgrade.csv"] = _purchases(result, result.upgrade)
    if result.availability is not UNSET:
        tables["availability.csv"] = _availability(result, result.availability)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    for name, beginning in OPTIONAL_TABLES.items():
        if name not in tables:
            _remove_stale_table(Path(folder, name), beginning)
    for name, rows in tables.items():
        write_csv(Path(folder, name), rows)


def _remove_stale_table(path: Path, beginning: bytes) -> None:
    if not path.is_file():
        return
    try:
        with path.open("rb") as file:
            is_ours = file.read(len(beginning)) == beginning
        if is_ours:
            path.unlink()
    except OSError as error:
        cause = f"cannot remove this table of an earlier run: {error.strerror}"
        raise InputError(f"{path}: {cause}") from None


class _Amounts:
    """The columns of a table's amounts of one dimension, which is `bandwidth` or `delay`."""

    def __init__(self, result: PlanResult, dimension: str) -> None:
        self.file_unit: FileUnit = getattr(result.file_units, dimension)
        self._standard_unit = FileUnit(getattr(result.units, dimension), 1.0)
        self._units_differ = self.file_unit.name != self._standard_unit.name

    def titles(self, *names: str) -> list[str]:
        """Return the titles of the amounts in the standard unit."""
        return [column_title(name, self._standard_unit) for name in names]

    def file_unit_titles(self, *names: str) -> list[str]:
        """Return the titles of the amounts in the planner's unit, if that is another one."""
        if not self._units_differ:
            return []
        return [column_title(name, self.file_unit) for name in names]

    def file_unit_values(self, *values: float) -> list[float]:
        """Return the cells below `file_unit_titles`."""
        if not self._units_differ:
            return []
        return [in_unit(value, self.file_unit) for value in values]


def _failures(result: PlanResult) -> Rows:
    bandwidth = _Amounts(result, "bandwidth")
    names = Names(result)
    amounts = ("lost", "bound", "stranded")
    header: list[object] = ["kind", "name", "carried", *bandwidth.titles(*amounts), "bottleneck"]
    header += ["traffic taken as", *bandwidth.file_unit_titles(*amounts)]
    header += ["routing", "utilisation", "matrix", "demands left out of suffering.csv"]
    if result.lower is not UNSET:
        header += ["lower layer", "circuits down"]
    yield header
    risks = lower_risks(result)
    for failure in result.failures:
        values = (failure.lost, failure.bound, failure.stranded)
        row: list[object] = [
            failure.kind,
            failure.name,
            failure.carried,
            *values,
            "; ".join(names.of_bottleneck(failure)),
            result.directions or "each-way",
            *bandwidth.file_unit_values(*values),
            result.routing,
            utilisation_rank(failure.utilisation),
            failure.matrix,
            failure.unlisted,
        ]
        if part := risks.part_of(failure.kind, failure.name):
            row += [part.noun, "; ".join(part.circuits)]
        elif result.lower is not UNSET:
            row += [None, None]
        yield row


def _suffering(result: PlanResult) -> Rows:
    bandwidth = _Amounts(result, "bandwidth")
    yield [
        "kind",
        "failure",
        "request",
        *bandwidth.titles("missing"),
        *bandwidth.file_unit_titles("missing"),
    ]
    for state in [result.intact, *result.failures]:
        for shortfall in state.requests:
            row: list[object] = [state.kind, state.name, shortfall.request, shortfall.missing]
            yield [*row, *bandwidth.file_unit_values(shortfall.missing)]


def _loads(result: PlanResult) -> Rows:
    """Give each link's smaller capacity, and its larger load with nothing down."""
    bandwidth = _Amounts(result, "bandwidth")
    amounts = ("capacity", "load")
    yield ["link", *bandwidth.titles(*amounts), *bandwidth.file_unit_titles(*amounts)]
    for link, load in zip(result.links, result.loads, strict=True):
        yield [link.name, link.capacity, load, *bandwidth.file_unit_values(link.capacity, load)]


def _directions(result: PlanResult) -> Rows:
    """Give a row for each direction of each link that exists today."""
    unit = result.file_units.bandwidth
    site_names = Names(result).site_names
    amounts = [column_title(title, unit) for title in ("capacity", "load")]
    yield ["link", "from", "to", *amounts, "utilisation"]
    for link, loads in zip(result.links, result.loads_by_direction, strict=True):
        if link.candidate:
            continue
        source = site_names[link.source]
        target = site_names[link.target]
        directions = [(source, target), (target, source)]
        for ends, capacity, load in zip(directions, link.capacities, loads, strict=True):
            utilisation = load / capacity if capacity else None
            yield [link.name, *ends, in_unit(capacity, unit), in_unit(load, unit), utilisation]


def _utilisation(result: PlanResult) -> Rows:
    """Give each direction's worst case, fullest first, for each network that was assessed."""
    unit = result.file_units.bandwidth
    site_names = Names(result).site_names
    amounts = [column_title(title, unit) for title in ("capacity", "worst load")]
    header: list[object] = ["network", "routing", "link", "from", "to", *amounts]
    yield [*header, "worst utilisation", "kind", "failure", "matrix"]
    for network, routing, worst, added in _assessed_networks(result):
        for arc in fullest_first(worst):
            position, side = divmod(arc, 2)
            link = result.links[position]
            if link.candidate and position not in added:
                continue
            ends = [site_names[link.source], site_names[link.target]]
            if side == 1:
                ends.reverse()
            peak = worst[position][side]
            yield [
                network,
                routing,
                link.name,
                *ends,
                in_unit(link.capacities[side] + added.get(position, 0.0), unit),
                in_unit(peak.load, unit),
                utilisation_rank(peak.utilisation),
                peak.kind,
                peak.failure,
                peak.matrix,
            ]


def _assessed_networks(
    result: PlanResult,
) -> Iterator[tuple[str, str, list[list[WorstLoad]], dict[int, float]]]:
    """Yield each network's name, its routing, its worst loads and the capacity added by link."""
    yield "today", result.routing, result.worst_utilisation, {}
    if isinstance(result.other_routing, UnderIgp):
        yield "today", "igp", result.other_routing.worst_utilisation, {}
    if result.tuning is not UNSET:
        yield "tuned", "igp", result.tuning.worst_utilisation, {}
    if result.upgrade is not UNSET:
        added = {purchase.link: purchase.add for purchase in result.upgrade.links}
        yield "upgraded", result.routing, result.upgrade.worst_utilisation, added


def _changes(result: PlanResult, tuning: TuningResult) -> Rows:
    site_names = Names(result).site_names
    yield ["link", "from", "to", "old metric", "new metric"]
    for change in tuning.changes:
        yield [
            result.links[change.link].name,
            site_names[change.source],
            site_names[change.target],
            metric_text(change.old),
            metric_text(change.new),
        ]


def _routes(result: PlanResult) -> Rows:
    bandwidth = _Amounts(result, "bandwidth")
    delay = _Amounts(result, "delay")
    site_names = Names(result).site_names
    yield [
        "request",
        "links",
        *bandwidth.titles("bandwidth"),
        *delay.titles("delay"),
        "from",
        "to",
        "direction",
        *bandwidth.file_unit_titles("bandwidth"),
        *delay.file_unit_titles("delay"),
    ]
    for route in result.routes:
        demand = result.demands[route.demand]
        yield [
            demand.request,
            "; ".join(result.links[link].name for link in route.links),
            route.bandwidth,
            route.delay,
            site_names[demand.source],
            site_names[demand.target],
            "one-way" if demand.one_way else "each-way",
            *bandwidth.file_unit_values(route.bandwidth),
            *delay.file_unit_values(route.delay),
        ]


def _purchases(result: PlanResult, upgrade: UpgradeResult) -> Rows:
    bandwidth = _Amounts(result, "bandwidth")
    header: list[object] = ["source", "target", "circuit", "new", *bandwidth.titles("add"), "cost"]
    yield [*header, *bandwidth.file_unit_titles("add")]
    for link in upgrade.links:
        row: list[object] = [link.source, link.target, link.circuit, link.new, link.add, link.cost]
        yield [*row, *bandwidth.file_unit_values(link.add)]


def _availability(result: PlanResult, availability: list[RequestAvailability]) -> Rows:
    improved = {}
    when = ""
    for words, network in (("after tuning", result.tuning), ("after the upgrade", result.upgrade)):
        if network is not UNSET and network.availability is not UNSET:
            improved = {row.request: row for row in network.availability}
            when = words
    bounds = ["least minutes down a year", "most minutes down a year"]
    estimate = ["sampled estimate of the minutes", "sampled interval low", "sampled interval high"]
    header: list[object] = ["request", "low", "high", *bounds, "mostly from", *estimate]
    if improved:
        header += [f"{title} {when}" for title in (*bounds, *estimate)]
    has_targets = any(request.target is not UNSET for request in availability)
    if has_targets:
        header += ["target", "meets its target"]
        if improved:
            header.append(f"meets its target {when}")
    yield header
    for request in availability:
        causes = "; ".join(cause.name for cause in request.causes)
        row: list[object] = [request.request, request.low, request.high, *request.minutes, causes]
        row += _estimate(request)
        if improved:
            after = improved[request.request]
            row += [*after.minutes, *_estimate(after)]
        if has_targets:
            row += [None if request.target is UNSET else request.target, request.meets_target or ""]
            if improved:
                row.append(improved[request.request].meets_target or "")
        yield row


def _estimate(request: RequestAvailability) -> list[float | None]:
    if request.estimate is None:
        return [None, None, None]
    return [request.estimate.minutes, *request.estimate.interval]
