"""Reads the risk groups and the status among the attributes of a node or a link."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from ..model.notes import Note
from .attribute_rows import AttributeRow
from .columns import GROUP_KINDS, STATUS
from .group_columns import SERIAL, Mention
from .group_names import split_group_names
from .headers import without_serial
from .names import Names, loose
from .spellings import plain_key
from .status import is_in_service

if TYPE_CHECKING:
    from .source import ColumnChoices

# Under these keys `true` means in service, and under the next it means the opposite.
UP_FLAGS = ("up", "isup", "active", "isactive", "enabled", "isenabled", "inservice")
DOWN_FLAGS = (
    *("down", "isdown", "failed", "isfailed", "disabled", "isdisabled", "inactive", "offline"),
    *("outofservice", "retired", "decommissioned", "planned", "isplanned"),
)
FLAG_VALUES = ("true", "false", "yes", "no", "y", "n", "1", "0", "1.0", "0.0")


def read_groups(
    node_rows: Sequence[AttributeRow], link_rows: Sequence[AttributeRow], notes: list[str]
) -> None:
    """Fill the `groups` of each node and each link, from all the attributes that list any.

    As in a table, a bare number or letter counts within its kind: SRLG 1 need not be duct 1.

    Args:
        node_rows: The nodes' attributes. Those that list groups are marked as read.
        link_rows: The links' attributes, likewise.
        notes: Takes the notes on names that were joined or kept apart.

    Raises:
        InputError: A value is neither a name nor a list of names.
    """
    by_row = {row: _mentions(row, is_node=True) for row in node_rows}
    by_row |= {row: _mentions(row, is_node=False) for row in link_rows}
    kinds: dict[str, set[str]] = defaultdict(set)
    for mentions in by_row.values():
        for kind, name in mentions:
            kinds[loose(name)].add(kind)
    spellings = Names()
    kept_apart: dict[str, None] = {}
    for row, mentions in by_row.items():
        names = []
        for kind, name in mentions:
            words = name.split()
            if SERIAL.fullmatch(name) and len(kinds[loose(name)]) > 1:
                names.append(f"{kind} {name}")
                kept_apart[names[-1]] = None
            elif all(loose(word) in kinds for word in words):
                names += words  # `red blue` is a list where both are groups by themselves
            else:
                names.append(name)
        row.groups = [spellings.spelling(name) for name in names]
    notes += spellings.notes("names of groups")
    if kept_apart:
        examples = ", ".join(list(kept_apart)[:4])
        what = f"groups of different attributes that share a number ({examples})"
        line = f"{what}, kept apart: {len(kept_apart):,}"
        notes.append(Note(line, f"The {what} are kept apart."))


def _mentions(row: AttributeRow, is_node: bool) -> list[Mention]:
    mentions = []
    for key in _keys_of(row, "group"):
        # A node's bare `group` is its colour in d3 and vis.js.
        if is_node and key not in row.chosen and plain_key(key).startswith("group"):
            continue
        row.read.add(key)
        kind = _group_kind(key) or without_serial(plain_key(key))
        names = _names_in(row.values[key], f"{row.place}: {key}")
        mentions += [Mention(kind, name) for name in names]
    return mentions


def _group_kind(key: Any) -> str | None:
    name = plain_key(key)
    return GROUP_KINDS.get(name) or GROUP_KINDS.get(without_serial(name))


def link_is_in_service(row: AttributeRow, columns: "ColumnChoices | None") -> bool:
    """Tell whether every status of a link says that it is in service.

    Args:
        row: The link's attributes. Its statuses are marked as read.
        columns: What `--column` says of further statuses.

    Raises:
        InputError: A status is unknown.
    """
    answers = [_status(row, key, columns) for key in _keys_of(row, "status")]
    return all(answers)


def node_is_in_service(row: AttributeRow, columns: "ColumnChoices | None") -> bool:
    """Do for a node what `link_is_in_service` does, but leave an unknown status unread.

    A node's `status` may be its rank, so only a key that `--column` names must be understood.
    """
    answers = []
    for key in _keys_of(row, "status"):
        try:
            answers.append(_status(row, key, columns))
        except InputError:
            if key in row.chosen:
                raise
    return all(answers)


def _status(row: AttributeRow, key: Any, columns: "ColumnChoices | None") -> bool:
    text = str(row.values[key]).strip()
    try:
        answer = is_in_service(text, columns)
    except InputError as error:
        raise InputError(f"{row.place}: {key}: {error}") from None
    row.read.add(key)
    if plain_key(key) in DOWN_FLAGS and text.casefold() in FLAG_VALUES:
        return not answer
    return answer


def _keys_of(row: AttributeRow, role: str) -> list[Any]:
    keys = []
    for key, value in row.values.items():
        if key in row.chosen:
            has_role = row.chosen[key] == role
        elif _role_by_name(key) == "flag":
            # `planned` may also hold a date or an amount.
            is_flag = str(value).strip().casefold() in FLAG_VALUES
            has_role = role == "status" and is_flag
        else:
            has_role = _role_by_name(key) == role
        if has_role and key not in row.roles.values():
            keys.append(key)
    return keys


@lru_cache(maxsize=1024)
def _role_by_name(key: Any) -> str | None:
    name = plain_key(key)
    if name in (*UP_FLAGS, *DOWN_FLAGS):
        return "flag"
    if _group_kind(key):
        return "group"
    if name in STATUS:
        return "status"
    return None


def _names_in(value: Any, place: str) -> Iterator[str]:
    if isinstance(value, Mapping):
        name = value.get("name", value.get("id"))
        if name is None:
            raise InputError(f"{place}: expected names of risk groups, got {value!r:.40}")
        yield from _names_in(name, place)
    elif isinstance(value, set | frozenset):
        yield from _names_in(sorted(value, key=str), place)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _names_in(item, place)
    elif value is not None and value is not False:
        yield from split_group_names(str(value))
