"""Accounts for the attributes of a graph that were not read."""

from collections.abc import Sequence
from typing import Any

from ..model.notes import Unread
from .attribute_rows import AttributeRow
from .spellings import plain_key
from .unread import unread_notes

# The readers of the formats use these to put the graph together.
STRUCTURE = ("id", "source", "target", "key", "directed", "multigraph", "coordinates")
# The Topology Zoo writes `LinkSpeedRaw` once more under these two.
PARTS_OF_SPEED = ("linkspeed", "linkspeedunits")
NO_CAPACITY = ("id", "key", "source", "target", "internal", "hyperedge", "linkspeed", "geocodeid")


def unread_attribute_notes(rows: Sequence[AttributeRow], where: str, about: str) -> list[str]:
    """Return the notes that name the attributes of these rows that nothing has read.

    Args:
        rows: The attributes of all nodes, of all links, or of the graph itself.
        where: What a note calls the rows.
        about: What the rows describe, as `unread_notes` takes it.
    """
    names: dict[str, None] = {}
    telling: set[str] = set()
    colours = set()
    for row in rows:
        for key in row.unread_keys():
            if key in STRUCTURE:
                continue
            names[str(key)] = None
            if not _repeats_capacity(row, key):
                telling.add(str(key))
            # d3 colours its nodes by a number under this key.
            if key == "group" and isinstance(row.values[key], int):
                colours.add(key)
    notes = unread_notes("attribute", names, where, about)
    for note in notes:
        if isinstance(note, Unread) and about == "graph":
            note.can_be_read = False  # `--column` maps the attributes of nodes and links only
    return [note for note in notes if _is_warranted(note, telling, colours)]


def capacity_hints(rows: Sequence[AttributeRow], capacity: str) -> list[str]:
    """Return the keys of the numbers that might hold the `capacity` of the rows that lack it."""
    hints: dict[str, None] = {}
    for row in rows:
        if capacity in row.roles or "speed" in row.roles:
            continue
        unread = row.unread_keys()
        for key, value in row.values.items():
            # A weight is read as a metric, but may be anything.
            is_free = key in unread or plain_key(key) == "weight"
            is_number = isinstance(value, str | int | float) and str(value)[0].isdigit()
            if is_free and is_number and plain_key(key) not in NO_CAPACITY:
                hints[str(key)] = None
    return list(hints)


def _is_warranted(note: str, telling: set[str], colours: set[str]) -> bool:
    """Tell whether a note stands. A doubt does not, if the values show the attribute harmless."""
    if not isinstance(note, Unread):
        return True
    if note.concern == "capacity":
        return note.name in telling
    return note.name not in colours


def _repeats_capacity(row: AttributeRow, key: Any) -> bool:
    """Tell whether an attribute only repeats the capacity that was read, as Virne's `max_bw`."""
    if "speed" in row.roles and plain_key(key) in PARTS_OF_SPEED:
        return True
    capacity = "bandwidth" if "bandwidth" in row.roles else "cpu"
    if capacity not in row.roles:
        return False
    # The same number in another unit is another capacity.
    has_no_unit = plain_key(key) == "".join(filter(str.isalnum, str(key).casefold()))
    return has_no_unit and str(row.values[key]) == str(row.get(capacity))
