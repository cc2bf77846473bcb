"""The tables of `--csv`, in the units of the planner's own file."""

import os
from collections.abc import Iterator
from pathlib import Path

from msgspec import UNSET

from svne_framework import InputError
from svne_framework.batch import write_whole
from svne_framework.reports import csv_text

from ..model.results import PlanResult, RequestAvailability, UpgradeResult
from .wording import Names, column_title, in_unit

Rows = Iterator[list[object]]
"""A header, and then the rows below it."""

# The tables that only some runs write. How such a file begins tells it from a user's own.
OPTIONAL_TABLES = {
    "upgrade.csv": b"source,target,circuit,new,add",
    "availability.csv": b"request,low,high,least minutes down a year,",
}
TABLES = ("failures.csv", "suffering.csv", "loads.csv", "routes.csv", *OPTIONAL_TABLES)


def write_tables(result: PlanResult, folder: str | os.PathLike[str]) -> None:
    """Write the tables of `result` into `folder`, and remove any other that an earlier run left.

    Raises:
        InputError: If the folder cannot be made, or a table cannot be written or removed.
    """
    tables = {
        "failures.csv": _failures(result),
        "suffering.csv": _suffering(result),
        "loads.csv": _loads(result),
        "routes.csv": _routes(result),
    }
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
        with write_whole(Path(folder, name)) as file:
            file.write(csv_text(rows).encode())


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


def _failures(result: PlanResult) -> Rows:
    unit = result.file_units.bandwidth
    names = Names(result)
    amounts = [column_title(title, unit) for title in ("lost", "bound", "stranded")]
    yield ["kind", "name", "carried", *amounts, "bottleneck", "traffic taken as"]
    for failure in result.failures:
        yield [
            failure.kind,
            failure.name,
            failure.carried,
            in_unit(failure.lost, unit),
            in_unit(failure.bound, unit),
            in_unit(failure.stranded, unit),
            "; ".join(names.of_bottleneck(failure)),
            result.directions or "each-way",
        ]


def _suffering(result: PlanResult) -> Rows:
    unit = result.file_units.bandwidth
    yield ["kind", "failure", "request", column_title("missing", unit)]
    for state in [result.intact, *result.failures]:
        for shortfall in state.requests:
            yield [state.kind, state.name, shortfall.request, in_unit(shortfall.missing, unit)]


def _loads(result: PlanResult) -> Rows:
    """Give a row for each direction of each link that exists today."""
    unit = result.file_units.bandwidth
    site_names = Names(result).site_names
    amounts = [column_title(title, unit) for title in ("capacity", "load")]
    yield ["link", *amounts, "from", "to", "utilisation"]
    for link, loads in zip(result.links, result.loads_by_direction, strict=True):
        if link.candidate:
            continue
        source = site_names[link.source]
        target = site_names[link.target]
        directions = [(source, target), (target, source)]
        for ends, capacity, load in zip(directions, link.capacities, loads, strict=True):
            utilisation = load / capacity if capacity else None
            yield [link.name, in_unit(capacity, unit), in_unit(load, unit), *ends, utilisation]


def _routes(result: PlanResult) -> Rows:
    units = result.file_units
    site_names = Names(result).site_names
    amounts = [column_title("bandwidth", units.bandwidth), column_title("delay", units.delay)]
    yield ["request", "links", *amounts, "from", "to", "direction"]
    for route in result.routes:
        demand = result.demands[route.demand]
        yield [
            demand.request,
            "; ".join(result.links[link].name for link in route.links),
            in_unit(route.bandwidth, units.bandwidth),
            in_unit(route.delay, units.delay),
            site_names[demand.source],
            site_names[demand.target],
            "one-way" if demand.one_way else "each-way",
        ]


def _purchases(result: PlanResult, upgrade: UpgradeResult) -> Rows:
    unit = result.file_units.bandwidth
    yield ["source", "target", "circuit", "new", column_title("add", unit), "cost"]
    for link in upgrade.links:
        yield [link.source, link.target, link.circuit, link.new, in_unit(link.add, unit), link.cost]


def _availability(result: PlanResult, availability: list[RequestAvailability]) -> Rows:
    upgraded = {}
    if result.upgrade is not UNSET and result.upgrade.availability is not UNSET:
        upgraded = {row.request: row for row in result.upgrade.availability}
    bounds = ["least minutes down a year", "most minutes down a year"]
    estimate = ["sampled estimate of the minutes", "sampled interval low", "sampled interval high"]
    header: list[object] = ["request", "low", "high", *bounds, "mostly from", *estimate]
    if upgraded:
        header += [f"{title} after the upgrade" for title in (*bounds, *estimate)]
    yield header
    for request in availability:
        causes = "; ".join(cause.name for cause in request.causes)
        row: list[object] = [request.request, request.low, request.high, *request.minutes, causes]
        row += _estimate(request)
        if upgraded:
            after = upgraded[request.request]
            row += [*after.minutes, *_estimate(after)]
        yield row


def _estimate(request: RequestAvailability) -> list[float | None]:
    if request.estimate is None:
        return [None, None, None]
    return [request.estimate.minutes, *request.estimate.interval]
