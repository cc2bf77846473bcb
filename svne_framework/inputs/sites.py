"""Finds the nodes and links that people name in files of their own."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from ..model import Substrate, Workload
from ..model.errors import InputError, suggest
from ..model.limits import within_limit
from ..model.values import LinkName
from ..readers import Dataset, NameIndex
from ..readers.names import respelt_notes, splits_into_ends
from .validation import no_node

Pair = tuple[str, str]


class Sites:
    """The sites and links of a network, which other files refer to as `NameIndex` allows.

    Args:
        names: By each site's id, its name, if it has one.
        located: The ids of the sites that have coordinates.
        links: The pairs of linked sites. None stands for a random graph, in which any two may
            turn out to be linked.
        circuits: The links that each id or label of a link stands for.
        ends: The two sites of each link that has an id.
        resources: The names of the resources beside CPU that some site has.
        domains: By a site's id, its domain, if it has one.

    Attributes:
        domains: The domain of each site that has one, or None if they are yet to be drawn.
        ids: The sites' ids, in the order of the network's file.
    """

    def __init__(
        self,
        names: Mapping[str, str | None],
        located: Collection[str],
        links: Iterable[Pair] | None,
        circuits: Mapping[str, tuple[LinkName, ...]] | None = None,
        ends: Mapping[str, Pair] | None = None,
        resources: Iterable[str] = (),
        domains: Mapping[str, str] | None = None,
    ) -> None:
        self.ids = list(names)
        self.located = frozenset(located)
        self.ends = dict(ends or {})
        self.circuits = dict(circuits or {})
        self.circuits |= {circuit: (circuit,) for circuit in self.ends}
        self.resources = set(resources)
        self.domains: dict[str, str] | None = dict(domains or {})
        self._names = names
        self._name_uses = Counter(names.values())
        self._positions = {node: position for position, node in enumerate(names)}
        self._links = None if links is None else {frozenset(pair): pair for pair in links}
        self._site_index = NameIndex(names)
        self._circuit_index = NameIndex(dict.fromkeys(self.circuits))
        self._respelt: dict[str, str] = {}

    @classmethod
    def of(cls, base: Workload | Dataset | None, size: int = 0, merge: bool = False) -> "Sites":
        """Return the sites of a network.

        Args:
            base: What was read, or None for a random graph.
            size: The number of nodes of the random graph.
            merge: Whether parallel circuits become one link.
        """
        if base is None:
            within_limit(size, "substrate nodes", "substrate.nodes")
            ids = [str(node) for node in range(size)]
            return cls(dict.fromkeys(ids), located=ids, links=None)
        if isinstance(base, Workload):
            return cls._of_substrate(base.substrate)
        topology = base.topology
        return cls(
            names={node: site.name for node, site in topology.sites.items()},
            located=[node for node, site in topology.sites.items() if site.location],
            links=[(span.source, span.target) for span in topology.spans.values()],
            circuits=topology.links_by_name(merge),
            ends={link.id: (link.source, link.target) for link in topology.links(merge) if link.id},
            resources=[kind for site in topology.site_details.values() for kind in site.resources],
            domains=topology.domains,
        )

    @classmethod
    def _of_substrate(cls, substrate: Substrate) -> "Sites":
        return cls(
            names={node.id: node.name for node in substrate.nodes},
            located=[node.id for node in substrate.nodes if node.location],
            links=[(link.source, link.target) for link in substrate.links],
            ends={link.id: (link.source, link.target) for link in substrate.links if link.id},
            resources=[kind for node in substrate.nodes for kind in node.resources],
            domains={node.id: node.domain for node in substrate.nodes if node.domain},
        )

    def label(self, node: str) -> str:
        """Return a node's name, if it has one that no other node goes by, or else its id."""
        name = self._names[node]
        if name and self._name_uses[name] == 1 and name not in self._names:
            return name
        return node

    def notes(self) -> list[str]:
        """Return a note on the names that were found in another spelling, if there are any."""
        return respelt_notes("names", self._respelt)

    def circuit(self, name: str) -> tuple[LinkName, ...]:
        """Return the links that a circuit's id or label means, or none if it is no such name."""
        circuits = self._circuit_index.matches(name)
        if len(circuits) != 1:
            return ()
        (circuit,) = circuits
        if circuit != name:
            self._respelt[name] = circuit
        return self.circuits[circuit]

    def joins(self, link: LinkName, pair: Pair) -> bool:
        """Tell whether a link lies between a pair of nodes."""
        ends = self.ends[link] if isinstance(link, str) else link
        return set(ends) == set(pair)

    def matches(self, name: str) -> list[str]:
        """Return the ids of the nodes that a name may mean."""
        return self._site_index.matches(name)

    def node(self, name: str, place: str) -> str:
        """Return the id of the one node that a name means.

        Raises:
            InputError: If it means none or several. The message begins with the `place`.
        """
        if name in self._names:
            return name
        nodes = self.matches(name)
        if not nodes:
            known = [word for id_and_name in self._names.items() for word in id_and_name if word]
            raise no_node(name, known, place)
        if len(nodes) > 1:
            advice = f"use an id: {', '.join(nodes)}"
            raise InputError(f"{place}: {name!r} names several nodes; {advice}")
        (node,) = nodes
        if name != self._names[node]:
            self._respelt[name] = self.label(node)
        return node

    def domains_named(self, name: str) -> list[str]:
        """Return the domains that a name may mean."""
        return NameIndex(dict.fromkeys((self.domains or {}).values())).matches(name)

    def in_domain(self, name: str, place: str) -> tuple[str, ...]:
        """Return the ids of the nodes in the one domain that a name means.

        Raises:
            InputError: If it means none or several. The message begins with the `place`.
        """
        if self.domains is None:
            cause = "a table cannot name a domain that substrate.domains is yet to draw"
            raise InputError(f"{place}: {cause}; first save the network with svne generate")
        found = self.domains_named(name)
        if len(found) > 1:
            raise InputError(f"{place}: {name!r} fits several domains: {', '.join(found)}")
        if not found:
            hint = suggest(name, sorted(set(self.domains.values())))
            raise InputError(f"{place}: there is no domain {name!r}{hint}")
        return tuple(node for node, domain in self.domains.items() if domain == found[0])

    def link(self, ends: Pair, place: str) -> Pair:
        """Return the link between two names, with its ends in the substrate's order.

        Raises:
            InputError: If there is no such link. The message begins with the `place`.
        """
        source, target = ends
        link = self._between(self.node(source, place), self.node(target, place))
        if link is None:
            raise InputError(f"{place}: there is no link between {source!r} and {target!r}")
        return link

    def written_link(self, text: str, place: str) -> Pair:
        """Return the link that a text such as `A-B` means.

        Raises:
            InputError: If it means none or several. The message begins with the `place`.
        """
        between = [self._between(*pair) for pair in self._site_index.pairs(text)]
        links = {link for link in between if link is not None}
        if len(links) > 1:
            raise InputError(f"{place}: {text!r} fits several links; give source and target ids")
        if links:
            return links.pop()
        splits = splits_into_ends(text)
        if not splits:
            raise InputError(f"{place}: write a link as A-B or by its id, not {text!r}")
        # The split with the most known ends gives the most helpful error.
        return self.link(max(splits, key=self._known_ends), place)

    def _known_ends(self, ends: Pair) -> int:
        return sum(1 for end in ends if self.matches(end))

    def _between(self, source: str, target: str) -> Pair | None:
        if self._links is not None:
            return self._links.get(frozenset((source, target)))
        if source == target:
            return None
        if self._positions[source] < self._positions[target]:
            return source, target
        return target, source
