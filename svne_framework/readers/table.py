"""A table as a spreadsheet saves it: any separator, a title above, totals, decimal commas."""

from collections.abc import Collection, Iterator, Mapping

from ..files.table_size import SEPARATORS, check_table_size
from ..model.errors import InputError
from ..model.limits import within_limit
from ..model.notes import Note
from .amounts import Stated, header_unit
from .bare_numbers import UnsettledUnitError, unit_of_bare_number
from .captions import units_in_captions
from .cells import is_error_value
from .column_roles import MEASURES, ColumnRoles, columns_beside, is_unit
from .columns import COLUMNS
from .errors import NoHeaderError
from .headers import Accepts, Columns, Row, find_header, header_of, top_rows
from .names import loose
from .source import Source
from .spare_columns import SpareColumns
from .table_body import TableBody, left_out_notes
from .table_numbers import NamedRow, NumberReader
from .units import Unit

__all__ = ["Columns", "Table", "find_header"]

# So many rows are looked at to tell what a column holds.
FIRST_ROWS = 100


class Table:
    """The rows of a table, each with its cells by quantity.

    A *quantity* is what a column holds, such as `source` or `bandwidth`; `--column` says role.
    Whatever it leaves out or does not use is named in the notes of its source.

    Attributes:
        source: The file, or the sheet of a workbook, that holds the table.
        headers: The header of each quantity, as it was written.
        rows: Each row's line, and its cells that are not empty.
        stated: By dimension, the units that `amounts` met.
        unused: The headers of numbers that were not read.
        unclear_metric: Why it cannot be told which column holds the metric, if several may.
    """

    def __init__(
        self,
        source: Source,
        columns: Columns,
        accepts: Accepts,
        wanted: str,
        *,
        rows_are: str = "rows",
        about: str = "",
    ) -> None:
        """Read the rows under the first line that is a fitting header.

        Args:
            source: A file or a sheet; or a workbook, of which one sheet has such a line.
            columns: The spellings of each quantity.
            accepts: Tells whether a row that names these quantities is the header.
            wanted: The columns that are needed, in words, for the error.
            rows_are: The name of the limit on the number of rows.
            about: What the rows describe, such as `links`, `sites` or `traffic`.

        Raises:
            InputError: If there is no such header, a row is broken, or a column that is used has
                an error value such as `#REF!`.
        """
        source = _sheet_with(source, columns, accepts)
        if source.sheet is None and source.path.is_file():
            check_table_size(source.path, rows_are)
        self.source = source
        self.rows: list[NamedRow] = []
        self.stated: Stated = {}
        found = header_of(source.text, columns, accepts, source.columns.chosen)
        if found is None:
            cause = f"found no header row with {wanted}{_advice_on_the_header(source)}"
            raise NoHeaderError(source.name, None, cause)
        self._separator, self._line, headers = found
        top = top_rows(source.text, self._separator, FIRST_ROWS)
        titles = [" ".join(filter(None, cells)) for line, cells in top if line < self._line]
        self._captions = [*titles, source.sheet or ""]

        about = about or next((kind for kind in COLUMNS if COLUMNS[kind] is columns), "")
        beside = columns_beside(headers, columns, accepts, source.columns.chosen)
        spare = SpareColumns(source, headers, beside)
        first_rows = [cells for line, cells in top if line > self._line]
        roles = ColumnRoles(source, self._line, spare.own_headers, columns, first_rows, about)
        self.headers = roles.headers
        self.unclear_metric = roles.unclear_metric
        self._read_rows(headers, roles.names, spare)
        self._drop_bare_total()
        self.unused = spare.headers_of_numbers()
        source.notes += spare.notes(about)

    def _read_rows(self, headers: list[str], names: list[str], spare: SpareColumns) -> None:
        unused = [at for at, name in enumerate(names) if not name]
        # Error values look like #REF! or, from LibreOffice, Err:502. A single search of the text
        # spares most tables a look at each cell.
        may_have_errors = "#" in self.source.text or ":5" in self.source.text
        spellings: set[str] = set()
        sites: set[str] = set()
        without_data = 0
        for line, cells in self._body(headers, names):
            if may_have_errors:
                self._refuse_error_values(line, cells, names)
            if unused:
                spare.look_at(cells, unused)
            row = {name: cell for name, cell in zip(names, cells, strict=False) if name and cell}
            if not row:
                without_data += 1
                continue
            self.rows.append((line, row))
            for end in (row.get("source"), row.get("target")):
                if end and end not in spellings:
                    spellings.add(end)
                    sites.add(loose(end))
                    within_limit(len(sites), "substrate nodes", self.source.name)
        self.source.notes += left_out_notes(without_data, "remark row", self.source)

    def _body(self, headers: list[str], names: list[str]) -> Iterator[Row]:
        """Yield the rows of data."""
        body = TableBody(self.source, self._separator, self._line, headers, names)
        for position, (line, cells) in enumerate(body):
            if position or not self._took_units(cells, names):
                yield line, cells
        self._captions += body.footnotes

    def _refuse_error_values(self, line: int, cells: list[str], names: list[str]) -> None:
        for at, (name, cell) in enumerate(zip(names, cells, strict=False)):
            if not name or not is_error_value(cell):
                continue
            place = f"the cell {self.source.cell_name(line, at)} ({self.headers[name][:40]})"
            if cell == "#NO VALUE!":
                cause = "is a formula with no stored value; open and save it in a spreadsheet"
            else:
                cause = f"holds the error {cell}; correct it, or empty it"
            raise self.source.error(line, f"{place} {cause}")

    def _took_units(self, cells: list[str], names: list[str]) -> bool:
        """Add a row of units alone to the header above it, and tell whether this is one."""
        named_cells = zip(names, cells, strict=False)
        units = {name: cell.strip("()[]") for name, cell in named_cells if name and cell}
        if not units or not all(is_unit(unit, name) for name, unit in units.items()):
            return False
        for name, unit in units.items():
            self.headers[name] += f" ({unit})"
        return True

    def _drop_bare_total(self) -> None:
        """Leave out a last row without any name, which holds the sum of those above it."""
        if len(self.rows) < 2:
            return
        _, last = self.rows[-1]
        if "bandwidth" not in last or "source" in last or "target" in last:
            return
        rows = self._number_reader().read({"bandwidth": "bandwidth"}, ()).rows
        *above, total = (row.get("bandwidth", 0.0) for row in rows)
        if abs(sum(above) - total) <= 1e-6 * total:
            self.rows.pop()
            self.source.notes += left_out_notes(1, "total row", self.source)

    def _number_reader(self) -> NumberReader:
        return NumberReader(self.source, self.rows, self._separator)

    def numbers(
        self, quantities: Collection[str], small: Collection[str] = ()
    ) -> list[dict[str, float]]:
        """Return some columns of each row as numbers. An empty cell has no entry.

        Args:
            quantities: The columns to read.
            small: Those of them that never reach a thousand, so that `1,250` is a fraction.

        Raises:
            InputError: If a cell is no number, or may be two different ones.
        """
        return self._number_reader().read(dict.fromkeys(quantities), small).rows

    def amounts(
        self,
        quantities: Collection[str],
        small: Collection[str] = (),
        network_units: Mapping[str, Unit] | None = None,
    ) -> list[dict[str, float]]:
        """Return columns as `numbers` does, in Mbit/s, ms, km, hours and GB where there is a unit.

        A number's unit stands beside it, in its header, or else in the table's title, footnotes or
        sheet's name. A number without any takes the unit of the others, or else the network's.

        Args:
            quantities: The columns to read.
            small: Those of them that never reach a thousand, so that `1,250` is a fraction.
            network_units: By dimension, the unit of the network's file, for a table that is read
                after it and names none.

        Raises:
            InputError: As `numbers` does, and if a unit is unknown or is not settled.
        """
        present = [name for name in quantities if name in self.headers]
        dimensions = {name: MEASURES.get(name) for name in present}
        rows, units = self._number_reader().read(dimensions, small)
        measured = {name: MEASURES[name] for name in present if name in MEASURES}
        for name, dimension in measured.items():
            bare = [at for at, row in enumerate(rows) if name in row and at not in units[name]]
            unit = self._unit_in_header(name, dimension)
            if unit is None and bare:
                unit = self._unit_in_captions(name, dimension)
            if unit:
                units[name] |= dict.fromkeys(bare, unit)
            if units[name]:
                self.stated.setdefault(dimension, set()).update(units[name].values())
        for name, dimension in measured.items():
            if dimension in self.stated:
                self._take_unit_of_others(name, dimension, rows, units[name])
            elif network_units and dimension in network_units:
                self._take_unit_of_network(name, network_units[dimension], rows, units[name])
            for at, unit in units[name].items():
                rows[at][name] = unit.convert(rows[at][name])
        return rows

    def _unit_in_header(self, name: str, dimension: str) -> Unit | None:
        try:
            return header_unit(self.headers[name], dimension)
        except InputError as error:
            raise self.source.error(self._line, f"{self.headers[name][:60]}: {error}") from None

    def _unit_in_captions(self, name: str, dimension: str) -> Unit | None:
        header = self.headers[name]
        try:
            named = units_in_captions(self._captions, dimension)
        except InputError as error:
            raise self.source.error(None, f"in the text around the table, {error}") from None
        unit = self._unit_of_bare(self._line, header, named)
        if unit:
            taken = f"taken as {unit.name}, as the text around the table says"
            what = f"{header!r} in {self.source.label}"
            self.source.notes.append(Note(f"{what} {taken}", f"The column {what} is {taken}."))
        return unit

    def _take_unit_of_others(
        self, name: str, dimension: str, rows: list[dict[str, float]], units: dict[int, Unit]
    ) -> None:
        """Add to a column's `units` those of its bare numbers, from the table's other amounts."""
        bare = [at for at, row in enumerate(rows) if name in row and at not in units]
        if not any(rows[at][name] for at in bare):
            return
        first_line, _ = self.rows[bare[0]]
        in_column = set(units.values())
        if taken := self._unit_of_bare(first_line, name, in_column, self.stated[dimension]):
            units |= dict.fromkeys(bare, taken)
            what = f"values of {name} in {self.source.label} without a unit"
            line = f"{what}, taken as {taken.name}: {len(bare):,}"
            self.source.notes.append(Note(line, f"The {what} are taken as {taken.name}."))

    def _take_unit_of_network(
        self, name: str, unit: Unit, rows: list[dict[str, float]], units: dict[int, Unit]
    ) -> None:
        """Fill a column's `units` with the network's `unit`, as the table names none."""
        units |= {at: unit for at, row in enumerate(rows) if name in row}
        self.source.notes.append(
            f"the {name} in {self.source.label} has no unit, and is taken as {unit.name}"
        )

    def _unit_of_bare(self, line: int, name: str, *nearest_first: Collection[Unit]) -> Unit | None:
        try:
            return unit_of_bare_number(name, *nearest_first)
        except UnsettledUnitError as error:
            raise self.source.error(line, str(error)) from None


def _sheet_with(source: Source, columns: Columns, accepts: Accepts) -> Source:
    """Return the one sheet of a workbook that has a fitting header; a visible one if any does."""
    if not source.sheets:
        return source
    chosen = source.columns.chosen
    for sheets in (source.visible_sheets, source.sheets):
        found = [sheet for sheet in sheets if header_of(sheet.text, columns, accepts, chosen)]
        if len(found) > 1:
            names = ", ".join(repr(sheet.sheet) for sheet in found)
            example = f"{source.path.name}#{found[0].sheet}"
            raise source.error(None, f"the sheets {names} all fit; name one, as in {example!r}")
        if found:
            return found[0].take()
    return source.sheets[0]


def _advice_on_the_header(source: Source) -> str:
    """Return the advice to name the columns of what may be the header."""
    rows = [row for separator in SEPARATORS for _, row in top_rows(source.text, separator, 5)]
    cells = max(rows, key=lambda row: sum(map(bool, row)), default=[])
    if not cells:
        return ""
    shown = ", ".join(repr(cell[:30]) for cell in cells[:8])
    return f"; if that is the row {shown}, name its columns with --column ROLE=NAME"
