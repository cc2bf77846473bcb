"""Tells the data below a header from comments, totals, footnotes and further tables."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from ..model.limits import within_limit
from ..model.notes import Concern, Note, Unread, counted
from .cells import EMPTY, NUMBER, TOTAL, is_error_value, is_sum
from .column_roles import kind_of_table
from .headers import Row, all_rows, looks_like_comment
from .names import loose
from .source import Source
from .unread import concern_of

# The quantities whose cells name a site or a link.
SITE_NAMES = ("source", "target", "id", "name")
MEMBERS = ("link", "circuit", "node", "part")
FOOTNOTE = re.compile(
    r"[*†‡¹²³©]|\(?\d\)\s|\[\d\]\s|(sources?|notes?|remarks?|legend|key|nb|n\.b\.|comments?"
    r"|quelle|hinweis|anmerkung|stand|bron|opmerking|fuente|nota|fonte|remarque)\s*\d?\s*:",
    re.IGNORECASE,
)
SHARED_RISK = re.compile(
    r"\b(srlgs?|ducts?|conduits?|trench(es)?|risk groups?|trasse|fail together"
    r"|(same|shares?|shared|common) (\w+ )?(cable|bridge|tunnel|fib(re|er)|risk|power|route)s?)\b",
    re.IGNORECASE,
)
CONCERN_OF_TABLE: dict[str | None, Concern] = {"links": "capacity", "groups": "risk"}
MOST_SHOWN = 5


class TableBody:
    """The rows below a header. Iterating yields those of data, and notes all the others.

    Attributes:
        footnotes: The texts below the data, once all rows have been taken.
    """

    def __init__(
        self, source: Source, separator: str, line: int, headers: list[str], names: list[str]
    ) -> None:
        """Take the `headers` on a `line`, and the quantity that each `names`."""
        self._source = source
        self._separator = separator
        self._line = line
        self._headers = headers
        self._names = names
        self._ends = [at for at, name in enumerate(names) if name in ("source", "target")]
        self._members = [at for at, name in enumerate(names) if name in MEMBERS]
        self._naming = [at for at, name in enumerate(names) if name in SITE_NAMES + MEMBERS]
        self._known_names: set[str] = set()
        self._last_data: list[str] = []
        self._skipped = Counter[str]()
        self._comments: list[Row] = []
        self.footnotes: list[str] = []

    def __iter__(self) -> Iterator[Row]:
        """Yield the rows of data.

        Raises:
            InputError: If the text is no valid CSV, is cut short, or has a row that is too long.
        """
        # Rows that are footnotes, unless more data follows them.
        held: list[Row] = []
        previous = self._line
        rows = self._rows()
        for line, cells in rows:
            follows_gap = line > previous + 1
            previous = line
            if looks_like_comment(cells) and not self._is_data_despite_hash(cells):
                self._comments.append((line, cells))
            elif cells == self._headers:
                self._skipped["repeated header row"] += 1
            elif self._is_total(cells):
                self._skipped["total row"] += 1
            elif self._begins_table(cells, is_apart=follows_gap or bool(held)):
                self._note_further_table([(line, cells), *rows])
            elif self._may_be_footnote(cells, is_apart=follows_gap or bool(held)):
                held.append((line, cells))
            else:
                for row in (*held, (line, cells)):
                    yield self._as_data(*row)
                held.clear()
        self._note_rows_left_out(held)

    def _rows(self) -> Iterator[Row]:
        line = self._line
        try:
            for line, cells in all_rows(self._source.text, self._separator, self._line):
                yield line, cells
        except csv.Error as error:
            # The csv module has one type of error, so only its words tell this one.
            if "field limit" in str(error):
                place = f"{self._source.name}, line {line + 1}"
                within_limit(float("inf"), "characters in a cell", place)
            raise self._source.error(line + 1, f"not valid CSV: {error}") from None

    def _as_data(self, line: int, cells: list[str]) -> Row:
        width = len(self._headers)
        if len(cells) > width and any(cells[width:]):
            cause = f"{len(cells)} columns under a header of {width}"
            raise self._source.error(line, f"{cause}; quote a value that has a {self._separator!r}")
        if len(cells) < width and any(self._headers[len(cells) :]) and line == self._open_line:
            raise self._source.error(line, f"the file ends after {len(cells)} of {width} columns")
        for at in self._naming:
            if at < len(cells):
                self._known_names.add(cells[at])
        self._last_data = cells
        return line, cells

    @cached_property
    def _open_line(self) -> int | None:
        """The last line, if the text ends in the middle of it."""
        text = self._source.text
        return None if text.endswith("\n") else text.count("\n") + 1

    def _is_total(self, cells: list[str]) -> bool:
        """Tell a total from a site called Total: a row with two ends, or more words, is data."""
        label = cells[0] or next(filter(None, cells))
        if not TOTAL.fullmatch(label):
            return False
        first = cells.index(label)
        if "group" in self._names[first : first + 1] and any(_at(cells, self._members)):
            return False
        if self._ends:
            return any(cell in ("", *EMPTY) for cell in _at(cells, self._ends))
        rest = [at for at, cell in enumerate(cells) if cell and at != first]
        if self._naming and all(at in self._naming for at in rest):
            return False
        return is_sum(label) and all(map(NUMBER.fullmatch, _at(cells, rest)))

    def _is_data_despite_hash(self, cells: list[str]) -> bool:
        """Tell a name such as `# 2` from a remark, and from a row that was commented out."""
        first = cells[0]
        if first in self._later_cells:
            return True
        if not any(cells[1:]) or not all(_at(cells, self._ends)):
            return False
        if self._names and not self._names[0]:
            # As in a column of row numbers.
            return first[1:].strip().isdigit()
        others = [cell for cell in self._first_cells if not cell.startswith("# ")]
        is_numbered = first[1:].strip().isdigit()
        # Where the sites go by numbers, `# 2` is the site 2 in a row that was commented out.
        return is_numbered and not any(cell.isdigit() for cell in others)

    @cached_property
    def _first_cells(self) -> set[str]:
        return {cells[0] for _, cells in self._rows()}

    @cached_property
    def _later_cells(self) -> set[str]:
        """The cells that begin with `#` and are not the first of their row."""
        rows = [self._headers, *(cells for _, cells in self._rows() if cells[0][:1] != "#")]
        return {cell for cells in rows for cell in cells[1:] if cell[:1] == "#"}

    def _begins_table(self, cells: list[str], is_apart: bool) -> bool:
        if not self._last_data or any(cell[:1].isdigit() for cell in cells):
            return False
        if any(name and name in self._known_names for name in _at(cells, self._naming)):
            return False
        return (is_apart or self._lacks_numbers(cells)) and kind_of_table(cells) is not None

    def _may_be_footnote(self, cells: list[str], is_apart: bool) -> bool:
        if not self._last_data:
            return False
        first = cells[0] or next(filter(None, cells))
        is_marked = FOOTNOTE.match(first) is not None
        is_lone = cells.count("") == len(cells) - 1
        if not (is_marked or is_lone or is_apart):
            return False
        names = {loose(name) for name in _at(cells, self._naming) if name}
        if any(map(is_error_value, cells)):
            return False
        if is_lone:
            # A name alone is a whole row of a table of sites, and a broken row of any other.
            is_whole_row = "id" in self._names or "name" in self._names
            is_remark = is_marked or (not is_whole_row and (is_apart or len(first.split()) > 2))
            return is_remark and names.isdisjoint(map(loose, self._known_names))
        if not is_marked and not (self._ends and self._lacks_numbers(cells)):
            return False
        if self._number_columns() and not self._lacks_numbers(cells):
            return False
        if is_marked and not self._number_columns() and ":" not in first:
            return False
        return names.isdisjoint(map(loose, self._known_names))

    def _number_columns(self) -> list[int]:
        """Return the columns of amounts that the last row of data has filled."""
        named_cells = enumerate(zip(self._names, self._last_data, strict=False))
        return [
            at
            for at, (name, cell) in named_cells
            if name and at not in self._naming and NUMBER.fullmatch(cell)
        ]

    def _lacks_numbers(self, cells: list[str]) -> bool:
        """Tell whether the last row of data has amounts, and this row has none in their place."""
        amounts = _at(cells, self._number_columns())
        return bool(amounts) and not any(map(NUMBER.fullmatch, amounts))

    def _note_further_table(self, rows: list[Row]) -> None:
        """Name the rows from another header on, which are not read."""
        source = self._source
        line, headers = rows[0]
        listed = ", ".join(filter(None, headers))
        what = f"second table of {source.label}, from line {line} on ({listed})"
        advice = "Give it a file or a sheet of its own."
        source.notes.append(Note(f"{what}, not read", f"The {what}, is not read. {advice}"))
        for _, cells in rows:
            kind = None if any(cell[:1].isdigit() for cell in cells) else kind_of_table(cells)
            concern = concern_of_table(cells) if kind else None
            if concern:
                self._note_doubt(line, concern)
                return

    def _note_rows_left_out(self, footnotes: list[Row]) -> None:
        source = self._source
        for noun, number in self._skipped.items():
            source.notes += left_out_notes(number, noun, source)
        source.notes += _quoting_notes(self._comments, "comment", source)
        source.notes += _quoting_notes(footnotes, "footnote", source)
        for line, cells in footnotes:
            text = " ".join(filter(None, cells))
            self.footnotes.append(text)
            if SHARED_RISK.search(text) and not text.lower().startswith("source"):
                self._note_doubt(line, "risk")

    def _note_doubt(self, line: int, concern: Concern) -> None:
        name = f"line {line}"
        if not self._source.columns.dismisses(name):
            self._source.notes.append(Unread("row", name, self._source.label, concern))


def concern_of_table(headers: list[str]) -> Concern | None:
    """Tell how a table with these headers could bear on a verdict, if it is not read."""
    by_column = (concern_of(header) for header in headers)
    return next(filter(None, by_column), CONCERN_OF_TABLE.get(kind_of_table(headers)))


def left_out_notes(number: int, noun: str, source: Source) -> list[str]:
    """Return the note that a `number` of a `source`'s rows or columns are no data, if any are."""
    what = f"{noun}s of {source.label} left out"
    return counted(number, noun, what, f"Reading leaves out {{}} of {source.label}.")


def _quoting_notes(rows: list[Row], noun: str, source: Source) -> list[str]:
    """Return the note that these rows are no data, which quotes the first few."""
    quotes = []
    for line, cells in rows[:MOST_SHOWN]:
        text = ", ".join(filter(None, cells))
        quotes.append(f"line {line}: {text[:60]!r}")
    shown = "; ".join(quotes)
    what = f"{noun}s of {source.label} left out ({shown})"
    return counted(len(rows), noun, what, f"Reading leaves out {{}} of {source.label} ({shown}).")


def _at(cells: list[str], positions: list[int]) -> list[str]:
    """Return the cells at these positions; a short row has empty ones at its end."""
    return [cells[at] if at < len(cells) else "" for at in positions]
