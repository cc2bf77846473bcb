"""Reads a table of sites."""

from typing import NamedTuple

from .columns import COLUMNS, RESOURCES
from .inventory import leave_out_of_service
from .names import loose
from .source import Source
from .table import Table
from .topology import Topology

SITE_AMOUNTS = ("cpu", "longitude", "latitude", "x", "y", "mtbf", "mttr")


class SiteTable(NamedTuple):
    """A table of sites as it was read.

    Attributes:
        table: The rows of the sites that are in service.
        topology: Those sites, in the same order, and as yet without links.
        closed: The ids and names of the other sites, as `loose` writes them.
    """

    table: Table
    topology: Topology
    closed: set[str]


def read_sites(source: Source) -> SiteTable:
    """Read a table that has a row for each site.

    Raises:
        InputError: If it has no column of ids or names, or a row is wrong.
    """
    further = {role: () for role in source.columns.chosen if role.startswith("resources.")}
    table = Table(
        source,
        {**COLUMNS["sites"], **further},
        lambda names: bool(names & {"id", "name"}),
        "a column id or name",
        rows_are="substrate nodes",
        about="sites",
    )
    closed = {
        loose(row[column])
        for _, row in leave_out_of_service(table, "site")
        for column in ("id", "name")
        if column in row
    }
    rows = table.amounts((*SITE_AMOUNTS, *RESOURCES, *further), ("longitude", "latitude"))
    on_earth = any({"longitude", "latitude"} <= row.keys() for row in rows)
    topology = Topology(table.source.name, geographic=on_earth, directed=True)
    x, y = ("longitude", "latitude") if on_earth else ("x", "y")
    for (line, row), amounts in zip(table.rows, rows, strict=True):
        node = row.get("id") or row.get("name")
        if not node:
            raise table.source.error(line, "the id is empty")
        resources = {
            name.removeprefix("resources."): amount
            for name, amount in amounts.items()
            if name not in SITE_AMOUNTS
        }
        topology.add_node(
            node,
            f"line {line}",
            cpu=amounts.get("cpu"),
            location=(amounts[x], amounts[y]) if x in amounts and y in amounts else None,
            name=row.get("name"),
            resources=resources,
            mtbf=amounts.get("mtbf"),
            mttr=amounts.get("mttr"),
            domain=row.get("domain"),
        )
    if table.stated.pop("size", None):
        source.notes.append("memory and storage are held in GB")
    topology.hints["cpu"] = table.unused
    return SiteTable(table, topology, closed)
