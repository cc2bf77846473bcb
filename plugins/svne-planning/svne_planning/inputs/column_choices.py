"""Shares `--column` between the files that the host reads and the table of candidates."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from svne_framework import batch
from svne_framework.readers import Source, Table, UnusedChoiceError

from .candidates import COLUMNS
from .case import Case

KEY = "substrate.columns"
Choices = dict[str, list[str]]


def choices_in(settings: Mapping[str, Any]) -> Choices:
    """Return the headers that the `settings` name, by role."""
    table = settings.get(KEY)
    by_role = dict(table) if isinstance(table, Mapping) else {}
    for key, names in settings.items():
        if key.startswith(f"{KEY}."):
            by_role[key.removeprefix(f"{KEY}.")] = names
    return {role: _as_list(names) for role, names in by_role.items()}


def open_beside_candidates(
    open_job: Callable[[Mapping[str, Any]], batch.Job],
    settings: Mapping[str, Any],
    candidates: str | os.PathLike[str] | None,
) -> batch.Job:
    """Have the host read its files, without the choices that only the candidates' table takes.

    The host refuses a choice that none of its files takes, as it may be mistyped.

    Args:
        open_job: Reads the files under some settings.
        settings: The user's settings.
        candidates: The table of candidates, if there is one.

    Raises:
        InputError: If a file is wrong, or no file at all takes a choice.
    """
    choices = choices_in(settings)
    if candidates is None or not choices:
        return open_job(settings)
    of_candidates = _taken_by(candidates, choices)
    others = {key: value for key, value in settings.items() if not key.startswith(KEY)}
    while True:
        try:
            return open_job(others | {f"{KEY}.{role}": names for role, names in choices.items()})
        except UnusedChoiceError as unused:
            if (unused.role, unused.name) not in of_candidates:
                raise
            of_candidates.remove((unused.role, unused.name))
            choices[unused.role] = [name for name in choices[unused.role] if name != unused.name]


def without_dismissed_doubts(case: Case) -> Case:
    """Return the `case` without the doubts about its candidates that the user dismissed."""
    grounds = case.grounds.dismissing(case.columns.get("ignore", ()))
    dismissed = {note.sentence for note in case.grounds.unread if note not in grounds.unread}
    notes = tuple(note for note in case.notes if note not in dismissed)
    return replace(case, grounds=grounds, notes=notes)


def _taken_by(candidates: str | os.PathLike[str], choices: Choices) -> set[tuple[str, str]]:
    """Return the role and the name of each choice that fits a column of the candidates."""
    source = Source(candidates)
    source.purpose = "candidates"
    source.columns.chosen = choices
    sheet = source.sheet_of("candidates") or source
    has_ends = {"source", "target"}.issubset
    Table(sheet, COLUMNS, has_ends, "the columns source and target", about="candidates")
    for other in source.sheets:
        source.columns.dismisses(other.sheet or "")
    return set(source.columns.used)


def _as_list(names: object) -> list[str]:
    if isinstance(names, str) or not isinstance(names, Sequence):
        return [str(names)]
    return [str(name) for name in names]
