"""Chooses the sheets of a workbook that hold one kind of table."""

from typing import TYPE_CHECKING

from .sheet_kinds import fits, kind_by_header, kind_by_name

if TYPE_CHECKING:
    from .source import Source


def kind_of(sheet: "Source") -> str | None:
    """Return the kind that a sheet is named as, if its content fits; or else its content's kind."""
    named = kind_by_name(sheet.sheet or "")
    if named and _fits(sheet, named):
        return named
    shown = kind_by_header(sheet.text, sheet.columns.chosen)
    # Two columns of sites are too little to overrule a name such as "Traffic".
    if named and shown == "links":
        return None
    return shown


def sheets_of_kind(book: "Source", kind: str) -> "list[Source]":
    """Return the sheets that are the likeliest to hold this kind of table.

    A visible sheet goes before a hidden one, and one that is named as the kind before one that
    only looks so. Where the user gave the workbook for this very table, less evidence will do.
    """
    is_wanted = kind == book.purpose or (book.purpose is None and kind in ("links", "candidates"))
    visible = book.visible_sheets
    found = _of_kind(visible, kind)
    if not found and is_wanted:
        found = [sheet for sheet in visible if _will_do(sheet, kind) and not _is_claimed(sheet)]
    if not found:
        found = _of_kind(book.sheets, kind)
    if not found and is_wanted:
        found = [sheet for sheet in visible if _will_do(sheet, kind)]
    if not found and is_wanted:
        # Reading this one fails, with an error that says what it lacks.
        found = [sheet for sheet in visible if kind_by_name(sheet.sheet or "") == kind][:1]
    return found


def _of_kind(sheets: "list[Source]", kind: str) -> "list[Source]":
    fitting = [sheet for sheet in sheets if sheet.kind == kind]
    named = [sheet for sheet in fitting if _is_claimed(sheet)]
    if named and kind == "links":
        # "Backbone" with its capacities is as likely the network as "Old links".
        return [sheet for sheet in fitting if sheet in named or _fits(sheet, "requests")]
    return named or fitting


def _is_claimed(sheet: "Source") -> bool:
    """Tell whether a sheet's name and its content agree on what it holds."""
    return sheet.kind is not None and sheet.kind == kind_by_name(sheet.sheet or "")


def _will_do(sheet: "Source", kind: str) -> bool:
    if kind == "links" and sheet.kind == "traffic":
        return False
    return _fits(sheet, kind)


def _fits(sheet: "Source", kind: str) -> bool:
    return fits(kind, sheet.text, sheet.columns.chosen)
