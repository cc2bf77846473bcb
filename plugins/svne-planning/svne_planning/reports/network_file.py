"""Writes the upgraded network for `-o`, so that it reads back as the same question."""

import logging
import os
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from svne_framework import Failure, Rejection, Request, save
from svne_framework.batch import write_whole
from svne_framework.reports import csv_text

from ..inputs.case import Case
from ..inputs.placement import pinned_to
from ..inputs.traffic import listed_directions

Row = dict[str, str | float | None]
"""The cells of a table's row, by column. None is an empty cell."""

COLUMNS = (
    "source",
    "target",
    "bandwidth",
    "delay",
    "circuit",
    "length",
    "cost",
    "metric",
    "mtbf",
    "mttr",
    "group",
)
# Enough digits to lose no capacity that matters, and few enough to hide the noise of a division.
DIGITS = 14


def write_network(case: Case, path: str | os.PathLike[str]) -> None:
    """Write the network of a case, without the candidate links that have no capacity.

    Args:
        case: The network with the capacity that was bought.
        path: A name ending in `.json` or `.json.gz` gets the whole workload, with its requests
            pinned to their hosts, but without a series of matrices. Any other gets a table of
            links, in which a link whose two directions differ has a row for each.

    Raises:
        InputError: If the file cannot be written.
    """
    if Path(path).name.removesuffix(".gz").endswith(".json"):
        _write_workload(case, path)
    else:
        _write_table(case, path)


def _existing_links(case: Case) -> list[int]:
    return [
        position
        for position, link in enumerate(case.workload.substrate.links)
        if position < case.built_links or any(link.capacities)
    ]


def _write_workload(case: Case, path: str | os.PathLike[str]) -> None:
    """Save the traffic with its requests folded, as the simulator needs them."""
    substrate = case.workload.substrate
    links = tuple(substrate.links[position] for position in _existing_links(case))
    requests = case.folded_requests or case.workload.requests
    workload = replace(
        case.workload,
        substrate=replace(substrate, links=links),
        requests=tuple(_pinned(request, case) for request in requests),
        traffic_directions=_directions_to_store(case),
    )
    if case.series is None:
        save(workload, path)
        return
    # The requests of a series have its peaks, which are no matrix that ever held.
    others = tuple(request for request in workload.requests if request.id not in case.folded_ids)
    save(replace(workload, requests=others, traffic=(), traffic_directions=None), path)
    logging.getLogger("svne").warning(
        "A workload file cannot hold a series of matrices, so it is written without the traffic. "
        "To plan it, name the same files with --traffic and --requests again."
    )


def _pinned(request: Request, case: Case) -> Request:
    # A request that was split by direction has no entry, and is pinned already.
    hosts = case.hosts.get(request.id)
    if hosts is None or isinstance(hosts, Rejection):
        return request
    return pinned_to(request, hosts, case.network)


def _directions_to_store(case: Case) -> Literal["one-way", "folded"] | None:
    """Return how the traffic was taken, unless its rows show that."""
    if case.directions is None:
        return case.workload.traffic_directions
    if case.directions in ("each-way", listed_directions(case.workload.traffic)):
        return None
    return "folded" if case.directions == "folded" else "one-way"


def _write_table(case: Case, path: str | os.PathLike[str]) -> None:
    links = _existing_links(case)
    groups = _groups_by_link(case)
    rows = _site_rows(case, links)
    for link in links:
        rows += _link_rows(case, link, groups.get(link, []))
    columns = [name for name in COLUMNS if any(row.get(name) is not None for row in rows)]
    header = [_header(name, case) for name in columns]
    body = [[row.get(name) for name in columns] for row in rows]
    with write_whole(path) as file:
        file.write(csv_text([header, *body]).encode())


def _groups_by_link(case: Case) -> dict[int, list[str]]:
    groups: dict[int, list[str]] = {}
    for name, failure in case.network.groups.items():
        for link in case.outage("group", name, Failure(0, 0, failure.links)).links:
            groups.setdefault(link, []).append(name)
    return groups


def _site_rows(case: Case, links: list[int]) -> list[Row]:
    """Return rows from a site to itself, which are no links but name the site.

    They keep the sites without any link, and the order of all sites if the traffic goes by it.
    """
    network = case.network
    sites = set(range(network.sites))
    if not case.traffic_by_position:
        sites -= set(network.spans[links].ravel().tolist())
    names = [network.labels[site] for site in sorted(sites)]
    return [{"source": name, "target": name, "bandwidth": 0.0} for name in names]


def _link_rows(case: Case, position: int, groups: list[str]) -> list[Row]:
    network = case.network
    link = case.workload.substrate.links[position]
    source, target = (network.labels[site] for site in network.spans[position].tolist())
    bandwidth_unit = _unit_size("bandwidth", case)
    forward, backward = (_rounded(capacity / bandwidth_unit) for capacity in link.capacities)
    row: Row = {
        "source": source,
        "target": target,
        "bandwidth": forward,
        "circuit": link.id,
        "length": _rounded(link.length),
        "mtbf": _rounded(link.mtbf),
        "mttr": _rounded(link.mttr),
        "group": "; ".join(groups) or None,
    }
    if network.delay.any():
        row["delay"] = _rounded(link.delay / _unit_size("delay", case))
    if link.cost is not None:
        row["cost"] = _rounded(link.cost * bandwidth_unit)
    # A metric keeps all its digits, so that equal paths stay equal.
    metric, metric_back = link.metrics or (None, None)
    row["metric"] = metric
    if forward == backward and metric == metric_back:
        return [row]
    way_back: Row = {"source": target, "target": source, "bandwidth": backward}
    return [row, row | way_back | {"metric": metric_back}]


def _unit_size(dimension: str, case: Case) -> float:
    unit = case.written_in.get(dimension)
    return unit.factor if unit else 1.0


def _header(column: str, case: Case) -> str:
    """Name a column with the planner's own unit, which files without a unit go on taking."""
    units = case.workload.substrate.units
    unit: str | None = None
    if column in ("bandwidth", "delay"):
        written_in = case.written_in.get(column)
        unit = written_in.name if written_in else getattr(units, column)
    elif column in ("mtbf", "mttr"):
        unit = units.time
    return f"{column} ({unit})" if unit else column


def _rounded(amount: float | None) -> float | None:
    return None if amount is None else float(f"{amount:.{DIGITS}g}")
