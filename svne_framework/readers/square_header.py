"""Finds the row of a traffic matrix that names its sites, and the column that names them again."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..files.table_size import SEPARATORS
from .headers import HEAD_CHARACTERS, TITLE_ROWS, top_rows
from .names import loose
from .units import without_unit

Row = tuple[int, list[str]]
"""The number of a line, and its cells."""

# So many columns may stand before the sites' names, such as a label From, a region or a number.
LEADING_COLUMNS = 3
# So many rows show whether the cells hold amounts.
SAMPLE_ROWS = 20
FROM = r"from|sources?|src|origins?|ingress|von|quelle|van|de|origine|origen|desde"
TO = r"to|targets?|dst|dest|destinations?|egress|nach|ziel|naar|vers|à|destino|hacia"
_SUM = (
    r"(grand|sub|row|col|column|in|out)?[ _-]?"
    r"(totals?|totaux|totaal|eindtotaal|totale|totalt|sum|summe|summa|suma|somme|som|razem|итого"
    r"|合计|合計|gesamt(summe|ergebnis)?|[σ∑])"
    rf"([ _-](in|out|inbound|outbound|sent|received|traffic|demand|général|general|{FROM}|{TO}))?"
)
TOTAL = re.compile(rf"{_SUM}[\s:*]*", re.IGNORECASE)
# An amount may have a sign, and a spreadsheet's error value stands where an amount should.
AMOUNT_START = re.compile(r"[-+.,−]?\d|#")
NO_AMOUNT = ("", "-", "--", "–", "—", "−", "n/a", "n.a.")


class SquareHeader(NamedTuple):
    """The row that names the sites of a matrix's columns.

    Attributes:
        separator: What separates the cells.
        line: The row's line.
        cells: The row's cells.
        left: The position of the column that names the sites of the rows.
    """

    separator: str
    line: int
    cells: list[str]
    left: int


def square_header(text: str, any_sites: bool = False) -> SquareHeader | None:
    """Find the header of a traffic matrix.

    Args:
        text: The table.
        any_sites: Whether the rows may name other sites than the columns do. Such a table can be
            taken for a matrix only where the user says that it is traffic.

    Returns:
        The header, or None if the table is no matrix.
    """
    for separator in SEPARATORS:
        if separator not in text[:HEAD_CHARACTERS]:
            continue
        rows = top_rows(text, separator, HEAD_CHARACTERS)
        for left in range(LEADING_COLUMNS + 1):
            row_sites = [site_key(cell_at(cells, left)) for _, cells in rows]
            for position, (line, cells) in enumerate(rows[:TITLE_ROWS]):
                below = slice(position + 1, None)
                if _names_sites_twice(cells, left, rows[below], row_sites[below]):
                    return SquareHeader(separator, line, cells, left)
    return _header_by_corner(text) if any_sites else None


def cell_at(cells: Sequence[str], column: int) -> str:
    """Return a row's cell, which is empty if the row ends before it."""
    return cells[column] if column < len(cells) else ""


def is_total(name: str) -> bool:
    """Tell whether a row or a column of this name holds totals."""
    return TOTAL.fullmatch(without_unit(name).strip()) is not None


def is_empty(cell: str) -> bool:
    """Tell whether a cell is empty, or says that there is no amount."""
    return cell.lower() in NO_AMOUNT


def site_key(name: str) -> str:
    """Return what the names of a site's row and of its column share; nothing for a total."""
    if not name or is_total(name):
        return ""
    return loose(re.sub(r"[(\[].*(b/s|bps|bit|bit/s)[)\]]$", "", name, flags=re.IGNORECASE))


def _names_sites_twice(
    header: list[str], left: int, below: Sequence[Row], row_sites: Sequence[str]
) -> bool:
    """Tell whether most sites of a header have a row below it, with amounts where the two meet."""
    column_sites = {column: site_key(name) for column, name in enumerate(header) if column > left}
    targets = set(column_sites.values()) - {""}
    sources = set(row_sites) - {""}
    shared = sources & targets
    if len(shared) < 2:
        return False
    site_rows = [cells for (_, cells), site in zip(below, row_sites, strict=True) if site in shared]
    # Footnotes have no amounts, so they do not count against a small matrix.
    rows_with_amounts = sum(any(map(AMOUNT_START.match, cells[left + 1 :])) for _, cells in below)
    if 2 * len(shared) <= min(len(sources), len(targets), rows_with_amounts):
        return False
    inner = [
        cell_at(cells, column)
        for cells in site_rows[:SAMPLE_ROWS]
        for column, site in column_sites.items()
        if site in shared
    ]
    names_among_cells = sum(loose(cell) in shared for cell in inner if not cell[:1].isdigit())
    return 2 * names_among_cells <= len(shared) and _are_mostly_amounts(inner, len(shared))


def _are_mostly_amounts(cells: Sequence[str], diagonal_cells: int) -> bool:
    filled = [cell for cell in cells if not is_empty(cell)]
    amounts = sum(AMOUNT_START.match(cell) is not None for cell in filled)
    return len(filled) - amounts <= amounts + diagonal_cells


def _header_by_corner(text: str) -> SquareHeader | None:
    """Find a row of names with amounts below them, whose first cell is empty or says From/To."""
    corner = re.compile(rf"(({FROM})\W+({TO})|({TO})\W+({FROM}))?\W*", re.IGNORECASE)
    for separator in SEPARATORS:
        rows = top_rows(text, separator, TITLE_ROWS)
        for position, (line, cells) in enumerate(rows[:-1]):
            first_name, *first_cells = rows[position + 1][1]
            names = [name for name in cells[1:] if name]
            has_names = len(names) > 1 and not any(map(AMOUNT_START.match, names))
            has_amounts = bool(first_name) and any(map(AMOUNT_START.match, first_cells))
            if has_names and has_amounts and corner.fullmatch(without_unit(cells[0])):
                return SquareHeader(separator, line, cells, 0)
    return None
