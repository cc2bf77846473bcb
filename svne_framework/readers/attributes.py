"""Reads nodes and links that come as bags of attributes: GML, GraphML, JSON, CSV, networkx."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from ..model.errors import InputError
from .topology import Topology


def _ends(letter: str, digit: str) -> tuple[str, ...]:
    return (
        letter,
        f"{letter}end",
        *(f"{w}{mark}" for w in ("node", "site") for mark in (letter, digit)),
    )


# What people call each quantity, best first, in lower case without spaces or punctuation.
SPELLINGS = {
    "source": (*_ends("a", "1"), "source", "src", "from", "u", "sourcenode", "fromnode"),
    "target": (
        *_ends("b", "2"),
        "target",
        "dst",
        "dest",
        "destination",
        "to",
        "v",
        "zend",
        "targetnode",
        "tonode",
    ),
    "cpu": ("cpu", "cpucapacity", "cpus", "cores", "compute", "capacity"),
    "name": ("name", "label"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
    "x": ("x",),
    "y": ("y",),
    "position": ("pos", "location", "position"),
    "bandwidth": ("bandwidth", "bw", "capacity", "cap"),
    "delay": ("delay", "latency"),
    "alpha": ("alpha",),
    "speed": ("linkspeedraw",),
}
Attributes = Mapping[Any, Any]
NodeRow = tuple[str, Attributes, str]
"""A node's id, its attributes, and its place in the file."""
LinkRow = tuple[str, str, Attributes, str]


@lru_cache(maxsize=1024)
def plain_key(key: object) -> str:
    """`Bandwidth (Mbit/s)`, `bandwidth_mbps` and `BANDWIDTH` are one key."""
    text = re.sub(r"[(\[].*", "", str(key)).strip().casefold()
    text = re.sub(r"[ _-](in[ _-])?([kmg]?bps|[kmg]?bit/?s|[kmg]b/s|ms|deg)$", "", text)
    return re.sub(r"[\W_]", "", text)


class _Row:
    """One node's or link's attributes, under their plain keys."""

    def __init__(self, attributes: Attributes, place: str) -> None:
        self.place = place
        self.values = {
            plain_key(key): value
            for key, value in attributes.items()
            if value is not None and not (isinstance(value, str) and not value.strip())
        }

    def get(self, quantity: str) -> Any:
        return next((self.values[key] for key in SPELLINGS[quantity] if key in self.values), None)

    def number(self, quantity: str) -> float | None:
        value = self.get(quantity)
        return None if value is None else self._parse(quantity, value)

    def location(self, first: str, second: str) -> tuple[float, float] | None:
        a, b = self.number(first), self.number(second)
        return None if a is None or b is None else (a, b)

    def position(self) -> tuple[float, float] | None:
        value = self.get("position")
        # Under these names a text is a place's name, and no coordinates.
        if isinstance(value, str | Mapping) or not hasattr(value, "__len__") or len(value) < 2:
            return self.location("x", "y")
        x, y, *_ = value
        return self._parse("x", x), self._parse("y", y)

    def _parse(self, quantity: str, value: Any) -> float:
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{self.place}: {quantity} is not a number: {value!r:.40}") from None


def topology_of_rows(
    name: str,
    nodes: Iterable[NodeRow],
    links: Iterable[LinkRow],
    *,
    directed: bool = False,
    geographic: bool = False,
) -> Topology:
    """A topology from attributes under any usual spelling; docs/formats.md lists them.

    `geographic` says that `pos`, `x` and `y` are longitude and latitude.
    """
    rows = [
        (node, _Row(attributes, f"{name}, {place}"), place) for node, attributes, place in nodes
    ]
    on_earth = any(row.location("longitude", "latitude") for _, row, _ in rows)
    topology = Topology(name, geographic=on_earth or geographic, directed=directed)
    for node, row, place in rows:
        label = row.get("name")
        topology.add_node(
            node,
            place,
            cpu=row.number("cpu"),
            location=row.location("longitude", "latitude") if on_earth else row.position(),
            name=str(label).strip() if isinstance(label, str | int) else None,
        )
    converted = 0
    for source, target, attributes, place in links:
        row = _Row(attributes, f"{name}, {place}")
        bandwidth = row.number("bandwidth")
        if bandwidth is None and (speed := row.number("speed")) is not None:
            bandwidth, converted = speed / 1e6, converted + 1
        topology.add_link(
            source,
            target,
            place,
            bandwidth=bandwidth,
            delay=row.number("delay"),
            alpha=row.number("alpha"),
        )
    if converted:
        topology.remarks.append(f"link speeds turned from bit/s into Mbit/s: {converted:,}")
    return topology


def topology_of_graph(graph: Any) -> Topology:
    """A networkx graph of any class."""
    if not all(hasattr(graph, part) for part in ("nodes", "edges", "is_directed")):
        raise InputError(f"expected a file name, a Workload or a networkx graph, not {graph!r:.60}")
    return topology_of_rows(
        "the graph",
        ((str(node), data, f"node {node!r}") for node, data in graph.nodes(data=True)),
        ((str(u), str(v), data, f"edge {u!r}–{v!r}") for u, v, data in graph.edges(data=True)),
        directed=graph.is_directed(),
        geographic=graph.graph.get("coordinates") == "geographic",
    )
