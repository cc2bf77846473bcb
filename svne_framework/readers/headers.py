"""Splits a table's text into rows, finds its header, and tells what each column holds."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice

from ..files.table_size import SEPARATORS
from .attributes import plain_key
from .names import loose

Columns = Mapping[str, Collection[str]]
"""Each quantity, and the headers that may name it, as `plain_key` writes them."""
Accepts = Callable[[set[str]], bool]
Chosen = Mapping[str, Sequence[str]]
"""The headers that the user named, by role."""
Header = tuple[str, int, list[str]]

TITLE_ROWS = 30
HEAD_CHARACTERS = 300_000
NUMBER = re.compile(r"[-+]?[\d.,' ]*\d\s?[a-zµ/]{0,7}", re.I)
TOTAL = re.compile(
    r"(grand|sub)?[ -]?(totals?|totaal|totale|sum|summe|somme|gesamt(summe)?|[σ∑])(\W.*)?", re.I
)


def find_header(text: str, columns: Columns, accepts: Accepts) -> Header | None:
    """The separator, line and cells of the header row, if there is one near the top."""
    return header_of(text, columns, accepts, {})


def header_of(text: str, columns: Columns, accepts: Accepts, chosen: Chosen) -> Header | None:
    """As `find_header`, with the columns that the user named."""
    found = []
    head = text[:HEAD_CHARACTERS]
    for separator in SEPARATORS:
        if separator not in head and separator != SEPARATORS[0]:
            continue
        rows = top_rows(head, separator, 10 * TITLE_ROWS)
        for position, (line, cells) in enumerate(rows[:TITLE_ROWS]):
            roles = {cell: role_of(cell, columns, chosen) for cell in cells}
            named = set(roles.values()) - {""}
            sure = {r for c, r in roles.items() if len(c) > 1 or choice_of(c, columns, chosen)}
            if accepts(named) and (accepts(sure - {""}) or _letters_head(rows, position, sure)):
                found.append((len(named), separator, line, cells))
                break
    return max(found, key=lambda header: header[0])[1:] if found else None


def _letters_head(rows: list[tuple[int, list[str]]], position: int, sure: set[str]) -> bool:
    """Whether `A,B` is a header, and not a link between two sites of those names."""
    cells = [cell for cell in rows[position][1] if cell]
    if any(map(NUMBER.fullmatch, cells)):
        return False
    if sure - {""}:
        return True
    below = {cell for _, row in rows[position + 1 :] for cell in row}
    is_first = all(sum(map(bool, row)) < len(cells) for _, row in rows[:position])
    return is_first and bool(below) and below.isdisjoint(cells)


def top_rows(text: str, separator: str, count: int) -> list[tuple[int, list[str]]]:
    """The first rows, as far as they are valid with this separator."""
    rows: list[tuple[int, list[str]]] = []
    try:
        rows.extend(islice(rows_of(text[:HEAD_CHARACTERS], separator, 0), count))
    except csv.Error:
        return rows
    return rows


def rows_of(text: str, separator: str, after: int) -> Iterator[tuple[int, list[str]]]:
    """The rows below line `after` that are neither empty nor comments."""
    # Spaces after a closing quote are harmless, but strict parsing would refuse them.
    padding = re.compile(rf'" +(?=\{separator}|$)')
    lines = (match[0].replace("\0", "") for match in re.finditer(r".*\n|.+", text))
    tidy = (padding.sub('"', line) if '" ' in line else line for line in lines)
    reader = csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=bool(after))
    for row in reader:
        cells = [cell.strip() if cell.isascii() else _plain(cell) for cell in row]
        if reader.line_num > after and any(cells):
            is_comment = cells[0][:1] == "#" and (cells[0][1:2] == " " or not any(cells[1:]))
            if not (after and is_comment):
                yield reader.line_num, cells


def _plain(cell: str) -> str:
    visible = re.sub("[\u200b\ufeff]", "", cell).replace("\u00a0", " ")
    return unicodedata.normalize("NFC", visible.strip())


def choice_of(header: str, columns: Columns, chosen: Chosen) -> tuple[str, str, str] | None:
    """If the user named this header: its quantity, and the role and the name as typed."""
    for role, names in chosen.items():
        quantity = role if role in columns else _spelt(role, columns)
        for name in names:
            if quantity and header and loose(name) in (loose(header), _stem(header)):
                return quantity, role, name
    return None


def role_of(header: str, columns: Columns, chosen: Chosen) -> str:
    """The quantity under a header; empty if it is none of `columns`."""
    return choice[0] if (choice := choice_of(header, columns, chosen)) else _spelt(header, columns)


def _stem(header: str) -> str:
    return loose(re.sub(r"[(\[].*", "", header))


def _spelt(header: str, columns: Columns) -> str:
    key = plain_key(header[:200])
    return next((name for name, spellings in columns.items() if key in spellings), "")


def is_sum(name: str) -> bool:
    """Whether a row or column of this name holds totals."""
    return TOTAL.fullmatch(name) is not None and " " not in name.removeprefix("Grand ")


def square_header(text: str) -> tuple[str, int, list[str], int] | None:
    """The separator, line and cells of a row that names the rows below, and their names' column."""
    for separator in SEPARATORS:
        rows = top_rows(text, separator, HEAD_CHARACTERS)
        for position, (line, cells) in enumerate(rows[:TITLE_ROWS]):
            below = [row for _, row in rows[position + 1 :]]
            left = min((next(at for at, c in enumerate(row) if c) for row in below), default=0)
            origins = {loose(row[left]) for row in below if row[left:] and not is_sum(row[left])}
            targets = {loose(name) for name in cells[left + 1 :] if name and not is_sum(name)}
            shared = len(origins & targets)
            inner = [cell for row in below[:5] for cell in row[left + 1 :] if len(cell) > 3]
            are_numbers = all(cell[0] in "0123456789.,+-#" for cell in inner)
            if shared > 1 and are_numbers and 2 * shared > min(len(origins), len(targets)):
                return separator, line, cells, left
    return None
