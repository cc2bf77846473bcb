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
    """Read through a table without keeping it, and count its bytes, rows and cells.

    Args:
        path: The table.
        rows_are: The name of the limit that its rows count against, such as `substrate links`.

    Raises:
        InputError: As soon as it is past a limit.
    """
    size = 0
    lines = 0
    filled_lines = 0
    cells = 0
    unfinished_line = b""
    for chunk in chunks_of(path):
        size += len(chunk)
        within_limit(size, "bytes in a table", str(path))
        # Without its zero bytes, UTF-16 is near enough to ASCII for counting.
        text = chunk.replace(b"\0", b"").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        block = unfinished_line + text
        block_lines = block.split(b"\n")
        # A short line can pass no limit, and most blocks have only short ones.
        if max(map(len, block_lines)) > LIMITS["columns"]:
            _check_long_lines(block_lines, lines + 1, path)
        finished, _, unfinished_line = block.rpartition(b"\n")
        lines += len(block_lines) - 1
        filled_lines += len(FILLED_LINE.findall(finished))
        cells += max(chunk.count(separator.encode()) for separator in SEPARATORS)
        within_limit(filled_lines - SPARE_ROWS, rows_are, str(path))
        within_limit(lines - SPARE_ROWS, "rows", str(path))
        within_limit(cells, "cells", str(path))


def _check_long_lines(lines: list[bytes], first_number: int, path: Path) -> None:
    for number, line in enumerate(lines, start=first_number):
        if len(line) <= LIMITS["columns"]:
            continue
        place = f"{path}, line {number}"
        separator = max((separator.encode() for separator in SEPARATORS), key=line.count)
        within_limit(line.count(separator) + 1, "columns", place)
        within_limit(max(map(len, line.split(separator))), "characters in a cell", place)
        within_limit(len(line), "characters in a row", place)
