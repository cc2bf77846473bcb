"""Lets a document write an id as an integer, where the model has text."""

from typing import Any, TypeVar

import msgspec

from ..files.documents import convert

T = TypeVar("T")
ID_KEYS = {
    "id",
    "source",
    "target",
    "candidates",
    "nodes",
    "links",
    "name",
    "service_class",
    "site",
    "near",
}
# The user names the entries of these, so one of them may be called `name` and hold an amount.
AMOUNTS_BY_NAME = ("resources", "resource_prices", "service_classes")


def convert_with_ids(document: object, kind: type[T], name: str) -> T:
    """Build a `kind` from a `document`, taking an integer id as its text.

    Raises:
        InputError: If the document does not fit. The message begins with the `name`.
    """
    try:
        return msgspec.convert(document, kind)
    except msgspec.ValidationError:
        # The walk takes many times as long as converting, so only a document that needs it gets it.
        return convert(_ids_as_text(document), kind, name)


def _ids_as_text(value: Any, is_id: bool = False) -> Any:
    if isinstance(value, dict):
        return {key: _entry_as_text(key, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_ids_as_text(item, is_id) for item in value]
    if is_id and type(value) is int:
        return str(value)
    return value


def _entry_as_text(key: str, item: Any) -> Any:
    if key in AMOUNTS_BY_NAME:
        return item
    if key == "groups" and isinstance(item, dict):
        return {group: _ids_as_text(links, is_id=True) for group, links in item.items()}
    return _ids_as_text(item, is_id=key in ID_KEYS)
