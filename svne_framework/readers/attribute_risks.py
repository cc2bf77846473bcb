"""Reads the risk groups and the status among the attributes of a node or a link."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from .attribute_rows import AttributeRow
from .group_names import split_group_names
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


def groups_of(row: AttributeRow, is_node: bool) -> list[str]:
    """Return the names of the risk groups that any of a row's attributes lists.

    Args:
        row: The attributes. Those that list groups are marked as read.
        is_node: Whether they are a node's, whose bare `group` is a colour in d3 and vis.js.

    Raises:
        InputError: A value is neither a name nor a list of names.
    """
    names: list[str] = []
    for key in _keys_of(row, "group"):
        if is_node and key not in row.chosen and plain_key(key).startswith("group"):
            continue
        row.read.add(key)
        names += _names_in(row.values[key], f"{row.place}: {key}")
    return names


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

    A node's `state` may well be Texas, so only a key that `--column` names must be understood.
    """
    answers = []
    for key in _keys_of(row, "status"):
        if key not in row.chosen and plain_key(key) == "state":
            continue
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
            has_role = role == "status" and str(value).strip().casefold() in FLAG_VALUES
        else:
            has_role = _role_by_name(key) == role
        if has_role and key not in row.roles.values():
            keys.append(key)
    return keys


@lru_cache(maxsize=1024)
def _role_by_name(key: Any) -> str | None:
    from .columns import COLUMNS

    name = plain_key(key)
    if name in (*UP_FLAGS, *DOWN_FLAGS):
        return "flag"
    if name.rstrip("0123456789") in COLUMNS["links"]["group"]:
        return "group"
    if name in COLUMNS["links"].get("status", ("status",)):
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
