"""Makes a topology, with its traffic, of one layer of a Net2Plan design."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from svne_framework import Demand, InputError
from svne_framework.readers import (
    Source,
    Topology,
    Unit,
    is_in_service,
    parse_unit,
    split_group_names,
)

from .fields import Point, bandwidth_unit, converted, demand, location, number, on_earth, placed
from .net2plan_layers import Path
from .net2plan_notes import LATENCY_BOUND, METRIC_KEYS, user_attributes
from .unused import chosen_values, is_chosen
from .xml_tree import Element

FIBRE_KM_PER_S = 200_000.0
NO_UNIT = ("erlang", "erlangs", "none")
NO_TWIN = "-1"
LARGEST_OF_JAVA = "1.7976931348623157E308"


class Network:
    """The nodes of a design, and the links of one of its layers.

    Attributes:
        layer: The layer, or the root in a file without layers.
        topology: What has been read.
        nodes: The topology's id of each node, by the file's code for it.
        links: The layer's links, each with its code.
        rates_taken_from: The file's risk groups that became the failure rates of a link.
    """

    def __init__(
        self, source: Source, root: Element, layer: Element, lower: "Network | None" = None
    ) -> None:
        """Read the nodes. Over a `lower` layer, those that this one does not use are left out."""
        self.source = source
        self.layer = layer
        physical = root.below("physicalTopology")
        nodes = with_codes((physical or [root])[0].below("node"))
        self.links = with_codes((physical or [layer])[0].below("link"))
        points = placed([self._location(node) for _, node in nodes])
        geographic = lower.topology.geographic if lower else on_earth(source, points)
        self.topology: Topology = Topology(source.name, geographic=geographic, directed=True)
        self.nodes: dict[str, str] = {}
        self.rates_taken_from: set[Element] = set()
        self._add_nodes(nodes, points, self._nodes_in_use() if lower else None)

    def _nodes_in_use(self) -> set[str | None]:
        keys = ("originNodeId", "destinationNodeId", "ingressNodeId", "egressNodeId")
        return {part.attributes.get(key) for part in self.layer.children for key in keys}

    def _location(self, node: Element) -> Point | None:
        x = node.attributes.get("xCoord")
        y = node.attributes.get("yCoord")
        return location(self.source, node.line, x, y)

    def _add_nodes(
        self,
        nodes: list[tuple[str, Element]],
        points: list[Point | None],
        in_use: Collection[str | None] | None,
    ) -> None:
        names = [node.attributes.get("name", "").strip() for _, node in nodes]
        go_by_name = all(names) and len(set(names)) == len(names)
        for (code, node), name, point in zip(nodes, names, points, strict=True):
            if code in self.nodes:
                raise self.source.error(node.line, f"node {code!r} is listed twice")
            self.nodes[code] = name if go_by_name else code
            if in_use is not None and code not in in_use:
                continue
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

    def add_links(self, routes: Mapping[str, list[Path]]) -> None:
        """Add the layer's links with their capacities.

        Args:
            routes: The paths that a link takes below, by its code. An empty list says that it is
                down, because they all are.
        """
        unit = self.unit("linkCapacityUnitsName")
        for code, link, circuit in self._links_with_circuits():
            capacity = self._amount(link, "capacity", "linkCapacityInErlangs")
            paths = routes.get(code, [])
            is_cut_below = code in routes and not paths
            routes_before = len(self.topology.routes)
            self._add_link(
                code,
                link,
                circuit,
                bandwidth=None if capacity is None else converted(capacity, unit),
                metric=_metric(link),
                route=paths[0] if paths else (),
                in_service=self._is_up(link) and not is_cut_below,
            )
            # A demand that is split over several paths fails with any of them.
            for first in self.topology.routes[routes_before:]:
                self.topology.routes += [first._replace(steps=path) for path in paths[1:]]
        if unit:
            self.topology.state(unit)

    def add_links_as_carriers(self, own_groups: Mapping[str, Element]) -> None:
        """Add the layer's links without their capacities, which may be wavelength slots.

        Args:
            own_groups: The risk group that gives a link's failure rates, by the link's code.
        """
        self.rates_taken_from.update(own_groups.values())
        for code, link, circuit in self._links_with_circuits():
            mtbf, mttr = self.rates(own_groups[code]) if code in own_groups else (None, None)
            self._add_link(code, link, circuit, mtbf=mtbf, mttr=mttr, in_service=self._is_up(link))

    def rates(self, group: Element) -> tuple[float | None, float | None]:
        """Return the mean hours to failure and to repair of a risk `group`."""
        self.topology.state(parse_unit("h", "time"))
        mtbf = self._amount(group, "meanTimeToFailInHours", "mttf")
        mttr = self._amount(group, "meanTimeToRepairInHours", "mttr")
        return mtbf, mttr

    def fibres(self) -> set[frozenset[str]]:
        """Return the codes of each two links that are known to be the directions of one."""
        starts: dict[object, dict[str, str]] = defaultdict(dict)
        for code, link, circuit in self._links_with_circuits():
            start, end = self._ends(link, "originNodeId", "destinationNodeId")
            starts[frozenset((start, end)), circuit][code] = start
        return {
            frozenset(start_of)
            for start_of in starts.values()
            if len(start_of) == len(set(start_of.values())) == 2
        }

    def _links_with_circuits(self) -> list[tuple[str, Element, str | None]]:
        """Return each link with its code, and with a circuit's name if it has parallel ones."""
        ends = [self._ends(link, "originNodeId", "destinationNodeId") for _, link in self.links]
        listed = Counter(ends)
        found = []
        for (code, link), (start, end) in zip(self.links, ends, strict=True):
            twin = link.attributes.get("bidirectionalPairId", NO_TWIN)
            is_parallel = listed[start, end] > 1 or listed[end, start] > 1
            circuit = min(code, twin) if is_parallel and twin != NO_TWIN else None
            found.append((code, link, circuit))
        return found

    def _add_link(self, code: str, link: Element, circuit: str | None, **values: Any) -> None:
        """Add a link, with further `values` as `Topology.add_link` takes them."""
        start, end = self._ends(link, "originNodeId", "destinationNodeId")
        length = self._amount(link, "lengthInKm", "linkLengthInKm")
        if length is not None:
            self.topology.state(parse_unit("km", "length"))
        self.topology.add_link(
            start,
            end,
            f"line {link.line}",
            delay=self._delay(link, length),
            length=length,
            circuit=circuit,
            label=code,
            groups=self._own_groups(link),
            **values,
        )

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
        start = self.node(owner, owner.required(self.source, start_key))
        end = self.node(owner, owner.required(self.source, end_key))
        return start, end

    def node(self, owner: Element, code: str) -> str:
        """Return the id of the node that an `owner` names by this `code`."""
        if code not in self.nodes:
            raise self.source.error(owner.line, f"<{owner.tag}> names no node: {code[:40]!r}")
        return self.nodes[code]


def with_codes(elements: Iterable[Element]) -> list[tuple[str, Element]]:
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
