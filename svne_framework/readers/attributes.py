"""Reads nodes and links that come as bags of attributes: GML, GraphML, JSON, CSV, networkx."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from .spellings import DIMENSIONS, METRICS, SPELLINGS, plain_key, roles_of
from .topology import Topology
from .units import Unit, parse_unit, split_amount, unit_in_header

if TYPE_CHECKING:
    from .source import ColumnChoices

__all__ = ["SPELLINGS", "plain_key", "topology_of_graph", "topology_of_rows"]


_OF_NODES = ("cpu", "name", "longitude", "latitude", "x", "y", "position", "mtbf", "mttr")
_OF_LINKS = (*DIMENSIONS, "alpha", "speed", "circuit", "label", "cost", *METRICS)
_NO_CAPACITY = {"id", "key", "source", "target", "internal", "hyperedge", "linkspeed", "geocodeid"}
Attributes = Mapping[Any, Any]
NodeRow = tuple[str, Attributes, str]
"""A node's id, its attributes, and its place in the file."""
LinkRow = tuple[str, str, Attributes, str]


_unit_in_key = lru_cache(maxsize=1024)(unit_in_header)


class _Row:
    """One node's or link's attributes, by the quantities that they hold."""

    def __init__(self, attributes: Attributes, place: str, quantities: tuple[str, ...]) -> None:
        self.place = place
        self.values = {
            key: value
            for key, value in attributes.items()
            if value is not None and not (isinstance(value, str) and not value.strip())
        }
        self.roles = roles_of(tuple(self.values), quantities)
        self.amounts: dict[str, tuple[float, Unit | None]] = {}

    def choose(self, columns: "ColumnChoices", quantities: tuple[str, ...]) -> None:
        """Take the attributes that `--column` names, whatever they are called."""
        for role, names in columns.chosen.items():
            for name in names if role in quantities else ():
                for key in self.values:
                    if str(key).strip().casefold() == name.strip().casefold():
                        self.roles = {r: k for r, k in self.roles.items() if k != key} | {role: key}
                        columns.used.add((role, name))

    def get(self, quantity: str) -> Any:
        return self.values[self.roles[quantity]] if quantity in self.roles else None

    def text(self, quantity: str) -> str | None:
        value = self.get(quantity)
        return str(value).strip() if isinstance(value, str | int) else None

    def number(self, quantity: str) -> float | None:
        value = self.get(quantity)
        return None if value is None else self._parse(quantity, value)

    def measure(self, whole: "_Row") -> None:
        """Find each amount and its unit: in its value, its key, a key beside it, or the graph's."""
        for quantity, dimension in DIMENSIONS.items():
            if (value := self.get(quantity)) is None:
                continue
            number, own = split_amount(value) if isinstance(value, str) else (value, "")
            key, beside = str(self.roles[quantity]), f"{quantity} unit"
            try:
                unit = parse_unit(own, dimension) if own else _unit_in_key(key, dimension)
                if not unit and (text := self.text(beside) or whole.text(beside)):
                    unit = parse_unit(text, dimension)
            except InputError as error:
                raise InputError(f"{self.place}: {key[:40]}: {error}") from None
            self.amounts[quantity] = self._parse(quantity, number), unit

    def pass_over_words(self, quantity: str) -> bool:
        """Forget a value that does not start as an amount does, and say if there was one."""
        if quantity not in self.roles or re.match(r"\s*\+?\.?\d", str(self.get(quantity))):
            return False
        self.roles = {role: key for role, key in self.roles.items() if role != quantity}
        return True

    def unused(self) -> list[str]:
        """The keys of numbers that were not read, or only as a weight, which may be anything."""
        read = [key for key in self.roles.values() if plain_key(key) != "weight"]
        return [
            str(key)
            for key, value in self.values.items()
            if key not in read
            and plain_key(key) not in _NO_CAPACITY
            and isinstance(value, str | int | float)
            and str(value)[0].isdigit()
        ]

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


def _convert(rows: list[_Row], topology: Topology) -> None:
    """Give each bare amount the one unit that the others of its quantity have."""
    units: dict[str, set[Unit]] = {quantity: set() for quantity in DIMENSIONS}
    for row in rows:
        for quantity, (_, unit) in row.amounts.items():
            if unit:
                units[quantity].add(unit)
                topology.state(unit)
    taken: Counter[str] = Counter()
    for row in rows:
        for quantity, (number, unit) in row.amounts.items():
            choices = unit is None and (
                units[quantity] or topology.stated.get(DIMENSIONS[quantity])
            )
            if choices:
                names = " and ".join(sorted(choice.name for choice in choices))
                if len(choices) > 1:
                    cause = f"{quantity} {number:g} has no unit, and others are in {names}"
                    raise InputError(f"{row.place}: {cause}; write its unit")
                taken[f"values of {quantity} without a unit, taken as {names} like the rest"] += 1
                row.amounts[quantity] = number, next(iter(choices))
    topology.remarks += [f"{what}: {count:,}" for what, count in taken.items()]


def _amounts(row: _Row) -> dict[str, Any]:
    return {
        quantity: unit.convert(number) if unit else number
        for quantity, (number, unit) in row.amounts.items()
    }


def topology_of_rows(
    name: str,
    nodes: Iterable[NodeRow],
    links: Iterable[LinkRow],
    *,
    directed: bool = False,
    geographic: bool = False,
    graph: Attributes | None = None,
    columns: "ColumnChoices | None" = None,
) -> Topology:
    """A topology from attributes under any usual spelling; docs/formats.md lists them.

    `geographic` says that `pos`, `x` and `y` are longitude and latitude. A link's own `directed`,
    if it is a bool, overrides the file's. `graph` has a graph file's own attributes, such as
    `capacity_unit`. In a graph without any unit a length may be in pixels, and is not used.
    `columns` are those of the `Source`.
    """
    whole = _Row(graph or {}, name, _OF_LINKS)
    sites = [(node, _Row(data, f"{name}, {at}", _OF_NODES), at) for node, data, at in nodes]
    spans = [(u, v, _Row(data, f"{name}, {at}", _OF_LINKS), at) for u, v, data, at in links]
    if columns and columns.chosen:
        for _, row, _ in sites:
            row.choose(columns, _OF_NODES)
        for _, _, row, _ in spans:
            row.choose(columns, _OF_LINKS)
    on_earth = any(row.location("longitude", "latitude") for _, row, _ in sites)
    topology = Topology(name, geographic=on_earth or geographic, directed=directed)
    rows = [row for _, row, _ in sites] + [row for _, _, row, _ in spans]
    if graph is not None:
        # A graph's attributes are free: its `cost` may be "high", and that is no fault.
        for quantity in ("cost", "length"):
            if count := sum(row.pass_over_words(quantity) for row in rows):
                topology.remarks.append(f"links whose {quantity} is no amount, not used: {count:,}")
    for row in rows:
        row.measure(whole)
    _convert(rows, topology)
    for node, row, place in sites:
        topology.add_node(
            node,
            place,
            cpu=row.number("cpu"),
            location=row.location("longitude", "latitude") if on_earth else row.position(),
            name=row.text("name"),
            **_amounts(row),
        )
    _add_links(topology, spans, graph is None or bool(topology.stated))
    for capacity, own in (("cpu", rows[: len(sites)]), ("bandwidth", rows[len(sites) :])):
        lacking = (row for row in own if capacity not in row.roles and "speed" not in row.roles)
        topology.hints[capacity] = list(dict.fromkeys(k for row in lacking for k in row.unused()))
    return topology


def _add_links(topology: Topology, links: list[tuple[str, str, _Row, str]], in_km: bool) -> None:
    counts: Counter[str] = Counter()
    for source, target, row, place in links:
        amounts, directed = _amounts(row), row.values.get("directed")
        if "bandwidth" not in amounts and (speed := row.number("speed")) is not None:
            amounts["bandwidth"] = speed / 1e6
            topology.state(parse_unit("Mbit/s", "bandwidth"))
            counts["link speeds turned from bit/s into Mbit/s"] += 1
        if "length" in amounts and not in_km:
            del amounts["length"]
            counts["lengths without a unit, not used (name the key length_km)"] += 1
        topology.add_link(
            source,
            target,
            place,
            alpha=row.number("alpha"),
            circuit=row.text("circuit"),
            label=row.text("label"),
            cost=row.number("cost"),
            metric=row.get("metric"),
            reverse_metric=row.get("reverse_metric"),
            directed=directed if isinstance(directed, bool) else None,
            **amounts,
        )
    topology.remarks += [f"{what}: {count:,}" for what, count in counts.items()]


def topology_of_graph(graph: Any, columns: "ColumnChoices | None" = None) -> Topology:
    """A networkx graph of any class."""
    if not all(hasattr(graph, part) for part in ("nodes", "edges", "is_directed")):
        raise InputError(f"expected a file name, a Workload or a networkx graph, not {graph!r:.60}")
    return topology_of_rows(
        "the graph",
        ((str(node), data, f"node {node!r}") for node, data in graph.nodes(data=True)),
        ((str(u), str(v), data, f"edge {u!r}–{v!r}") for u, v, data in graph.edges(data=True)),
        directed=graph.is_directed(),
        geographic=graph.graph.get("coordinates") == "geographic",
        graph=graph.graph,
        columns=columns,
    )
