"""Finds a unit in the words around a table: its title, its footnotes or its sheet's name."""

import re
from collections.abc import Iterable

from .units import Unit, parse_unit

# Only spellings that can be nothing but a unit: `100G` in a title is a name, and `m` a letter.
UNIT_WORDS = {
    "bandwidth": r"(?i:(?:[kmgt]|kilo|mega|giga|tera)(?:bits?(?: ?[/p_-] ?s(?:ec)?| per second)?"
    r"|b(?:yte)?s? ?/ ?s(?:ec)?|bps)|bit/s|bps)",
    "delay": r"ms|msec|[µμ]s|(?i:(?:milli|micro)seconds)",
    "length": r"km|miles|(?i:kilomet(?:er|re)s)",
}
# "Links of 10 Gbps" and "prices per Gbps" do not tell the table's unit. A year is no amount.
AMOUNT_OR_RATE = re.compile(r"(?:(?<!\d)(?!(?:19|20)\d\d\b)\d[\d.,]*|/|\bper)\s*$", re.IGNORECASE)
LONGEST_CAPTION = 500


def units_in_captions(captions: Iterable[str], dimension: str) -> set[Unit]:
    """Return the units of one dimension that texts such as "Peak traffic, Gbit/s" name."""
    if dimension not in UNIT_WORDS:
        return set()
    word = re.compile(rf"(?<![^\W_])(?:{UNIT_WORDS[dimension]})(?![^\W_])")
    return {
        parse_unit(found[0], dimension)
        for caption in captions
        for found in word.finditer(caption[:LONGEST_CAPTION])
        if not AMOUNT_OR_RATE.search(caption[: found.start()])
    }
