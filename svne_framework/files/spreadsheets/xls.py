"""Reads Excel's old .xls with xlrd."""

import io
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import xlrd

from .grid import Grid, PasswordError

# Excel wraps an encrypted .xlsx in the container of an .xls, as a stream of this name.
ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")


def read_xls(content: bytes) -> Iterator[Grid]:
    """Yield the worksheets of a file.

    Raises:
        PasswordError: If it is encrypted.
    """
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:
        if ENCRYPTED_STREAM in content or "encrypted" in str(error):
            raise PasswordError from None
        raise
    for sheet in book.sheets():
        yield _grid(book, sheet)


def _grid(book: Any, sheet: Any) -> Grid:
    grid = Grid(sheet.name, sheet.visibility != 0)
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            style = book.xf_list[cell.xf_index]
            number_format = book.format_map[style.format_key].format_str or ""
            is_struck = bool(book.font_list[style.font_index].struck_out)
            value = _value(cell, number_format, book.datemode)
            grid.put(row + 1, column, value, number_format, is_struck)
    for top, below, left, beyond in sheet.merged_cells:
        grid.merges.append((top + 1, left, below, beyond - 1))
    for row, about in sheet.rowinfo_map.items():
        if about.hidden:
            grid.hidden_rows.append((row + 1, row + 1))
    for column, about in sheet.colinfo_map.items():
        if about.hidden:
            grid.hidden_columns.append((column, column))
    return grid


def _value(cell: Any, number_format: str, date_mode: int) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell.value
    if number_format.lower().startswith(("[h", "[m]", "[mm]", "[s")):
        return timedelta(days=cell.value)
    try:
        moment = xlrd.xldate_as_datetime(cell.value, date_mode)
    except OverflowError:
        return "#VALUE!"
    return moment.time() if 0 <= cell.value < 1 else moment
