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
    """Parse the `text` of the file `name` as JSON.

    Raises:
        InputError: If it is no JSON, is nested too deeply, or repeats a key, which would hide one
            of that key's values.
    """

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
    _check_depth(document, name)
    return document


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """Parse the `text` of the file `name` as TOML.

    Raises:
        InputError: If it is no TOML, or is nested too deeply.
    """
    import tomllib

    try:
        document = tomllib.loads(text)
    except ValueError as error:
        cause = str(error).replace("end of document", f"line {len(text.splitlines())}, its end")
        raise InputError(f"{name}: not valid TOML: {cause}") from None
    except RecursionError:
        within_limit(float("inf"), "levels of nesting", name)
    _check_depth(document, name)
    return document


def _check_depth(document: object, name: str) -> None:
    level: list[Any] = [document] if isinstance(document, dict | list) else []
    for _ in range(LIMITS["levels of nesting"]):
        deeper = []
        for parent in level:
            children = parent.values() if isinstance(parent, dict) else parent
            deeper += [child for child in children if isinstance(child, dict | list)]
        level = deeper
    if level:
        within_limit(float("inf"), "levels of nesting", name)


def check_version(document: dict[str, Any], kind: str, name: str) -> None:
    """Take `format` and `version` out of a hand-written file, where both are optional.

    Args:
        document: The parsed file.
        kind: The format that it must have, such as `svne-scenario`.
        name: What errors call the file.

    Raises:
        InputError: If it states another format, or another version than 1.
    """
    stated = document.pop("format", kind)
    if stated != kind:
        raise InputError(f"{name}: format: expected {kind!r}, got {stated!r}")
    version = document.pop("version", 1)
    if version != 1 or version is True:
        raise InputError(f"{name}: version: this release reads version 1, not {version!r}")


def convert(document: object, kind: type[T], name: str) -> T:
    """Check a parsed document against a type, and build it.

    Args:
        document: The parsed file.
        kind: The type to build.
        name: What errors call the file; empty if the values come from no file.

    Raises:
        InputError: If it does not fit. The message names the key, and what was expected there.
    """
    try:
        return msgspec.convert(document, kind)
    except msgspec.ValidationError as error:
        # msgspec gives the place and the cause only as text.
        complaint, _, path = str(error).partition(" - at `$")
    path = path.rstrip("`")
    value, schema = _value_and_schema_at(path, document, kind)
    parts = [name, path.lstrip("."), _plain_cause(complaint, value, schema)]
    raise InputError(": ".join(part for part in parts if part))


def _plain_cause(complaint: str, value: Any, schema: Any) -> str:
    """Put msgspec's complaint about a value into a user's words."""
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", complaint, re.DOTALL):
        keys = [field.encode_name for field in getattr(schema, "fields", ())]
        return f"unknown key {unknown[1]!r}{suggest(unknown[1], keys)}"
    if missing := re.fullmatch(r"Object missing required field `(.*)`", complaint):
        return f"the key {missing[1]!r} is missing"

    cause = complaint[0].lower() + complaint[1:].replace("`", "").replace("float", "a number")
    shows_the_value = cause.startswith("invalid enum")
    if isinstance(value, str | int | float) and not shows_the_value:
        expected, _, _ = cause.partition(", got")
        cause = f"{expected}, got {str(value)[:40]!r}"
        if not isinstance(value, str):
            cause = cause.replace("'", "")
    if choices := getattr(schema, "values", None):
        cause += suggest(str(value), map(str, choices))
    return cause


def _value_and_schema_at(path: str, document: Any, kind: type) -> tuple[Any, Any]:
    """Follow a path such as `.requests[3].nodes` through a document and through its type."""
    value = document
    schema: Any = msgspec.inspect.type_info(kind)
    for key, position in re.findall(r"\.(\w+)|\[(\d+|\.\.\.)\]", path):
        if position == "...":
            return None, None  # msgspec does not say which entry of a mapping it means
        if key:
            value = value[key]
            fields = getattr(schema, "fields", ())
            schema = next((field.type for field in fields if field.encode_name == key), None)
        else:
            value = value[int(position)]
            schema = getattr(schema, "item_type", None)
    return value, schema
