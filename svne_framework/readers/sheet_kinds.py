"""Tells which kind of table a sheet holds, by its name and by its header."""

import re
from functools import lru_cache

from .columns import COLUMNS, DEMAND, ENDS, has_ends, has_part
from .headers import Chosen, Columns, header_of
from .square_header import square_header

# The first that fits a sheet's name holds: "Link failures" is a log, and "Site links" are links.
SHEET_NAMES = {
    "candidates": r"candidates?|proposed|proposals?|potential|possible|options?",
    "rates": r"rates?|mtbf",
    "log": r"logs?|outages?|failures?|incidents?",
    "groups": r"groups?|srlgs?|srgs?|ducts?|conduits?|risks?",
    "traffic": r"traffic|matrix|demands?",
    "requests": r"requests?|services?",
    "links": r"links?|edges?|circuits?|spans?",
    "sites": r"sites?|nodes?|pops?",
}
# Without one of these columns, a table between sites is not taken for requests or candidates.
OF_REQUESTS = ("request", "requestid", "customer", "service", "maxdelay", "penalty")
OF_CANDIDATES = ("fixedcost", "buildcost", "setupcost", "capex")
OF_SITES = frozenset(("cpu", "longitude", "latitude", "x", "y"))


def kind_by_name(sheet: str) -> str | None:
    """Return the kind of table that a sheet's name promises, if any."""
    words = re.findall(r"[A-Z]{2,}s?(?![a-z])|[A-Z]?[a-z]+", sheet)
    for kind, names in SHEET_NAMES.items():
        if any(re.fullmatch(names, word, re.IGNORECASE) for word in words):
            return kind
    return None


def kind_by_header(text: str, chosen: Chosen) -> str | None:
    """Return the kind of table that a sheet's content shows, whatever its name.

    Args:
        text: The sheet as CSV.
        chosen: The headers that the user named, by role.
    """
    if _has(text, chosen, COLUMNS["log"], "start"):
        return "log"
    if _has(text, chosen, ENDS | {"asked": OF_REQUESTS}, "asked") and fits(
        "requests", text, chosen
    ):
        return "requests"
    if _has(text, chosen, ENDS | {"building": OF_CANDIDATES}, "building"):
        return "candidates"
    for name in ("bandwidth", "length", "delay"):
        if _has(text, chosen, ENDS | {name: COLUMNS["links"][name]}, name):
            return "links"
    if _has(text, chosen, ENDS | {"demand": DEMAND}, "demand"):
        return "traffic"
    if fits("groups", text, chosen):
        return "groups"
    if fits("links", text, chosen):
        return "links"
    if header_of(text, COLUMNS["sites"], _describes_sites, chosen):
        return "sites"
    return "traffic" if square_header_line(text) else None


def fits(kind: str, text: str, chosen: Chosen) -> bool:
    """Tell whether a sheet has the columns without which it cannot be read as this kind.

    Args:
        kind: One of the keys of `SHEET_NAMES`.
        text: The sheet as CSV.
        chosen: The headers that the user named, by role.
    """
    if kind in ("links", "candidates"):
        return header_of(text, COLUMNS["links"], has_ends, chosen) is not None
    if kind == "sites":
        return header_of(text, COLUMNS["sites"], _names_sites, chosen) is not None
    if kind == "rates":
        return header_of(text, COLUMNS["rates"], _gives_rates, chosen) is not None
    if kind == "log":
        return _has(text, chosen, COLUMNS["log"], "start")
    if kind == "groups":
        return _has(text, chosen, COLUMNS["groups"], "group")
    if _has(text, chosen, COLUMNS[kind], "source", "target", "bandwidth"):
        return True
    return kind == "traffic" and square_header_line(text) is not None


@lru_cache(maxsize=8)
def square_header_line(text: str) -> int | None:
    """Return the line that names the columns, if the text is a square table of sites."""
    found = square_header(text)
    return found.line if found else None


def _has(text: str, chosen: Chosen, columns: Columns, *needed: str) -> bool:
    """Tell whether a header has the needed columns, and one that names a link or a site."""

    def accepts(names: set[str]) -> bool:
        return names.issuperset(needed) and has_part(names)

    return header_of(text, columns, accepts, chosen) is not None


def _names_sites(names: set[str]) -> bool:
    return "id" in names or "name" in names


def _describes_sites(names: set[str]) -> bool:
    return _names_sites(names) and not OF_SITES.isdisjoint(names)


def _gives_rates(names: set[str]) -> bool:
    return (has_part(names) or "group" in names) and ("mtbf" in names or "mttr" in names)
