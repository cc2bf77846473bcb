"""Refuses a table past a limit while it streams by, before any of it is held in memory."""

import re
from pathlib import Path

from ..model.limits import LIMITS, within_limit
from .text import chunks_of

SEPARATORS = (",", ";", "\t", "|")
# Titles, a header and totals are rows too.
SPARE_ROWS = 100
FILLED_LINE = re.compile(rb"\w[^\n]*")


def check_table_size(path: Path, rows_are: str) -> None:
    """`rows_are` names the limit that the rows count against."""
    size = rows = cells = lines = 0
    rest = b""
    for chunk in chunks_of(path):
        size += len(chunk)
        within_limit(size, "bytes in a table", str(path))
        block = rest + chunk.replace(b"\0", b"").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        *whole, rest = block.split(b"\n")
        if max(map(len, (*whole, rest))) > LIMITS["columns"]:
            for number, line in enumerate((*whole, rest), start=lines + 1):
                if len(line) > LIMITS["columns"]:
                    _check_line(line, f"{path}, line {number}")
        lines += len(whole)
        rows += FILLED_LINE.subn(b"", block[: len(block) - len(rest)])[1]
        cells += max(chunk.count(separator.encode()) for separator in SEPARATORS)
        within_limit(rows - SPARE_ROWS, rows_are, str(path))
        within_limit(lines - SPARE_ROWS, "rows", str(path))
        within_limit(cells, "cells", str(path))


def _check_line(line: bytes, place: str) -> None:
    separator = max((separator.encode() for separator in SEPARATORS), key=line.count)
    within_limit(line.count(separator) + 1, "columns", place)
    within_limit(max(map(len, line.split(separator))), "characters in a cell", place)
    within_limit(len(line), "characters in a row", place)
