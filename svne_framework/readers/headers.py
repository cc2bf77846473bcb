"""Splits a table's text into rows, finds its header, and tells what each column holds."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ..files.table_size import SEPARATORS
from .cells import NUMBER, TOTAL, is_error_value, is_sum, tidy_cell
from .names import loose
from .spellings import plain_key

__all__ = [
    "HEAD_CHARACTERS",
    "NUMBER",
    "TITLE_ROWS",
    "TOTAL",
    "Accepts",
    "Choice",
    "Chosen",
    "Columns",
    "Header",
    "Row",
    "all_rows",
    "choice_of",
    "find_header",
    "header_of",
    "is_sum",
    "looks_like_comment",
    "role_of",
    "rows_of",
    "top_rows",
    "without_serial",
]

Columns = Mapping[str, Collection[str]]
"""Each quantity, and the headers that may name it, as `plain_key` writes them."""
Accepts = Callable[[set[str]], bool]
"""Tells whether a row that names these quantities is the header."""
Chosen = Mapping[str, Sequence[str]]
"""The headers that the user named, by role."""
Header = tuple[str, int, list[str]]
"""A table's separator, and the line and the cells of its header."""
Row = tuple[int, list[str]]
"""A row's line and its cells."""

TITLE_ROWS = 30
HEAD_CHARACTERS = 300_000
LONGEST_HEADER = 200
# What `plain_key` leaves of a header such as `cost EUR` or `price per Gbps`.
PRICE_HEADER = re.compile(r"(.*(?:cost|price|capex))(?:[km]?(?:eur|usd|gbp|chf))?(?:per)?")
NAME_AND_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]\s*")


class Choice(NamedTuple):
    """A column that the user named with `--column ROLE=NAME`.

    Attributes:
        quantity: What the column holds.
        role: The role as it was typed.
        name: The name as it was typed, perhaps with a unit, as in `rate [kbps]`.
    """

    quantity: str
    role: str
    name: str

    def unit_for(self, header: str) -> str:
        """Return the unit that the user added to the chosen `header`; empty if there is none."""
        stated = NAME_AND_UNIT.fullmatch(self.name)
        return stated[2] if stated and loose(self.name) != loose(header) else ""


def find_header(text: str, columns: Columns, accepts: Accepts) -> Header | None:
    """Find the header row near the top of a table.

    Args:
        text: The table.
        columns: The spellings of each quantity.
        accepts: Tells whether a row that names these quantities is the header.

    Returns:
        The separator, and the line and the cells of that row; None if there is no such row.
    """
    return header_of(text, columns, accepts, {})


def header_of(text: str, columns: Columns, accepts: Accepts, chosen: Chosen) -> Header | None:
    """Find the header row as `find_header` does, with the columns that the user has `chosen`."""
    best: Header | None = None
    most_named = -1
    head = text[:HEAD_CHARACTERS]
    for separator in SEPARATORS:
        if separator not in head and separator != SEPARATORS[0]:
            continue
        rows = top_rows(head, separator, 10 * TITLE_ROWS)
        for position, (line, cells) in enumerate(rows[:TITLE_ROWS]):
            roles = {cell: role_of(cell, columns, chosen) for cell in cells}
            named = set(roles.values()) - {""}
            if not accepts(named):
                continue
            # A single letter may as well be a site's name.
            sure = {
                role
                for cell, role in roles.items()
                if role and (len(cell) > 1 or choice_of(cell, columns, chosen))
            }
            if accepts(sure) or _letters_are_header(rows, position, sure):
                if len(named) > most_named:
                    best = separator, line, cells
                    most_named = len(named)
                break
    return best


def _letters_are_header(rows: list[Row], position: int, sure: set[str]) -> bool:
    """Tell whether `A,B` is a header, and not a link between two sites of those names."""
    cells = [cell for cell in rows[position][1] if cell]
    if any(map(NUMBER.fullmatch, cells)):
        return False
    if sure:
        return True
    below = {cell for _, row in rows[position + 1 :] for cell in row}
    is_first = all(sum(map(bool, row)) < len(cells) for _, row in rows[:position])
    return is_first and bool(below) and below.isdisjoint(cells)


def top_rows(text: str, separator: str, count: int) -> list[Row]:
    """Return the first `count` rows, as far as they are valid with this separator."""
    rows: list[Row] = []
    with suppress(csv.Error):
        rows.extend(islice(all_rows(text[:HEAD_CHARACTERS], separator, 0), count))
    return rows


def all_rows(text: str, separator: str, after: int) -> Iterator[Row]:
    """Yield the rows below line `after` that are not empty.

    Raises:
        csv.Error: If the text is not valid CSV.
    """
    # Spaces after a closing quote are harmless, but strict parsing would refuse them.
    padding = re.compile(rf'" +(?=\{separator}|$)')
    lines = (match[0].replace("\0", "") for match in re.finditer(r".*\n|.+", text))
    tidy = (padding.sub('"', line) if '" ' in line else line for line in lines)
    reader = csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=bool(after))
    for row in reader:
        cells = list(map(tidy_cell, row))
        if reader.line_num > after and any(cells):
            yield reader.line_num, cells


def rows_of(text: str, separator: str, after: int) -> Iterator[Row]:
    """Yield the rows of a `text` below the line `after`, split into cells at the `separator`.

    Below a header, the rows that look like comments are left out.
    """
    for line, cells in all_rows(text, separator, after):
        if not (after and looks_like_comment(cells)):
            yield line, cells


def looks_like_comment(cells: list[str]) -> bool:
    """Tell whether a row begins with `# `, or is a single cell that begins with `#`."""
    first = cells[0]
    if first[:1] != "#" or is_error_value(first):
        return False
    return first[1:2] == " " or not any(cells[1:])


def choice_of(header: str, columns: Columns, chosen: Chosen) -> Choice | None:
    """Return the user's choice of this header for one of the `columns`, if there is one."""
    if not header:
        return None
    for role, names in chosen.items():
        quantity = role if role in columns else _spelt(role, columns)
        if not quantity:
            continue
        spellings = (loose(header), _stem(header))
        for name in names:
            stated = NAME_AND_UNIT.fullmatch(name)
            if loose(name) in spellings or (stated and loose(stated[1]) in spellings):
                return Choice(quantity, role, name)
    return None


def role_of(header: str, columns: Columns, chosen: Chosen) -> str:
    """Return the quantity under a header; empty if it is none of `columns`, or is dismissed."""
    if any(loose(name) == loose(header) for name in chosen.get("ignore", ())):
        return ""
    choice = choice_of(header, columns, chosen)
    return choice.quantity if choice else _spelt(header, columns)


def _stem(header: str) -> str:
    return loose(re.sub(r"[(\[].*", "", header))


def _spelt(header: str, columns: Columns) -> str:
    key = plain_key(header[:LONGEST_HEADER])
    for quantity, spellings in columns.items():
        if key in spellings:
            return quantity
    # Columns of groups are often numbered: `SRLG 1`, `SRLG 2`.
    if without_serial(key) in columns.get("group", ()):
        return "group"
    if price := PRICE_HEADER.fullmatch(key):
        return next((name for name, spellings in columns.items() if price[1] in spellings), "")
    return ""


def without_serial(key: str) -> str:
    """Return a plain header without the number or letter that tells it from its like."""
    return re.sub(r"(\d{1,2}|[abcz])$", "", key)
