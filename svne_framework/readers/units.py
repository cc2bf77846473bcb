"""Units as people write them, in a header or after a number."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from ..model.errors import InputError


class Unit(NamedTuple):
    """A unit of "bandwidth", "delay", "length" or "time". All its spellings give one `name`."""

    dimension: str
    name: str
    factor: float
    """To Mbit/s, ms, km or hours."""

    def convert(self, amount: float) -> float:
        """An amount of this unit in Mbit/s, ms, km or hours, free of binary noise."""
        return amount if self.factor == 1 else float(f"{amount * self.factor:.15g}")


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
    r"(?:(?P<ethernet>b?e)|(?P<what>bits?|bytes?|b)?(?P<per>(?:/|per|p)?(?:seconds?|sec|s))?)",
    re.I,
)
_AMOUNT = re.compile(r"([-+]?[.,]?\d(?:[\d.,'’]|\s(?=\d))*(?:[eE][-+]?\d+)?)\s*(.*)", re.S)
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


def _rate(text: str) -> Unit | None:
    if not (match := _RATE.fullmatch(text)):
        return None
    prefix, what, per = (match["prefix"] or "").lower(), match["what"] or "", match["per"] or ""
    # Capitals throughout say nothing: GBPS is bits, as in a header, and GB/S stays open.
    in_bytes = what.lower().startswith("byte") or (what == "B" and per != "PS")
    if (
        not (prefix or (what and per))
        or (per and not what)
        or (in_bytes and not per)
        or (what == "B" and per.isupper() and per != "PS")
        or (match["ethernet"] and prefix[0] != "g")
    ):
        return None
    power, binary = " kmgt".index(prefix[:1] or " "), len(prefix) == 2
    name = ("", "k", "M", "G", "T")[power] + "i" * binary + ("B/s" if in_bytes else "bit/s")
    bits = (1024 if binary else 1000) ** power * (8 if in_bytes else 1)
    return Unit("bandwidth", name, bits / 1e6)


@lru_cache(maxsize=1024)
def _find(text: str, dimension: str) -> Unit | None:
    text = re.sub(r"^in[\s_-]+", "", normalize("NFKC", text).strip(), flags=re.I)
    text = re.sub(r"[\s_.-]", "", text)
    if dimension == "bandwidth":
        return _rate(text)
    for name, factor, spellings in _NAMED[dimension]:
        if re.fullmatch(spellings, text, re.I):
            return Unit(dimension, name, factor)
    return None


def parse_unit(text: str, dimension: str) -> Unit:
    """The unit that a text names. If none, InputError with the cause; the caller adds the place."""
    if unit := _find(text, dimension):
        return unit
    cause = f"{text.strip()[:40]!r} is not understood as a unit of {dimension}"
    raise InputError(f"{cause}; write one such as {_EXAMPLES[dimension]}")


def _endings(header: str) -> Iterator[tuple[str, str]]:
    """The ways to cut a header in two between words, the longest ending first."""
    if len(header) <= _LONGEST_HEADER:
        for start in _WORD_START.finditer(header):
            yield header[: start.start()], header[start.start() :]


def unit_in_header(header: str, dimension: str) -> Unit | None:
    """The unit in a header's brackets or last word. Brackets without any unit are an InputError."""
    header = header.translate(_PLAIN_BRACKETS)
    remarks = [text for text in _BRACKETS.findall(header) if text.strip()]
    for remark in remarks:
        for part in re.split(r"[,;]\s", remark):
            if unit := _find(part, dimension):
                return unit
    name = _BRACKETS.sub("", header).strip()
    for stem, ending in (("", name), *_endings(name)):
        if unit := _find(ending, dimension):
            return unit
        if re.fullmatch(r".*[a-z](/|[\s_]per[\s_])", stem, re.I) and _find(ending, "time"):
            return parse_unit(name, dimension)  # a rate, as in GB/day
    return parse_unit(remarks[0], dimension) if remarks else None


def without_unit(header: str) -> str:
    """A header without its brackets, and without a last word that is a unit."""
    name = re.sub(r"[(\[].*", "", header.translate(_PLAIN_BRACKETS), flags=re.S).strip()
    for stem, ending in _endings(name):
        for dimension, words in _WORDS.items():
            sure = ending.lower() == "ms" or (dimension == "bandwidth" and len(ending) > 2)
            if (sure or re.search(words, stem, re.I)) and _find(ending, dimension):
                return re.sub(r"(?<=[a-z])In$", "", stem)
    return re.sub(r"[ _-](in[ _-])?deg$", "", name, flags=re.I)


def split_amount(text: str) -> tuple[str, str]:
    """The number and the unit of `10G` or `1.5 ms`, as texts. Without a unit, that one is empty."""
    match = _AMOUNT.fullmatch(text.strip())
    return (match[1], match[2]) if match else (text.strip(), "")
