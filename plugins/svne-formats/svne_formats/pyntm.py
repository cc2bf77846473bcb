"""pyNTM's model file: tables of interfaces, nodes and demands, one below the other."""

import csv
import re

from svne_framework.readers import Dataset, Reader, Source, Topology

from .fields import demand, location, note_unused, number, on_earth, placed

TITLE = re.compile(
    r'^[ \t"]*([A-Z_]+_TABLE|(?i:(?:interfaces|nodes|demands)[_ ]table))[ "]*(?:[\t,;].*)?$', re.M
)
ENDS = ("node_object_name", "remote_node_object_name")
# The columns that each table must fill.
COLUMNS = {
    "INTERFACES_TABLE": (*ENDS, "capacity"),
    "NODES_TABLE": ("name",),
    "DEMANDS_TABLE": ("source", "dest", "traffic"),
}
Rows = list[tuple[int, dict[str, str]]]


class PyNtm(Reader):
    """A pyNTM model, with its circuits and demands."""

    name = "pyntm"

    def recognises(self, source: Source) -> bool:
        return any(_title(title) in COLUMNS for title in TITLE.findall(source.head))

    def read(self, source: Source) -> Dataset:
        tables = _tables(source)
        interfaces, nodes, demands = (tables.pop(title, []) for title in COLUMNS)
        for title, rows in tables.items():
            note_unused(source, f"rows of {title}", len(rows))
        points = placed([location(source, n, row.get("lon"), row.get("lat")) for n, row in nodes])
        topology = Topology(source.name, geographic=on_earth(source, points), directed=True)
        for (line, row), point in zip(nodes, points, strict=True):
            topology.add_node(row["name"], f"line {line}", location=point)
        # Only a node with a place or without links needs a row of its own.
        listed = {row["name"] for _, row in nodes}
        for line, row in interfaces:
            u, v = (row[end] for end in ENDS)
            for node in (u, v):
                if node not in listed:
                    listed.add(node)
                    topology.add_node(node, f"line {line}")
            capacity = number(source, line, row["capacity"], "capacity")
            topology.add_link(
                u,
                v,
                f"line {line}",
                bandwidth=capacity,
                circuit=row.get("circuit_id"),
                metric=row.get("cost"),
            )
        traffic = []
        for line, row in demands:
            ends, amount = (row["source"], row["dest"]), row["traffic"]
            sites = topology.sites if listed else ends  # demands alone have no nodes to match
            traffic.append(
                demand(source, line, ends, number(source, line, amount, "traffic"), sites)
            )
        return Dataset(topology, traffic=tuple(traffic) or None, traffic_is_directed=True)


def _title(text: str) -> str:
    return text.upper().replace(" ", "_")


def _unwrapped(text: str) -> str:
    """A spreadsheet that took a row of tabs for one cell quotes it, or pads it with commas."""
    return re.sub(r'^"([^"]*)"$', r"\1", text.rstrip(",;")) if "\t" in text else text


def _cells(text: str, separator: str | None) -> list[str]:
    if separator is None:
        return text.split()
    return [cell.strip() for cell in next(csv.reader([text], delimiter=separator))]


def _tables(source: Source) -> dict[str, Rows]:
    tables: dict[str, Rows] = {}
    title, separator = "", None
    header: list[str] = []
    for line, text in enumerate(map(_unwrapped, source.text.split("\n")), start=1):
        if opening := TITLE.fullmatch(text):
            title, header = _title(opening[1]), []
            tables.setdefault(title, [])
        elif text.strip(' \t,;"') and not text.startswith("#"):
            if not title:
                if ENDS[0] in text:
                    raise source.error(line, "expected INTERFACES_TABLE alone on the line above")
                source.notes.append(f"line {line}, above the first table, is not used")
                continue
            if not header:
                separator = next((mark for mark in "\t;," if mark in text), None)
            try:
                cells = _cells(text, separator)
            except csv.Error as error:
                raise source.error(line, f"not a row of a table: {error}") from None
            if not header:
                header = [cell.lower() for cell in cells]
                row = dict.fromkeys(header, "")
            else:
                if separator == "\t" and len(cells) < len(header):
                    cells = max(cells, text.split(), key=len)  # typed with spaces among the tabs
                if any(cells[len(header) :]):
                    raise source.error(
                        line, f"{len(cells)} columns under a header of {len(header)}"
                    )
                row = {key: cell for key, cell in zip(header, cells, strict=False) if cell}
                tables[title].append((line, row))
            for column in COLUMNS.get(title, ()):
                if column not in row:
                    raise source.error(line, f"{title} needs {column}, and this row has none")
    return tables
