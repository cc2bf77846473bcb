"""Accounts for the columns of a table that no quantity is read from."""

import re

from ..model.notes import Concern, Note, Unread
from .source import Source
from .status import is_in_service, is_usual_status
from .table_body import concern_of_table
from .unread import concern_of, unread_notes

# So many different values of a column are kept, to tell what it holds.
MOST_VALUES = 20
FREE_TEXT = re.compile(r"remark|comment|note|descr|bemerk|opmerk", re.IGNORECASE)


class SpareColumns:
    """Watches the columns that are not used, to name those that hold any value.

    Attributes:
        own_headers: The headers, without those of other tables. A column that has none is called
            by its letter, as in `column E`, so that the user can name it.
    """

    def __init__(self, source: Source, headers: list[str], beside: list[range]) -> None:
        """Take a row of `headers`, and the positions in it of the tables `beside` this one."""
        self._source = source
        self._written = headers
        self._beside = beside
        self.own_headers = [header or self._letter_name(at) for at, header in enumerate(headers)]
        for block in beside:
            for at in block:
                self.own_headers[at] = ""
        self._values: dict[int, list[str]] = {}
        self._with_numbers: set[int] = set()

    def _letter_name(self, at: int) -> str:
        return f"column {self._source.cell_name(1, at).removesuffix('1')}"

    def look_at(self, cells: list[str], unused: list[int]) -> None:
        """Record what a row has at the `unused` positions."""
        for at in unused:
            if at >= len(cells) or not cells[at]:
                continue
            values = self._values.setdefault(at, [])
            if len(values) < MOST_VALUES and cells[at] not in values:
                values.append(cells[at])
            if cells[at][0].isdigit():
                self._with_numbers.add(at)

    def headers_of_numbers(self) -> list[str]:
        """Return the headers of the unused columns that hold a number."""
        positions = [at for at in sorted(self._with_numbers) if self.own_headers[at]]
        return [self._written[at] for at in positions if self._written[at]]

    def notes(self, about: str) -> list[str]:
        """Return the notes on the unused columns of a table whose rows are `about` something."""
        where = self._source.label
        filled = [at for at in sorted(self._values) if self.own_headers[at]]
        notes = unread_notes("column", [self.own_headers[at] for at in filled], where, about)
        for at in filled:
            header = self.own_headers[at]
            if concern_of(header, about) or self._source.columns.dismisses(header):
                continue
            if concern := self._concern_by_content(at, about):
                notes.append(Unread("column", header, where, concern))
        for block in self._beside:
            notes += self._notes_on_table_beside(block)
        return notes

    def _concern_by_content(self, at: int, about: str) -> Concern | None:
        values = self._values[at]
        if not self._written[at]:
            # Its header may stand lower than this table's.
            first = values[0]
            if len(first.split()) <= 3 and (concern := concern_of(first, about)):
                return concern
        if about not in ("links", "sites") or FREE_TEXT.search(self._written[at]):
            return None
        if all(map(is_usual_status, values)) and not all(map(is_in_service, values)):
            return "status"
        return None

    def _notes_on_table_beside(self, block: range) -> list[str]:
        where = self._source.label
        headers = [self._written[at] for at in block]
        name = self._letter_name(block[0])
        what = f"second table of {where}, from {name} on ({', '.join(headers)})"
        advice = "Give it a file or a sheet of its own."
        notes: list[str] = [Note(f"{what}, not read", f"The {what}, is not read. {advice}")]
        concern = concern_of_table(headers)
        if concern and not self._source.columns.dismisses(name):
            notes.append(Unread("column", name, where, concern))
        return notes
