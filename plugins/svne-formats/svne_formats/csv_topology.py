"""A CSV table of links, and optionally one of nodes."""

import re
from collections.abc import Iterator
from typing import Any

from svne_framework.readers import (
    SPELLINGS,
    Dataset,
    Reader,
    Source,
    Table,
    find_header,
    topology_of_rows,
)

LINK_NUMBERS = ("bandwidth", "delay", "alpha")
NODE_NUMBERS = ("cpu", "longitude", "latitude", "x", "y")
LINK_COLUMNS = {name: SPELLINGS[name] for name in ("source", "target", *LINK_NUMBERS)}
NODE_COLUMNS = {"id": ("id", "node", "nodeid", "site", "siteid")} | {
    name: SPELLINGS[name] for name in ("name", *NODE_NUMBERS)
}


def _is_link_header(names: set[str]) -> bool:
    return {"source", "target"} <= names


class CsvTables(Reader):
    """A CSV of links; its nodes may be in a second one, such as nodes.csv beside links.csv."""

    name = "csv"

    def recognises(self, source: Source) -> bool:
        if source.path.is_dir():
            return _links_in(source) is not None
        if source.path.suffix.lower() == ".json":
            return False
        named_so = bool(source.head) and source.path.suffix.lower() in (".csv", ".tsv")
        return named_so or find_header(source.head, LINK_COLUMNS, _is_link_header) is not None

    def read(self, source: Source) -> Dataset:
        file = (source.path.is_dir() and _links_in(source)) or source
        table = Table(file, LINK_COLUMNS, _is_link_header, "the columns source and target")
        links = []
        for (line, row), numbers in zip(
            table.rows, table.numbers(LINK_NUMBERS, ("alpha",)), strict=True
        ):
            for end in ("source", "target"):
                if end not in row:
                    raise file.error(line, f"the {end} is empty")
            links.append((row["source"], row["target"], numbers, f"line {line}"))
        nodes: list[Any] = []
        if node_file := source.companion or _nodes_beside(file):
            nodes = list(_nodes(node_file))
            topology_of_rows(node_file.name, nodes, ())  # so that its faults name its own file
        else:
            first_seen = {end: place for *ends, _, place in reversed(links) for end in ends}
            ends = dict.fromkeys(end for link in links for end in link[:2])
            nodes = [(end, {}, first_seen[end]) for end in ends]
            if twins := len(ends) - len({end.casefold() for end in ends}):
                file.notes.append(
                    f"names that differ in case only, kept as separate nodes: {twins:,}"
                )
        return Dataset(topology_of_rows(file.name, nodes, links, directed=True))


def _nodes(source: Source) -> Iterator[tuple[str, dict[str, Any], str]]:
    table = Table(
        source, NODE_COLUMNS, lambda names: bool(names & {"id", "name"}), "a column id or name"
    )
    for (line, row), numbers in zip(
        table.rows, table.numbers(NODE_NUMBERS, ("longitude", "latitude")), strict=True
    ):
        if not (node := row.get("id") or row.get("name")):
            raise source.error(line, "the id is empty")
        yield node, {"name": row.get("name"), **numbers}, f"line {line}"


def _links_in(folder: Source) -> Source | None:
    paths = [
        path
        for path in sorted(folder.path.iterdir())
        if path.name.lower() in ("links.csv", "edges.csv")
    ]
    return folder.part(paths[0]) if paths else None


def _nodes_beside(links: Source) -> Source | None:
    name = re.sub("links|edges", "nodes", links.path.name)
    if name == links.path.name or not links.path.with_name(name).is_file():
        return None
    links.notes.append(f"nodes read from {name}")
    return links.part(links.path.with_name(name))
