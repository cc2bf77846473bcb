"""Numbers as people type them: with decimal commas, thousands separators and units."""

import re
from collections.abc import Collection

from ..model.errors import InputError
from .units import Unit, parse_unit, split_amount, unit_in_header

# 1,234 or 1.234: a fraction to some, and over a thousand to others.
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# Most numbers are written like this, and need no second look.
PLAIN = re.compile(r"[0-9]+(?:\.[0-9]+)?")
GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(\D|$))")
CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
SIZE = re.compile(r"([kmgt])(i?)b?", re.I)
OTHER_MARK = {",": ".", ".": ","}
Stated = dict[str, set[Unit]]
"""By dimension, the units that a file used."""


def number_and_unit(text: str, dimension: str | None) -> tuple[str, Unit | None]:
    """A cell's number, still as text, and its unit."""
    text = text.replace("−", "-")
    if dimension == "time" and (clock := CLOCK.fullmatch(text)):
        hours = sum(int(part or 0) / 60**power for power, part in enumerate(clock.groups()))
        return f"{hours:.12f}", parse_unit("h", "time")
    number, unit = split_amount(text) if dimension else (text, "")
    return GROUPING.sub("", number), unit_of(unit, dimension) if dimension and unit else None


def unit_of(text: str, dimension: str) -> Unit:
    """As `parse_unit`, and for the "size" of memory and storage, which is held in GB."""
    if dimension != "size":
        return parse_unit(text, dimension)
    if not (match := SIZE.fullmatch(text.strip())):
        raise InputError(f"{text[:40]!r} is not understood as a size; write one such as GB")
    size = (1024 if match[2] else 1000) ** " kmgt".index(match[1].lower())
    return Unit("size", f"{match[1].upper()}{match[2].lower()}B", size / 1e9)


def header_unit(header: str, dimension: str) -> Unit | None:
    """As `unit_in_header`, and for sizes."""
    if dimension != "size":
        return unit_in_header(header, dimension)
    found = re.search(r"[(\[](.+?)[)\]]|[ _]([kmgt]i?b)$", header, re.I)
    return unit_of(found[1] or found[2], dimension) if found else None


def only_unit(units: Collection[Unit], what: str) -> Unit | None:
    """The unit that a bare amount takes from those beside it. `what` begins the error."""
    if len(units) > 1:
        names = " and ".join(sorted(unit.name for unit in units))
        raise InputError(f"{what} has no unit, and others are in {names}; write its unit")
    return next(iter(units), None)


def decimal_mark(text: str, small: bool) -> str:
    """The decimal mark that this number proves the file to use; empty if it proves none."""
    last = max(text.rfind("."), text.rfind(","))
    if last < 0 or (AMBIGUOUS.fullmatch(text) and not small):
        return ""
    mark = text[last]
    return OTHER_MARK[mark] if text.count(mark) > 1 else mark


def to_float(text: str, mark: str) -> float:
    """The number, given its decimal mark; ValueError if it is none."""
    other = OTHER_MARK[mark or "."]
    if other in text and re.fullmatch(
        rf"[+-]?\d{{1,3}}(\{other}\d{{2,3}})*\{other}\d{{3}}(\D\d*)?", text
    ):
        text = text.replace(other, "")
    return float(text.replace(",", ".").replace("_", " "))
