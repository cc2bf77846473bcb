"""The links and sites that the rows of a table about failures name."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from ..model.errors import InputError, suggest
from ..model.values import LinkName
from ..readers import Source
from .sites import Sites

PARTS = ("link", "circuit", "source", "target", "node", "part")
# The separators of a list of members, the surest first.
LIST_SEPARATORS = (r"[;|\n]", r"[,;|\n]", r"[,;|\n+&]|\sand\s", r"[,;|\n+&/]", r"[,;|+&\s]")


class Members(NamedTuple):
    """Some links, and the ids of some nodes."""

    links: tuple[LinkName, ...]
    nodes: tuple[str, ...]


class Part(NamedTuple):
    """A row's link or node, as it was written.

    Attributes:
        line: The row's line.
        cells: Its cells that name the link or the node, by quantity.
    """

    line: int
    cells: dict[str, str]

    @classmethod
    def of_row(cls, source: Source, line: int, row: dict[str, str]) -> "Part":
        """Take what a row names, or raise InputError if that is nothing or half a link."""
        cells = {name: cell for name, cell in row.items() if name in PARTS}
        # Beside a link or a node, a provider only tells whose it is.
        if not cells and "domain" in row:
            cells = {"domain": row["domain"]}
        if not cells or ("source" in cells) != ("target" in cells):
            raise source.error(line, "name a link, or a source and a target, or a node")
        return cls(line, cells)

    def find(self, sites: Sites, file: str) -> Members:
        """Look up its links and nodes. A cell that is no single name may be a list of names.

        Raises:
            InputError: If the network has no such link or node.
        """
        place = f"{file}, line {self.line}"
        try:
            return _find(self.cells, sites, place)
        except InputError:
            if "source" in self.cells:
                raise
            for separator in LIST_SEPARATORS:
                with suppress(InputError):
                    return self._find_lists(separator, sites, place)
            if any(re.search(LIST_SEPARATORS[1], cell) for cell in self.cells.values()):
                # This names the member that is wrong, and not the whole list.
                return self._find_lists(LIST_SEPARATORS[1], sites, place)
            raise

    def _find_lists(self, separator: str, sites: Sites, place: str) -> Members:
        found = []
        for quantity, cell in self.cells.items():
            names = [name.strip(" '\"") for name in re.split(separator, cell.strip("[]{}"))]
            for name in list(filter(None, names)) or [cell]:
                found.append(_find({quantity: name}, sites, place))
        return together(found)


def together(found: Iterable[Members]) -> Members:
    """Return all of these links and nodes, each once."""
    links: dict[LinkName, None] = {}
    nodes: dict[str, None] = {}
    for members in found:
        links |= dict.fromkeys(members.links)
        nodes |= dict.fromkeys(members.nodes)
    return Members(tuple(links), tuple(nodes))


def _find(cells: dict[str, str], sites: Sites, place: str) -> Members:
    if "domain" in cells:
        return Members((), sites.in_domain(cells["domain"], place))
    if "part" in cells:
        name = cells["part"]
        quantity = "node" if sites.matches(name) else "link"
        if quantity == "link" and not sites.circuit(name) and sites.domains_named(name):
            return Members((), sites.in_domain(name, place))
        cells = cells | {quantity: name}
    links = _find_links(cells, sites, place)
    nodes = (sites.node(cells["node"], place),) if "node" in cells else ()
    return Members(links, nodes)


def _find_links(cells: dict[str, str], sites: Sites, place: str) -> tuple[LinkName, ...]:
    name = cells.get("circuit") or cells.get("link", "")
    links = sites.circuit(name)
    # A network without any ids can do without the circuit's, if the row names the link otherwise.
    is_named_otherwise = "source" in cells or "link" in cells
    if "circuit" in cells and not links and (sites.ends or not is_named_otherwise):
        raise InputError(f"{place}: no circuit has the id {name!r}{suggest(name, sites.circuits)}")
    if "source" in cells:
        # Beside its ends, a link's own cell may be only a label.
        pair = sites.link((cells["source"], cells["target"]), place)
        between = tuple(link for link in links if sites.joins(link, pair))
        if links and not between and "circuit" in cells:
            raise InputError(f"{place}: the circuit {name!r} does not join {pair[0]} and {pair[1]}")
        return between or (pair,)
    if "link" in cells and not links:
        return (sites.written_link(cells["link"], place),)
    return links
