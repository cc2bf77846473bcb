"""Applies `--column ignore=NAME` to the doubts that reading the files raised."""

from collections.abc import Iterable

from ..model.notes import Note, Unread
from ..readers.names import loose
from .scenario import Settings


def without_dismissed(notes: Iterable[str], settings: Settings) -> tuple[str, ...]:
    """Return the `notes`, with a plain remark in place of each doubt that the user dismissed."""
    chosen = settings.scenario().substrate.columns.get("ignore", ())
    names = [chosen] if isinstance(chosen, str) else chosen
    dismissed = {loose(name) for name in names}
    kept: list[str] = []
    for note in notes:
        if isinstance(note, Unread) and loose(note.name) in dismissed:
            kept.append(Note(f"{note.subject} is dismissed, as asked"))
        else:
            kept.append(note)
    return tuple(kept)
