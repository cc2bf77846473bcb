"""ALEVIN's scenario: a substrate and virtual networks, all with directed links and no times."""

from collections import Counter

from svne_framework import Request, VirtualLink, VirtualNode
from svne_framework.readers import Dataset, Reader, Source, Topology, within_limit

from .fields import location, note_unused, number
from .xml_tree import Element, has_element, parse_xml

LIFETIME = 1000.0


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
        requests = tuple(scenario.request(n, i) for i, n in enumerate(networks, start=1))
        for what, count in scenario.unused.items():
            note_unused(source, what, count)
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
    """Reads the parts of one file, and counts what it leaves out."""

    def __init__(self, source: Source) -> None:
        self.source, self.folded = source, 0
        self.unused: Counter[str] = Counter()
        self.hosts: dict[str, list[str]] = {}
        """The substrate nodes of each IdResource."""

    def substrate(self, root: Element) -> Topology:
        source, topology = self.source, Topology(self.source.name, directed=True)
        for node in root.all("SubstrateNode"):
            name = node.required(source, "id")
            cpu, mark = self._values(node, CpuResource="Cycles", IdResource="Id")
            x, y = (node.attributes.get(f"coordinate{axis}") for axis in "XY")
            point = location(source, node.line, x, y)
            topology.add_node(
                name, f"line {node.line}", cpu=self._amount(node, cpu), location=point
            )
            self.hosts.setdefault(mark or name, []).append(name)
        for link in root.all("SubstrateLink"):
            (bandwidth,) = self._values(link, BandwidthResource="Bandwidth")
            topology.add_link(
                *self._ends(link),
                f"line {link.line}",
                bandwidth=self._amount(link, bandwidth),
                label=link.attributes.get("id"),
            )
        return topology

    def request(self, network: Element, position: int) -> Request:
        source = self.source
        nodes: dict[str, VirtualNode] = {}
        for node in network.all("VirtualNode"):
            name = node.required(source, "id")
            cpu, pin = self._values(node, CpuDemand="DemandedCycles", IdDemand="DemandedId")
            if name in nodes:
                raise source.error(node.line, f"node {name!r} is listed twice")
            if pin and pin not in self.hosts:
                raise source.error(node.line, f"no substrate node has the demanded id {pin!r}")
            hosts = tuple(self.hosts[pin]) if pin else None
            nodes[name] = VirtualNode(name, self._amount(node, cpu) or 0.0, candidates=hosts)
        if not nodes:
            raise source.error(network.line, "this virtual network has no nodes")
        demands: dict[tuple[str, str], float] = {}
        for link in network.all("VirtualLink"):
            u, v = self._ends(link)
            if u == v or u not in nodes or v not in nodes:
                raise source.error(link.line, f"the link {u}–{v} does not join two of the nodes")
            (bandwidth,) = self._values(link, BandwidthDemand="DemandedBandwidth")
            demands[u, v] = demands.get((u, v), 0.0) + (self._amount(link, bandwidth) or 0.0)
        links: dict[frozenset[str], VirtualLink] = {}
        for (u, v), amount in demands.items():
            larger = max(amount, demands.get((v, u), 0.0))
            links.setdefault(frozenset((u, v)), VirtualLink(u, v, larger))
        self.folded += len(demands) - len(links)
        return Request(f"r{position}", 0.0, LIFETIME, tuple(nodes.values()), tuple(links.values()))

    def _ends(self, link: Element) -> tuple[str, str]:
        return link.required(self.source, "source"), link.required(self.source, "destination")

    def _amount(self, owner: Element, word: str | None) -> float | None:
        return None if word is None else number(self.source, owner.line, word, "its amount")

    def _values(self, owner: Element, **wanted: str) -> list[str | None]:
        """For each wanted type of resource or demand, the value of the named parameter."""
        values: dict[str, str | None] = dict.fromkeys(wanted)
        for part in owner.children:
            kind = part.attributes.get("type", part.tag)
            if kind not in wanted:
                self.unused[kind] += 1
                continue
            named = {p.attributes.get("name"): p for p in part.below("Parameter")}
            if wanted[kind] not in named:
                raise self.source.error(part.line, f"{kind} has no parameter {wanted[kind]}")
            values[kind] = named[wanted[kind]].required(self.source, "value")
        return list(values.values())
