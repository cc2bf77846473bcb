"""Reads the table of links that could be built."""

import math
import os
from collections.abc import Mapping
from typing import NamedTuple

from svne_framework import InputError, Network, SubstrateLink
from svne_framework.batch import Route, RouteFinder
from svne_framework.readers import (
    LINK_COLUMNS,
    SPELLINGS,
    NameIndex,
    Source,
    Table,
    Unit,
    UnreadRoutes,
    read_groups,
    read_prices,
    steps_of,
    suggest,
    unread_notes,
)
from svne_framework.reports import count

from .case import Case
from .geography import distance_km

FIBRE_KM_PER_MS = 200.0
MEASURED = ("bandwidth", "delay", "length", "mtbf", "mttr")
# Without a unit, these are in that of the network's file. Lengths are km, and times hours.
FOLLOW_NETWORK = ("bandwidth", "delay")
COST_COLUMNS = {
    "fixed_cost": ("fixedcost", "fixed", "buildcost", "setupcost", "capex", "nrc"),
    "unit_cost": ("unitcost", "costperunit", "unitprice", "priceperunit"),
    "cost": ("cost", "price"),
}
METRICS = ("metric", "reverse_metric")
COLUMNS = {
    **{name: LINK_COLUMNS[name] for name in ("source", "target", "circuit", "group", "currency")},
    **{name: SPELLINGS[name] for name in (*MEASURED, *METRICS)},
    **COST_COLUMNS,
    "status": LINK_COLUMNS["status"],
    "route": LINK_COLUMNS["route"],
}


class Candidate(NamedTuple):
    """A link that could be built.

    Attributes:
        link: The link. Its bandwidth is what comes with building it, and its cost that of one
            more unit.
        fixed_cost: The cost of building it.
        groups: The names of the risk groups that it would be in.
        route: What it would cross in the layer below, if that is known.
    """

    link: SubstrateLink
    fixed_cost: float
    groups: tuple[str, ...] = ()
    route: Route | None = None


def read_candidates(path: str | os.PathLike[str], case: Case) -> tuple[list[Candidate], list[str]]:
    """Read a table of candidate links between the sites of a case.

    A column `cost` alone is the fixed cost. Beside a column of fixed costs it is the cost of a
    unit. Amounts without a unit are in the units of the network's file. The case's rule for
    metrics goes before a column `metric`, where the row has the delay or bandwidth for it.

    Args:
        path: The table, or a workbook that has it, which may be the network's own.
        case: The network as it is built today.

    Returns:
        The candidates, and notes on what reading them assumed or did not use.

    Raises:
        InputError: If the table is empty or a row is wrong.
    """
    table = _open_table(path, case)
    source = table.source
    network_units = {name: unit for name, unit in case.written_in.items() if name in FOLLOW_NETWORK}
    rows_of_amounts = table.amounts(MEASURED, network_units=network_units)
    if not table.rows:
        raise source.error(None, "it lists no link")
    if "bandwidth" in table.stated and not case.workload.substrate.units.bandwidth:
        raise source.error(None, "it names a unit of bandwidth and the network does not")

    rows = zip(
        table.rows,
        rows_of_amounts,
        _costs(table, case),
        _metrics(table),
        read_groups(table, case.network.groups),
        strict=True,
    )
    circuits = {link.id for link in case.workload.substrate.links}
    sites = NameIndex({node.id: node.name for node in case.network.physical.nodes})
    finder = _route_finder(table, case)
    candidates = []
    for (line, cells), amounts, costs, metrics, groups in rows:
        candidate = _candidate(table, line, cells, amounts | costs | metrics, sites, finder, case)
        circuit = candidate.link.id
        if circuit is not None and circuit in circuits:
            raise source.error(line, f"the circuit {circuit!r} is there already")
        circuits.add(circuit)
        candidates.append(candidate._replace(groups=tuple(groups)))
    unrouted = sum(candidate.route is None for candidate in candidates)
    if finder is not None and unrouted:
        source.notes.append(
            f"{source.label} gives no route for {count(unrouted, 'candidate')}, "
            "so the upgrade takes no fibre cut as hitting such a link"
        )
    return candidates, source.notes


def _route_finder(table: Table, case: Case) -> RouteFinder | None:
    """Return what follows the routes. Without a lower layer, note the routes as unread."""
    lower = case.workload.substrate.lower
    if lower is not None:
        return RouteFinder(lower)
    if any(steps_of(cells.get("route", "")) for _, cells in table.rows):
        source = table.source
        source.notes.append(UnreadRoutes("column", table.headers["route"], source.label, "risk"))
    return None


def _open_table(path: str | os.PathLike[str], case: Case) -> Table:
    file = Source(path)
    file.purpose = "candidates"
    file.columns.chosen = case.columns
    table = Table(
        file.sheet_of("candidates") or file,
        COLUMNS,
        {"source", "target"}.issubset,
        "the columns source and target",
        about="candidates",
    )
    if "status" in table.headers:
        file.notes.append(
            f"the status in {table.source.label} is not used, as any candidate may be built"
        )
    # The sheets of the network's own workbook are accounted for with the network.
    if os.path.realpath(file.path) != os.path.realpath(case.name):
        others = [sheet.sheet or "" for sheet in file.sheets if sheet is not table.source]
        file.notes += unread_notes("sheet", others, file.label)
    return table


def _costs(table: Table, case: Case) -> list[dict[str, float]]:
    """Return each row's fixed cost, and its cost of 1 Mbit/s, under the columns that hold them."""
    fixed = "fixed_cost" if "fixed_cost" in table.headers else "cost"
    bare_unit = _unit_of_bare_prices(table, case)
    rows = []
    for prices in read_prices(table, COST_COLUMNS, (fixed,), case.reading_notes):
        costs = {}
        for name, price in prices.items():
            if name == fixed:
                costs[name] = price.amount
            elif price.per is not None and not case.workload.substrate.units.bandwidth:
                cause = f"it has a price per {price.per.name}, and the network names no unit"
                raise table.source.error(None, cause)
            else:
                costs[name] = price.of_one_mbps(bare_unit)
        rows.append(costs)
    return rows


def _metrics(table: Table) -> list[dict[str, float]]:
    """Return each row's IGP metrics. A fault in them is only a note, as they may not be needed."""
    try:
        if table.unclear_metric:
            raise InputError(f"{table.source.name}, {table.unclear_metric}")
        rows = table.numbers([name for name in METRICS if name in table.headers])
        for (line, _), metrics in zip(table.rows, rows, strict=True):
            if not all(0 < metric < math.inf for metric in metrics.values()):
                raise table.source.error(line, "a metric must be a number above 0")
    except InputError as error:
        table.source.notes.append(f"the candidates' metrics are not used ({error})")
        return [{} for _ in table.rows]
    return rows


def _candidate(
    table: Table,
    line: int,
    cells: Mapping[str, str],
    amounts: Mapping[str, float],
    sites: NameIndex,
    finder: RouteFinder | None,
    case: Case,
) -> Candidate:
    source = table.source
    network = case.network
    for name, amount in amounts.items():
        if not 0 <= amount < math.inf:
            raise source.error(line, f"{table.headers[name]} must be 0 or more, got {amount:g}")
    u = _find_site(cells.get("source", ""), sites, network, source, line)
    v = _find_site(cells.get("target", ""), sites, network, source, line)
    if u == v:
        raise source.error(line, f"it joins {network.labels[u]!r} to itself")

    if "fixed_cost" in table.headers:
        fixed_cost = amounts.get("fixed_cost")
        unit_cost = amounts.get("unit_cost", amounts.get("cost"))
    else:
        fixed_cost = amounts.get("cost")
        unit_cost = amounts.get("unit_cost")
    if fixed_cost is None:
        raise source.error(line, "it has no cost; give the fixed cost of building it, or 0")

    route = None
    steps = steps_of(cells.get("route", ""))
    if finder is not None and steps:
        route = finder.follow(network.ids[u], network.ids[v], steps, f"{source.name}, line {line}")
    route_delay = None if route is None else route.delay

    length = amounts.get("length", distance_km(network, u, v))
    if "delay" in amounts:
        delay = amounts["delay"]
    elif route_delay is not None and "length" not in amounts:
        delay = route_delay
    elif length is not None:
        delay = length / FIBRE_KM_PER_MS
    else:
        delay = float(network.delay.max(initial=0.0))
        if delay:
            source.notes.append(
                f"line {line} of {source.label} gives no delay, so it takes the slowest link's"
            )

    link = SubstrateLink(
        source=network.ids[u],
        target=network.ids[v],
        bandwidth=amounts.get("bandwidth", 0.0),
        delay=delay,
        id=cells.get("circuit"),
        length=length,
        cost=unit_cost,
        mtbf=amounts.get("mtbf"),
        mttr=amounts.get("mttr"),
    )
    if metrics := [amounts[name] for name in METRICS if name in amounts]:
        link = link.with_metrics(metrics[0], metrics[-1])
    rule = case.metric_rule
    has_delay = "delay" in amounts or length is not None or route_delay is not None
    if rule is not None and (has_delay or rule.name != "delay"):
        link = rule.applied_to(link)
    return Candidate(link, fixed_cost, route=route)


def _unit_of_bare_prices(table: Table, case: Case) -> Unit | None:
    """Return the unit that a bare price pays for: the table's, or else the network's."""
    if "bandwidth" in table.stated:
        return min(table.stated["bandwidth"])
    return case.written_in.get("bandwidth")


def _find_site(name: str, sites: NameIndex, network: Network, source: Source, line: int) -> int:
    matches = sites.matches(name)
    if not matches:
        raise source.error(line, f"{name!r} is no site{suggest(name, network.labels)}")
    if len(matches) > 1:
        raise source.error(line, f"{name!r} names several sites")
    return network.index[matches[0]]
