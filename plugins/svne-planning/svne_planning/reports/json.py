"""The result as plain data, and as the text of `--json`."""

import json
import re
import sys
from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec import UNSET, structs

from ..model.results import Assessment, PlanResult

FORMAT = "svne-plan"
VERSION = 1
INDENT = "  "
BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
# The text of a large network is 100 MB, so a long list is written this many entries at a time.
ENTRIES_AT_A_TIME = 200


def as_dict(result: PlanResult) -> dict[str, Any]:
    """Return `result` as dicts and lists."""
    data: dict[str, Any] = msgspec.to_builtins(_top_level(result))
    return data


def print_as_json(result: PlanResult) -> None:
    """Print what `as_dict` returns, as indented JSON, without holding all of it in memory."""
    sys.stdout.writelines(_object_text(_top_level(result), margin="\n"))
    sys.stdout.write("\n")
    sys.stdout.flush()


def _top_level(result: PlanResult) -> dict[str, Any]:
    """Return the keys of the JSON with their records; the answer in words is near the top."""
    opening = {"format": FORMAT, "version": VERSION, "network": result.network}
    return opening | {"summary": result.summary} | _set_fields(result)


def _set_fields(record: Assessment) -> dict[str, Any]:
    return {key: value for key, value in structs.asdict(record).items() if value is not UNSET}


def _object_text(fields: dict[str, Any], margin: str) -> Iterator[str]:
    """Yield the text of an object in pieces. Each new line of it begins with `margin`."""
    inner_margin = margin + INDENT
    separator = "{"
    for key, value in fields.items():
        yield f'{separator}{inner_margin}"{key}": '
        if isinstance(value, Assessment):
            yield from _object_text(_set_fields(value), inner_margin)
        elif isinstance(value, list) and value:
            yield from _list_text(value, inner_margin)
        else:
            yield _text(value, inner_margin)
        separator = ","
    yield margin + "}"


def _list_text(entries: list[Any], margin: str) -> Iterator[str]:
    separator = "["
    for start in range(0, len(entries), ENTRIES_AT_A_TIME):
        text = _text(entries[start : start + ENTRIES_AT_A_TIME], margin)
        yield separator
        yield text[len("[") : -len(margin + "]")]
        separator = ","
    yield margin + "]"


def _text(value: object, margin: str) -> str:
    """Return `value` as indented JSON, in which each new line begins with `margin`."""
    # Lists around the value indent it as deep as the margin, which is quicker than replacing.
    depth = margin.count(INDENT)
    compact = b"[" * depth + _as_ascii(msgspec.json.encode(value)) + b"]" * depth
    text = msgspec.json.format(compact, indent=len(INDENT)).decode("ascii")
    opening = sum(len("[\n" + INDENT * (level + 1)) for level in range(depth))
    closing = sum(len("\n" + INDENT * level + "]") for level in range(depth))
    return text[opening:-closing]


def _as_ascii(encoded: bytes) -> bytes:
    """Escape all but printable ASCII in JSON, so that no name can steer a terminal."""
    # Nearly every name has one of the first two.
    for character in "→–\x7f":
        encoded = encoded.replace(character.encode(), _escaped(character))
    if encoded.isascii():
        return encoded
    return BEYOND_ASCII.sub(lambda match: _escaped(match[0].decode()), encoded)


def _escaped(text: str) -> bytes:
    return json.dumps(text).strip('"').encode()
