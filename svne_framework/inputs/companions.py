"""Reads a table of links with the tables that go with it by name, as `svne plan -o` writes them.

Beside `up.csv` these are `up.nodes.csv`, `up.groups.csv` and `up.modules.csv`. A workbook has
them as sheets.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ..readers import Dataset, Note, Reader, Source

if TYPE_CHECKING:
    from ..readers import Topology
    from ..readers.circuits import Listing

KINDS = ("nodes", "groups", "modules")
MODULE_COLUMNS = {
    "source": ("source",),
    "target": ("target",),
    "circuit": ("circuit",),
    "bandwidth": ("modulesize",),
    "cost": ("modulecost",),
}


def companion_files(path: str | os.PathLike[str]) -> dict[str, Path]:
    """Name the tables that are read with a table of links, whether or not they exist.

    Args:
        path: The table of links, such as `up.csv`.

    Returns:
        The path of each of the tables `nodes`, `groups` and `modules`, such as `up.nodes.csv`.
    """
    links = Path(path)
    unpacked = Path(links.name.removesuffix(".gz"))
    ending = links.name.removeprefix(unpacked.stem)
    return {kind: links.parent / f"{unpacked.stem}.{kind}{ending}" for kind in KINDS}


def read_with_companions(reader: Reader, source: Source) -> Dataset:
    """Read a table of links, and add what its companions hold.

    Args:
        reader: The reader of tables.
        source: The table, a folder with `links.csv`, or a workbook. A table of sites that the
            user named goes before its own.

    Raises:
        InputError: If one of the tables is wrong.
    """
    tables = _sheets_within(source) if source.sheets else _files_beside(source)
    if "nodes" in tables and source.companion is None:
        source.companion = tables["nodes"]
    else:
        tables.pop("nodes", None)

    dataset = reader.read(source)
    if "modules" in tables:
        _add_modules(tables["modules"], dataset)
    if "groups" in tables:
        add_groups(tables["groups"], dataset)
    for kind, table in tables.items():
        what = "sites" if kind == "nodes" else kind
        line = f"{kind} read from {table.label}"
        source.notes.append(Note(line, f"The {what} are read from {table.label}."))
    return dataset


def _files_beside(source: Source) -> dict[str, Source]:
    links = source.path / "links.csv" if source.path.is_dir() else source.path
    if source.sheet is not None or not links.is_file():
        return {}
    files = companion_files(links)
    return {kind: source.part(file) for kind, file in files.items() if os.path.isfile(file)}


def _sheets_within(book: Source) -> dict[str, Source]:
    """Return the sheets `sites` and `modules`. That of groups is read as in any workbook."""
    found = {}
    for sheet in book.visible_sheets:
        is_of_sites = sheet.sheet == "sites" and book.sheets_of("sites") == [sheet]
        if is_of_sites and book.companion is None:
            found["nodes"] = sheet.take()
        elif sheet.sheet == "modules" and "module size" in sheet.head:
            found["modules"] = sheet.take()
    return found


def add_groups(source: Source, dataset: Dataset) -> None:
    """Give the network of a `dataset` the risk groups of the table `source`."""
    # Most tables have no companions, and are read sooner without these modules.
    from .failure_tables import RiskGroups
    from .sites import Sites

    groups = RiskGroups.read(source)
    topology = dataset.topology
    for name, members in groups.failures(Sites.of(dataset)).items():
        means = groups.means.get(name, {})
        topology.add_group(
            name,
            f"with {source.label}",
            links=members.links,
            nodes=members.nodes,
            mtbf=means.get("mtbf"),
            mttr=means.get("mttr"),
        )
    for unit in groups.stated.get("time", ()):
        topology.state(unit)


def _add_modules(source: Source, dataset: Dataset) -> None:
    """Give the links the modules of a table that has a row for each module of each link."""
    from ..readers import Table  # a stored workload loads sooner without it

    needed = {"source", "target", "bandwidth", "cost"}
    wanted = "the columns source, target, module size and module cost"
    table = Table(source, MODULE_COLUMNS, needed.issubset, wanted)
    topology = dataset.topology
    modules: dict[int, list[tuple[float, float]]] = {}
    for (line, row), amounts in zip(table.rows, table.amounts(("bandwidth", "cost")), strict=True):
        if len(amounts) < 2 or not all(0 <= amount < float("inf") for amount in amounts.values()):
            raise source.error(line, "a module needs a size and a cost, each of 0 or more")
        first, second = sorted((row.get("source", ""), row.get("target", "")))
        between = topology.listings.get((first, second), [])
        listings = [entry for entry in between if row.get("circuit") in (None, entry.link.id)]
        if not listings:
            raise source.error(line, f"there is no such link between {first!r} and {second!r}")
        for listing in listings:
            modules.setdefault(id(listing), []).append((amounts["bandwidth"], amounts["cost"]))
    _replace_modules(topology, modules)


def _replace_modules(topology: "Topology", modules: dict[int, list[tuple[float, float]]]) -> None:
    """Set the modules of the rows that have these identities, wherever the topology holds them."""
    replacements: dict[int, Listing] = {}
    old_rows = [row for rows in topology.listings.values() for row in rows]
    for row in old_rows:
        if id(row) in modules:
            link = row.link._replace(modules=tuple(modules[id(row)]))
            replacements[id(row)] = row._replace(link=link)
    for rows in (*topology.listings.values(), *topology._named.values()):
        rows[:] = [replacements.get(id(row), row) for row in rows]
