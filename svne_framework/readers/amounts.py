"""Numbers as people type them: with decimal commas, thousands separators and units."""

import re

from ..model.errors import InputError
from .units import PREFIXES, Unit, parse_unit, split_amount, unit_in_header

# 1,234 or 1.234: a fraction to some, and over a thousand to others.
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# Most numbers are written like this, and need no second look.
PLAIN = re.compile(r"[0-9]+(?:\.[0-9]+)?")
# A space or an apostrophe before a group of three digits.
GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(\D|$))")
CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
SIZE = re.compile(r"(?P<prefix>[kmgt])(?P<binary>i?)b?", re.IGNORECASE)
SIZE_IN_HEADER = re.compile(r"[(\[](.+?)[)\]]|[ _]([kmgt]i?b)$", re.IGNORECASE)
OTHER_MARK = {",": ".", ".": ","}
Stated = dict[str, set[Unit]]
"""By dimension, the units that a file used."""


def number_and_unit(text: str, dimension: str | None) -> tuple[str, Unit | None]:
    """Split a cell into its number, still as text, and its unit if it has one.

    Args:
        text: The cell. A time may be written as on a clock, such as `1:30`.
        dimension: What it measures, or None if it can have no unit.

    Raises:
        InputError: If the unit is none of that dimension.
    """
    text = text.replace("−", "-")
    if not dimension:
        return GROUPING.sub("", text), None
    if dimension == "time" and (clock := CLOCK.fullmatch(text)):
        hours = sum(int(part or 0) / 60**power for power, part in enumerate(clock.groups()))
        return f"{hours:.12f}", parse_unit("h", "time")
    number, unit_name = split_amount(text)
    unit = unit_of(unit_name, dimension) if unit_name else None
    return GROUPING.sub("", number), unit


def unit_of(text: str, dimension: str) -> Unit:
    """Return the unit that a text names. The dimension may also be `size`, which is held in GB.

    Raises:
        InputError: If it names no unit of that dimension.
    """
    if dimension != "size":
        return parse_unit(text, dimension)
    match = SIZE.fullmatch(text.strip())
    if match is None:
        raise InputError(f"{text[:40]!r} is not understood as a size; write one such as GB")
    base = 1024 if match["binary"] else 1000
    in_bytes = base ** PREFIXES[match["prefix"].lower()].power
    name = f"{match['prefix'].upper()}{match['binary'].lower()}B"
    return Unit("size", name, in_bytes / 1e9)


def header_unit(header: str, dimension: str) -> Unit | None:
    """Return the unit that a header names, if any. The dimension may also be `size`.

    Raises:
        InputError: If the header has brackets that hold no unit of that dimension.
    """
    if dimension != "size":
        return unit_in_header(header, dimension)
    match = SIZE_IN_HEADER.search(header)
    if match is None:
        return None
    in_brackets, last_word = match.groups()
    return unit_of(in_brackets or last_word, dimension)


def decimal_mark(text: str, small: bool) -> str:
    """Return the decimal mark that a number proves its file to use, or "" if it proves none.

    Args:
        text: The number.
        small: Whether it is known to be below a thousand, so that `1,250` is a fraction.
    """
    last = max(text.rfind("."), text.rfind(","))
    if last < 0 or (AMBIGUOUS.fullmatch(text) and not small):
        return ""
    mark = text[last]
    separates_thousands = text.count(mark) > 1
    return OTHER_MARK[mark] if separates_thousands else mark


def to_float(text: str, mark: str) -> float:
    """Return the number in a `text` whose decimal `mark` is known, or is "" for a point.

    Raises:
        ValueError: If the text is no number.
    """
    separator = OTHER_MARK[mark or "."]
    if separator in text:
        # Groups of two digits are India's, as in 1,00,000.
        grouped = rf"[+-]?\d{{1,3}}(\{separator}\d{{2,3}})*\{separator}\d{{3}}(\D\d*)?"
        if re.fullmatch(grouped, text):
            text = text.replace(separator, "")
    # Python would read 1_000 as a number, which no table means.
    return float(text.replace(",", ".").replace("_", " "))
