"""Gathers the reasons to doubt a verdict: drawn values, and parts of files that went unread."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..model import Workload
from ..model.errors import InputError
from ..model.notes import Concern, Unread, UnreadRoutes
from ..readers.names import loose
from .numbers import count

ROLE_OF_CONCERN: dict[Concern, str] = {
    "risk": "group",
    "status": "status",
    "capacity": "bandwidth",
    "delay bound": "max_delay",
}


class Assumption(NamedTuple):
    """Values of one kind that were drawn, because no file gave them.

    Attributes:
        what: `bandwidth`, `cpu`, `delay`, `requests` or the name of a resource.
        number: How many were drawn.
        asked: Whether the user wanted them drawn.
        advice: How to give them instead.
    """

    what: str
    number: int
    asked: bool
    advice: str

    def __str__(self) -> str:
        if self.what == "requests":
            return count(self.number, "request")
        owner = "link" if self.what in ("bandwidth", "delay") else "node"
        what = {"bandwidth": "capacity", "cpu": "CPU"}.get(self.what, self.what)
        return f"the {what} of {count(self.number, owner)}"


@dataclass(frozen=True)
class Grounds:
    """The reasons to doubt a verdict.

    Attributes:
        drawn: The drawn values that bear on it.
        unread: The parts of the files that were not used, and look as if they bear on it.
    """

    drawn: tuple[Assumption, ...] = ()
    unread: tuple[Unread, ...] = ()

    @classmethod
    def of(
        cls,
        workload: Workload,
        drawn: Iterable[tuple[str, int, bool, str]],
        notes: Iterable[str] = (),
    ) -> "Grounds":
        """Gather what bears on a verdict about `workload`.

        Args:
            workload: The network and its requests.
            drawn: All that was drawn. A resource counts only if a request asks for it, and delay
                only under a bound.
            notes: The notes from reading the files.

        Returns:
            The drawn values and the unread parts that the verdict has to name.
        """
        needed = {"bandwidth", "requests"}
        for request in workload.requests:
            needed.update(kind for kind, amount in request.resources.items() if amount)
            if request.cpu:
                needed.add("cpu")
            if request.chains or any(link.max_delay is not None for link in request.links):
                needed.add("delay")
        assumptions = [Assumption(*entry) for entry in drawn]
        bearing = tuple(entry for entry in assumptions if entry.what in needed)
        return cls(bearing).with_notes(notes)

    def with_notes(self, notes: Iterable[str]) -> "Grounds":
        """Return these grounds with what the `notes` on further files name as unread.

        A name that several files have, as those of a series do, is kept once.
        """
        by_name: dict[tuple[str, str, str], Unread] = {}
        for note in (*self.unread, *notes):
            if isinstance(note, Unread):
                by_name.setdefault((note.part, note.name, note.concern), note)
        return replace(self, unread=tuple(by_name.values()))

    def dismissing(self, names: Iterable[str]) -> "Grounds":
        """Return these grounds without the unread parts that have one of these `names`."""
        dismissed = {loose(name) for name in names}
        kept = tuple(note for note in self.unread if loose(note.name) not in dismissed)
        return replace(self, unread=kept)

    @property
    def invented(self) -> list[Assumption]:
        """What was drawn of the network, though nobody asked for it."""
        return [entry for entry in self.drawn if not entry.asked and entry.what != "requests"]

    @property
    def clause(self) -> str:
        """The words that name the doubts in the verdict's sentence; empty if there are none."""
        clauses = []
        if self.drawn:
            clauses.append(f"on drawn values ({', '.join(map(str, self.drawn))})")
        if self.unread:
            parts = [f"{note.subject} (it looks like a {note.concern})" for note in self.unread]
            clauses.append(f"leaving unread {' and '.join(parts)}")
        return ", and ".join(clauses)

    def require(self, name: str) -> None:
        """Refuse a verdict that would rest on invented values, or leave a doubtful part unread.

        Args:
            name: What the message calls the input.

        Raises:
            InputError: If it would. The message tells what to type for each doubt.
        """
        reasons = []
        if self.invented:
            gaps = "; ".join(map(_what_no_file_gives, self.invented))
            reasons.append(f"on drawn values, and {gaps}")
        if self.unread:
            parts = " ".join(map(_what_is_unread, self.unread))
            reasons.append(f"while something that may bear on it is unread. {parts}")
        if reasons:
            raise InputError(f"{name}: --check gives no verdict {'; nor '.join(reasons)}")

    def to_list(self) -> list[dict[str, Any]]:
        """Return the drawn values, ready for JSON."""
        return [entry._asdict() for entry in self.drawn]

    def unread_to_list(self) -> list[dict[str, str]]:
        """Return the unread parts, ready for JSON."""
        return [note.to_dict() | {"advice": _advice(note)} for note in self.unread]


def _what_no_file_gives(entry: Assumption) -> str:
    if entry.advice:
        return f"no file gives {entry}: {entry.advice}"
    return f"no file gives {entry}"


def _what_is_unread(note: Unread) -> str:
    subject = note.subject[0].upper() + note.subject[1:]
    return f"{subject} looks like a {note.concern}: {_advice(note)}."


def _advice(note: Unread) -> str:
    """Say what to type so that a part is read, or is dismissed."""
    dismiss = f"dismiss it with --column {shlex.quote(f'ignore={note.name}')}"
    if isinstance(note, UnreadRoutes):
        return f"name the layer below with --over FILE, or {dismiss}"
    if note.part == "row":
        return f"correct it, or {dismiss}"
    if not note.can_be_read:
        if note.concern == "risk":
            owners = "links or sites"
        elif note.concern == "delay bound":
            owners = "demands"
        else:
            owners = "links or demands"
        return f"only {owners} can have one, so move it to their table, or {dismiss}"
    if note.part != "sheet":
        choice = f"{ROLE_OF_CONCERN[note.concern]}={note.name}"
        return f"read it with --column {shlex.quote(choice)}, or {dismiss}"
    sheet = f"{note.where}#{note.name}"
    if note.concern == "risk":
        return f"read it with --set {shlex.quote(f'substrate.groups={sheet}')}, or {dismiss}"
    return f"give {shlex.quote(sheet)} as the network, --traffic or --requests, or {dismiss}"
