"""Finds the nodes and links that people name in files of their own."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from functools import cached_property

from ..model import SubstrateLink, SubstrateNode, Workload
from ..model.errors import InputError
from ..model.limits import within_limit
from ..model.values import LinkName
from ..readers import Dataset, Topology
from ..readers.names import loose, respelt_notes
from ..readers.topology import Site, Span
from .validation import no_node

Pair = tuple[str, str]
BETWEEN = re.compile(r"(?=(<->|->|--|\sto\s|[-–—↔,;/:|_\s]))")


class Sites:
    """A node goes by its id, else by its name, else by either in another case and spacing."""

    def __init__(
        self,
        names: Mapping[str, str | None],
        located: Collection[str],
        links: Iterable[Pair] | None,
    ) -> None:
        """`links` is None for a random graph, in which any two nodes may turn out to be linked."""
        self.ids = [*names]
        self.circuits: Mapping[str, tuple[LinkName, ...]] = {}
        """What each id or label of a link stands for."""
        self.ends: dict[str, Pair] = {}
        """Of each link that has an id."""
        self.resources: set[str] = set()
        self._labels, self._uses = names, Counter(names.values())
        self._respelt: dict[str, str] = {}
        self.located = frozenset(located)
        self._names = [name for pair in names.items() for name in pair if name]
        self._links = None if links is None else {frozenset(pair): pair for pair in links}
        self._ids = {node: position for position, node in enumerate(names)}
        self._by_name: dict[str, list[str]] = {}
        self._loosely: dict[str, list[str]] = {}
        for node, name in names.items():
            self._by_name.setdefault(name or node, []).append(node)
            for key in {loose(node), loose(name or node)}:
                self._loosely.setdefault(key, []).append(node)

    @classmethod
    def of(cls, base: Workload | Dataset | None, size: int = 0, merge: bool = False) -> "Sites":
        """The sites of what was read, or of a random graph of `size` nodes."""
        if base is None:
            within_limit(size, "substrate nodes", "substrate.nodes")
            ids = [str(node) for node in range(size)]
            return cls(dict.fromkeys(ids), ids, None)
        nodes: Mapping[str, Site | SubstrateNode]
        links: Iterable[Span | SubstrateLink]
        if isinstance(base, Dataset):
            nodes, links = base.topology.sites, base.topology.spans.values()
        else:
            nodes, links = {node.id: node for node in base.substrate.nodes}, base.substrate.links
        sites = cls(
            {node: site.name for node, site in nodes.items()},
            [node for node, site in nodes.items() if site.location],
            [(link.source, link.target) for link in links],
        )
        if isinstance(base, Dataset):
            sites.circuits = _circuits(base.topology, merge)
            sites.ends = {s.id: (s.source, s.target) for s in base.topology.links(merge) if s.id}
            sites.resources = {k for d in base.topology.site_details.values() for k in d.resources}
        else:
            sites.ends = {s.id: (s.source, s.target) for s in base.substrate.links if s.id}
            sites.resources = {kind for node in base.substrate.nodes for kind in node.resources}
        sites.circuits = {**sites.circuits, **{name: (name,) for name in sites.ends}}
        return sites

    def label(self, node: str) -> str:
        """A node's name, if it has one that no other node goes by; else its id."""
        name = self._labels[node]
        return name if name and self._uses[name] == 1 and name not in self._ids else node

    def notes(self) -> list[str]:
        """A line about the names that were found in another spelling."""
        return respelt_notes("names", self._respelt)

    def circuit(self, name: str) -> tuple[LinkName, ...]:
        """The links that an id means; none if it is no id."""
        if name in self.circuits:
            return self.circuits[name]
        found = self._loose_circuits.get(loose(name), [])
        if len(found) != 1:
            return ()
        self._respelt[name] = found[0]
        return self.circuits[found[0]]

    @cached_property
    def _loose_circuits(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self.circuits:
            found.setdefault(loose(name), []).append(name)
        return found

    def joins(self, link: LinkName, pair: Pair) -> bool:
        """Whether a link lies between these two nodes."""
        return {*(self.ends[link] if isinstance(link, str) else link)} == {*pair}

    def matches(self, name: str) -> list[str]:
        """The ids that a name may mean."""
        if name in self._ids:
            return [name]
        return self._by_name.get(name) or self._loosely.get(loose(name), [])

    def node(self, name: str, place: str) -> str:
        """The one id that a name means."""
        found = self.matches(name)
        if not found:
            raise no_node(name, self._names, place)
        if found[1:]:
            raise InputError(
                f"{place}: {name!r} names several nodes; use an id: {', '.join(found)}"
            )
        if name not in self._ids and name not in self._by_name:
            self._respelt[name] = self.label(found[0])
        return found[0]

    def link(self, ends: Pair, place: str) -> Pair:
        """The link between two names, with its ends in the substrate's order."""
        link = self._between(self.node(ends[0], place), self.node(ends[1], place))
        if link is None:
            raise InputError(f"{place}: there is no link between {ends[0]!r} and {ends[1]!r}")
        return link

    def written_link(self, text: str, place: str) -> Pair:
        """A link written as `A-B`. Names may hold a hyphen too, so every split is tried."""
        splits = [
            (text[: mark.start()].strip(), text[mark.end(1) :].strip())
            for mark in BETWEEN.finditer(text[:500])
        ]
        known = [ends for ends in splits if all(map(self.matches, ends))]
        real = {
            link
            for ends in known
            for u in self.matches(ends[0])
            for v in self.matches(ends[1])
            if (link := self._between(u, v))
        }
        if len(real) > 1:
            raise InputError(f"{place}: {text!r} fits several links; give source and target ids")
        if real:
            return real.pop()
        if not splits:
            raise InputError(f"{place}: write a link as A-B or by its id, not {text!r}")
        return self.link(max(known or splits, key=lambda e: any(map(self.matches, e))), place)

    def _between(self, u: str, v: str) -> Pair | None:
        if self._links is not None:
            return self._links.get(frozenset((u, v)))
        return None if u == v else (u, v) if self._ids[u] < self._ids[v] else (v, u)


def _circuits(topology: Topology, merge: bool) -> dict[str, tuple[LinkName, ...]]:
    """The links that each name in the file has become, as a group of that name alone would."""
    rows = [row for own in topology.listings.values() for row in own]
    probe = copy(topology)
    probe.group_members = {n: [n] for row in rows for n in (row.link.id, row.label) if n}
    return probe.groups(merge)
