"""Reads Excel's .xlsx and .xlsm with openpyxl."""

import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries

# The public streaming reader hides merged cells and hidden rows, and fills the space between far
# cells. The parser under it does neither, which is why pyproject.toml caps openpyxl's version.
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from .grid import NO_VALUE, Grid

TRUE = ("1", "true")


class _Parser(WorkSheetParser):  # type: ignore[misc]
    """Gives the stored result of a formula, and also tells that it is one."""

    def parse_cell(self, element: Any) -> Any:
        cell: dict[str, Any] = dict(super().parse_cell(element))
        cell["is_formula"] = element.find(FORMULA_TAG) is not None
        is_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
        if cell["is_formula"] and cell["value"] is None and not is_empty_text:
            cell["value"] = NO_VALUE
        return cell


def read_xlsx(file: IO[bytes]) -> Iterator[Grid]:
    """Yield the worksheets of an open file."""
    awaits_calculation = _awaits_calculation(file)
    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    if not book.worksheets:
        raise ValueError("it has no worksheet")
    for sheet in book.worksheets:
        yield _grid(sheet, awaits_calculation)


def _awaits_calculation(file: IO[bytes]) -> bool:
    """Tell whether the program that wrote the file left its formulas for Excel to work out."""
    with zipfile.ZipFile(file) as archive:
        settings = archive.read("xl/workbook.xml")
    return re.search(rb'fullCalcOnLoad="(1|true)"', settings) is not None


def _grid(sheet: Any, awaits_calculation: bool) -> Grid:
    grid = Grid(sheet.title, sheet.sheet_state != "visible")
    book = sheet.parent
    styles: dict[int, tuple[str, bool]] = {}
    results: dict[tuple[int, int], object] = {}
    with sheet._get_source() as xml:
        parser: Any = _Parser(
            xml,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for _, cells in parser.parse():
            for cell in cells:
                value = cell["value"]
                if value is None:
                    continue
                if isinstance(value, str):
                    value = value.replace("_x000D_", "")  # Excel's escape for a carriage return
                style = cell["style_id"] or 0
                if style not in styles:
                    styles[style] = _style(sheet, style)
                place = cell["row"], cell["column"] - 1
                grid.put(*place, value, *styles[style])
                if cell["is_formula"]:
                    results[place] = value
    # XlsxWriter, and pandas with it, stores 0 as the result of every formula.
    if awaits_calculation and all(value == 0 for value in results.values()):
        for place in results:
            grid.put(*place, NO_VALUE)
    _add_layout(grid, parser)
    return grid


def _style(sheet: Any, style: int) -> tuple[str, bool]:
    """Return a style's number format, and whether it strikes the text through."""
    cell = ReadOnlyCell(sheet, 1, 1, None, style_id=style)
    try:
        return cell.number_format or "", bool(cell.font.strike)
    except IndexError:
        return "", False  # a program wrote the file without styles


def _add_layout(grid: Grid, parser: Any) -> None:
    if parser.merged_cells is not None:
        for merged in parser.merged_cells.mergeCell:
            left, top, right, bottom = range_boundaries(merged.ref)
            if left and top and right and bottom:
                grid.merges.append((top, left - 1, bottom, right - 1))
    for row, about in parser.row_dimensions.items():
        if about.get("hidden") in TRUE:
            grid.hidden_rows.append((int(row), int(row)))
    for about in parser.column_dimensions.values():
        if about.get("hidden") in TRUE:
            grid.hidden_columns.append((int(about["min"]) - 1, int(about["max"]) - 1))
