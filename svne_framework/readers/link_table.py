"""A table of links, and one of their sites, as a topology."""

import re
from collections import Counter
from contextlib import suppress
from typing import Any

from ..model.errors import InputError
from ..model.notes import Note
from .attributes import plain_key
from .columns import COLUMNS, RESOURCES, has_ends
from .headers import header_of, square_header
from .names import Names
from .source import Source
from .spellings import METRICS
from .table import Table
from .topology import Topology
from .units import parse_unit

LINK_AMOUNTS: tuple[str, ...] = (
    "bandwidth",
    "reverse",
    "delay",
    "delay back",
    "length",
    "length back",
)
LINK_AMOUNTS += ("alpha", "mtbf", "mttr")
SITE_AMOUNTS = ("cpu", "longitude", "latitude", "x", "y", "mtbf", "mttr")
NO_NETWORK = (
    "it has demands and no links, so it is no network; name one, and give this as --traffic"
)


def has_link_header(source: Source) -> bool:
    """Whether a text begins as a table of links does."""
    return header_of(source.head, COLUMNS["links"], has_ends, source.columns.chosen) is not None


def topology_of_tables(links: Source, sites: Source | None = None) -> Topology:
    """Either may be a workbook. Without a table of sites, those are the links' ends."""
    sites, table = sites or links.sheet_of("sites"), _link_table(links)
    topology = _sites(sites.sheet_of("sites") or sites) if sites else Topology("", directed=True)
    topology.name, file = table.source.name, table.source
    by_name = Counter(site.name for site in topology.sites.values())
    ids = {s.name: node for node, s in topology.sites.items() if s.name and by_name[s.name] == 1}
    ids |= {node: node for node in topology.sites}
    names, groups, members = Names(reversed(ids)), Names(), dict[str, list[Any]]()
    rows = table.amounts(LINK_AMOUNTS, ("alpha",))
    costs, metrics = _costs(table), _metrics(table, topology)
    for (line, row), amounts, cost, metric in zip(table.rows, rows, costs, metrics, strict=True):
        place, ends = f"line {line}", []
        for end in ("source", "target"):
            if end not in row:
                raise file.error(line, f"the {end} is empty")
            name = names.spelling(row[end])
            if not sites and name not in topology.sites:
                topology.add_node(name, place)
            ends.append(ids.get(name, name))
        own = [
            groups.spelling(n.strip())
            for n in re.split("[,;|]", row.get("group", ""))
            if n.strip(" -")
        ]
        # A group must name this row, and not its parallel circuits.
        label = row.get("label") or (f"{ends[0]}-{ends[1]}/{line}" if own else None)
        values = _both_ways(amounts | cost | metric)
        topology.add_link(
            ends[0], ends[1], place, circuit=row.get("circuit"), label=label, **values
        )
        for group in own if ends[0] != ends[1] else ():
            members.setdefault(group, []).append(row.get("circuit") or label)
    for group, named in members.items():
        topology.add_group(group, "its groups", links=named)
    if "length" not in table.stated and (bare := sum("length" in amounts for amounts in rows)):
        text = f"lengths without a unit, taken as km: {bare:,}"
        file.notes.append(Note(text, "The lengths have no unit, and are taken as km."))
    file.notes += names.notes("names of sites") + groups.notes("names of groups")
    _state(topology, table)
    topology.hints |= {"bandwidth": [*table.unused], "delay": [*table.unused]}
    if plain_key(weight := table.headers.get("metric", "")) == "weight":
        # A weight may be anything.
        topology.hints["bandwidth"].append(weight)
        topology.hints["delay"].append(weight)
    return topology


def _link_table(source: Source) -> Table:
    if source.sheets and not source.sheet_of("links") and source.sheets_of("traffic"):
        raise source.error(None, NO_NETWORK)
    source, wanted = source.sheet_of("links") or source, "the columns source and target"
    try:
        table = Table(source, COLUMNS["links"], has_ends, wanted, rows_are="substrate links")
    except InputError as error:
        if "no header row" in str(error) and not source.sheets and square_header(source.text):
            raise source.error(None, NO_NETWORK) from None
        raise
    if len(table.headers.keys() - METRICS) == 2 and [plain_key(h) for h in table.unused] in (
        ["demand"],
        ["traffic"],
    ):
        raise source.error(None, f"{NO_NETWORK} (or say --column bandwidth={table.unused[0]!r})")
    return table


def _both_ways(amounts: dict[str, float]) -> dict[str, Any]:
    """Give a link the larger delay and length of its two directions."""
    values = dict(amounts)
    for name, back in (("delay", "delay back"), ("length", "length back")):
        if back in values:
            values[name] = max(values.pop(back), values.get(name, amounts[back]))
    return values


def _metrics(table: Table, topology: Topology) -> list[dict[str, float]]:
    """Return each row's IGP metrics. A fault in them does not keep the table from being read."""
    fault = table.unclear_metric
    if fault is None:
        try:
            return table.numbers([name for name in METRICS if name in table.headers])
        except InputError as error:
            fault = str(error).removeprefix(f"{table.source.name}, ")
    topology.drop_metrics(fault)
    return [{} for _ in table.rows]


def _costs(table: Table) -> list[dict[str, float]]:
    """A cost is of one unit of the table's bandwidth, or of the unit in its header."""
    header, notes = table.headers.get("cost", ""), table.source.notes
    for _, row in table.rows if header else ():
        if "cost" in row:
            row["cost"] = row["cost"].strip("$€£¥ ") or "-"
    costs, units = table.numbers(("cost",)), table.stated.get("bandwidth", set())
    if per := re.search(r"(?:/|per )\s*([kmgt][\w/]+)", header, re.I):
        with suppress(InputError):
            units = {parse_unit(per[1], "bandwidth")}
    if not header or not units:
        return costs
    if len(units) > 1:
        taken = "taken as per Mbit/s, as the capacities have several units"
        notes.append(Note(f"costs {taken}", f"The costs are {taken}."))
        return costs
    (unit,) = units
    taken = f"taken as per {unit.name}"
    notes.append(Note(f"costs {taken}, and held per Mbit/s", f"The costs are {taken}."))
    return [{name: cost / unit.factor for name, cost in row.items()} for row in costs]


def _sites(source: Source) -> Topology:
    further = {role: () for role in source.columns.chosen if role.startswith("resources.")}
    table = Table(
        source,
        {**COLUMNS["sites"], **further},
        lambda names: bool(names & {"id", "name"}),
        "a column id or name",
        rows_are="substrate nodes",
    )
    rows = table.amounts((*SITE_AMOUNTS, *RESOURCES, *further), ("longitude", "latitude"))
    on_earth = any({"longitude", "latitude"} <= row.keys() for row in rows)
    topology = Topology(table.source.name, geographic=on_earth, directed=True)
    x, y = ("longitude", "latitude") if on_earth else ("x", "y")
    for (line, row), amounts in zip(table.rows, rows, strict=True):
        if not (node := row.get("id") or row.get("name")):
            raise table.source.error(line, "the id is empty")
        topology.add_node(
            node,
            f"line {line}",
            cpu=amounts.get("cpu"),
            location=(amounts[x], amounts[y]) if x in amounts and y in amounts else None,
            name=row.get("name"),
            resources={
                k.removeprefix("resources."): v for k, v in amounts.items() if k not in SITE_AMOUNTS
            },
            mtbf=amounts.get("mtbf"),
            mttr=amounts.get("mttr"),
        )
    if table.stated.pop("size", None):
        source.notes.append("memory and storage are held in GB")
    _state(topology, table)
    topology.hints["cpu"] = table.unused
    return topology


def _state(topology: Topology, table: Table) -> None:
    for units in table.stated.values():
        for unit in units:
            topology.state(unit)
