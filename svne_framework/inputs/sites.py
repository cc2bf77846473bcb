"""Finds the nodes and links that people name in files of their own."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from ..model import SubstrateLink, SubstrateNode, Workload
from ..model.errors import InputError
from ..model.limits import within_limit
from ..readers import Dataset
from ..readers.topology import Site, Span
from .validation import no_node

Pair = tuple[str, str]
BETWEEN = re.compile(r"(?=(<->|->|--|\sto\s|[-–—↔,;/:|_\s]))")


class Sites:
    """A node goes by its id, else by its name, else by either in another case."""

    def __init__(
        self,
        names: Mapping[str, str | None],
        located: Collection[str],
        links: Iterable[Pair] | None,
    ) -> None:
        """`links` is None for a random graph, in which any two nodes may turn out to be linked."""
        self.located = frozenset(located)
        self._names = [name for pair in names.items() for name in pair if name]
        self._links = None if links is None else {frozenset(pair): pair for pair in links}
        self._ids = {node: position for position, node in enumerate(names)}
        self._by_name: dict[str, list[str]] = {}
        self._loosely: dict[str, list[str]] = {}
        for node, name in names.items():
            self._by_name.setdefault(name or node, []).append(node)
            for key in {_loose(node), _loose(name or node)}:
                self._loosely.setdefault(key, []).append(node)

    @classmethod
    def of(cls, base: Workload | Dataset | None, size: int = 0) -> "Sites":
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
        return cls(
            {node: site.name for node, site in nodes.items()},
            [node for node, site in nodes.items() if site.location],
            [(link.source, link.target) for link in links],
        )

    def matches(self, name: str) -> list[str]:
        """The ids that a name may mean."""
        if name in self._ids:
            return [name]
        return self._by_name.get(name) or self._loosely.get(_loose(name), [])

    def node(self, name: str, place: str) -> str:
        """The one id that a name means."""
        found = self.matches(name)
        if not found:
            raise no_node(name, self._names, place)
        if found[1:]:
            raise InputError(
                f"{place}: {name!r} names several nodes; use an id: {', '.join(found)}"
            )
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
            raise InputError(f"{place}: write a link as A-B, not {text!r}")
        return self.link(max(known or splits, key=lambda e: any(map(self.matches, e))), place)

    def _between(self, u: str, v: str) -> Pair | None:
        if self._links is not None:
            return self._links.get(frozenset((u, v)))
        return None if u == v else (u, v) if self._ids[u] < self._ids[v] else (v, u)


def _loose(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()
