"""Reads the amounts of a table that has traffic in many columns, and the unit in its titles."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..model.errors import InputError
from ..model.limits import within_limit
from .amounts import Stated
from .errors import FileError
from .source import Source
from .table import Table
from .units import Unit, parse_unit

ERROR_VALUE = re.compile(r"#[^\W\d]|#{2,}|Err:\d")
# A unit of bandwidth among words. After a number, as in `100 Gbit/s ring`, it is an amount's.
UNIT_IN_TEXT = re.compile(
    r"(?P<factor>(\b(in|of|x)|[×(\[])\s*\d[\d.,]*\s*|(?P<amount>(?<![\d.,])(?!20\d\d )\d+\s?))?"
    r"(?<![^\W\d_])(?P<unit>([kmgt]i?|kilo|mega|giga|tera)?"
    r"(bits?|bytes?|b)(\s?/\s?s(ec)?|ps| per second)|[kmgt]bits?)(?![^\W_]|/)",
    re.IGNORECASE,
)


class TrafficCell(NamedTuple):
    """A cell that should hold an amount of traffic.

    Attributes:
        line: Its row, from 1.
        column: Its position in the row, from 0.
        text: What it holds.
        unit: The unit that its column, its row or its table names.
    """

    line: int
    column: int
    text: str
    unit: Unit | None


def read_amounts(
    cells: Sequence[TrafficCell], separator: str, source: Source
) -> tuple[list[float | None], Stated]:
    """Read the cells as one column of a table, so that they share a decimal mark.

    Args:
        cells: The cells, none of which is empty.
        separator: The file's separator, which hints at its decimal mark.
        source: The file or sheet.

    Returns:
        Each cell's amount, in Mbit/s if there is a unit, and the units that were met.

    Raises:
        InputError: If a cell holds no amount. It names the cell.
    """
    within_limit(len(cells), "rows", source.name)
    if not cells:
        return [], {}
    for cell in cells:
        if ERROR_VALUE.match(cell.text):
            raise cell_error(cell, f"it holds the error value {cell.text[:40]!r}", source)

    column = Source(source.path)
    column.name = source.name
    column.sheet = source.sheet
    column.notes = source.notes
    column.text = _as_one_column(cells, separator)
    headers = {"cell": ("cell",), "bandwidth": ("bandwidth",)}
    try:
        table = Table(column, headers, set(headers).issubset, "amounts")
        rows = table.amounts(("bandwidth",))
    except FileError as error:
        if error.line is None:
            raise
        # The first cell stands in line 2 of the column.
        raise cell_error(cells[error.line - 2], error.cause, source) from None
    if len(rows) != len(cells):
        raise source.error(None, "some cell of the traffic holds no amount")
    return [row.get("bandwidth") for row in rows], table.stated


def _as_one_column(cells: Sequence[TrafficCell], separator: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    has_units = any(cell.unit for cell in cells)
    writer.writerow(["cell", "bandwidth", "bandwidth unit"][: 3 if has_units else 2])
    for position, cell in enumerate(cells):
        row = [str(position), cell.text.replace("\n", " ")]
        if cell.unit:
            row.append(cell.unit.name)
        writer.writerow(row)
    return text.getvalue()


def cell_error(cell: TrafficCell, cause: str, source: Source) -> InputError:
    """Return the error to raise about a `cell` of a `source`, with its `cause`."""
    return source.error(cell.line, f"cell {source.cell_name(cell.line, cell.column)}: {cause}")


def unit_of_cell(text: str) -> Unit | None:
    """Return the unit of bandwidth that a cell holds, if it holds nothing else."""
    try:
        return parse_unit(text.strip("()[] "), "bandwidth")
    except InputError:
        return None


def unit_in_texts(texts: Iterable[str], source: Source) -> Unit | None:
    """Return the unit of bandwidth that titles or footnotes name, anywhere among their words.

    Raises:
        InputError: If they name several units, or one that is ambiguous or has a factor.
    """
    units: set[Unit] = set()
    for text in texts:
        for found in UNIT_IN_TEXT.finditer(text[:500]):
            if found["amount"]:
                continue
            try:
                units.add(parse_unit(found[0], "bandwidth"))
            except InputError as error:
                raise source.error(None, f"{text[:60]!r}: {error}") from None
    if len(units) > 1:
        names = " and ".join(sorted(unit.name for unit in units))
        advice = "write the unit of the traffic in its header"
        raise source.error(None, f"its titles and footnotes name {names}; {advice}")
    return min(units, default=None)
