"""A table of links, and optionally one of nodes: as CSV files, or in a workbook."""

import re

from svne_framework.readers import (
    Dataset,
    Note,
    Reader,
    Source,
    has_link_header,
    topology_of_tables,
)

LINK_FILES = [
    f"{name}.{kind}" for name in ("links", "edges") for kind in ("csv", "xlsx", "xls", "ods")
]


class CsvTables(Reader):
    """A CSV or workbook of links; its nodes may be in a second table, such as nodes.csv."""

    name = "csv"

    def recognises(self, source: Source) -> bool:
        if source.path.is_dir():
            return _links_in(source) is not None
        if source.path.suffix.lower() == ".json":
            return False
        if source.head and source.path.suffix.lower() in (".csv", ".tsv"):
            return True
        return bool(source.sheets) or has_link_header(source)

    def read(self, source: Source) -> Dataset:
        links = source
        if source.path.is_dir():
            links = _links_in(source) or source
        sites = source.companion or _nodes_beside(links)
        return Dataset(topology_of_tables(links, sites))


def _links_in(folder: Source) -> Source | None:
    """Return a folder's table of links, if it has one."""
    for path in sorted(folder.path.iterdir()):
        if path.name.lower() in LINK_FILES:
            return folder.part(path)
    return None


def _nodes_beside(links: Source) -> Source | None:
    """Return the table of sites that is named like that of the links, as nodes.csv by links.csv."""
    name = re.sub("links|edges", "nodes", links.path.name)
    if name == links.path.name or not links.path.with_name(name).is_file():
        return None
    links.notes.append(Note(f"nodes read from {name}", f"The sites are read from {name}."))
    return links.part(links.path.with_name(name))
