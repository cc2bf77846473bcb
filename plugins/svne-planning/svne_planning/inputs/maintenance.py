"""Finds the circuits, sites, risk groups and domains that `--down` names."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from svne_framework import Failure, InputError, Network
from svne_framework.readers import NameIndex, suggest
from svne_framework.toolkit import list_failures

from ..model.network import INTACT, Outage

# What may stand before a colon, to choose among the things of one name.
KINDS = ("link", "site", "group", "domain")


class _Part(NamedTuple):
    """Something that can be down.

    Attributes:
        kind: One of `KINDS`.
        label: What reports call it.
        sure_name: The name that is least likely to fit something else too.
        failure: What it takes out of service.
    """

    kind: str
    label: str
    sure_name: str
    failure: Failure


def find_down(names: Iterable[str], network: Network, file: str) -> Outage:
    """Return all that these names take out of service.

    Args:
        names: Each is a circuit's id, `A-B` for all circuits between two sites, a link as reports
            print it, a site, a risk group or a domain. `link:`, `site:`, `group:` or `domain:` may
            stand before it.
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
    catalogue = _Catalogue(network)
    parts = [catalogue.find(str(name), f"{file}: --down {name}") for name in names]
    links: frozenset[int] = frozenset()
    sites: frozenset[int] = frozenset()
    for part in parts:
        more_links, more_sites = network.taken_down(part.failure)
        links |= more_links
        sites |= more_sites
    label = ", ".join(dict.fromkeys(part.label for part in parts))
    return Outage("maintenance", label, links, sites)


class _Catalogue:
    """All that can be down in a network, by name."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._pairs: dict[frozenset[str], _Part] = {}
        self._circuits: dict[str, _Part] = {}
        self._ends_of_circuit: dict[str, frozenset[str]] = {}
        for position, link in enumerate(network.physical.links):
            ends = (link.source, link.target)
            label = "–".join(network.labels[site] for site in network.spans[position].tolist())
            every_circuit = _Part("link", label, "–".join(ends), Failure(0, 0, (ends,)))
            self._pairs.setdefault(frozenset(ends), every_circuit)
            if link.id is not None:
                label = network.link_name(position)
                self._circuits[link.id] = _Part("link", label, label, Failure(0, 0, (link.id,)))
                self._ends_of_circuit[link.id] = frozenset(ends)
        self._sites = {
            node.id: _Part("site", network.labels[site], node.id, Failure(0, 0, (), (node.id,)))
            for site, node in enumerate(network.physical.nodes)
        }
        self._groups = {
            name: _Part("group", name, name, failure) for name, failure in network.groups.items()
        }
        self._domains = {
            domain.name: _Part("domain", domain.name, domain.name, domain.failure)
            for domain in list_failures(network, "domain")
        }
        self._domain_index = NameIndex(dict.fromkeys(self._domains))
        self._site_index = NameIndex({node.id: node.name for node in network.physical.nodes})
        self._circuit_index = NameIndex({name: part.label for name, part in self._circuits.items()})
        self._group_index = NameIndex(dict.fromkeys(self._groups))

    def find(self, name: str, place: str) -> _Part:
        """Return the one thing that a name means, or raise an InputError about the `place`."""
        matches = self._matches(name, KINDS)
        kind, _, rest = name.partition(":")
        if not matches and kind in KINDS:
            matches = self._matches(rest, [kind])
        if not matches:
            hint = suggest(name.replace("-", "–"), self._known_names())  # as reports print a link
            things = "site, risk group or domain" if self._domains else "site or risk group"
            raise InputError(f"{place}: no circuit, link, {things} has this name{hint}")
        effects = {self._network.taken_down(part.failure) for part in matches}
        if len(effects) > 1:
            choices = " or ".join(repr(f"{part.kind}:{part.sure_name}") for part in matches)
            raise InputError(f"{place}: the name fits several things; write {choices}")
        if not any(effects.pop()):
            raise InputError(f"{place}: this risk group has no link and no site")
        return matches[0]

    def _matches(self, name: str, kinds: Collection[str]) -> list[_Part]:
        """Return what has this name as it is written, or else in any spelling."""
        for exactly in (True, False):
            parts = self._links_named(name, exactly)
            parts += [self._sites[site] for site in self._site_index.matches(name, exactly)]
            parts += [self._groups[group] for group in self._group_index.matches(name, exactly)]
            parts += [self._domains[found] for found in self._domain_index.matches(name, exactly)]
            if matches := [part for part in parts if part.kind in kinds]:
                return list(dict.fromkeys(matches))
        return []

    def _links_named(self, name: str, exactly: bool) -> list[_Part]:
        """Return the pairs of sites and the circuits that `A-B`, `id` or `A-B (id)` may mean."""
        parts = [self._pairs[ends] for ends in self._linked_ends(name, exactly)]
        parts += [self._circuits[circuit] for circuit in self._circuit_index.matches(name, exactly)]
        # A site's name or a circuit's id may have brackets too, so each one is tried.
        brackets = [position for position, character in enumerate(name) if character == "("]
        for position in brackets:
            linked = self._linked_ends(name[:position], exactly)
            in_brackets = name[position + 1 :].rstrip().removesuffix(")")
            for circuit in self._circuit_index.matches(in_brackets, exactly):
                if self._ends_of_circuit[circuit] in linked:
                    parts.append(self._circuits[circuit])
        return parts

    def _linked_ends(self, text: str, exactly: bool) -> list[frozenset[str]]:
        pairs = self._site_index.pairs(text, exactly, dashes_only=True)
        return [frozenset(pair) for pair in pairs if frozenset(pair) in self._pairs]

    def _known_names(self) -> list[str]:
        """Return the names to suggest for a mistyped one, with each link from both of its ends."""
        labels = self._network.labels
        names = []
        for u, v in self._network.spans.tolist():
            names += [f"{labels[u]}–{labels[v]}", f"{labels[v]}–{labels[u]}"]
        for parts in (self._circuits, self._sites, self._groups, self._domains):
            for name, part in parts.items():
                names += [part.label, name]
        return list(dict.fromkeys(names))
