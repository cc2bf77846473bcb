"""Tells the user of the parts of a file that are not used, and applies `--column` to them."""

from collections.abc import Iterable, Mapping
from typing import Literal

from svne_framework.readers import Note, Source, Unread, unread_notes

Part = Literal["column", "attribute", "row"]
Concern = Literal["risk", "capacity", "delay bound"]


def note_unused(source: Source, what: str, count: int) -> None:
    """Note that a `source` has a `count` of `what` cannot bear on a verdict, unless that is 0."""
    if count:
        sentence = f"The file's {what} ({count:,}) are not used."
        source.notes.append(Note(f"{what} not used: {count:,}", sentence))


def note_unread(
    source: Source, part: Part, names: Iterable[str], about: str, mappable: bool = False
) -> None:
    """Name the parts that were not read, with a doubt for each whose name suggests one.

    Args:
        source: The file.
        part: What kind of part they are.
        names: Their names. Those that the user dismissed are passed over.
        about: What they describe, such as `links`, `sites` or `traffic`.
        mappable: Whether the reader takes such a part as a `group` or a `status` if told to.
    """
    kept = [name for name in dict.fromkeys(names) if not is_chosen(source, "ignore", name)]
    for note in unread_notes(part, kept, f"{source.label}'s {about}", about):
        if isinstance(note, Unread):
            note.can_be_read = mappable and note.concern in ("risk", "status")
        source.notes.append(note)


def note_doubt(source: Source, part: Part, name: str, concern: Concern) -> None:
    """Note that an unread part is known to bear on a verdict, unless the user dismissed it.

    Args:
        source: The file.
        part: What kind of part it is, such as `attribute`.
        name: Its name, by which the user can dismiss it.
        concern: What it holds, such as `risk`.
    """
    if not is_chosen(source, "ignore", name):
        source.notes.append(Unread(part, name, source.label, concern, can_be_read=False))


def is_chosen(source: Source, role: str, name: str) -> bool:
    """Tell whether `--column` gave this `role` to this `name`, and mark that choice as used."""
    for choice in source.columns.chosen.get(role, ()):
        if choice.strip().casefold() == name.strip().casefold():
            source.columns.used.add((role, choice))
            return True
    return False


def chosen_values(source: Source, role: str, attributes: Mapping[str, str]) -> list[str]:
    """Return the values of the `attributes` to which `--column` gives this `role`."""
    return [value for name, value in attributes.items() if is_chosen(source, role, name)]
