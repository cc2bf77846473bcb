"""Makes a sheet's text say what a person sees: merged cells filled, and numbers with units."""

import csv
import io
import re

from ..files.workbook import Sheet, column_letters
from ..model.errors import InputError
from ..model.limits import within_limit
from ..model.notes import Concern, Note, Part, Unread
from .columns import COLUMNS
from .headers import NUMBER, TITLE_ROWS, Chosen, role_of
from .sheet_kinds import square_header_line
from .units import parse_unit

# The roles of the columns whose numbers may have a unit.
MEASURED = (
    *("bandwidth", "reverse", "delay", "max_delay", "length"),
    *("mtbf", "mttr", "duration", "ram", "storage"),
)
# A merged cell that is taller than this is a label at the side, and no header.
TALLEST_HEADER = 3
MOST_LISTED = 10


class FormatDoubt(Unread):
    """Formatting that may change what some rows mean. No column can be mapped to settle it."""

    def __new__(cls, part: Part, name: str, where: str, concern: Concern) -> "FormatDoubt":
        """Make the note. The `name` is that of the formatting, such as `strikethrough`."""
        line = f"the {name} in {where} may bear on a {concern}"
        note = str.__new__(cls, line)
        vars(note).update(vars(Unread(part, name, where, concern)))
        note.sentence = Note(line).sentence
        return note

    @property
    def subject(self) -> str:
        """The words that name the formatting."""
        return f"the {self.name} in {self.where}"


class Layout:
    """A sheet as a table.

    Attributes:
        text: The table as CSV, with a line for each row of the sheet.
        notes: What the user should know if the sheet is read.
    """

    def __init__(self, sheet: Sheet, chosen: Chosen, where: str) -> None:
        """Lay out a sheet, given the headers that the user named and what notes call the sheet."""
        self.text = sheet.text
        self.notes = _notes_on_appearance(sheet, where)
        self._chosen = chosen
        self._where = where
        if not sheet.merges and not sheet.shown:
            return
        self._rows = _rows_of(sheet.text, where)
        square_line = square_header_line(sheet.text)
        self._is_square = square_line is not None
        self._header_line = square_line or self._find_header()
        if not self._is_square:
            self._join_header_rows(sheet)
        self._roles = [self._role(header) for header in self._rows.get(self._header_line, ())]
        self._show_units(sheet)
        self._fill_merges(sheet)
        self.text = _text_of(self._rows)

    def _role(self, header: str) -> str:
        if not header:
            return ""
        if self._is_square:
            return "bandwidth"
        roles = (role_of(header.strip(), columns, self._chosen) for columns in COLUMNS.values())
        return next(filter(None, roles), "")

    def _role_of_column(self, column: int) -> str:
        return self._roles[column] if column < len(self._roles) else ""

    def _find_header(self) -> int:
        """Return the first line with two known headers, or else the first with two cells."""
        top = list(self._rows.items())[:TITLE_ROWS]
        for line, cells in top:
            if sum(1 for cell in cells if self._role(cell)) > 1:
                return line
        return next((line for line, cells in top if sum(map(bool, cells)) > 1), 0)

    def _join_header_rows(self, sheet: Sheet) -> None:
        """Make one row of a header whose cells are merged over several."""
        spans = [
            (top, bottom)
            for top, _, bottom, _ in sheet.merges
            if top <= self._header_line <= bottom and 0 < bottom - top < TALLEST_HEADER
        ]
        if not spans:
            return
        lines = range(min(top for top, _ in spans), max(bottom for _, bottom in spans) + 1)
        band = {line: self._rows.pop(line) for line in lines if line in self._rows}
        # A heading such as "Capacity" belongs to every header below it.
        for top, left, bottom, right in sheet.merges:
            if top in band:
                below = [cells for line, cells in band.items() if line > bottom]
                for column in range(left + 1, min(right + 1, len(band[top]))):
                    if any(cells[column] for cells in below):
                        band[top][column] = band[top][left]
        self._header_line = lines[-1]
        columns = zip(*band.values(), strict=True)
        self._rows[self._header_line] = [self._joined_header(parts) for parts in columns]

    def _joined_header(self, parts: tuple[str, ...]) -> str:
        words = [part for part in parts if part]
        if len(words) < 2:
            return "".join(words)
        upper = " ".join(words[:-1])
        lowest = words[-1]
        if _is_unit(lowest):
            return f"{upper} ({lowest.strip('()[]')})"
        joined = f"{upper} {lowest}"
        return lowest if self._role(lowest) and not self._role(joined) else joined

    def _show_units(self, sheet: Sheet) -> None:
        """Write the amounts as their formats show them. Names and plain numbers stay as stored."""
        with_unit = []
        scaled = []
        for line, column, number, unit in sheet.shown:
            if line <= self._header_line:
                continue
            role = self._role_of_column(column)
            is_price_of_unit = re.search(r"/|\bper\b", unit) is not None
            if unit and (role in MEASURED or is_price_of_unit):
                self._rows[line][column] = f"{number} {unit}"
                with_unit.append(_cell_name(line, column))
            elif role in MEASURED:
                scaled.append(_cell_name(line, column))
        what = f"cells of {self._where}"
        self.notes += _listing(what, "read with the unit that their format shows", with_unit)
        self.notes += _listing(what, "read as stored, though shown in thousands or more", scaled)
        if scaled:
            self.notes.append(FormatDoubt("row", "number format", self._where, "capacity"))

    def _fill_merges(self, sheet: Sheet) -> None:
        """Copy each merged value below the header into the rows of data that it covers."""
        filled = []
        repeats_an_amount = False
        last_line = max(self._rows, default=0)
        for top, left, bottom, right in sorted(sheet.merges):
            cells = self._rows.get(top, [])
            if top <= self._header_line or left >= len(cells) or not cells[left]:
                continue
            value = cells[left]
            is_number = NUMBER.fullmatch(value.lower()) is not None
            if self._is_square and not is_number:
                continue  # a label, such as "From"
            # Words across columns, such as "Total", are a label too.
            beside = range(left + 1, min(right + 1, len(cells))) if is_number else ()
            columns = [left, *(column for column in beside if self._role_of_column(column))]
            lines = [line for line in range(top, min(bottom, last_line) + 1) if line in self._rows]
            if len(lines) == len(columns) == 1:
                continue
            for line in lines:
                for column in columns:
                    self._rows[line][column] = value
            filled.append(f"{_cell_name(top, left)}:{_cell_name(bottom, right)}")
            if self._role_of_column(left) in ("bandwidth", "reverse"):
                repeats_an_amount = True
        what = f"merged cells of {self._where}"
        self.notes += _listing(what, "read as if each cell in them had the whole value", filled)
        if repeats_an_amount:
            self.notes.append(FormatDoubt("row", "merged cell", self._where, "capacity"))


def _notes_on_appearance(sheet: Sheet, where: str) -> list[str]:
    hidden_rows = [str(row) for row in sheet.hidden_rows]
    hidden_columns = [column_letters(column) for column in sheet.hidden_columns]
    struck_rows = [str(row) for row in sheet.struck_rows]
    strays = [_cell_name(line, column) for line, column in sheet.strays]
    notes = [
        *_listing(f"hidden rows of {where}", "read like the others", hidden_rows),
        *_listing(f"hidden columns of {where}", "read like the others", hidden_columns),
        *_listing(f"struck-through rows of {where}", "read like the others", struck_rows),
        *_listing(f"lone cells far from the table of {where}", "left out", strays),
    ]
    if sheet.is_hidden:
        notes.append(Note(f"the {where} is hidden, and is read all the same"))
    if struck_rows:
        notes.append(FormatDoubt("row", "strikethrough", where, "status"))
    if sheet.has_values_only:
        line = f"only the values of {where} are read, without errors, units and merged cells"
        notes.append(Note(f"{line}; save the workbook as .xlsx"))
        notes.append(FormatDoubt("row", "unread formatting", where, "capacity"))
    return notes


def _listing(what: str, treatment: str, places: list[str]) -> list[str]:
    """Return the note on what is done with some rows, columns or cells, if there are any."""
    if not places:
        return []
    listed = ", ".join(places[:MOST_LISTED])
    if len(places) > MOST_LISTED:
        listed += f" and {len(places) - MOST_LISTED:,} more"
    line = f"{what} {treatment} ({listed}): {len(places):,}"
    return [Note(line, f"These {what} are {treatment}: {listed}.")]


def _cell_name(line: int, column: int) -> str:
    return f"{column_letters(column)}{line}"


def _is_unit(text: str) -> bool:
    for dimension in ("bandwidth", "delay", "length", "time"):
        try:
            parse_unit(text.strip("()[]"), dimension)
        except InputError:
            continue
        return len(text) > 1
    return False


def _rows_of(text: str, where: str) -> dict[int, list[str]]:
    rows = {}
    try:
        for line, cells in enumerate(csv.reader(io.StringIO(text)), start=1):
            if cells:
                rows[line] = cells
    except csv.Error:
        within_limit(float("inf"), "characters in a cell", where)
    return rows


def _text_of(rows: dict[int, list[str]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    previous = 0
    for line, cells in sorted(rows.items()):
        text.write("\n" * (line - previous - 1))
        writer.writerow(cells)
        previous = line
    return text.getvalue()
