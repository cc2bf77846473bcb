"""Net2Plan's `.n2p`. Its first version has no layers, and numbers everything by position."""

import re
from collections import Counter

from svne_framework import Demand
from svne_framework.readers import Dataset, Reader, Source, Topology, Unit, parse_unit

from .fields import bandwidth_unit, converted, demand, location, note_unused, on_earth, placed
from .xml_tree import Element, has_element, parse_xml

FIBRE_KM_PER_S = 200_000.0
METRIC_KEYS = ("ospf-linkWeight", "linkWeight")


class Net2Plan(Reader):
    """A Net2Plan design: one layer's links and demands, and the risk groups."""

    name = "net2plan"

    def recognises(self, source: Source) -> bool:
        marks = r"\sxCoord\s*=|<(layer|physicalTopology|demandSet)[\s>]"
        return has_element(source, "network") and re.search(marks, source.head) is not None

    def read(self, source: Source) -> Dataset:
        design = _Design(source, parse_xml(source).children[0])
        capacity_unit = design.unit("linkCapacityUnitsName")
        traffic_unit = design.unit("demandTrafficUnitsName")
        design.add_links(capacity_unit)
        design.add_groups()
        for what, tag in (("routes", "route"), ("multicast demands", "multicastDemand")):
            note_unused(source, what, len(list(design.layer.all(tag))))
        note_unused(source, "nodes' resources", len(design.root.below("resource")))
        return Dataset(
            design.topology,
            traffic=design.traffic(traffic_unit) or None,
            traffic_by_position=not design.nodes,
            traffic_unit=traffic_unit,
            traffic_is_directed=True,
        )


def _by_id(elements: list[Element]) -> list[tuple[str, Element]]:
    return [(e.attributes.get("id", str(position)), e) for position, e in enumerate(elements)]


def _metric(link: Element) -> str | None:
    """Return a link's IGP weight, which is an element below it or one of its own attributes."""
    below = {a.attributes.get("key"): a.attributes.get("value") for a in link.below("attribute")}
    for key in METRIC_KEYS:
        if weight := below.get(key) or link.attributes.get(key):
            return weight
    return None


class _Design:
    """One file's nodes, and the layer that is read: the default one, or else the first."""

    def __init__(self, source: Source, root: Element) -> None:
        self.source, self.root = source, root
        layers = root.below("layer")
        defaults = [layer for layer in layers if layer.attributes.get("isDefaultLayer") == "true"]
        self.layer = (defaults or layers or [root])[0]
        name = self.layer.attributes.get("name", "")
        note_unused(source, f"layers other than {name!r}", len(layers[1:]))
        physical = root.below("physicalTopology")
        nodes = _by_id((physical or [root])[0].below("node"))
        self.links = _by_id((physical or [self.layer])[0].below("link"))
        points = placed(
            [
                location(source, n.line, n.attributes.get("xCoord"), n.attributes.get("yCoord"))
                for _, n in nodes
            ]
        )
        self.topology = Topology(source.name, geographic=on_earth(source, points), directed=True)
        names = [node.attributes.get("name", "").strip() for _, node in nodes]
        by_name = all(names) and len(set(names)) == len(names)
        self.nodes: dict[str, str] = {}
        for (code, node), name, point in zip(nodes, names, points, strict=True):
            if code in self.nodes:
                raise source.error(node.line, f"node {code!r} is listed twice")
            self.nodes[code] = name if by_name else code
            place = f"line {node.line}"
            self.topology.add_node(self.nodes[code], place, location=point, name=name or None)
        if down := sum(e.attributes.get("isUp") == "false" for _, e in (*nodes, *self.links)):
            source.notes.append(f"nodes and links marked as down, taken as up: {down:,}")

    def unit(self, key: str) -> Unit | None:
        text = self.layer.attributes.get(key, "").strip()
        plain = text.lower() in ("erlang", "erlangs", "none")  # the tool's words for no unit
        return None if plain else bandwidth_unit(self.source, self.layer.line, text)

    def add_links(self, unit: Unit | None) -> None:
        ends = [self._ends(link, "originNodeId", "destinationNodeId") for _, link in self.links]
        listed = Counter(ends)
        for (code, link), (u, v) in zip(self.links, ends, strict=True):
            capacity = self._amount(link, "capacity", "linkCapacityInErlangs")
            length, delay = self._amount(link, "lengthInKm", "linkLengthInKm"), None
            speed = self._amount(link, "propagationSpeedInKmPerSecond")
            if length is not None:
                self.topology.state(parse_unit("km", "length"))
                if speed and speed != FIBRE_KM_PER_S:
                    delay = 1000 * length / speed
                    self.topology.state(parse_unit("ms", "delay"))
            twin = link.attributes.get("bidirectionalPairId", "-1")
            parallel = twin != "-1" and max(listed[u, v], listed[v, u]) > 1
            self.topology.add_link(
                u,
                v,
                f"line {link.line}",
                bandwidth=None if capacity is None else converted(capacity, unit),
                delay=delay,
                length=length,
                circuit=min(code, twin) if parallel else None,
                label=code,
                metric=_metric(link),
            )
        if unit:
            self.topology.state(unit)

    def add_groups(self) -> None:
        source, layer = self.source, self.layer.attributes.get("id")
        others = [other for other in self.root.below("layer") if other is not self.layer]
        elsewhere = {e.attributes.get("id") for other in others for e in other.below("link")}
        elsewhere -= {code for code, _ in self.links}
        groups, foreign, empty = _by_id(list(self.root.all("srg"))), 0, 0
        names = Counter(group.attributes.get("name") for _, group in groups)
        for code, group in groups:
            links, nodes = (group.attributes.get(key, "").split() for key in ("links", "nodes"))
            nodes += [node.required(source, "id") for node in group.below("node")]
            for link in group.below("link"):
                if link.attributes.get("layerId", layer) == layer:
                    links.append(link.attributes.get("linkId") or link.required(source, "id"))
                else:
                    foreign += 1
            own = [link for link in links if link not in elsewhere]
            foreign += len(links) - len(own)
            if not (own or nodes):
                empty += 1
                continue
            name = group.attributes.get("name")
            self.topology.add_group(
                name if name and names[name] == 1 else f"srg {code}",
                f"line {group.line}",
                links=own,
                nodes=[self._node(group, node) for node in nodes],
                mtbf=self._amount(group, "meanTimeToFailInHours", "mttf"),
                mttr=self._amount(group, "meanTimeToRepairInHours", "mttr"),
            )
            self.topology.state(parse_unit("h", "time"))
        note_unused(source, "risk groups' links in other layers", foreign)
        note_unused(source, "risk groups without a link or node here", empty)

    def traffic(self, unit: Unit | None) -> tuple[Demand, ...]:
        source, found = self.source, []
        for entry in (*self.layer.below("demand"), *self.layer.all("demandEntry")):
            keys = ("ingressNodeId", "egressNodeId")
            u, v = (
                self._ends(entry, *keys)
                if self.nodes
                else (entry.required(source, k) for k in keys)
            )
            key = "offeredTraffic" if entry.tag == "demand" else "offeredTrafficInErlangs"
            amount = converted(entry.number(source, key), unit)
            found.append(demand(source, entry.line, (u, v), amount, self.topology.sites or (u, v)))
        return tuple(found)

    def _amount(self, owner: Element, *keys: str) -> float | None:
        key = next((key for key in keys if key in owner.attributes), None)
        return None if key is None else owner.number(self.source, key)

    def _ends(self, owner: Element, *keys: str) -> tuple[str, str]:
        u, v = (self._node(owner, owner.required(self.source, key)) for key in keys)
        return u, v

    def _node(self, owner: Element, code: str) -> str:
        if code not in self.nodes:
            raise self.source.error(owner.line, f"<{owner.tag}> names no node: {code[:40]!r}")
        return self.nodes[code]
