"""Names the fibres and sites below a network, and the circuits that each takes down together."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..contract import Network
from ..model import Failure
from .numbers import count

FIBRE = "fibre"
LOWER_SITE = "lower site"
RISK_GROUP = "risk group"
MOST_NAMED = 3


class LowerPart(NamedTuple):
    """A fibre or a site of the lower layer.

    Attributes:
        noun: `fibre` or `lower site`.
        name: Its name, such as `A–B`.
        group: The risk group that stands for its failure; None if nothing depends on it.
        links: The positions of the network's links that go down with it.
        circuits: The names of those links.
        ends: The sites that each of those links joins, as `A–B`. Parallel circuits have the same.
    """

    noun: str
    name: str
    group: str | None
    links: list[int]
    circuits: list[str]
    ends: list[str]

    @property
    def title(self) -> str:
        """What reports call it, such as `fibre A–B`."""
        return f"{self.noun} {self.name}"

    def list_circuits(self, most: int) -> str:
        """Name the circuits in at `most` so many entries, and count the rest.

        Parallel circuits share an entry, as in `12 × A–B`. The largest bundles come first.
        """
        name_of = dict(zip(self.ends, self.circuits, strict=True))
        bundles = Counter(self.ends).most_common(most)
        entries = [f"{size:,} × {ends}" if size > 1 else name_of[ends] for ends, size in bundles]
        listed = ", ".join(entries)
        unnamed = len(self.circuits) - sum(size for _, size in bundles)
        if unnamed:
            listed += f" and {unnamed:,} more"
        return listed


@dataclass(frozen=True)
class LowerRisks:
    """What reports say of the layer below a network. It is empty if there is no such layer.

    Attributes:
        fibres: The lower layer's links, in its order.
        sites: The lower layer's sites, in its order.
        unrouted: The names of the network's links that have no route below, by position.
    """

    fibres: Sequence[LowerPart]
    sites: Sequence[LowerPart]
    unrouted: dict[int, str]

    @classmethod
    def of(cls, network: Network, built_links: int | None = None) -> "LowerRisks":
        """Find what rides on each part of the layer below a network.

        Args:
            network: The network.
            built_links: How many of its links exist today, if the rest are candidates.

        Returns:
            The named fibres and sites, and the links without a route.
        """
        lower = network.physical.lower
        if lower is None:
            return cls([], [], {})
        link_count = network.circuits if built_links is None else built_links

        def links_down(failure: Failure) -> dict[int, str]:
            links, _ = network.taken_down(failure)
            return {link: network.link_name(link) for link in sorted(links) if link < link_count}

        def ends_of(link: int) -> str:
            return "–".join(network.labels[site] for site in network.spans[link].tolist())

        def part(noun: str, name: str, group: str | None) -> LowerPart:
            if group is None or group not in network.groups:
                return LowerPart(noun, name, None, [], [], [])
            links = links_down(network.groups[group])
            ends = [ends_of(link) for link in links]
            return LowerPart(noun, name, group, list(links), list(links.values()), ends)

        name_uses = Counter(word for site in lower.sites for word in (site.id, site.name))
        labels = {
            site.id: site.name if site.name and name_uses[site.name] == 1 else site.id
            for site in lower.sites
        }
        fibres = []
        for link in lower.links:
            name = f"{labels[link.source]}–{labels[link.target]}"
            if link.id is not None:
                name += f" ({link.id})"
            fibres.append(part(FIBRE, name, link.group))
        sites = [part(LOWER_SITE, labels[site.id], site.group) for site in lower.sites]
        return cls(fibres, sites, links_down(Failure(0, 0, lower.unrouted)))

    @cached_property
    def _by_group(self) -> dict[str | None, LowerPart]:
        return {part.group: part for part in (*self.fibres, *self.sites)}

    def part_of(self, kind: str, name: str) -> LowerPart | None:
        """Return the fibre or lower site whose failure has this `kind` and `name`, if any."""
        return self._by_group.get(name) if kind == "group" else None

    def title_of(self, kind: str, name: str) -> str:
        """Return what reports call the failure of this `kind` and `name`."""
        part = self.part_of(kind, name)
        return part.title if part else name

    def count_groups(self, groups: Collection[str]) -> dict[str, int]:
        """Count the fibres, the lower sites and the other risk groups among these `groups`."""
        parts = [self.part_of("group", name) for name in groups]
        nouns = Counter(part.noun if part else RISK_GROUP for part in parts)
        return {noun: nouns[noun] for noun in (FIBRE, LOWER_SITE, RISK_GROUP) if nouns[noun]}

    def untested_clause(self, untried_groups: Sequence[str]) -> str:
        """Return the verdict's words on the `untried_groups` and on the links without a route.

        They begin with a comma, and are empty if there are neither.
        """
        clause = ""
        if untried_groups:
            numbers = self.count_groups(untried_groups).items()
            what = " and ".join(count(number, noun) for noun, number in numbers)
            names = [self.title_of("group", name) for name in untried_groups]
            clause += f", with {what} left out ({_first_names(names)})"
        if self.unrouted:
            links = count(len(self.unrouted), "link")
            names = list(self.unrouted.values())
            clause += f", with {links} untested below for lack of a route ({_first_names(names)})"
        return clause

    def on_cuts(
        self, harmful_groups: Sequence[str], circuits_may_fail: bool, caveat: str = ""
    ) -> list[str]:
        """Say how many fibre cuts do harm, and what the worst takes down.

        Args:
            harmful_groups: The names of the risk groups whose failure does harm, worst first.
            circuits_may_fail: Whether each link's own failure was tried, and none does harm.
            caveat: Words that qualify the claim, which begin with a comma.

        Returns:
            The sentences. There are none if no fibre's cut does harm.
        """
        parts = [self.part_of("group", name) for name in harmful_groups]
        fibres = [part for part in parts if part and part.noun == FIBRE]
        if not fibres:
            return []
        share = f"{len(fibres):,} of {count(len(self.fibres), FIBRE)}"
        if circuits_may_fail:
            opening = f"Any one circuit may fail, but a cut does harm on {share}{caveat}."
        else:
            opening = f"A cut does harm on {share}{caveat}."
        worst = fibres[0]
        circuits = count(len(worst.circuits), "circuit")
        if len(worst.circuits) > 1:
            circuits += " together"
        cut = f"A cut of {worst.title}"
        if len(fibres) > 1:
            cut = f"The worst cut, of {worst.title},"
        return [opening, f"{cut} takes down {circuits}: {worst.list_circuits(MOST_NAMED)}."]

    def to_dict(self) -> dict[str, Any]:
        """Return the fibres, the sites and the links without a route, ready for JSON."""

        def entry(part: LowerPart) -> dict[str, Any]:
            return {"name": part.name, "group": part.group, "circuits": part.circuits}

        return {
            "fibres": [entry(fibre) for fibre in self.fibres],
            "sites": [entry(site) for site in self.sites],
            "unrouted": list(self.unrouted.values()),
        }


def _first_names(names: Sequence[str]) -> str:
    listed = ", ".join(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        listed += f" and {len(names) - MOST_NAMED:,} more"
    return listed
