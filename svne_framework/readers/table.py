"""A table as a spreadsheet saves it: any separator, a title above, totals, decimal commas."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from ..files.table_size import SEPARATORS, check_table_size
from ..model.errors import InputError
from ..model.limits import within_limit
from ..model.notes import Note, counted
from .amounts import (
    AMBIGUOUS,
    OTHER_MARK,
    PLAIN,
    Stated,
    decimal_mark,
    header_unit,
    number_and_unit,
    only_unit,
    to_float,
    unit_of,
)
from .attributes import SPELLINGS, plain_key
from .headers import (
    NUMBER,
    TOTAL,
    Accepts,
    Columns,
    choice_of,
    find_header,
    header_of,
    is_sum,
    role_of,
    rows_of,
    top_rows,
)
from .names import loose
from .source import Source
from .spellings import DIMENSIONS, METRICS
from .units import Unit

__all__ = ["Columns", "Table", "find_header"]

MEASURES = DIMENSIONS | {"max_delay": "delay", "ram": "size", "storage": "size"}
MEASURES |= dict.fromkeys(("start", "end", "duration"), "time")
"""The dimension of each quantity that may have a unit."""
# Of two columns that may hold one of these, the better spelling is taken.
RANKED = ("name", "label", "circuit", "request", "group", "link", "cost", "length", *METRICS)
# A header that stands twice gives the two directions of a link.
WAY_BACK = {"bandwidth": "reverse", "delay": "delay back", "length": "length back"}
MEASURES |= {back: MEASURES[name] for name, back in WAY_BACK.items()}
WAY_BACK["metric"] = "reverse_metric"
EMPTY = ("-", "–", "—", "n/a", "#n/a")


class Table:
    """The rows under the first line whose headers `accepts`; each is a dict by quantity.

    Of a workbook, it is the one sheet that has such a line. `rows_are` names the rows' limit.
    """

    def __init__(
        self,
        source: Source,
        columns: Columns,
        accepts: Accepts,
        wanted: str,
        *,
        rows_are: str = "rows",
    ) -> None:
        self._begin(_sheet_with(source, columns, accepts), rows_are)
        source = self.source
        found = header_of(source.text, columns, accepts, source.columns.chosen)
        if found is None:
            raise source.error(None, f"found no header row with {wanted}{_first_row(source)}")
        self._separator, self._line, headers = found
        names = self._roles(headers, columns)
        self.headers = {name: header for name, header in zip(names, headers, strict=True) if name}
        """The header of each quantity, as it was written."""
        spare = {at: h for at, (h, n) in enumerate(zip(headers, names, strict=True)) if h and not n}
        numeric: set[int] = set()
        sites: set[str] = set()
        spellings: set[str] = set()
        for line, cells in self._body(headers, names):
            row = {name: cell for name, cell in zip(names, cells, strict=False) if name and cell}
            self.rows.append((line, row))
            for at in spare:
                if at < len(cells) and cells[at][:1].isdigit():
                    numeric.add(at)
            for end in (row.get("source"), row.get("target")):
                if end and end not in spellings:
                    spellings.add(end)
                    sites.add(loose(end))
                    within_limit(len(sites), "substrate nodes", source.name)
        self._drop_bare_total()
        self.unused = [spare[at] for at in sorted(numeric)]
        """The headers of numbers that were not read."""
        if spare:
            listed = ", ".join([*dict.fromkeys(spare.values())][:20])
            note = Note(
                f"columns of {source.label} not used ({listed}): {len(spare)}",
                f"These columns of {source.label} are not used: {listed}.",
            )
            source.notes.append(note)

    def _begin(self, source: Source, rows_are: str) -> None:
        self.source = source
        if source.sheet is None and source.path.is_file():
            check_table_size(source.path, rows_are)
        self.rows: list[tuple[int, dict[str, str]]] = []
        self.stated: Stated = {}
        """By dimension, the units that `amounts` met."""
        self.unclear_metric: str | None = None
        """Why it cannot be told which column holds the metric, if several may."""

    def _roles(self, headers: list[str], columns: Columns) -> list[str]:
        chosen = self.source.columns.chosen
        names = [role_of(header, columns, chosen) for header in headers]

        def rank(at: int) -> tuple[int, int]:
            name, key = names[at], plain_key(headers[at])
            if choice := choice_of(headers[at], columns, chosen):
                self.source.columns.used.add(choice[1:])
                return -1, 0
            try:
                header_unit(headers[at], MEASURES.get(name, "")) if name in MEASURES else None
            except InputError:
                return 2, 0  # as `bandwidth (used)` beside `bandwidth`
            is_usual = name != "bandwidth" or key in SPELLINGS[name] or key == "demand"
            return 1 - is_usual, [*columns[name]].index(key) if name in RANKED else 0

        ranks = {at: rank(at) for at, name in enumerate(names) if name}
        for name in dict.fromkeys(filter(None, names)):
            first, *others = sorted(
                (at for at in ranks if names[at] == name), key=ranks.__getitem__
            )
            for at in others:
                names[at], back = "", WAY_BACK.get(name)
                if (
                    headers[at] == headers[first]
                    and back
                    and "reverse" in columns
                    and back not in names
                ):
                    names[at] = back
                elif ranks[at] == ranks[first]:
                    twins = f"the columns {headers[first]!r} and {headers[at]!r} both mean {name}"
                    cause = f"{twins}; rename one, or choose with --column"
                    if name not in METRICS:
                        raise self.source.error(self._line, cause)
                    self.unclear_metric = f"line {self._line}: {cause}"
        for at, header in enumerate(headers):
            if not names[at] and (unit := re.fullmatch("(.*?)units?", plain_key(header))):
                of = role_of(unit[1], columns, {}) if unit[1] else self._lone_unit(at, names)
                names[at] = f"{of} unit" if of in MEASURES else ""
        return names

    def _lone_unit(self, at: int, names: list[str]) -> str:
        """The quantity whose unit a column `unit` holds; it may as well be a business unit."""
        rows = top_rows(self.source.text, self._separator, 100)
        cells = [row[at] for line, row in rows if line > self._line and at < len(row)]
        fitting = (n for n in reversed(names[:at]) if any(_is_unit(cell, n) for cell in cells))
        return next(fitting, "")

    def _body(self, headers: list[str], names: list[str]) -> Iterator[tuple[int, list[str]]]:
        """The rows of data."""
        source, skipped, is_first = self.source, Counter[str](), True
        line, cells = self._line, headers
        ends = [at for at, name in enumerate(names) if name in ("source", "target")]
        try:
            for line, cells in rows_of(source.text, self._separator, self._line):
                if any(cells[len(headers) :]):
                    cause = f"{len(cells)} columns under a header of {len(headers)}"
                    raise source.error(
                        line, f"{cause}; quote a value that has a {self._separator!r}"
                    )
                if cells == headers:
                    skipped["repeated header row"] += 1
                elif _is_total(cells, ends):
                    skipped["total row"] += 1
                elif not (is_first and self._took_units(cells, names)):
                    yield line, cells
                is_first = False
        except csv.Error as error:
            if "field limit" in str(error):
                within_limit(
                    float("inf"), "characters in a cell", f"{source.name}, line {line + 1}"
                )
            raise source.error(line + 1, f"not valid CSV: {error}") from None
        if (
            any(headers[len(cells) :])
            and not source.text.endswith("\n")
            and not _is_total(cells, ends)
        ):
            raise source.error(line, f"the file ends after {len(cells)} of {len(headers)} columns")
        for what, number in skipped.items():
            source.notes += left_out_notes(number, what, source)

    def _took_units(self, cells: list[str], names: list[str]) -> bool:
        """A row of units alone belongs to the header above it."""
        units = {n: cell.strip("()[]") for n, cell in zip(names, cells, strict=False) if n and cell}
        if not units or not all(_is_unit(unit, name) for name, unit in units.items()):
            return False
        self.headers |= {name: f"{self.headers[name]} ({unit})" for name, unit in units.items()}
        return True

    def _drop_bare_total(self) -> None:
        """A last row without any name, which holds the sum of those above it."""
        last = self.rows[-1][1] if self.rows[1:] else {}
        if "bandwidth" in last and not last.keys() & {"source", "target"}:
            *above, total = (
                row.get("bandwidth", 0.0) for row in self._parsed({"bandwidth": "bandwidth"}, ())[0]
            )
            if abs(sum(above) - total) <= 1e-6 * total:
                self.rows.pop()
                self.source.notes += left_out_notes(1, "total row", self.source)

    def numbers(
        self, quantities: Collection[str], small: Collection[str] = ()
    ) -> list[dict[str, float]]:
        """These columns of each row, as numbers. Those in `small` never reach a thousand."""
        return self._parsed(dict.fromkeys(quantities), small)[0]

    def amounts(
        self, quantities: Collection[str], small: Collection[str] = ()
    ) -> list[dict[str, float]]:
        """As `numbers`, but in Mbit/s, ms, km, hours and GB wherever the table has a unit."""
        dimensions = {name: MEASURES.get(name) for name in quantities if name in self.headers}
        rows, units = self._parsed(dimensions, small)
        for name, dimension in dimensions.items():
            try:
                unit = header_unit(self.headers[name], dimension) if dimension else None
            except InputError as error:
                raise self.source.error(self._line, f"{self.headers[name][:60]}: {error}") from None
            if unit:
                units[name] = {at: unit for at, row in enumerate(rows) if name in row} | units[name]
            for own in set(units[name].values()):
                self.stated.setdefault(own.dimension, set()).add(own)
        for name, dimension in dimensions.items():
            own_units = units[name]
            if bare := [at for at, row in enumerate(rows) if name in row and at not in own_units]:
                beside = set(own_units.values()) or self.stated.get(dimension or "", set())
                place = f"{self.source.name}, line {self.rows[bare[0]][0]}: {name}"
                if any(rows[at][name] for at in bare) and (taken := only_unit(beside, place)):
                    own_units |= dict.fromkeys(bare, taken)
                    what = f"values of {name} in {self.source.label} without a unit"
                    sentence = f"The {what} are taken as {taken.name}."
                    note = Note(f"{what}, taken as {taken.name}: {len(bare):,}", sentence)
                    self.source.notes.append(note)
            for at, unit in own_units.items():
                rows[at][name] = unit.convert(rows[at][name])
        return rows

    def _parsed(
        self, dimensions: Mapping[str, str | None], small: Collection[str]
    ) -> tuple[list[dict[str, float]], dict[str, dict[int, Unit]]]:
        """Each row's numbers; and by column and row, the units that stand beside them."""
        texts: dict[str, dict[int, str]] = {name: {} for name in dimensions}
        units: dict[str, dict[int, Unit]] = {name: {} for name in dimensions}
        with_unit_column = {name for name in dimensions if f"{name} unit" in self.headers}
        for at, (line, row) in enumerate(self.rows):
            for name, dimension in dimensions.items():
                if name not in row or row[name].lower() in EMPTY:
                    continue
                if PLAIN.fullmatch(row[name]) and name not in with_unit_column:
                    texts[name][at] = row[name]
                    continue
                try:
                    texts[name][at], unit = number_and_unit(row[name], dimension)
                    if not unit and dimension and (beside := row.get(f"{name} unit")):
                        unit = unit_of(beside, dimension)
                except InputError as error:
                    raise self.source.error(line, f"{name} {row[name][:40]!r}: {error}") from None
                if unit:
                    units[name][at] = unit
        marks = {decimal_mark(t, n in small) for n, own in texts.items() for t in set(own.values())}
        rows: list[dict[str, float]] = [{} for _ in self.rows]
        for name, own in texts.items():
            for at, number in self._column(name, own, marks - {""}, name in small):
                rows[at][name] = number
        return rows, units

    def _column(
        self, name: str, texts: dict[int, str], marks: set[str], small: bool
    ) -> Iterator[tuple[int, float]]:
        usual = "," if self._separator == ";" else "."
        if marks <= {"."} and (marks or usual == ".") and all(map(PLAIN.fullmatch, texts.values())):
            yield from zip(texts, map(float, texts.values()), strict=True)
            return
        others = [text for text in texts.values() if not AMBIGUOUS.fullmatch(text)]
        are_whole, thousands = bool(others) and all(map(str.isdigit, others)), []
        for at, text in texts.items():
            line, mark = self.rows[at][0], decimal_mark(text, small)
            if not mark and AMBIGUOUS.fullmatch(text):
                if len(marks) == 1 or (usual in text and not marks):
                    mark = min(marks, default=usual)
                elif are_whole and usual not in text:
                    mark = usual
                    thousands.append(text)
                else:
                    whole, fraction = (
                        re.sub("[.,]", "", text),
                        text.replace(OTHER_MARK[usual], usual),
                    )
                    fraction = fraction.rstrip("0").rstrip(usual)
                    fraction += "0" * bool(marks and AMBIGUOUS.fullmatch(fraction))
                    cause = f"{name} {text!r} is ambiguous; write {whole} or {fraction}"
                    raise self.source.error(line, cause)
            try:
                yield at, to_float(text, mark)
            except ValueError:
                raise self.source.error(line, f"{name} is not a number: {text[:40]!r}") from None
        for text in thousands[:1]:
            read = f"numbers such as {text} in {self.source.label} read as thousands"
            note = Note(
                f"{read}, as the column's others are whole: {len(thousands):,}",
                f"Numbers such as {text} in {self.source.label} are read as thousands, "
                "as the column's others are whole.",
            )
            self.source.notes += [note] * (note not in self.source.notes)


def left_out_notes(number: int, noun: str, source: Source) -> list[str]:
    """Return the note that so many rows or columns of a table are no data, if there are any."""
    what = f"{noun}s of {source.label} left out"
    return counted(number, noun, what, f"Reading leaves out {{}} of {source.label}.")


def _is_unit(text: str, quantity: str) -> bool:
    with suppress(InputError):
        return quantity in MEASURES and bool(unit_of(text, MEASURES[quantity]))
    return False


def _is_total(cells: list[str], ends: list[int]) -> bool:
    """Total is also a name: a row with two ends is a link, and one with more words is data."""
    if not TOTAL.fullmatch(next(filter(None, cells))):
        return False
    first, *rest = filter(None, cells)
    if ends:
        return not all(at < len(cells) and cells[at] not in ("", *EMPTY) for at in ends)
    return is_sum(first) and all(map(NUMBER.fullmatch, rest))


def _sheet_with(source: Source, columns: Columns, accepts: Accepts) -> Source:
    if not source.sheets:
        return source
    chosen = source.columns.chosen
    found = [sheet for sheet in source.sheets if header_of(sheet.text, columns, accepts, chosen)]
    if found[1:]:
        names = ", ".join(repr(sheet.sheet) for sheet in found)
        cause = (
            "name the one to read for what it holds: links, sites, requests, traffic, groups or log"
        )
        raise source.error(None, f"the sheets {names} all fit; {cause}")
    return (found or source.sheets)[0]


def _first_row(source: Source) -> str:
    rows = [row for separator in SEPARATORS for _, row in top_rows(source.text, separator, 5)]
    cells = max(rows, key=lambda row: sum(map(bool, row)), default=[])
    shown = ", ".join(repr(cell[:30]) for cell in cells[:8])
    return (
        f"; if that is the row {shown}, name its columns with --column ROLE=NAME" if cells else ""
    )
