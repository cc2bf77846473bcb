"""A traffic matrix as people type it: a row for each source, and a column for each target."""

import csv
import math
import re
from collections.abc import Iterable
from contextlib import suppress

from ..files.workbook import column_letters
from ..model.errors import InputError
from ..model.notes import Note, counted
from .amounts import decimal_mark, to_float
from .headers import TITLE_ROWS, all_rows, top_rows
from .source import Source
from .square_header import (
    AMOUNT_START,
    FROM,
    TO,
    Row,
    SquareHeader,
    cell_at,
    is_empty,
    is_total,
    site_key,
    square_header,
)
from .traffic_cells import TrafficCell, cell_error, unit_in_texts, unit_of_cell
from .units import Unit, unit_in_header, without_unit
from .unread import unread_notes

__all__ = ["SquareTable", "square_header"]

REMARKS = re.compile(
    r"(remarks?|notes?|comments?|description|owner|contact|updated|checked|average|avg|mean"
    r"|bemerkung(en)?|anmerkung(en)?|kommentare?|opmerking(en)?|remarques?|commentaires?|notas?)",
    re.IGNORECASE,
)
# A footnote has words after its mark. A single word such as `*Ams` may be a site.
FOOTNOTE = re.compile(r"([*†¹²³]|\(?\d\)).*\w\s+\w|#\s|[^:]+:\s+\w")
# Totals are often rounded.
TOTAL_TOLERANCE = 0.02


class SquareTable:
    """The cells of a matrix that hold traffic. All else is named in the notes of its source.

    Attributes:
        cells: Each cell of traffic, with the names of its source and its target.
        left_out: The names of the rows and columns that were not taken as sites.
    """

    def __init__(self, source: Source, header: SquareHeader) -> None:
        """Read the matrix under the `header` that `square_header` found.

        Raises:
            InputError: If a site stands twice, an amount has no site, or the file is cut short.
        """
        self._source = source
        self._separator, self._line, self._headers, self._left = header
        self.left_out: list[str] = []
        self._unit_by_column: dict[int, Unit] = {}
        self._unit_by_line: dict[int, Unit] = {}
        self._footnotes: list[str] = []
        self._total_columns: list[int] = []
        top = top_rows(source.text, self._separator, TITLE_ROWS)
        self._titles = [cells for line, cells in top if line < self._line]

        self._body = self._read_body()
        self._supply_missing_corner()
        self._rows = self._site_rows()
        self._columns = self._site_columns()
        self._refuse_repeated_sites()
        self._refuse_truncation()
        self.cells = self._traffic_cells()

    def _read_body(self) -> list[Row]:
        rows: list[Row] = []
        try:
            for row in all_rows(self._source.text, self._separator, self._line):
                rows.append(row)
        except csv.Error as error:
            line = rows[-1][0] if rows else self._line
            raise self._source.error(line + 1, f"not valid CSV: {error}") from None
        return rows

    def _supply_missing_corner(self) -> None:
        """Move the header by one cell if it starts with the first site, as R writes it."""
        corner, *others = map(site_key, self._headers[self._left :])
        if not corner or corner in others or corner != site_key(self._name(self._body[0][1])):
            return
        if all(len(cells) <= len(self._headers) for _, cells in self._body):
            cause = f"the site {self._headers[self._left]!r} stands above the names of the rows"
            raise self._source.error(self._line, f"{cause}; put an empty cell before it")
        self._headers = ["", *self._headers]

    def _name(self, cells: list[str]) -> str:
        return cell_at(cells, self._left)

    def _site_rows(self) -> list[Row]:
        """Return the rows of sites, past units, totals, labels and footnotes."""
        header_sites = set(map(site_key, self._headers[self._left + 1 :])) - {""}
        rows = []
        total_count = 0
        unread = []
        for line, cells in self._body:
            name = self._name(cells)
            filled = [cell for cell in cells[self._left + 1 :] if not is_empty(cell)]
            has_amounts = any(map(AMOUNT_START.match, filled))
            if site_key(name) in header_sites:
                rows.append((line, cells))
            elif filled and all(map(unit_of_cell, filled)):
                self._take_row_of_units(line, cells, is_first=not rows)
            elif any(map(is_total, cells[: self._left + 1])):
                total_count += 1
                self.left_out.append(name)
            elif cells == self._headers or not has_amounts or _is_remark(name):
                if filled:
                    self.left_out.append(name)
                self._footnotes += cells
                unread.append(f"line {line}")
            elif name:
                rows.append((line, cells))
            elif self._is_bare_total(cells, rows):
                total_count += 1
            else:
                raise self._source.error(line, "the row has amounts, and names no site")
        self._note_totals(total_count, "total row")
        self._source.notes += unread_notes("row", unread, self._source.label, "traffic")
        return rows

    def _take_row_of_units(self, line: int, cells: list[str], is_first: bool) -> None:
        if self._unit_by_column and not is_first:
            raise self._source.error(line, "it is a second row of units; keep one")
        for column, cell in enumerate(cells):
            if column > self._left and (unit := unit_of_cell(cell)):
                self._unit_by_column[column] = unit

    def _is_bare_total(self, cells: list[str], above: list[Row]) -> bool:
        return all(
            _adds_up(cell, [cell_at(row, column) for _, row in above])
            for column, cell in enumerate(cells)
            if column > self._left and cell
        )

    def _site_columns(self) -> dict[int, str]:
        """Return the name of each site by its column, past totals, labels and remarks."""
        row_sites = {site_key(self._name(cells)) for _, cells in self._rows}
        sites: dict[int, str] = {}
        unread = []
        for column in range(max(len(self._headers), *(len(cells) for _, cells in self._body))):
            header = cell_at(self._headers, column)
            filled = [cell_at(cells, column) for _, cells in self._rows]
            filled = [cell for cell in filled if not is_empty(cell)]
            if column == self._left or (header and self._source.columns.dismisses(header)):
                continue
            if column > self._left and site_key(header) in row_sites:
                sites[column] = header
            elif all(map(_direction_of_label, filled)):
                continue
            elif column > self._left and all(map(unit_of_cell, filled)):
                self._take_column_of_units(column)
            elif column > self._left and is_total(header):
                self._total_columns.append(column)
                self.left_out.append(header)
            elif column < self._left:
                unread.append(header or column_letters(column))
            elif _is_remark(header) or not any(map(AMOUNT_START.match, filled)):
                unread.append(header or column_letters(column))
                self.left_out.append(header)
            elif header:
                sites[column] = header
            else:
                self._require_totals(column, sites)
                self._total_columns.append(column)
        self._note_totals(len(self._total_columns), "total column")
        self._source.notes += unread_notes("column", unread, self._source.label, "traffic")
        return sites

    def _take_column_of_units(self, column: int) -> None:
        for line, cells in self._rows:
            if unit := unit_of_cell(cell_at(cells, column)):
                self._unit_by_line[line] = unit

    def _require_totals(self, column: int, sites: Iterable[int]) -> None:
        """Refuse an amount under no header, unless the whole column holds the rows' sums."""
        wrong = self._rows_not_summed(column, sites)
        for line, cells in sorted(wrong, key=lambda row: not cell_at(row[1], column)):
            cell = TrafficCell(line, column, cell_at(cells, column), None)
            advice = f"name it, or quote a value that has a {self._separator!r}"
            cause = f"{cell.text[:40]!r} stands in a column without a site; {advice}"
            raise cell_error(cell, cause, self._source)

    def _rows_not_summed(self, column: int, sites: Iterable[int]) -> list[Row]:
        return [
            (line, cells)
            for line, cells in self._rows
            if not _adds_up(cell_at(cells, column), [cell_at(cells, site) for site in sites])
        ]

    def _note_totals(self, number: int, noun: str) -> None:
        label = self._source.label
        what = f"{noun}s of {label} left out"
        self._source.notes += counted(number, noun, what, f"Reading leaves out {{}} of {label}.")

    def _refuse_repeated_sites(self) -> None:
        row_names = [self._name(cells) for _, cells in self._rows]
        for names in (row_names, list(self._columns.values())):
            keys = set()
            for name in names:
                if site_key(name) in keys:
                    cause = f"a site has two rows or two columns: {name!r}"
                    raise self._source.error(self._line, cause)
                keys.add(site_key(name))

    def _refuse_truncation(self) -> None:
        """Refuse a last row that breaks off, where the rows above it are whole."""
        if self._source.text.endswith("\n") or self._rows[-1:] != self._body[-1:]:
            return
        *above, (line, last) = self._rows
        width = max(self._columns, default=0) + 1
        if len(last) < width and all(len(cells) >= width for _, cells in above):
            cause = f"the file ends after {len(last)} of {len(self._headers)} columns"
            raise self._source.error(line, cause)

    def _traffic_cells(self) -> list[tuple[str, str, TrafficCell]]:
        units = self._column_units()
        keys = {column: site_key(name) for column, name in self._columns.items()}
        names = {column: _without_rate(name) for column, name in self._columns.items()}
        rows_are_targets = self._rows_are_targets()
        found = []
        for line, cells in self._rows:
            row_name = _without_rate(self._name(cells))
            row_key = site_key(row_name)
            row_unit = self._unit_by_line.get(line) or _unit_in_name(self._name(cells))
            for column, column_name in names.items():
                text = cell_at(cells, column)
                is_mark_on_diagonal = keys[column] == row_key and not text[:1].isdigit()
                if not text or is_mark_on_diagonal:
                    continue
                cell = TrafficCell(line, column, text, row_unit or units[column])
                if rows_are_targets:
                    found.append((column_name, row_name, cell))
                else:
                    found.append((row_name, column_name, cell))
        return found

    def _column_units(self) -> dict[int, Unit | None]:
        units = {
            column: self._unit_by_column.get(column) or _unit_in_name(name)
            for column, name in self._columns.items()
        }
        of_table = None if all(units.values()) else self._table_unit()
        return {column: unit or of_table for column, unit in units.items()}

    def _table_unit(self) -> Unit | None:
        """Return the unit in the corner, or else in the titles and footnotes, or over the sums."""
        source = self._source
        corner = self._headers[: self._left + 1]
        titles = [cell for cells in self._titles for cell in cells]
        sums = [
            cell_at(self._headers, column)
            for column in self._total_columns
            if not self._rows_not_summed(column, self._columns)
        ]
        for texts in (corner, [*titles, *self._footnotes], [source.sheet or ""], sums):
            if unit := unit_in_texts(texts, source):
                return unit
            # In a header's brackets, a letter alone may be the unit: `Traffic (G)`.
            for text in texts:
                with suppress(InputError):
                    is_caption = len(text) > 2 and text not in self._footnotes
                    if is_caption and (unit := unit_in_header(text, "bandwidth")):
                        return unit
        try:
            return unit_in_header(corner[-1], "bandwidth") if len(corner[-1]) > 2 else None
        except InputError as error:
            raise source.error(self._line, f"{corner[-1][:60]}: {error}") from None

    def _rows_are_targets(self) -> bool:
        """Tell whether the labels From and To say that the columns are the sources."""
        above = [cell for cells in self._titles[-1:] for cell in cells[self._left + 1 :]]
        beside = [cell for _, cells in self._body for cell in cells[: self._left]]
        beside += [self._name(cells) for _, cells in self._body if not any(cells[self._left + 1 :])]
        of_columns = set(map(_direction_of_label, above))
        of_rows = set(map(_direction_of_label, beside))
        if of_columns & {"from", "to"} or of_rows & {"from", "to"}:
            are_targets = "from" in of_columns or "to" in of_rows
        else:
            are_targets = _corner_puts_targets_in_rows(self._headers[self._left])
        label = self._source.label
        if are_targets:
            line = f"the columns of {label} are taken as the sources, as its labels say"
            self._source.notes.append(Note(line))
        elif _direction_of_label(self._headers[self._left]) == "to" and "from" not in of_rows:
            advice = "if they are the targets, write To\\From in its corner"
            self._source.notes.append(Note(f"the rows of {label} are taken as sources; {advice}"))
        return are_targets


def _is_remark(name: str) -> bool:
    return bool(REMARKS.fullmatch(name) or FOOTNOTE.match(name))


def _direction_of_label(cell: str) -> str | None:
    """Return `from` or `to` if a cell is such a label."""
    for direction, words in (("from", FROM), ("to", TO)):
        if re.fullmatch(rf"\W*({words})( (site|node|pop)s?)?\W*", cell, re.IGNORECASE):
            return direction
    return None


def _corner_puts_targets_in_rows(corner: str) -> bool:
    """Tell whether a corner reads as `To\\From`: the rows have its first word, or a ↓."""
    source = re.search(rf"\b({FROM})\b", corner, re.IGNORECASE)
    target = re.search(rf"\b({TO})\b", corner, re.IGNORECASE)
    if source is None or target is None:
        return False
    first, second = sorted((source, target), key=re.Match.start)
    rows_word = first
    if re.match(r"\W*(↓|rows?\b|down\b)", corner[second.end() :], re.IGNORECASE):
        rows_word = second
    if corner.startswith("→") and "↓" in corner[first.end() : second.start()]:
        rows_word = second
    return rows_word is target


def _unit_in_name(name: str) -> Unit | None:
    """Return the unit in a site's name such as `Ams (Gbit/s)`."""
    found = re.search(r"[(\[]([^()\[\]]*(b/s|bps|bit|bit/s))[)\]]$", name, re.IGNORECASE)
    return unit_of_cell(found[1]) if found else None


def _without_rate(name: str) -> str:
    return without_unit(name) if _unit_in_name(name) else name


def _adds_up(total: str, parts: Iterable[str]) -> bool:
    """Tell whether a cell holds the sum of these cells. An empty one holds 0."""
    try:
        numbers = [to_float(part, decimal_mark(part, True)) for part in parts if part[:1].isdigit()]
        stated = to_float(total or "0", decimal_mark(total, True))
    except ValueError:
        return False
    return math.isclose(stated, sum(numbers), rel_tol=TOTAL_TOLERANCE)
