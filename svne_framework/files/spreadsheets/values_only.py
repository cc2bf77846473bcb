"""Reads the bare values of a workbook with python-calamine, where no other library can."""

from collections.abc import Iterator
from typing import IO

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .grid import Grid


def read_values(file: IO[bytes]) -> Iterator[Grid]:
    """Yield the worksheets of an open file, such as an .xlsb. An error reads as an empty cell."""
    book = CalamineWorkbook.from_filelike(file)
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        grid = Grid(about.name, about.visible != SheetVisibleEnum.Visible)
        grid.has_values_only = True
        rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        for row, values in enumerate(rows, start=1):
            for column, value in enumerate(values):
                grid.put(row, column, value)
        yield grid
