"""Accounts for the parts of a file that no reader used, and tells which may bear on a verdict."""

import re
from collections.abc import Iterable

from ..model.notes import Concern, Note, Part, Unread

CONCERN_WORDS: dict[Concern, str] = {
    "risk": r"srlg|risk|duct|conduit",
    "status": r"status",
    "capacity": r"capacity|bandwidth|speed",
    "delay bound": r"max.*(latency|delay)",
}


def concern_of(name: str) -> Concern | None:
    """Tell what a sheet, column or attribute of this `name` seems to hold, if it could matter."""
    for concern, words in CONCERN_WORDS.items():
        if re.search(words, name, re.IGNORECASE):
            return concern
    return None


def unread_notes(part: Part, names: Iterable[str], where: str, about: str = "") -> list[str]:
    """Return the notes that name some parts of a file as not used.

    Args:
        part: What they are.
        names: Their names. Leave out those that hold no value at all.
        where: The file or sheet, as a note calls it.
        about: What the rows or elements describe, such as `links`, `sites` or `traffic`.
    """
    names = list(dict.fromkeys(names))
    if not names:
        return []
    listed = ", ".join(names[:20])
    line = f"{part}s of {where} not used ({listed}): {len(names)}"
    notes: list[str] = [Note(line, f"These {part}s of {where} are not used: {listed}.")]
    for name in names:
        concern = concern_of(name)
        if concern is not None:
            notes.append(Unread(part, name, where, concern))
    return notes
