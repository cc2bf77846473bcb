"""Reads the risk groups that the rows of a table are in, from all its columns of groups."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from ..model.notes import Note
from .columns import GROUP_KINDS
from .group_names import is_code, is_no_group, split_group_names
from .headers import without_serial
from .names import Names, loose
from .spellings import plain_key
from .table import Table

# A name that only counts within its kind: SRLG 1 need not be duct 1.
SERIAL = re.compile(r"\d+|[A-Za-z]")
# Unlike a comma or a slash, these hardly stand in a name.
LIST_MARK = re.compile(r"[;|\n]|^\[.*\]$")


class Mention(NamedTuple):
    """A group's name as a cell has it, and the kind of group that its column holds."""

    kind: str
    name: str


def read_groups(table: Table, known: Collection[str] = ()) -> list[list[str]]:
    """Return the names of the risk groups that each row of a table is in.

    Args:
        table: A table with any number of columns of groups.
        known: The groups that exist already. A row joins the one that it names in any letter
            case and spacing.
    """
    return name_groups([table], known)[0]


def groups_of_members(table: Table) -> list[list[str]]:
    """Return the groups of each row of a table of groups.

    Such a table must be able to hold any name, so a cell is a list only where something shows it.

    Raises:
        InputError: If the table begins with its only column of groups, and a row's is empty.
    """
    columns = group_columns(table)
    is_by_group = columns == ["group"] and next(iter(table.headers)) == "group"
    for line, row in table.rows:
        if is_by_group and "group" not in row:
            raise table.source.error(line, "the group is empty")
    keys = [plain_key(table.headers[column]) for column in columns]
    # This is how svne writes a table of groups.
    if is_by_group and keys == ["group"] and table.headers.keys().isdisjoint(("link", "part")):
        return name_groups([table], split=lambda cell: [cell])[0]

    has_plural_header = any(key.endswith(("s", "list")) for key in keys)
    cells = {loose(row[column]) for _, row in table.rows for column in columns if column in row}

    def split(cell: str) -> list[str]:
        names = split_group_names(cell)
        is_list = (
            has_plural_header
            or is_no_group(cell)
            or LIST_MARK.search(cell)
            or all(map(is_code, names))
            or not cells.isdisjoint(map(loose, names))
        )
        return names if is_list else [cell]

    return name_groups([table], split=split)[0]


def name_groups(
    tables: list[Table],
    known: Collection[str] = (),
    split: Callable[[str], list[str]] = split_group_names,
) -> list[list[list[str]]]:
    """Return the groups of each row of several tables, which share their names of groups.

    The same name in two kinds of column is one group, unless it is a bare number or letter. That
    one is called by its kind too, as `srlg 1` and `duct 1`.

    Args:
        tables: The tables.
        known: The groups that exist already.
        split: Turns a cell into the names that it lists.
    """
    mentions = [_mentions(table, split) for table in tables]
    distinct = dict.fromkeys(mention for rows in mentions for row in rows for mention in row)
    alone = {loose(name) for name in (*known, *(mention.name for mention in distinct))}
    kinds: dict[str, set[str]] = defaultdict(set)
    for kind, name in distinct:
        kinds[loose(name)].add(kind)

    spellings = Names(known)
    known_loosely = set(map(loose, known))
    kept_apart = []
    meanings: dict[Mention, list[str]] = {}
    for mention in distinct:
        kind, name = mention
        names = [name]
        if SERIAL.fullmatch(name) and len(kinds[loose(name)]) > 1:
            names = [f"{kind} {name}"]
            kept_apart += names
        elif SERIAL.fullmatch(name) and loose(f"{kind} {name}") in known_loosely:
            names = [f"{kind} {name}"]
        elif split is split_group_names and _lists_other_groups(name, alone, known_loosely):
            names = name.split()
        meanings[mention] = [spellings.spelling(name) for name in names]

    notes = tables[0].source.notes
    notes += spellings.notes("names of groups")
    if kept_apart:
        what = f"groups of different columns that share a number ({', '.join(kept_apart[:4])})"
        notes.append(
            Note(f"{what}, kept apart: {len(kept_apart):,}", f"The {what} are kept apart.")
        )
    return [[_each_once(meanings[mention] for mention in row) for row in rows] for rows in mentions]


def group_columns(table: Table) -> list[str]:
    """Return the quantities of a table that hold groups: `group`, `group 2` and so on."""
    return [name for name in table.headers if name.split()[0] == "group"]


def _mentions(table: Table, split: Callable[[str], list[str]]) -> list[list[Mention]]:
    mentions: list[list[Mention]] = [[] for _ in table.rows]
    for column in group_columns(table):
        key = plain_key(table.headers[column])
        kind = GROUP_KINDS.get(key) or GROUP_KINDS.get(without_serial(key))
        # A column that the user mapped is a kind of its own, which its numbered likes share.
        kind = kind or re.sub(r"[\W_]*\d+$", "", table.headers[column]).lower()
        cells = {row[column] for _, row in table.rows if column in row}
        listed = {cell: [Mention(kind, name) for name in split(cell)] for cell in cells}
        for (_, row), of_row in zip(table.rows, mentions, strict=True):
            of_row.extend(listed.get(row.get(column, ""), ()))
    return mentions


def _lists_other_groups(name: str, alone: set[str], known: set[str]) -> bool:
    """Tell whether each word of a name such as `red blue` is a group by itself."""
    words = name.split()
    return len(words) > 1 and loose(name) not in known and alone.issuperset(map(loose, words))


def _each_once(lists: Iterable[list[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in lists for name in names))
