"""Units as people write them, in a header or after a number."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from ..model.errors import InputError


class Unit(NamedTuple):
    """A unit of measurement.

    Attributes:
        dimension: What it measures: `bandwidth`, `delay`, `length` or `time`.
        name: Its one name, however it was spelt.
        factor: Its size in Mbit/s, ms, km or hours.
    """

    dimension: str
    name: str
    factor: float

    def convert(self, amount: float) -> float:
        """Return an `amount` of this unit in Mbit/s, ms, km or hours, free of binary noise."""
        if self.factor == 1:
            return amount
        return float(f"{amount * self.factor:.15g}")


class Prefix(NamedTuple):
    """A prefix such as kilo: its symbol, and its power of 1,000 or of 1,024."""

    symbol: str
    power: int


PREFIXES = {
    "": Prefix("", 0),
    "k": Prefix("k", 1),
    "m": Prefix("M", 2),
    "g": Prefix("G", 3),
    "t": Prefix("T", 4),
}
"""The prefixes by their first letter in lower case."""

_SECOND = "s|sec|secs|seconds?"
# Each unit's name, factor and spellings.
_NAMED = {
    "delay": (
        ("ms", 1.0, f"(m|milli)({_SECOND})|millis"),
        ("µs", 1e-3, f"(u|μ|micro)({_SECOND})|micros"),
        ("ns", 1e-6, f"(n|nano)({_SECOND})"),
        ("s", 1e3, _SECOND),
    ),
    "length": (
        ("km", 1.0, "kms?|kilomet(er|re)s?"),
        ("m", 1e-3, "m|met(er|re)s?"),
        ("mi", 1.609344, "mi|miles?"),
    ),
    "time": (
        ("h", 1.0, "h|hrs?|hours?"),
        ("ms", 1 / 3.6e6, f"(m|milli)({_SECOND})"),
        ("s", 1 / 3600, _SECOND),
        ("min", 1 / 60, "mins?|minutes?"),
        ("d", 24.0, "d|days?"),
        ("weeks", 168.0, "w|wks?|weeks?"),
        ("months", 730.0, "mo|months?"),
        ("years", 8760.0, "y|a|yrs?|years?"),
    ),
}
_EXAMPLES = {
    "bandwidth": "kbit/s, Mbit/s, Gbit/s or GB/s",
    "delay": "µs, ms or s",
    "length": "m, km or miles",
    "time": "s, min, h, days or years",
}
_RATE = re.compile(
    r"(?P<prefix>kilo|mega|giga?|tera|[kmgt]i?)?"
    r"(?:(?P<ethernet>b?e)"
    r"|(?P<data>bits?|bytes?|b)?(?P<per_second>(?:/|per|p)?(?:seconds?|sec|s))?)",
    re.IGNORECASE,
)
_AMOUNT = re.compile(
    r"(?P<number>[-+]?[.,]?\d(?:[\d.,'’]|\s(?=\d))*(?:[eE][-+]?\d+)?)\s*(?P<unit>.*)", re.DOTALL
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]?")
_WORD_START = re.compile(r"(?<=[\s_./:,-])(?=\w)|(?<=[a-z])(?=[A-Zµμ])")
# The words by which a header tells its dimension: `delay_min` is not in minutes.
_WORDS = {
    "bandwidth": "bandwidth|bw|cap|speed|rate|traffic|demand|throughput|volume|amount",
    "delay": "delay|latency",
    "length": "length|dist",
    "time": "mtbf|mttf|mttr|time|duration|arrival|start|end|repair",
}
_LONGEST_HEADER = 200
# East Asian keyboards type brackets of full width.
_PLAIN_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")


def _bandwidth_unit(text: str) -> Unit | None:
    """Return the unit that a text such as `Gbps`, `MB/s`, `G` or `GbE` names, if it names one."""
    match = _RATE.fullmatch(text)
    if match is None:
        return None
    prefix = (match["prefix"] or "").lower()
    data = match["data"] or ""
    per_second = match["per_second"] or ""
    # Capitals throughout say nothing: GBPS is bits, as in a header, and GB/S stays open.
    in_bytes = data.lower().startswith("byte") or (data == "B" and per_second != "PS")
    if data == "B" and per_second.isupper() and per_second != "PS":
        return None
    if not prefix and not (data and per_second):
        return None
    if per_second and not data:
        return None  # such as ms
    if in_bytes and not per_second:
        return None  # a size, such as GB
    if match["ethernet"] and prefix[0] != "g":
        return None

    symbol, power = PREFIXES[prefix[:1]]
    is_binary = len(prefix) == 2  # as in Gi
    if is_binary:
        symbol += "i"
    size = (1024 if is_binary else 1000) ** power
    if in_bytes:
        return Unit("bandwidth", f"{symbol}B/s", size * 8 / 1e6)
    return Unit("bandwidth", f"{symbol}bit/s", size / 1e6)


@lru_cache(maxsize=1024)
def _find_unit(text: str, dimension: str) -> Unit | None:
    text = normalize("NFKC", text).strip()
    text = re.sub(r"^in[\s_-]+", "", text, flags=re.IGNORECASE)
    text = re.sub(r"[\s_.-]", "", text)
    if dimension == "bandwidth":
        return _bandwidth_unit(text)
    for name, factor, spellings in _NAMED[dimension]:
        if re.fullmatch(spellings, text, re.IGNORECASE):
            return Unit(dimension, name, factor)
    return None


def parse_unit(text: str, dimension: str) -> Unit:
    """Return the unit that a text names.

    Args:
        text: A unit in any usual spelling, such as `Gbps`, `G` or `Gbit/s`.
        dimension: `bandwidth`, `delay`, `length` or `time`.

    Raises:
        InputError: If it names no unit of that dimension. The message gives the cause, and the
            caller adds the place.
    """
    if unit := _find_unit(text, dimension):
        return unit
    cause = f"{text.strip()[:40]!r} is not understood as a unit of {dimension}"
    raise InputError(f"{cause}; write one such as {_EXAMPLES[dimension]}")


def _stems_and_endings(header: str) -> Iterator[tuple[str, str]]:
    """Yield the ways to cut a header in two between words, the longest ending first."""
    if len(header) <= _LONGEST_HEADER:
        for word in _WORD_START.finditer(header):
            yield header[: word.start()], header[word.start() :]


def unit_in_header(header: str, dimension: str) -> Unit | None:
    """Return the unit in a header's brackets or last words, or None if it has none.

    Args:
        header: A header or a key, such as `Capacity (Gbit/s)` or `delay_ms`.
        dimension: `bandwidth`, `delay`, `length` or `time`.

    Raises:
        InputError: If it has brackets but no unit, or a unit that is not known, such as `GB/day`.
    """
    header = header.translate(_PLAIN_BRACKETS)
    remarks = [text for text in _BRACKETS.findall(header) if text.strip()]
    for remark in remarks:
        for part in re.split(r"[,;]\s", remark):
            if unit := _find_unit(part, dimension):
                return unit
    name = _BRACKETS.sub("", header).strip()
    for stem, ending in (("", name), *_stems_and_endings(name)):
        if unit := _find_unit(ending, dimension):
            return unit
        ends_in_per = re.fullmatch(r".*[a-z](/|[\s_]per[\s_])", stem, re.IGNORECASE)
        if ends_in_per and _find_unit(ending, "time"):
            return parse_unit(name, dimension)  # a rate, as in GB/day
    return parse_unit(remarks[0], dimension) if remarks else None


def without_unit(header: str) -> str:
    """Return a header without its brackets, and without a last word that is a unit."""
    name = re.sub(r"[(\[].*", "", header.translate(_PLAIN_BRACKETS), flags=re.DOTALL).strip()
    for stem, ending in _stems_and_endings(name):
        for dimension, words in _WORDS.items():
            # Unlike `min` or `m`, these endings can be nothing but units.
            is_clear = ending.lower() == "ms" or (dimension == "bandwidth" and len(ending) > 2)
            may_be_unit = is_clear or re.search(words, stem, re.IGNORECASE)
            if may_be_unit and _find_unit(ending, dimension):
                return re.sub(r"(?<=[a-z])In$", "", stem)  # as in delayInMs
    return re.sub(r"[ _-](in[ _-])?deg$", "", name, flags=re.IGNORECASE)


def split_amount(text: str) -> tuple[str, str]:
    """Split a `text` such as `10G` or `1.5 ms` into its number and its unit.

    Returns:
        Both as texts. The unit is empty if there is none, or if the text starts with no number.
    """
    text = text.strip()
    match = _AMOUNT.fullmatch(text)
    if match is None:
        return text, ""
    return match["number"], match["unit"]
