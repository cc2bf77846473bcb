"""Follows a link's route through the layer below."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..model import LowerLayer
from ..model.errors import InputError, suggest
from ..readers.names import NameIndex
from .layers_text import Names, readings_of

LONGEST_ROUTE = 10_000  # characters


class Route(NamedTuple):
    """What a link crosses in the layer below.

    Attributes:
        sites: The ids of the lower sites, with those at its ends.
        links: The positions of the lower links.
        delay: The delay from end to end, or None if that of a hop is not known.
        is_vague: Whether a hop has parallel links and does not say which. All of them count.
    """

    sites: frozenset[str]
    links: frozenset[int]
    delay: float | None = None
    is_vague: bool = False


class _Step(NamedTuple):
    """A name in a route, with the sites and the links that it may mean."""

    name: str
    sites: Sequence[str]
    links: Sequence[int]


class RouteFinder:
    """Looks up routes in a lower layer.

    Args:
        lower: The layer.
        labels: Further names of its links, each with the positions of the links that it means.
    """

    def __init__(self, lower: LowerLayer, labels: Mapping[str, Sequence[int]] | None = None):
        self._links = lower.links
        self._labels = {site.id: site.name or site.id for site in lower.sites}
        self._site_below = {node: site.id for site in lower.sites for node in site.nodes}
        self._circuits = dict(labels or {})
        self._between: dict[frozenset[str], list[int]] = {}
        for position, link in enumerate(lower.links):
            self._between.setdefault(frozenset((link.source, link.target)), []).append(position)
            if link.id is not None:
                self._circuits[link.id] = [position]
        self._site_index = NameIndex({site.id: site.name for site in lower.sites})
        self._circuit_index = NameIndex(dict.fromkeys(self._circuits))

    def follow(self, source: str, target: str, route: str | Names, place: str) -> Route:
        """Return what the route of a link crosses. It may be written from either end.

        Args:
            source: The id of one end of the link, in the upper layer.
            target: The id of the other.
            route: The names of lower sites or circuits, or one text that lists them.
            place: The file and the line, with which an error begins.

        Raises:
            InputError: If the route does not join the link's ends, has a hop that the layer
                lacks, or can be read in two ways.
        """
        if len(route) > LONGEST_ROUTE:
            raise InputError(f"{place}: the route is longer than {LONGEST_ROUTE:,} characters")
        for end in (source, target):
            if end not in self._site_below:
                cause = f"the layer below has no site {end!r}{suggest(end, self._labels.values())}"
                raise InputError(f"{place}: the route cannot join the link's ends, as {cause}")
        ends = self._site_below[source], self._site_below[target]
        readings = readings_of(route, self._is_known) if isinstance(route, str) else [route]
        found: dict[frozenset[int], Route] = {}
        faults = []
        for names in readings:
            for steps in self._meanings(names):
                try:
                    walked = self._walk(steps, *ends)
                    found.setdefault(walked.links, walked)
                except InputError as fault:
                    faults.append(fault)
        if not found:
            raise InputError(f"{place}: {faults[0]}")
        if len(found) > 1:
            advice = "put > between its steps, and give sites and circuits different names"
            raise InputError(f"{place}: the route can be read in several ways; {advice}")
        (only,) = found.values()
        return only

    def _is_known(self, name: str) -> bool:
        return bool(self._site_index.matches(name) or self._circuit_index.matches(name))

    def _meanings(self, names: Names) -> list[list[_Step]]:
        """Return the names as sites and as circuits where all are such, or else as a mixture."""
        steps = []
        for name in names:
            circuits = self._circuit_index.matches(name)
            links = [link for circuit in circuits for link in self._circuits[circuit]]
            steps.append(_Step(name, self._site_index.matches(name), links))
        meanings = []
        if all(step.sites for step in steps):
            meanings.append([step._replace(links=()) for step in steps])
        if all(step.links for step in steps):
            meanings.append([step._replace(sites=()) for step in steps])
        return meanings or [steps]

    def _walk(self, steps: list[_Step], source: str, target: str) -> Route:
        """Go along the steps from the end at which they start, or raise InputError."""
        for step in steps:
            if not step.sites and not step.links:
                hint = suggest(step.name, [*self._labels.values(), *self._circuits])
                cause = f"{step.name[:80]!r} in the route is no site or circuit of the layer below"
                raise InputError(cause + hint)
            if len(step.sites) > 1:
                raise InputError(f"{step.name!r} in the route names several sites; use an id")
        ends = f"{self._labels[source]} and {self._labels[target]}"
        fault = InputError(f"the route does not join the link's ends, {ends}")
        faults = []
        for start, end in ((source, target), (target, source)):
            if start not in steps[0].sites and not self._links_at(start, steps[0]):
                continue
            try:
                sites, hops = self._hops(steps, start)
            except InputError as missing_hop:
                faults.append(missing_hop)
                continue
            if sites[-1] == end and hops:
                return self._route(sites, hops)
        raise faults[0] if faults else fault

    def _links_at(self, site: str, step: _Step) -> list[int]:
        links = self._links
        return [link for link in step.links if site in (links[link].source, links[link].target)]

    def _hops(self, steps: list[_Step], start: str) -> tuple[list[str], list[list[int]]]:
        """Return the sites in order, and the links that each hop may take."""
        sites = [start]
        hops = []
        for step in steps:
            here = sites[-1]
            if here in step.sites:
                continue  # as in "A-B, B-C", or after the circuit that leads here
            if step.sites:
                there = step.sites[0]
                links = self._between.get(frozenset((here, there)), [])
                if not links:
                    hop = f"{self._labels[here]} to {self._labels[there]}"
                    raise InputError(
                        f"the route goes from {hop}, where the layer below has no link"
                    )
            else:
                links = self._links_at(here, step)
                ends = {self._links[link].source for link in links}
                ends |= {self._links[link].target for link in links}
                if len(ends) != 2:
                    cause = f"the circuit {step.name!r} is no single hop from there"
                    raise InputError(f"the route breaks at {self._labels[here]}: {cause}")
                (there,) = ends - {here}
            sites.append(there)
            hops.append(links)
        return sites, hops

    def _route(self, sites: list[str], hops: list[list[int]]) -> Route:
        links = frozenset(link for hop in hops for link in hop)
        delay = None
        if all(self._links[link].delay is not None for link in links):
            delay = sum(max(self._links[link].delay or 0.0 for link in hop) for hop in hops)
        return Route(frozenset(sites), links, delay, any(len(hop) > 1 for hop in hops))
