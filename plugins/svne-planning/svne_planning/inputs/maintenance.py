"""Finds the circuits, sites and risk groups that `--down` names."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple
from unicodedata import normalize

from svne_framework import Failure, InputError, Network
from svne_framework.readers import suggest

from ..model.network import INTACT, Outage

DASH = re.compile(r"<->|->|--|[-\u2010-\u2015\u2212→↔]")
# What may stand before a colon, to choose among the things of one name.
KINDS = ("link", "site", "group")


class _Part(NamedTuple):
    """Something that can be down, with the names that it goes by. Reports print the first."""

    kind: str
    names: tuple[str, ...]
    failure: Failure


def find_down(names: Iterable[str], network: Network, file: str) -> Outage:
    """Return all that these names take out of service.

    Args:
        names: Each is a circuit's id, `A-B` for all circuits between two sites, a link as reports
            print it, a site or a risk group. `link:`, `site:` or `group:` may stand before it.
        network: The network.
        file: The network's name, for errors.

    Returns:
        An outage of the kind `maintenance`, or `INTACT` if there are no names.

    Raises:
        InputError: If a name fits nothing, or several different things.
    """
    names = [names] if isinstance(names, str) else list(names)
    if not names:
        return INTACT
    parts = [*_links(network), *_sites(network), *_groups(network)]
    found = [_find(str(name), parts, network, f"{file}: --down {name}") for name in names]
    links: frozenset[int] = frozenset()
    sites: frozenset[int] = frozenset()
    for part in found:
        more_links, more_sites = network.taken_down(part.failure)
        links |= more_links
        sites |= more_sites
    label = ", ".join(dict.fromkeys(part.names[0] for part in found))
    return Outage("maintenance", label, links, sites)


def _links(network: Network) -> list[_Part]:
    """List each pair of linked sites, and each circuit that has an id."""
    pairs: dict[frozenset[int], _Part] = {}
    circuits = []
    for position, link in enumerate(network.physical.links):
        u, v = network.spans[position].tolist()
        spellings = [
            f"{first}–{second}"
            for start, end in ((u, v), (v, u))
            for first in _site_names(network, start)
            for second in _site_names(network, end)
        ]
        every_circuit = Failure(0, 0, ((link.source, link.target),))
        pairs.setdefault(frozenset((u, v)), _Part("link", tuple(spellings), every_circuit))
        if link.id is not None:
            with_ends = [f"{spelling} ({link.id})" for spelling in spellings]
            names = (network.link_name(position), link.id, *with_ends)
            circuits.append(_Part("link", names, Failure(0, 0, (link.id,))))
    return [*pairs.values(), *circuits]


def _site_names(network: Network, site: int) -> tuple[str, ...]:
    node = network.physical.nodes[site]
    return tuple(dict.fromkeys((network.labels[site], node.id, node.name or node.id)))


def _sites(network: Network) -> list[_Part]:
    return [
        _Part("site", _site_names(network, site), Failure(0, 0, (), (network.ids[site],)))
        for site in range(network.sites)
    ]


def _groups(network: Network) -> list[_Part]:
    return [_Part("group", (name,), failure) for name, failure in network.groups.items()]


def _find(name: str, parts: list[_Part], network: Network, place: str) -> _Part:
    matches = _matches(name, parts)
    kind, _, rest = name.partition(":")
    if not matches and kind in KINDS:
        matches = _matches(rest, [part for part in parts if part.kind == kind])
    if not matches:
        known = [spelling for part in parts for spelling in part.names[:2]]
        hint = suggest(DASH.sub("–", name), list(dict.fromkeys(known)))
        raise InputError(f"{place}: no circuit, link, site or risk group has this name{hint}")
    effects = {network.taken_down(part.failure) for part in matches}
    if len(effects) > 1:
        choices = " or ".join(repr(f"{part.kind}:{_sure_name(part)}") for part in matches)
        raise InputError(f"{place}: the name fits several things; write {choices}")
    if not any(effects.pop()):
        raise InputError(f"{place}: this risk group has no link and no site")
    return matches[0]


def _sure_name(part: _Part) -> str:
    """Return the name that is least likely to fit something else too."""
    if part.kind == "site":
        return part.failure.nodes[0]
    if part.kind == "link" and isinstance(ends := part.failure.links[0], tuple):
        return "–".join(ends)
    return part.names[0]


def _matches(name: str, parts: list[_Part]) -> list[_Part]:
    """Return what has this name as it is written, or else with any dash, case and spacing."""
    # The dash of `A-B` must not make a circuit with that id win over the pair of sites.
    spellings: tuple[Callable[[str], str], ...] = (_with_plain_dashes, _loosely)
    if "–" in name:
        spellings = (str, *spellings)
    for spelt in spellings:
        wanted = spelt(name)
        if matches := [part for part in parts if wanted in map(spelt, part.names)]:
            return matches
    return []


def _with_plain_dashes(name: str) -> str:
    return DASH.sub("-", normalize("NFC", name))


def _loosely(name: str) -> str:
    return "".join(_with_plain_dashes(name).casefold().split())
