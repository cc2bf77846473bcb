"""Reads a table of links, and one of their sites, into a topology."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from ..model.notes import Note, counted
from .columns import COLUMNS, has_ends
from .errors import FileError, NoHeaderError
from .group_columns import name_groups
from .headers import header_of
from .inventory import (
    RATE_COLUMNS,
    leave_out_of_service,
    link_columns,
    refuse_export_without_sites,
    tidy_export,
    with_capacity,
)
from .money import read_prices
from .names import Names, loose
from .site_table import SiteTable, read_sites
from .source import Source
from .spellings import METRICS, plain_key
from .square_header import square_header
from .table import Table
from .table_numbers import NamedRow
from .topology import Topology

LINK_AMOUNTS = (
    *("bandwidth", "reverse", "delay", "delay back", "length", "length back"),
    *("alpha", "mtbf", "mttr", *RATE_COLUMNS),
)
# A lower layer's capacities may be in wavelengths or slots, and never count.
AMOUNTS_BELOW = ("delay", "delay back", "length", "length back", "mtbf", "mttr")
NO_NETWORK = (
    "it has demands and no links, so it is no network; name one, and give this as --traffic"
)


def has_link_header(source: Source) -> bool:
    """Tell whether a text begins as a table of links does."""
    return header_of(source.head, COLUMNS["links"], has_ends, source.columns.chosen) is not None


def topology_of_tables(links: Source, sites: Source | None = None) -> Topology:
    """Read the network that a table of links and a table of sites describe.

    Args:
        links: The table of links, or a workbook that has it.
        sites: The table of sites, or a workbook that has it. Without one, the sites are those on
            a sheet beside the links, or else the links' ends.

    Raises:
        InputError: If a table cannot be found, or a row is wrong.
    """
    sites = sites or links.sheet_of("sites")
    table = _link_table(links)
    tidy_export(table)
    out_of_service = leave_out_of_service(table, "circuit")
    if sites:
        site_table = read_sites(sites.sheet_of("sites") or sites)
        topology = site_table.topology
        tables = [table, site_table.table]
        _leave_out_links_at_closed_sites(table, site_table)
    else:
        topology = Topology("", directed=True)
        tables = [table]
    topology.name = table.source.name
    if "route" in table.headers:
        topology.route_column = table.headers["route"], table.source.label

    names = _site_names(topology)
    ends = _ends(table, topology, names, adds_sites=not sites)
    if not sites:
        _add_sites_of(out_of_service, topology, names)
    groups = name_groups(tables)
    link_names = _add_links(table, topology, ends, groups[0])
    link_members = _members(link_names, groups[0])
    site_members = _members(topology.sites, groups[1]) if sites else {}
    for group in link_members | site_members:
        own_links = link_members.get(group, ())
        topology.add_group(group, "its groups", links=own_links, nodes=site_members.get(group, ()))

    table.source.notes += names.notes("names of sites")
    for read in tables:
        for units in read.stated.values():
            for unit in units:
                topology.state(unit)
    _add_hints(table, topology)
    return topology


def _link_table(source: Source) -> Table:
    if source.sheets and not source.sheet_of("links") and source.sheets_of("traffic"):
        raise source.error(None, NO_NETWORK)
    source = source.sheet_of("links") or source
    wanted = "the columns source and target"
    columns = link_columns(source)
    try:
        table = Table(source, columns, has_ends, wanted, rows_are="substrate links", about="links")
    except NoHeaderError:
        if not source.sheets:
            if square_header(source.text):
                raise source.error(None, NO_NETWORK) from None
            refuse_export_without_sites(source)
        raise
    has_only_ends = table.headers.keys() - {*METRICS, "status"} == {"source", "target"}
    unused = [plain_key(header) for header in table.unused]
    if has_only_ends and unused in (["demand"], ["traffic"]):
        raise source.error(None, f"{NO_NETWORK} (or say --column bandwidth={table.unused[0]!r})")
    return table


def _leave_out_links_at_closed_sites(table: Table, sites: SiteTable) -> None:
    closed = sites.closed - set(map(loose, _ids_by_name(sites.topology)))
    if not closed:
        return
    listed = len(table.rows)
    table.rows = [
        (line, row)
        for line, row in table.rows
        if closed.isdisjoint(loose(row.get(end, "")) for end in ("source", "target"))
    ]
    table.source.notes += counted(
        listed - len(table.rows),
        "circuit",
        "circuits at a site that is not in service, left out",
        "Reading leaves out {} at a site that is not in service.",
    )


def _ids_by_name(topology: Topology) -> dict[str, str]:
    """Return each site's id by its name, if no other site has that name, and by its id."""
    uses = Counter(site.name for site in topology.sites.values())
    sites = topology.sites.items()
    by_name = {site.name: node for node, site in sites if site.name and uses[site.name] == 1}
    return by_name | {node: node for node in topology.sites}


def _site_names(topology: Topology) -> Names:
    # An id goes before a name that is spelt like it.
    return Names(reversed(_ids_by_name(topology)))


def _ends(
    table: Table, topology: Topology, names: Names, adds_sites: bool
) -> list[tuple[str, str]]:
    """Return the ids of each row's two sites. With `adds_sites`, new ones join the topology."""
    ids = _ids_by_name(topology)

    def site_at(end: str, line: int, row: dict[str, str]) -> str:
        if end not in row:
            raise table.source.error(line, f"the {end} is empty")
        name = names.spelling(row[end])
        if adds_sites and name not in topology.sites:
            topology.add_node(name, f"line {line}")
        return ids.get(name, name)

    return [(site_at("source", *row), site_at("target", *row)) for row in table.rows]


def _add_sites_of(rows: list[NamedRow], topology: Topology, names: Names) -> None:
    """Keep the sites that only these rows reach, so that traffic to them counts as lost."""
    added = []
    for line, row in rows:
        for name in (names.spelling(row[end]) for end in ("source", "target") if end in row):
            if name not in topology.sites:
                topology.add_node(name, f"line {line}")
                added.append(name)
    if added:
        listed = ", ".join(added[:20])
        topology.remarks.append(
            Note(
                f"sites that no circuit in service reaches ({listed}): {len(added):,}",
                f"No circuit in service reaches these sites: {listed}.",
            )
        )


def _add_links(
    table: Table, topology: Topology, ends: list[tuple[str, str]], groups: list[list[str]]
) -> list[str | None]:
    """Add each row's link, and return the names by which a group can list them."""
    if table.source.columns.skips_capacities:
        amounts = table.amounts(AMOUNTS_BELOW)
        costs: list[dict[str, Any]] = [{} for _ in table.rows]
    else:
        amounts = table.amounts(LINK_AMOUNTS, ("alpha",))
        costs = _costs(table)
    metrics = _metrics(table, topology)
    link_names = []
    for at, (line, row) in enumerate(table.rows):
        source, target = ends[at]
        circuit = row.get("circuit")
        label = row.get("label")
        if groups[at] and not label:
            # A group must name this row, and not its parallel circuits.
            label = f"{source}-{target}/{line}"
        values = _both_ways(with_capacity(amounts[at]) | metrics[at]) | costs[at]
        values["route"] = row.get("route", "")
        topology.add_link(source, target, f"line {line}", circuit=circuit, label=label, **values)
        link_names.append(None if source == target else circuit or label)

    lengths = sum("length" in row for row in amounts)
    if lengths and "length" not in table.stated:
        text = f"lengths without a unit, taken as km: {lengths:,}"
        table.source.notes.append(Note(text, "The lengths have no unit, and are taken as km."))
    return link_names


def _members(names: Iterable[str | None], groups: list[list[str]]) -> dict[str, list[str]]:
    """Return the members of each group, from the name and the groups of each row."""
    members = defaultdict(list)
    for name, own_groups in zip(names, groups, strict=True):
        if name is None:
            continue
        for group in own_groups:
            members[group].append(name)
    return members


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
        except FileError as error:
            fault = error.within_file
    topology.drop_metrics(fault)
    return [{} for _ in table.rows]


def _costs(table: Table) -> list[dict[str, Any]]:
    """Return each row's cost of 1 Mbit/s, as arguments of `add_link`.

    A bare cost is of one unit of the table's bandwidth. If that has none, the cost stays bare.
    """
    capacity_units = table.stated.get("bandwidth", set())
    capacity_unit = min(capacity_units) if len(capacity_units) == 1 else None
    costs: list[dict[str, Any]] = []
    priced_units = set()
    for prices in read_prices(table, ("cost",)):
        if "cost" not in prices:
            costs.append({})
            continue
        price = prices["cost"]
        unit = price.per or capacity_unit
        costs.append({"cost": price.of_one_mbps(capacity_unit), "cost_has_unit": unit is not None})
        priced_units.add(unit)

    notes = table.source.notes
    if None in priced_units and len(capacity_units) > 1:
        taken = "taken as per Mbit/s, as the capacities have several units"
        notes.append(Note(f"costs {taken}", f"The costs are {taken}."))
    elif unit_names := sorted(unit.name for unit in priced_units if unit):
        taken = f"taken as per {' and per '.join(unit_names)}"
        notes.append(Note(f"costs {taken}, and held per Mbit/s", f"The costs are {taken}."))
    return costs


def _add_hints(table: Table, topology: Topology) -> None:
    """Name the columns that might hold a bandwidth or a delay that the table seems to lack."""
    hints = list(table.unused)
    metric_header = table.headers.get("metric", "")
    if plain_key(metric_header) == "weight":
        hints.append(metric_header)  # a weight may be anything
    topology.hints["bandwidth"] = hints
    topology.hints["delay"] = list(hints)
