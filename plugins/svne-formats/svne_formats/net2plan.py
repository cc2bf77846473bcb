"""Net2Plan's `.n2p`. Its first version has no layers, and numbers everything by position."""

import re
from collections import Counter
from collections.abc import Iterable

from svne_framework import Demand, InputError
from svne_framework.readers import (
    Dataset,
    Reader,
    Source,
    Topology,
    Unit,
    is_in_service,
    parse_unit,
    split_group_names,
)

from .fields import Point, bandwidth_unit, converted, demand, location, number, on_earth, placed
from .net2plan_notes import LATENCY_BOUND, METRIC_KEYS, note_unread_parts, user_attributes
from .unused import chosen_values, is_chosen, note_doubt, note_unused
from .xml_tree import Element, has_element, parse_xml

FIBRE_KM_PER_S = 200_000.0
NO_UNIT = ("erlang", "erlangs", "none")
NO_TWIN = "-1"
LARGEST_OF_JAVA = "1.7976931348623157E308"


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
        design.topology.drop_out_of_service()
        note_unread_parts(source, design.root, design.layer)
        return Dataset(
            design.topology,
            traffic=design.traffic(traffic_unit) or None,
            traffic_by_position=not design.nodes,
            traffic_unit=traffic_unit,
            traffic_is_directed=True,
        )


class _Design:
    """One file's nodes, and the layer that is read: the default one, or else the first.

    Attributes:
        nodes: The topology's id of each node, by the file's code for it.
        links: The layer's links, each with its code.
    """

    def __init__(self, source: Source, root: Element) -> None:
        self.source = source
        self.root = root
        layers = root.below("layer")
        defaults = [layer for layer in layers if layer.attributes.get("isDefaultLayer") == "true"]
        self.layer = (defaults or layers or [root])[0]
        physical = root.below("physicalTopology")
        nodes = _with_codes((physical or [root])[0].below("node"))
        self.links = _with_codes((physical or [self.layer])[0].below("link"))
        points = placed([self._location(node) for _, node in nodes])
        self.topology = Topology(source.name, geographic=on_earth(source, points), directed=True)
        self.nodes: dict[str, str] = {}
        self._add_nodes(nodes, points)

    def _location(self, node: Element) -> Point | None:
        x = node.attributes.get("xCoord")
        y = node.attributes.get("yCoord")
        return location(self.source, node.line, x, y)

    def _add_nodes(self, nodes: list[tuple[str, Element]], points: list[Point | None]) -> None:
        names = [node.attributes.get("name", "").strip() for _, node in nodes]
        go_by_name = all(names) and len(set(names)) == len(names)
        for (code, node), name, point in zip(nodes, names, points, strict=True):
            if code in self.nodes:
                raise self.source.error(node.line, f"node {code!r} is listed twice")
            self.nodes[code] = name if go_by_name else code
            self.topology.add_node(
                self.nodes[code],
                f"line {node.line}",
                location=point,
                name=name or None,
                groups=self._own_groups(node),
                in_service=self._is_up(node),
            )

    def unit(self, key: str) -> Unit | None:
        """Return the unit of bandwidth that the layer names under `key`, if it names one."""
        text = self.layer.attributes.get(key, "").strip()
        if text.lower() in NO_UNIT:
            return None
        return bandwidth_unit(self.source, self.layer.line, text)

    def add_links(self, unit: Unit | None) -> None:
        """Add the layer's links, whose capacities are in this unit."""
        ends = [self._ends(link, "originNodeId", "destinationNodeId") for _, link in self.links]
        listed = Counter(ends)
        for (code, link), (start, end) in zip(self.links, ends, strict=True):
            capacity = self._amount(link, "capacity", "linkCapacityInErlangs")
            length = self._amount(link, "lengthInKm", "linkLengthInKm")
            if length is not None:
                self.topology.state(parse_unit("km", "length"))
            twin = link.attributes.get("bidirectionalPairId", NO_TWIN)
            is_parallel = listed[start, end] > 1 or listed[end, start] > 1
            self.topology.add_link(
                start,
                end,
                f"line {link.line}",
                bandwidth=None if capacity is None else converted(capacity, unit),
                delay=self._delay(link, length),
                length=length,
                circuit=min(code, twin) if is_parallel and twin != NO_TWIN else None,
                label=code,
                metric=_metric(link),
                groups=self._own_groups(link),
                in_service=self._is_up(link),
            )
        if unit:
            self.topology.state(unit)

    def _delay(self, link: Element, length: float | None) -> float | None:
        """Return a link's delay in ms, unless it follows from its length as any fibre's does."""
        speed = self._amount(link, "propagationSpeedInKmPerSecond")
        if length is None or not speed or speed == FIBRE_KM_PER_S:
            return None
        self.topology.state(parse_unit("ms", "delay"))
        return 1000 * length / speed

    def _own_groups(self, owner: Element) -> list[str]:
        chosen = chosen_values(self.source, "group", user_attributes(owner))
        return [name for text in chosen for name in split_group_names(text)]

    def _is_up(self, owner: Element) -> bool:
        statuses = chosen_values(self.source, "status", user_attributes(owner))
        if "isUp" in owner.attributes and not is_chosen(self.source, "ignore", "isUp"):
            statuses.append(owner.attributes["isUp"])
        try:
            return all(is_in_service(status, self.source.columns) for status in statuses)
        except InputError as error:
            raise self.source.error(owner.line, str(error)) from None

    def add_groups(self) -> None:
        """Add the risk groups, each with its nodes and its links in this layer."""
        groups = _with_codes(self.root.all("srg"))
        name_uses = Counter(group.attributes.get("name") for _, group in groups)
        elsewhere = self._links_of_other_layers()
        links_elsewhere = 0
        empty_groups = 0
        for code, group in groups:
            links, count = self._links_of(group, elsewhere)
            links_elsewhere += count
            nodes = group.attributes.get("nodes", "").split()
            nodes += [node.required(self.source, "id") for node in group.below("node")]
            if not (links or nodes):
                empty_groups += 1
                continue
            name = group.attributes.get("name")
            self.topology.add_group(
                name if name and name_uses[name] == 1 else f"srg {code}",
                f"line {group.line}",
                links=links,
                nodes=[self._node(group, node) for node in nodes],
                mtbf=self._amount(group, "meanTimeToFailInHours", "mttf"),
                mttr=self._amount(group, "meanTimeToRepairInHours", "mttr"),
            )
            self.topology.state(parse_unit("h", "time"))
        note_unused(self.source, "risk groups' links in other layers", links_elsewhere)
        note_unused(self.source, "risk groups without a link or node here", empty_groups)
        # The members of such a group are computed by a Java class.
        if any(group.attributes.get("isDynamic") == "true" for _, group in groups):
            note_doubt(self.source, "attribute", "isDynamic", "risk")

    def _links_of_other_layers(self) -> set[str | None]:
        others = [layer for layer in self.root.below("layer") if layer is not self.layer]
        codes = {link.attributes.get("id") for layer in others for link in layer.below("link")}
        return codes - {code for code, _ in self.links}

    def _links_of(self, group: Element, elsewhere: set[str | None]) -> tuple[list[str], int]:
        """Return the codes of a group's links in this layer, and the number of its other links."""
        layer = self.layer.attributes.get("id")
        codes = group.attributes.get("links", "").split()
        total = len(codes) + len(group.below("link"))
        for link in group.below("link"):
            if link.attributes.get("layerId", layer) == layer:
                codes.append(link.attributes.get("linkId") or link.required(self.source, "id"))
        here = [code for code in codes if code not in elsewhere]
        return here, total - len(here)

    def traffic(self, unit: Unit | None) -> tuple[Demand, ...]:
        """Return the layer's demands, whose amounts are in this unit."""
        source = self.source
        demands = []
        for entry in (*self.layer.below("demand"), *self.layer.all("demandEntry")):
            if self.nodes:
                ends = self._ends(entry, "ingressNodeId", "egressNodeId")
            else:
                # A file of demands alone goes by the positions of another file's nodes.
                ends = (
                    entry.required(source, "ingressNodeId"),
                    entry.required(source, "egressNodeId"),
                )
            key = "offeredTraffic" if entry.tag == "demand" else "offeredTrafficInErlangs"
            amount = converted(entry.number(source, key), unit)
            found = demand(source, entry.line, ends, amount, self.topology.sites or ends)
            demands.append(Demand(found.source, found.target, amount, self._latency_bound(entry)))
        return tuple(demands)

    def _latency_bound(self, entry: Element) -> float | None:
        """Return a demand's bound in ms. Net2Plan writes -1 or the largest number for none."""
        text = entry.attributes.get(LATENCY_BOUND)
        if not text or is_chosen(self.source, "ignore", LATENCY_BOUND):
            return None
        if text in ("Infinity", LARGEST_OF_JAVA):
            return None
        bound = number(self.source, entry.line, text, LATENCY_BOUND, lowest=-1)
        return bound if bound > 0 else None

    def _amount(self, owner: Element, *keys: str) -> float | None:
        """Return the number under the first of these keys that the element has."""
        key = next((key for key in keys if key in owner.attributes), None)
        return None if key is None else owner.number(self.source, key)

    def _ends(self, owner: Element, start_key: str, end_key: str) -> tuple[str, str]:
        start = self._node(owner, owner.required(self.source, start_key))
        end = self._node(owner, owner.required(self.source, end_key))
        return start, end

    def _node(self, owner: Element, code: str) -> str:
        if code not in self.nodes:
            raise self.source.error(owner.line, f"<{owner.tag}> names no node: {code[:40]!r}")
        return self.nodes[code]


def _with_codes(elements: Iterable[Element]) -> list[tuple[str, Element]]:
    """Give each element the code by which others name it: its id, or else its position."""
    return [
        (element.attributes.get("id", str(position)), element)
        for position, element in enumerate(elements)
    ]


def _metric(link: Element) -> str | None:
    """Return a link's IGP weight, which is an element below it or one of its own attributes."""
    below = user_attributes(link)
    for key in METRIC_KEYS:
        if weight := below.get(key) or link.attributes.get(key):
            return weight
    return None
