"""Accounts for the sheets that were not read, and tells which may bear on a verdict."""

import os
import re

from ..model.notes import Concern, Note, Unread
from .columns import COLUMNS, has_ends, has_part
from .headers import header_of
from .sheet_kinds import kind_by_name
from .source import Source
from .unread import concern_of

# Such a sheet repeats or explains what another one holds.
DERIVED = re.compile(
    r"\b(totals?|sums?|summary|overview|charts?|graphs?|pivot|notes?|legend|readme|stats)\b",
    re.IGNORECASE,
)


def unread_sheet_notes(books: list[Source]) -> list[str]:
    """Return the notes on the sheets of these workbooks that nothing took.

    One file may be among the workbooks several times, as several flags can name it.
    """
    by_file: dict[str, list[Source]] = {}
    for book in books:
        by_file.setdefault(os.path.realpath(book.path), []).append(book)
    return [note for same_file in by_file.values() for note in _notes_on_file(same_file)]


def _notes_on_file(books: list[Source]) -> list[str]:
    taken = {sheet.sheet for book in books for sheet in book.sheets if sheet.is_taken}
    if not taken:
        return []  # a plugin's reader found its own way through the sheets
    book = books[0]
    spare = [sheet for sheet in book.sheets if sheet.sheet not in taken]
    notes: list[str] = []
    for sheet in spare:
        if sheet.kind == "candidates":
            line = f"the {sheet.label} of {book.label} is read only if --candidates names it"
            notes.append(Note(line))
    spare = [sheet for sheet in spare if sheet.kind != "candidates"]
    if not spare:
        return notes
    listed = ", ".join(sheet.sheet or "" for sheet in spare)
    line = f"sheets of {book.label} not read ({listed}): {len(spare)}"
    notes.append(Note(line, f"These sheets of {book.label} are not read: {listed}."))
    for sheet in spare:
        if concern := _concern(sheet, books):
            notes.append(Unread("sheet", sheet.sheet or "", book.label, concern))
    return notes


def _concern(sheet: Source, books: list[Source]) -> Concern | None:
    """Tell what a sheet that is not read seems to hold, if that could bear on a verdict."""
    if sheet.kind == "groups":
        return "risk"
    if sheet.is_hidden or sheet.kind in ("sites", "log", "rates"):
        return None
    if sheet.kind is not None and not any(book.answers_for(sheet.kind) for book in books):
        return None  # the user named another file or sheet for this table
    name = sheet.sheet or ""
    if DERIVED.search(name.replace("_", " ")):
        return None
    named_as = kind_by_name(name)
    if named_as == "groups":
        return "risk"
    has_numbers = any(map(str.isdigit, sheet.head))
    if sheet.kind == "traffic" or (named_as == "traffic" and has_numbers):
        return "capacity"
    return concern_of(name) or _concern_of_headers(sheet)


def _concern_of_headers(sheet: Source) -> Concern | None:
    """Judge a table about links or sites by its headers. A list of tasks has a status too."""
    chosen = sheet.columns.chosen
    header = header_of(sheet.text, COLUMNS["groups"], has_part, chosen)
    if header is None:
        first_rows = sheet.head.splitlines()[:3]
        cells = [cell for row in first_rows for cell in row.split(",") if len(cell) < 30]
        return "risk" if any(re.search(r"\bsrl?gs?\b", cell, re.I) for cell in cells) else None
    is_about_links = header_of(sheet.text, COLUMNS["groups"], _names_links, chosen) is not None
    for cell in header[2]:
        concern = concern_of(cell, "links" if is_about_links else "sites")
        # A bandwidth for each site is a total of its links or demands.
        if concern and (is_about_links or concern != "capacity"):
            return concern
    return None


def _names_links(names: set[str]) -> bool:
    return has_ends(names) or "link" in names or "circuit" in names
