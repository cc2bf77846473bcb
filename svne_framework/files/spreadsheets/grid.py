"""Collects the cells of a sheet, whatever the format, and turns them into the text of a CSV."""

import csv
import io
from collections import Counter
from datetime import datetime, time, timedelta
from typing import Any

from .number_formats import shown_number

NO_VALUE = "#NO VALUE!"
"""The text of a formula whose result was never stored."""
# A lone cell beyond so many empty rows or columns is no part of the table.
FAR = 100


class PasswordError(Exception):
    """The workbook is encrypted."""


class Grid:
    """The filled cells of one sheet. Rows count from 1, and columns from 0.

    Attributes:
        merges: The first row, first column, last row and last column of each merged cell.
        hidden_rows: The first and the last row of each hidden range.
        hidden_columns: The first and the last column of each hidden range.
        has_values_only: Whether errors, formats and merged cells could not be seen.
    """

    def __init__(self, name: str, is_hidden: bool) -> None:
        self.name = name
        self.is_hidden = is_hidden
        self.merges: list[tuple[int, int, int, int]] = []
        self.hidden_rows: list[tuple[int, int]] = []
        self.hidden_columns: list[tuple[int, int]] = []
        self.has_values_only = False
        self._rows: dict[int, dict[int, str]] = {}
        self._struck: dict[int, set[int]] = {}
        self._shown: list[tuple[int, int, str, str]] = []

    def put(
        self, row: int, column: int, value: object, number_format: str = "", is_struck: bool = False
    ) -> None:
        """Set a cell. An empty one is ignored."""
        text = cell_text(value)
        if not text.strip():
            return
        self._rows.setdefault(row, {})[column] = text
        if is_struck:
            self._struck.setdefault(row, set()).add(column)
        if number_format and isinstance(value, int | float) and not isinstance(value, bool):
            number, unit = shown_number(value, number_format)
            if unit or number != value:
                self._shown.append((row, column, cell_text(float(number)), unit))

    def is_empty(self) -> bool:
        """Tell whether no cell is filled."""
        return not self._rows

    def finished(self, most_characters: int) -> dict[str, Any]:
        """Return the fields of a `Sheet`.

        Raises:
            MemoryError: If the text would be longer than `most_characters`.
        """
        strays = self._remove_far_rows() + self._remove_far_columns()
        columns = {column for cells in self._rows.values() for column in cells}
        return {
            "name": self.name,
            "text": self._text(max(columns) + 1, most_characters),
            "is_hidden": self.is_hidden,
            "merges": self.merges,
            "shown": [cell for cell in self._shown if cell[1] in self._rows.get(cell[0], ())],
            "hidden_rows": _filled(self.hidden_rows, set(self._rows)),
            "hidden_columns": _filled(self.hidden_columns, columns),
            "struck_rows": [row for row in sorted(self._struck) if self._is_struck(row)],
            "strays": strays,
            "has_values_only": self.has_values_only,
        }

    def _remove_far_rows(self) -> list[tuple[int, int]]:
        """Remove the lone cells far below all others, and return their places."""
        rows = sorted(self._rows)
        first_far = len(rows)
        for position in range(len(rows) - 1, 0, -1):
            if len(self._rows[rows[position]]) > 1:
                break
            if rows[position] - rows[position - 1] > FAR:
                first_far = position
        return [(row, column) for row in rows[first_far:] for column in self._rows.pop(row)]

    def _remove_far_columns(self) -> list[tuple[int, int]]:
        """Remove the lone cells far to the right of all others, and return their places."""
        filled = Counter(column for cells in self._rows.values() for column in cells)
        columns = sorted(filled)
        first_far = len(columns)
        for position in range(len(columns) - 1, 0, -1):
            if filled[columns[position]] > 1:
                break
            if columns[position] - columns[position - 1] > FAR:
                first_far = position
        far = set(columns[first_far:])
        strays = []
        for row, cells in list(self._rows.items()):
            for column in sorted(far.intersection(cells)):
                strays.append((row, column))
                del cells[column]
            if not cells:
                del self._rows[row]
        return strays

    def _is_struck(self, row: int) -> bool:
        """Tell a cancelled row from one with a cancelled remark."""
        cells = self._rows.get(row, {})
        struck = self._struck[row].intersection(cells)
        if not struck:
            return False
        has_struck_number = any(cells[column][0].isdigit() for column in struck)
        return has_struck_number or min(cells) in struck or 2 * len(struck) >= len(cells)

    def _text(self, width: int, most_characters: int) -> str:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        previous = 0
        for row, cells in sorted(self._rows.items()):
            if text.tell() + row - previous > most_characters:
                raise MemoryError
            text.write("\n" * (row - previous - 1))
            writer.writerow([cells.get(column, "") for column in range(width)])
            previous = row
        return text.getvalue()


def cell_text(value: object) -> str:
    """Write a cell's value on one line, so that a table reads it back unchanged."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = f"{value:.15g}"
        # In a CSV, 1.234 might be over a thousand. Here it is known not to be.
        is_ambiguous = text[-4:-3] == "." and "e" not in text
        return f"{text}0" if is_ambiguous else text
    if isinstance(value, timedelta):
        return f"{value.total_seconds() / 3600:.12f} h"
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return " ".join(str(value).splitlines())


def _filled(ranges: list[tuple[int, int]], filled: set[int]) -> list[int]:
    """Return the rows or columns of these ranges that hold a value."""
    end = max(filled)
    numbers = {number for first, last in ranges for number in range(first, min(last, end) + 1)}
    return sorted(numbers & filled)
