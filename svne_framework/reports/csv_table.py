"""CSV for a spreadsheet, in which users' text stays text."""

import io
from collections.abc import Iterable

from ..inputs.notes import printable

FORMULA_SIGNS = ("=", "+", "-", "@")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Numbers stay numbers and None is empty.

    In text, control characters are spelt out, and `'` goes before what would run as a formula.
    """
    import csv

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: object) -> object:
    if cell is None or isinstance(cell, int | float):
        return cell
    text = printable(str(cell))
    return f"'{text}" if text.lstrip().startswith(FORMULA_SIGNS) else text
