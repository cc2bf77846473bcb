"""Finds the nodes and links that people name in files of their own."""

import re
import unicodedata

from ..errors import InputError
from ..model import Substrate
from .validation import no_node

Pair = tuple[str, str]
BETWEEN = re.compile(r"(?=(<->|->|--|\sto\s|[-–—↔,;/:|_\s]))")


class Sites:
    """A node goes by its id, else by its name, else by either in another case."""

    def __init__(self, substrate: Substrate) -> None:
        self._names = [name for node in substrate.nodes for name in (node.id, node.name) if name]
        self._links = {frozenset((s.source, s.target)): s for s in substrate.links}
        self._ids = {node.id for node in substrate.nodes}
        self._by_name: dict[str, list[str]] = {}
        self._loosely: dict[str, list[str]] = {}
        for node in substrate.nodes:
            self._by_name.setdefault(node.name or node.id, []).append(node.id)
            for key in {_loose(node.id), _loose(node.name or node.id)}:
                self._loosely.setdefault(key, []).append(node.id)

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
        link = self._links.get(frozenset(self.node(end, place) for end in ends))
        if link is None:
            raise InputError(f"{place}: there is no link between {ends[0]!r} and {ends[1]!r}")
        return link.source, link.target

    def written_link(self, text: str, place: str) -> Pair:
        """A link written as `A-B`. Names may hold a hyphen too, so every split is tried."""
        splits = [
            (text[: mark.start()].strip(), text[mark.end(1) :].strip())
            for mark in BETWEEN.finditer(text[:500])
        ]
        known = [ends for ends in splits if all(map(self.matches, ends))]
        real = {
            frozenset((u, v)): ends
            for ends in known
            for u in self.matches(ends[0])
            for v in self.matches(ends[1])
            if frozenset((u, v)) in self._links
        }
        if len(real) > 1:
            raise InputError(f"{place}: {text!r} fits several links; give source and target ids")
        if real:
            link = self._links[next(iter(real))]
            return link.source, link.target
        if not splits:
            raise InputError(f"{place}: write a link as A-B, not {text!r}")
        return self.link(max(known or splits, key=lambda e: any(map(self.matches, e))), place)


def _loose(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()
