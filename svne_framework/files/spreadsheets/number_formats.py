"""Finds the unit and the scale with which a number format, such as `0.0,"Gbps"`, shows a number."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

# Quoted text, an escaped character, padding, a bracket, General, an exponent, or any other.
TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|E[-+]|.', re.IGNORECASE)
CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
DIGITS = ("0", "#", "?", "general")


class Section(NamedTuple):
    """One of the parts of a format that semicolons separate."""

    condition: tuple[str, float] | None
    factor: float
    unit: str


def shown_number(value: float, number_format: str) -> tuple[float, str]:
    """Return a number as its format scales it, without rounding, and the words beside it."""
    sections = _sections(number_format)
    # Without conditions, the further sections only restyle negative numbers and zero.
    for section in sections:
        if section.condition is not None:
            comparison, bound = section.condition
            if not COMPARISONS[comparison](value, bound):
                continue
        return value * section.factor, section.unit
    return value, ""


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[Section]:
    parts: list[list[str]] = [[]]
    for token in TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts]


def _section(tokens: list[str]) -> Section:
    condition = None
    words = ""
    has_digits = False
    is_percent = False
    # Each comma after the last digit divides by a thousand. One between digits only groups them.
    commas = 0
    for token in tokens:
        if match := CONDITION.fullmatch(token):
            condition = match[1], float(match[2])
        elif token.lower() in DIGITS:
            has_digits = True
            commas = 0
        elif token == ",":
            commas += 1
        elif token == "%":
            is_percent = True
        elif token.startswith("[$"):
            words += token[2:-1].partition("-")[0]
        elif token[0] in '"\\':
            words += token[1:].removesuffix('"')
        elif len(token) == 1 and token not in ".@":
            words += token
    if not has_digits:
        return Section(condition, 1, "")
    if is_percent:
        return Section(condition, 100, "%")
    unit = words.strip(" ()-+") if any(map(str.isalpha, words)) else ""
    return Section(condition, 1000.0**-commas, unit)
