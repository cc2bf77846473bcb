"""A workbook's sheets (.xlsx, .xls, .ods), each as the text of a CSV."""

import json
import os
import sys
import zlib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError
from ..model.limits import LIMITS, within_limit

ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
SIZE = "bytes in a workbook"
TIME = "seconds for a workbook"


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
    return _mark(path) in (ZIP, COMPOUND_FILE)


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


def read_sheets(path: Path) -> list[Sheet]:
    """Return the sheets that are not empty.

    Raises:
        InputError: If the workbook is damaged, has a password, or is past a limit.
    """
    within_limit(path.stat().st_size, SIZE, str(path))
    if _mark(path) == ZIP:
        _check_archive(path)
    try:
        return list(_sheets_in(path.read_bytes()))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


# Several flags may name the same workbook.
@lru_cache(maxsize=1)
def _sheets_in(content: bytes) -> tuple[Sheet, ...]:
    """Read in a process of its own, as a small file can make a library take any time and memory."""
    import subprocess

    command = [sys.executable, "-P", "-m", f"{__package__}.spreadsheets"]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        # Out of memory, Rust waits for ever for the memory to print its backtrace.
        "RUST_BACKTRACE": "0",
    }
    advice = "save the tables as CSV"
    try:
        done = subprocess.run(
            command,
            input=content,
            capture_output=True,
            env=environment,
            timeout=LIMITS[TIME],
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"more than the limit of {LIMITS[TIME]} {TIME}; {advice}") from None
    if done.returncode:
        cause = f"its sheets span more than the limit of {LIMITS[SIZE]:,} {SIZE}"
        raise InputError(f"{cause}, or it is damaged; {advice}")
    answer = json.loads(done.stdout)
    if isinstance(answer, str):
        raise InputError(answer)
    return tuple(Sheet(**fields) for fields in answer)


def _mark(path: Path) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(4)
    except OSError:
        return b""


def _check_archive(path: Path) -> None:
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked_size = sum(part.file_size for part in archive.infolist())
            within_limit(unpacked_size, SIZE, f"{path}, unpacked")
            is_damaged = archive.testzip() is not None  # also if a part is larger than it says
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
        is_damaged = True
    if is_damaged:
        raise InputError(f"{path}: the workbook is damaged, cut short or locked")
