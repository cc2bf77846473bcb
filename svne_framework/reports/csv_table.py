"""Writes CSV tables for a spreadsheet, in which users' text stays text."""

import io
import os
from collections.abc import Iterable

from ..files.output import write_whole
from ..inputs.notes import printable

# A spreadsheet runs text that begins with one of these, unless an apostrophe stands before it.
FORMULA_SIGNS = ("=", "+", "-", "@")


def write_csv(path: str | os.PathLike[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table as a CSV file in UTF-8, which appears whole or not at all.

    Args:
        path: The file to write.
        rows: The header and then the rows. Their cells are written as by `csv_text`.

    Raises:
        InputError: If the file cannot be written.
    """
    with write_whole(path) as file:
        file.write(csv_text(rows).encode())


def csv_text(rows: Iterable[Iterable[object]], *, keep_control_characters: bool = False) -> str:
    """Turn a table into CSV that is safe to open in a spreadsheet.

    Args:
        rows: The header and then the rows. Numbers stay numbers, and None is an empty cell.
            Text that a spreadsheet would run as a formula gets an apostrophe before it.
        keep_control_characters: Whether tabs, line breaks and the like stay as they are, so that
            svne reads the same names back. Otherwise they are spelt out.

    Returns:
        The text of the file, with a line feed after each row.
    """
    import csv

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow([_safe_cell(cell, keep_control_characters) for cell in row])
    return text.getvalue()


def _safe_cell(cell: object, keep_control_characters: bool) -> object:
    if cell is None or isinstance(cell, int | float):
        return cell
    text = str(cell)
    if not keep_control_characters:
        text = printable(text)
    if text.lstrip().startswith(FORMULA_SIGNS):
        return f"'{text}"
    return text
