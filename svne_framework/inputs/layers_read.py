"""Reads the file of `--over`, or takes the lower layer that the network's own file has."""

from dataclasses import replace

from ..model import Workload
from ..model.errors import InputError
from ..model.notes import Note, Unread, UnreadRoutes
from ..readers import Dataset, Source, Topology
from ..registry import Registry
from .companions import add_groups
from .read_file import read_file
from .read_tables import source_for


def read_lower_layer(
    over: str | None,
    base: Workload | Dataset | None,
    network: Source | None,
    shared: Source,
    registry: Registry,
) -> Topology | None:
    """Return the layer below a network, if there is one to join it to.

    Args:
        over: The file that the user named for it, if any.
        base: The network as it was read. None means that it is drawn.
        network: The network's file.
        shared: It takes the notes, among them the doubt about routes without a layer below.
        registry: The readers.

    Raises:
        InputError: If the file is wrong, or the network cannot take a layer below.
    """
    if over is None:
        assert isinstance(base, Dataset)
        if base.lower is None:
            shared.notes += _unread_routes(base.topology)
        return base.lower
    if base is None:
        raise InputError(f"--over {over}: a drawn network has no routes; name a network's file")
    if (base.lower if isinstance(base, Dataset) else base.substrate.lower) is not None:
        refuse_second_layer(over)

    source = source_for("links", over, shared)
    source.notes = []
    source.columns = replace(shared.columns, skips_capacities=True)
    # The other sheets of the network's own workbook are about the upper layer.
    is_network_file = network is not None and network.path.resolve() == source.path.resolve()
    if source.sheet is not None and not is_network_file:
        source = source.workbook("links")
    topology = _topology_in(source, registry)
    shared.notes += [note for note in source.notes if not _is_about_capacity(note)]
    shared.notes += _unread_routes(topology)
    for note in map(Note.of, topology.notes()):
        shared.notes.append(Note(f"below: {note}", f"In the layer below: {note.sentence}"))
    return topology


def refuse_second_layer(over: str | None) -> None:
    """Raise InputError if `over` names a file, for a network that has its lower layer already."""
    if over is not None:
        raise InputError(f"--over {over}: the network's file has a lower layer of its own")


def _topology_in(source: Source, registry: Registry) -> Topology:
    content, _ = read_file(source, None, registry)
    if isinstance(content, Workload):
        return Topology.of(content.substrate, source.name)
    if content.lower is not None:
        raise source.error(None, "it has two layers, and --over takes one")
    if not content.topology.spans:
        raise source.error(None, "it has no links, so it cannot be the layer below")
    may_be_groups = [sheet for sheet in source.sheets_of("groups") if not sheet.is_taken]
    if may_be_groups and (sheet := source.sheet_of("groups")):
        add_groups(sheet, content)
    return content.topology


def _is_about_capacity(note: str) -> bool:
    return isinstance(note, Unread) and note.concern == "capacity"


def _unread_routes(topology: Topology) -> list[str]:
    if not topology.routes:
        return []
    if topology.route_column is None:
        return [UnreadRoutes("attribute", "route", topology.name, "risk")]
    header, where = topology.route_column
    return [UnreadRoutes("column", header, where, "risk")]
