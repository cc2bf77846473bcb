"""Turns amounts such as "10G" in a TOML or JSON file of requests into numbers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..model.errors import InputError
from ..model.values import LARGEST
from ..readers import Source, Unit
from ..readers.amounts import AMBIGUOUS, Stated, decimal_mark, number_and_unit, to_float
from ..readers.bare_numbers import unit_of_bare_number

MEASURES = {
    "bandwidth": "bandwidth",
    "max_delay": "delay",
    "max_distance": "length",
    "arrival": "time",
    "lifetime": "time",
}


class _Entry(NamedTuple):
    """An amount that may have a unit: the one under `key` in a `table` of the document."""

    table: dict[str, Any]
    key: str
    dimension: str
    place: str


def convert_units(document: Any, source: Source) -> Stated:
    """Replace each amount in a document by its number. A bare one takes the others' unit.

    Returns:
        By dimension, the units that the document used.

    Raises:
        InputError: If a unit is unknown, or a number or the unit of a bare one is ambiguous.
    """
    stated: Stated = {}
    bare = []
    for entry in _entries(document, ""):
        table, key, dimension, place = entry
        unit = None
        if isinstance(text := table[key], str):
            try:
                table[key], unit = _amount(text, dimension)
            except ValueError:
                continue  # no number at all, which the check of types explains
            except InputError as error:
                raise source.error(None, f"{place}: {text[:40]!r}: {error}") from None
        if unit:
            stated.setdefault(dimension, set()).add(unit)
        elif dimension != "size" and 0 < table[key] <= LARGEST:
            bare.append(entry)
    for table, key, dimension, place in bare:
        if unit := unit_of_bare_number(f"{source.name}: {place}", stated.get(dimension, ())):
            table[key] = unit.convert(table[key])
            note = f"values of {key} in {source.label} without a unit are taken as {unit.name}"
            if note not in source.notes:
                source.notes.append(note)
    return stated


def _amount(text: str, dimension: str) -> tuple[float, Unit | None]:
    number, unit = number_and_unit(text, dimension)
    if "," in number and AMBIGUOUS.fullmatch(number):
        whole = number.replace(",", "")
        fraction = number.replace(",", ".")
        raise InputError(f"it is ambiguous; write {whole} or {fraction}")
    amount = to_float(number, decimal_mark(number, small=True))
    return unit.convert(amount) if unit else amount, unit


def _entries(value: Any, place: str, holds_sizes: bool = False) -> Iterator[_Entry]:
    if isinstance(value, list):
        for position, item in enumerate(value):
            yield from _entries(item, f"{place}[{position}]")
    elif isinstance(value, dict):
        for key, item in value.items():
            here = f"{place}.{key}".lstrip(".")
            dimension = "size" if holds_sizes else MEASURES.get(key)
            if dimension and type(item) in (str, int, float):
                yield _Entry(value, key, dimension, here)
            else:
                yield from _entries(item, here, holds_sizes=key == "resources")
