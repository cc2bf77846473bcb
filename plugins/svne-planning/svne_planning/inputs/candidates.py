"""Reads the table of links that could be built."""

import math
import os
from collections.abc import Mapping
from typing import NamedTuple

from svne_framework import InputError, Network, SubstrateLink
from svne_framework.readers import SPELLINGS, Note, Source, Table, suggest

from .case import Case
from .geography import distance_km

FIBRE_KM_PER_MS = 200.0
MEASURED = ("bandwidth", "delay", "length", "mtbf", "mttr")
COST_COLUMNS = {
    "fixed_cost": ("fixedcost", "fixed", "buildcost", "setupcost", "capex"),
    "unit_cost": ("unitcost", "costperunit"),
    "cost": ("cost", "price"),
}
METRICS = ("metric", "reverse_metric")
LINK_COLUMNS = {
    name: SPELLINGS[name] for name in ("source", "target", "circuit", *MEASURED, *METRICS)
}


class Candidate(NamedTuple):
    """A link that could be built.

    Attributes:
        link: The link. Its bandwidth is what comes with building it, and its cost that of one
            more unit.
        fixed_cost: The cost of building it.
    """

    link: SubstrateLink
    fixed_cost: float


def read_candidates(path: str | os.PathLike[str], case: Case) -> tuple[list[Candidate], list[str]]:
    """Read a table of candidate links between the sites of a case.

    A column `cost` alone is the fixed cost. Beside a column of fixed costs it is the cost of a
    unit. Amounts without a unit are in the units of the network's file. The case's rule for
    metrics goes before a column `metric`, where the row has the delay or bandwidth for it.

    Returns:
        The candidates, and sentences on what reading them assumed.

    Raises:
        InputError: If the table is empty or a row is wrong.
    """
    source = Source(path)
    table = Table(
        source,
        LINK_COLUMNS | COST_COLUMNS,
        {"source", "target"}.issubset,
        "the columns source and target",
    )
    rows_of_amounts = table.amounts((*MEASURED, *COST_COLUMNS))
    if not table.rows:
        raise source.error(None, "it lists no link")
    if "bandwidth" in table.stated and not case.workload.substrate.units.bandwidth:
        raise source.error(None, "it names a unit of bandwidth and the network does not")
    _take_units_of_network(table, rows_of_amounts, case)

    circuits = {link.id for link in case.workload.substrate.links}
    candidates = []
    rows = zip(table.rows, rows_of_amounts, _metrics(table), strict=True)
    for (line, cells), amounts, metrics in rows:
        candidate = _candidate(table, line, cells, amounts | metrics, case)
        circuit = candidate.link.id
        if circuit is not None and circuit in circuits:
            raise source.error(line, f"the circuit {circuit!r} is there already")
        circuits.add(circuit)
        candidates.append(candidate)
    return candidates, [Note.of(line).sentence for line in source.notes]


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


def _take_units_of_network(table: Table, rows: list[dict[str, float]], case: Case) -> None:
    """Convert the bandwidths and delays of a table that names no unit for them."""
    for dimension in ("bandwidth", "delay"):
        unit = case.written_in.get(dimension)
        if unit is None or dimension in table.stated or dimension not in table.headers:
            continue
        table.source.notes.append(
            f"the {dimension} in {table.source.label} has no unit, and is taken as {unit.name}"
        )
        for amounts in rows:
            if dimension in amounts:
                amounts[dimension] = unit.convert(amounts[dimension])


def _candidate(
    table: Table, line: int, cells: Mapping[str, str], amounts: Mapping[str, float], case: Case
) -> Candidate:
    source = table.source
    network = case.network
    for name, amount in amounts.items():
        if not 0 <= amount < math.inf:
            raise source.error(line, f"{table.headers[name]} must be 0 or more, got {amount:g}")
    u = _find_site(cells.get("source", ""), network, source, line)
    v = _find_site(cells.get("target", ""), network, source, line)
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
    if unit_cost is not None:
        unit_cost /= _size_of_priced_unit(table, case)

    length = amounts.get("length", distance_km(network, u, v))
    if "delay" in amounts:
        delay = amounts["delay"]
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
    has_delay = "delay" in amounts or length is not None
    if rule is not None and (has_delay or rule.name != "delay"):
        link = rule.applied_to(link)
    return Candidate(link, fixed_cost)


def _size_of_priced_unit(table: Table, case: Case) -> float:
    """Return, in Mbit/s, the bandwidth that the table's unit cost pays for."""
    if "bandwidth" in table.stated:
        return min(table.stated["bandwidth"]).factor
    if "bandwidth" in case.written_in:
        return case.written_in["bandwidth"].factor
    return 1.0


def _find_site(name: str, network: Network, source: Source, line: int) -> int:
    """Find a site by its id, or else by its id or name in any case and spacing."""
    if network.index.get(name, network.sites) < network.sites:
        return network.index[name]
    matches = [
        site
        for site, node in enumerate(network.physical.nodes)
        if _loosely(name) in (_loosely(node.id), _loosely(node.name or node.id))
    ]
    if not matches:
        raise source.error(line, f"{name!r} is no site{suggest(name, network.labels)}")
    if len(matches) > 1:
        raise source.error(line, f"{name!r} names several sites")
    return matches[0]


def _loosely(name: str) -> str:
    return "".join(name.casefold().split())
