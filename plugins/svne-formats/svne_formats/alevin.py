"""ALEVIN's scenario: a substrate and virtual networks, all with directed links and no times."""

from collections import Counter

from svne_framework import Request, VirtualLink, VirtualNode
from svne_framework.readers import Dataset, Reader, Source, Topology, within_limit

from .fields import location, number
from .unused import note_unread, note_unused
from .xml_tree import Element, has_element, parse_xml

LIFETIME = 1000.0
# What a note calls the elements that have resources or demands.
OWNERS = {
    "SubstrateNode": "sites",
    "SubstrateLink": "links",
    "VirtualNode": "requests",
    "VirtualLink": "requests",
}


class Alevin(Reader):
    """An ALEVIN scenario, with its virtual networks as requests."""

    name = "alevin"

    def recognises(self, source: Source) -> bool:
        return has_element(source, "SubstrateNetwork")

    def read(self, source: Source) -> Dataset:
        root = parse_xml(source)
        scenario = _Scenario(source)
        topology = scenario.substrate(root)
        networks = list(root.all("VirtualNetwork"))
        within_limit(len(networks), "requests", source.name)
        requests = tuple(
            scenario.request(network, f"r{position}")
            for position, network in enumerate(networks, start=1)
        )
        scenario.note_unread()
        note_unused(source, "mappings", len(list(root.all("Mapping"))))
        if scenario.folded:
            source.notes.append(
                f"virtual links in both directions, the larger kept: {scenario.folded:,}"
            )
        if requests:
            source.notes.append(
                f"requests without times, run together from 0 to {LIFETIME:g}: {len(requests):,}"
            )
        return Dataset(topology, requests or None)


class _Scenario:
    """Reads the parts of one file, and counts what it leaves out.

    Attributes:
        folded: How many virtual links were folded into an opposite one.
        unused: How often each type of resource or demand was passed over, by what has it.
        hosts: The substrate nodes of each IdResource.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.folded = 0
        self.unused: dict[str, Counter[str]] = {about: Counter() for about in OWNERS.values()}
        self.hosts: dict[str, list[str]] = {}

    def substrate(self, root: Element) -> Topology:
        """Return the substrate network below the file's `root`."""
        source = self.source
        topology = Topology(source.name, directed=True)
        for node in root.all("SubstrateNode"):
            name = node.required(source, "id")
            cpu, host_id = self._values(node, CpuResource="Cycles", IdResource="Id")
            x = node.attributes.get("coordinateX")
            y = node.attributes.get("coordinateY")
            point = location(source, node.line, x, y)
            place = f"line {node.line}"
            topology.add_node(name, place, cpu=self._amount(node, cpu), location=point)
            self.hosts.setdefault(host_id or name, []).append(name)
        for link in root.all("SubstrateLink"):
            (bandwidth,) = self._values(link, BandwidthResource="Bandwidth")
            topology.add_link(
                *self._ends(link),
                f"line {link.line}",
                bandwidth=self._amount(link, bandwidth),
                label=link.attributes.get("id"),
            )
        return topology

    def request(self, network: Element, name: str) -> Request:
        """Return a virtual network as a request of this name."""
        nodes = self._virtual_nodes(network)
        links = self._virtual_links(network, nodes)
        return Request(name, 0.0, LIFETIME, tuple(nodes.values()), links)

    def note_unread(self) -> None:
        """Name the types of resource and demand that were passed over."""
        for about, counts in self.unused.items():
            for kind, count in counts.items():
                note_unused(self.source, kind, count)
            note_unread(self.source, "attribute", counts, about)

    def _virtual_nodes(self, network: Element) -> dict[str, VirtualNode]:
        source = self.source
        nodes: dict[str, VirtualNode] = {}
        for node in network.all("VirtualNode"):
            name = node.required(source, "id")
            cpu, host_id = self._values(node, CpuDemand="DemandedCycles", IdDemand="DemandedId")
            if name in nodes:
                raise source.error(node.line, f"node {name!r} is listed twice")
            if host_id and host_id not in self.hosts:
                raise source.error(node.line, f"no substrate node has the demanded id {host_id!r}")
            hosts = tuple(self.hosts[host_id]) if host_id else None
            nodes[name] = VirtualNode(name, self._amount(node, cpu) or 0.0, candidates=hosts)
        if not nodes:
            raise source.error(network.line, "this virtual network has no nodes")
        return nodes

    def _virtual_links(
        self, network: Element, nodes: dict[str, VirtualNode]
    ) -> tuple[VirtualLink, ...]:
        """Return one link for each pair of nodes, with the larger of its two directions."""
        demands: dict[tuple[str, str], float] = {}
        for link in network.all("VirtualLink"):
            start, end = self._ends(link)
            if start == end or start not in nodes or end not in nodes:
                cause = f"the link {start}–{end} does not join two of the nodes"
                raise self.source.error(link.line, cause)
            (bandwidth,) = self._values(link, BandwidthDemand="DemandedBandwidth")
            amount = self._amount(link, bandwidth) or 0.0
            demands[start, end] = demands.get((start, end), 0.0) + amount
        links: dict[frozenset[str], VirtualLink] = {}
        for (start, end), amount in demands.items():
            larger = max(amount, demands.get((end, start), 0.0))
            links.setdefault(frozenset((start, end)), VirtualLink(start, end, larger))
        self.folded += len(demands) - len(links)
        return tuple(links.values())

    def _ends(self, link: Element) -> tuple[str, str]:
        return link.required(self.source, "source"), link.required(self.source, "destination")

    def _amount(self, owner: Element, word: str | None) -> float | None:
        return None if word is None else number(self.source, owner.line, word, "its amount")

    def _values(self, owner: Element, **wanted: str) -> list[str | None]:
        """Return, for each wanted type of resource or demand, the value of the named parameter."""
        values: dict[str, str | None] = dict.fromkeys(wanted)
        for part in owner.children:
            kind = part.attributes.get("type", part.tag)
            if kind not in wanted:
                self.unused[OWNERS[owner.tag]][kind] += 1
                continue
            parameters = {entry.attributes.get("name"): entry for entry in part.below("Parameter")}
            if wanted[kind] not in parameters:
                raise self.source.error(part.line, f"{kind} has no parameter {wanted[kind]}")
            values[kind] = parameters[wanted[kind]].required(self.source, "value")
        return list(values.values())
