"""JSON and TOML into typed values, with errors that name the place and the cause."""

import json
import re
from collections import Counter
from typing import Any, TypeVar

import msgspec

from ..model.errors import InputError, suggest
from ..model.limits import LIMITS, within_limit

T = TypeVar("T")


def parse_json(text: str, name: str) -> Any:
    """Parse JSON, refusing a repeated key, which would otherwise hide one of its values."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table = dict(pairs)
        if len(table) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{name}: the key {key!r} occurs twice in {str(pairs)[:60]}…")
        return table

    try:
        document = json.loads(text, object_pairs_hook=unique)
        if "\\ud" in text or "\\uD" in text:
            json.dumps(document, ensure_ascii=False).encode()  # half a surrogate pair is no text
    except json.JSONDecodeError as error:
        cause = "it ends too early" if error.pos >= len(text.rstrip()) else error.msg
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {cause}") from None
    except ValueError as error:
        raise InputError(f"{name}: not valid JSON: {error}") from None
    except RecursionError:
        within_limit(float("inf"), "levels of nesting", name)
    return _shallow(document, name)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """Parse TOML."""
    import tomllib

    try:
        document = tomllib.loads(text)
    except ValueError as error:
        cause = str(error).replace("end of document", f"line {len(text.splitlines())}, its end")
        raise InputError(f"{name}: not valid TOML: {cause}") from None
    except RecursionError:
        within_limit(float("inf"), "levels of nesting", name)
    return _shallow(document, name)


def _shallow(document: T, name: str) -> T:
    level: list[Any] = [document]
    for _ in range(LIMITS["levels of nesting"]):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    if level:
        within_limit(float("inf"), "levels of nesting", name)
    return document


def check_version(document: dict[str, Any], kind: str, name: str) -> None:
    """Take `format` and `version` out of a hand-written file, where both are optional."""
    if (stated := document.pop("format", kind)) != kind:
        raise InputError(f"{name}: format: expected {kind!r}, got {stated!r}")
    if (version := document.pop("version", 1)) != 1 or version is True:
        raise InputError(f"{name}: version: this release reads version 1, not {version!r}")


def convert(document: object, kind: type[T], name: str) -> T:
    """Check a parsed document against a type, and build it."""
    try:
        return msgspec.convert(document, kind)
    except msgspec.ValidationError as error:
        cause, _, path = str(error).partition(" - at `$")
    path = path.rstrip("`")
    value, schema = _follow(document, kind, path)
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.S):
        keys = [field.encode_name for field in getattr(schema, "fields", ())]
        cause = f"unknown key {unknown[1]!r}{suggest(unknown[1], keys)}"
    elif missing := re.fullmatch(r"Object missing required field `(.*)`", cause):
        cause = f"the key {missing[1]!r} is missing"
    else:
        cause = cause[0].lower() + cause[1:].replace("`", "").replace("float", "a number")
        if isinstance(value, str | int | float) and not cause.startswith("invalid enum"):
            cause = f"{cause.partition(', got')[0]}, got {str(value)[:40]!r}"
            cause = cause if isinstance(value, str) else cause.replace("'", "")
        if choices := getattr(schema, "values", None):
            cause += suggest(str(value), map(str, choices))
    raise InputError(": ".join(filter(None, (name, path.lstrip("."), cause))))


def _follow(value: Any, kind: type, path: str) -> tuple[Any, Any]:
    """The value and the schema at a path such as `.requests[3].nodes`."""
    schema: Any = msgspec.inspect.type_info(kind)
    for key, position in re.findall(r"\.(\w+)|\[(\d+|\.\.\.)\]", path):
        if position == "...":
            return None, None
        value = value[key] if key else value[int(position)]
        if key:
            fields = getattr(schema, "fields", ())
            schema = next((field.type for field in fields if field.encode_name == key), None)
        else:
            schema = getattr(schema, "item_type", None)
    return value, schema
