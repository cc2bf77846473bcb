"""pyNTM's model file: tables of interfaces, nodes and demands, one below the other."""

import csv
import re
from collections.abc import Collection
from typing import Any, NamedTuple

from svne_framework import Demand
from svne_framework.readers import Dataset, Reader, Source, Topology, topology_of_rows

from .fields import demand, location, number, on_earth, placed
from .unused import note_doubt, note_unread, note_unused

TITLE = re.compile(
    r'^[ \t"]*([A-Z_]+_TABLE|(?i:(?:interfaces|nodes|demands|rsvp[_ ]lsp|srlgs?)[_ ]table))'
    r'[ "]*(?:[\t,;].*)?$',
    re.M,
)
ENDS = ("node_object_name", "remote_node_object_name")
# The columns that each table must fill.
COLUMNS = {
    "INTERFACES_TABLE": (*ENDS, "capacity"),
    "NODES_TABLE": ("name",),
    "DEMANDS_TABLE": ("source", "dest", "traffic"),
}
# These matter only to LSPs, whose table raises its own doubt.
OF_LSPS = ("rsvp_enabled", "percent_reservable_bandwidth", "igp_shortcuts_enabled")


class Row(NamedTuple):
    """A row of a table, with its cells that are not empty."""

    line: int
    cells: dict[str, str]


class PyNtm(Reader):
    """A pyNTM model, with its circuits and demands."""

    name = "pyntm"

    def recognises(self, source: Source) -> bool:
        return any(_title(title) in COLUMNS for title in TITLE.findall(source.head))

    def read(self, source: Source) -> Dataset:
        tables = _tables(source)
        interfaces = tables.pop("INTERFACES_TABLE", [])
        nodes = tables.pop("NODES_TABLE", [])
        demands = tables.pop("DEMANDS_TABLE", [])
        for title, rows in tables.items():
            note_unused(source, f"rows of {title}", len(rows))
            if rows:
                # LSPs reserve capacity and pin routes. Of any other table, nothing is known.
                note_doubt(source, "row", title, "capacity" if "LSP" in title else "risk")
        topology = _topology(source, nodes, interfaces)
        traffic = _traffic(source, demands, topology.sites)
        return Dataset(topology, traffic=traffic or None, traffic_is_directed=True)


def _topology(source: Source, nodes: list[Row], interfaces: list[Row]) -> Topology:
    """Read the two tables. A further column, such as `srlg`, counts as a graph's attribute does."""
    points = [location(source, line, cells.get("lon"), cells.get("lat")) for line, cells in nodes]
    points = placed(points)
    sites: list[tuple[str, dict[str, Any], str]] = []
    for (line, cells), point in zip(nodes, points, strict=True):
        further = _without(cells, "name", "lon", "lat", *OF_LSPS)
        sites.append((cells["name"], {**further, "pos": point}, f"line {line}"))
    listed = {cells["name"] for _, cells in nodes}
    links = []
    for line, cells in interfaces:
        start = cells[ENDS[0]]
        end = cells[ENDS[1]]
        # Only a node with a place or without links needs a row of its own.
        for node in (start, end):
            if node not in listed:
                listed.add(node)
                sites.append((node, {}, f"line {line}"))
        attributes: dict[str, Any] = _without(cells, *ENDS, "name", "cost", *OF_LSPS)
        attributes["capacity"] = number(source, line, cells["capacity"], "capacity")
        if "cost" in cells:
            attributes["igp_cost" if "metric" in cells else "metric"] = cells["cost"]
        links.append((start, end, attributes, f"line {line}"))
    note_unused(source, "interface names", sum("name" in cells for _, cells in interfaces))
    for column in OF_LSPS:
        count = sum(column in cells for _, cells in (*nodes, *interfaces))
        note_unused(source, f"values of {column}", count)
    return topology_of_rows(
        source.name,
        sites,
        links,
        directed=True,
        geographic=on_earth(source, points),
        columns=source.columns,
    )


def _traffic(source: Source, demands: list[Row], sites: Collection[str]) -> tuple[Demand, ...]:
    traffic = []
    for line, cells in demands:
        ends = cells["source"], cells["dest"]
        amount = number(source, line, cells["traffic"], "traffic")
        # A file of demands alone has no nodes to match.
        traffic.append(demand(source, line, ends, amount, sites or ends))
    read = COLUMNS["DEMANDS_TABLE"]
    further = [column for _, cells in demands for column in cells if column not in read]
    note_unread(source, "column", further, "demands")
    return tuple(traffic)


def _without(cells: dict[str, str], *columns: str) -> dict[str, str]:
    return {column: cell for column, cell in cells.items() if column not in columns}


def _title(text: str) -> str:
    return text.upper().replace(" ", "_")


def _tables(source: Source) -> dict[str, list[Row]]:
    """Return the rows of each table, by its title."""
    lines_by_table: list[tuple[str, list[tuple[int, str]]]] = []
    for line, text in enumerate(map(_unwrapped, source.text.split("\n")), start=1):
        if opening := TITLE.fullmatch(text):
            lines_by_table.append((_title(opening[1]), []))
        elif not text.strip(' \t,;"') or text.startswith("#"):
            continue
        elif lines_by_table:
            lines_by_table[-1][1].append((line, text))
        elif ENDS[0] in text:
            raise source.error(line, "expected INTERFACES_TABLE alone on the line above")
        else:
            source.notes.append(f"line {line}, above the first table, is not used")
    tables: dict[str, list[Row]] = {}
    for title, lines in lines_by_table:
        if lines:
            tables.setdefault(title, []).extend(_rows(source, title, lines))
    return tables


def _rows(source: Source, title: str, lines: list[tuple[int, str]]) -> list[Row]:
    """Parse the lines of one table, the first of which is its header."""
    header_line, header_text = lines[0]
    separator = next((mark for mark in "\t;," if mark in header_text), None)
    header = [cell.lower() for cell in _cells(source, header_line, header_text, separator)]
    _require_columns(source, header_line, title, header)
    rows = []
    for line, text in lines[1:]:
        cells = _cells(source, line, text, separator)
        if separator == "\t" and len(cells) < len(header):
            cells = max(cells, text.split(), key=len)  # typed with spaces among the tabs
        if any(cells[len(header) :]):
            raise source.error(line, f"{len(cells)} columns under a header of {len(header)}")
        filled = {column: cell for column, cell in zip(header, cells, strict=False) if cell}
        _require_columns(source, line, title, filled)
        rows.append(Row(line, filled))
    return rows


def _require_columns(source: Source, line: int, title: str, columns: Collection[str]) -> None:
    for column in COLUMNS.get(title, ()):
        if column not in columns:
            raise source.error(line, f"{title} needs {column}, and this row has none")


def _unwrapped(text: str) -> str:
    """Undo the quotes or commas of a spreadsheet that took a row of tabs for one cell."""
    if "\t" not in text:
        return text
    return re.sub(r'^"([^"]*)"$', r"\1", text.rstrip(",;"))


def _cells(source: Source, line: int, text: str, separator: str | None) -> list[str]:
    if separator is None:
        return text.split()
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=separator))]
    except csv.Error as error:
        raise source.error(line, f"not a row of a table: {error}") from None
