"""Turns the cells of a table into numbers, with one decimal mark for the whole table."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..model.errors import InputError
from ..model.notes import Note
from .amounts import AMBIGUOUS, OTHER_MARK, PLAIN, decimal_mark, number_and_unit, to_float, unit_of
from .cells import EMPTY
from .source import Source
from .spellings import unit_role
from .units import Unit

NamedRow = tuple[int, dict[str, str]]
"""A row's line, and its cells that are not empty, by quantity."""


class Numbers(NamedTuple):
    """The numbers of a table.

    Attributes:
        rows: Each row's numbers, by quantity.
        units: By quantity and position of the row, the unit that stands beside the number.
    """

    rows: list[dict[str, float]]
    units: dict[str, dict[int, Unit]]


class NumberReader:
    """Reads columns of a table's rows as numbers."""

    def __init__(self, source: Source, rows: Sequence[NamedRow], separator: str) -> None:
        """Take the `rows` of a table whose cells are parted by `separator`."""
        self._source = source
        self._rows = rows
        self._usual_mark = "," if separator == ";" else "."

    def read(self, dimensions: Mapping[str, str | None], small: Collection[str]) -> Numbers:
        """Read some columns.

        Args:
            dimensions: Each quantity to read, with its dimension if it may have a unit.
            small: The quantities that never reach a thousand, so that `1,250` is a fraction.

        Raises:
            InputError: If a cell is no number, or may be two different ones.
        """
        texts = {}
        units = {}
        marks = set()
        for name, dimension in dimensions.items():
            texts[name], units[name] = self._split_off_units(name, dimension)
            marks |= {decimal_mark(text, name in small) for text in set(texts[name].values())}
        marks.discard("")
        rows: list[dict[str, float]] = [{} for _ in self._rows]
        for name, column in texts.items():
            numbers = self._numbers(name, column, marks, name in small)
            for at, number in zip(column, numbers, strict=True):
                rows[at][name] = number
        return Numbers(rows, units)

    def _split_off_units(
        self, name: str, dimension: str | None
    ) -> tuple[dict[int, str], dict[int, Unit]]:
        """Return a column's numbers, still as text, and their units, by position of the row."""
        texts = {}
        units = {}
        unit_column = unit_role(name)
        for at, (line, row) in enumerate(self._rows):
            cell = row.get(name)
            if cell is None or cell.lower() in EMPTY:
                continue
            if unit_column not in row and PLAIN.fullmatch(cell):
                texts[at] = cell
                continue
            try:
                texts[at], unit = number_and_unit(cell, dimension)
                if not unit and dimension and unit_column in row:
                    unit = unit_of(row[unit_column], dimension)
            except InputError as error:
                raise self._source.error(line, f"{name} {cell[:40]!r}: {error}") from None
            if unit:
                units[at] = unit
        return texts, units

    def _numbers(
        self, name: str, texts: dict[int, str], marks: set[str], is_small: bool
    ) -> list[float]:
        """Return a column's numbers, given the decimal `marks` that the table is proven to use."""
        usual = self._usual_mark
        if (marks or {usual}) == {"."} and all(map(PLAIN.fullmatch, texts.values())):
            return list(map(float, texts.values()))
        clear = [text for text in texts.values() if not AMBIGUOUS.fullmatch(text)]
        others_are_whole = bool(clear) and all(map(str.isdigit, clear))
        numbers = []
        thousands = []
        for at, text in texts.items():
            line = self._rows[at][0]
            mark = decimal_mark(text, is_small)
            if not mark and AMBIGUOUS.fullmatch(text):
                if len(marks) == 1 or (usual in text and not marks):
                    mark = min(marks, default=usual)
                elif others_are_whole and usual not in text:
                    mark = usual
                    thousands.append(text)
                else:
                    advice = self._both_readings(text, has_both_marks=bool(marks))
                    raise self._source.error(line, f"{name} {text!r} is ambiguous; write {advice}")
            try:
                numbers.append(to_float(text, mark))
            except ValueError:
                raise self._source.error(line, f"{name} is not a number: {text[:40]!r}") from None
        if thousands:
            self._note_thousands(thousands)
        return numbers

    def _both_readings(self, text: str, has_both_marks: bool) -> str:
        """Spell each of the two meanings of a number such as `1,250` so that it is clear."""
        usual = self._usual_mark
        whole = re.sub("[.,]", "", text)
        fraction = text.replace(OTHER_MARK[usual], usual).rstrip("0").rstrip(usual)
        if has_both_marks and AMBIGUOUS.fullmatch(fraction):
            fraction += "0"
        return f"{whole} or {fraction}"

    def _note_thousands(self, thousands: list[str]) -> None:
        such = f"such as {thousands[0]} in {self._source.label}"
        reason = "as the column's others are whole"
        note = Note(
            f"numbers {such} read as thousands, {reason}: {len(thousands):,}",
            f"Numbers {such} are read as thousands, {reason}.",
        )
        if note not in self._source.notes:
            self._source.notes.append(note)
