"""Tells a workbook from other files, and names its sheets and columns."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    """A sheet of a workbook. Rows count from 1, and columns from 0.

    Attributes:
        name: The name on its tab.
        text: Its stored values as CSV, with a line for each row.
        is_hidden: Whether the workbook hides it.
        merges: The first row, first column, last row and last column of each merged cell.
        shown: The row, column, number and unit of each cell whose format scales it or adds a unit.
        hidden_rows: The hidden rows that hold a value.
        hidden_columns: The hidden columns that hold a value.
        struck_rows: The rows that are struck through.
        strays: The row and column of each lone, far cell, which is not in the text.
        has_values_only: Whether errors, formats and merged cells could not be seen.
    """

    name: str
    text: str
    is_hidden: bool
    merges: Sequence[tuple[int, int, int, int]] = ()
    shown: Sequence[tuple[int, int, str, str]] = ()
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()
    struck_rows: Sequence[int] = ()
    strays: Sequence[tuple[int, int]] = ()
    has_values_only: bool = False


def is_workbook(path: Path) -> bool:
    """Tell whether a file starts as a workbook does."""
    return first_bytes(path) in (ZIP, COMPOUND_FILE)


def split_sheet(name: str | os.PathLike[str]) -> tuple[str, str | None]:
    """Split `book.xlsx#Sheet name` into the file and the sheet, which is None if none is named.

    A file whose own name has a `#` comes first.
    """
    whole = os.fspath(name)
    if "#" in whole and not os.path.exists(whole):
        for position in range(len(whole) - 1, 0, -1):
            if whole[position] == "#" and os.path.isfile(whole[:position]):
                return whole[:position], whole[position + 1 :]
    return whole, None


def file_behind(name: str | os.PathLike[str]) -> str:
    """Return the name of a file without the `#Sheet name` that may follow it."""
    return split_sheet(name)[0]


def column_letters(column: int) -> str:
    """Return a spreadsheet's name for the column at this position from 0, such as `AB`."""
    letters = ""
    number = column + 1
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def first_bytes(path: Path) -> bytes:
    """Return the four bytes that tell a file's format, or none if it cannot be read twice."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(4)
    except OSError:
        return b""
