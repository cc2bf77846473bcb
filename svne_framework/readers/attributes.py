"""Reads nodes and links that come with attributes of any names: GML, GraphML, JSON, networkx."""

import os
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from ..model.errors import InputError
from .attribute_notes import capacity_hints, unread_attribute_notes
from .attribute_risks import link_is_in_service, node_is_in_service, read_groups
from .attribute_rows import OF_LINKS, OF_NODES, AttributeRow, Attributes, flattened
from .bare_numbers import unit_of_bare_number
from .opposite_edges import Edge, edges_listed_twice, listed_twice_notes
from .spellings import DIMENSIONS, SPELLINGS, plain_key, unit_role
from .topology import Topology
from .units import Unit, parse_unit

if TYPE_CHECKING:
    from .source import ColumnChoices

__all__ = ["SPELLINGS", "plain_key", "topology_of_graph", "topology_of_rows"]

NodeRow = tuple[str, Attributes, str]
"""A node's id, its attributes, and its place in the file."""
LinkRow = tuple[str, str, Attributes, str]
"""The ids of a link's two ends, its attributes, and its place in the file."""


class _Node(NamedTuple):
    id: str
    row: AttributeRow
    place: str


class _Link(NamedTuple):
    source: str
    target: str
    row: AttributeRow
    place: str


def topology_of_rows(
    name: str,
    nodes: Iterable[NodeRow],
    links: Iterable[LinkRow],
    *,
    directed: bool = False,
    geographic: bool = False,
    graph: Attributes | None = None,
    columns: "ColumnChoices | None" = None,
    multigraph: bool | None = None,
) -> Topology:
    """Make a topology of attributes under any usual spelling, which docs/formats.md lists.

    Args:
        name: The file's name.
        nodes: Each node's id, attributes and place in the file.
        links: Each link's two ends, attributes and place in the file.
        directed: Whether a link is one direction. Its own `directed`, if that is a bool, overrides.
        geographic: Whether `pos`, `x` and `y` are longitude and latitude.
        graph: A graph file's own attributes, such as `capacity_unit`; None for any other file.
            In a graph without any unit, a length may be in pixels and is not used.
        columns: The `columns` of the `Source`.
        multigraph: Whether a graph file says that it has parallel edges; None if it may have them
            without saying so. It helps to tell those from a link that is listed in both directions.

    Returns:
        The topology with its risk groups, and without the links that are not in service. Its
        remarks name the attributes that were not read.

    Raises:
        InputError: A value, a unit or a status is not understood, or a link ends at no node.
    """
    sites = []
    for node, attributes, place in nodes:
        row = AttributeRow(flattened(attributes), f"{name}, {place}", OF_NODES, columns)
        sites.append(_Node(node, row, place))
    edges = []
    for source, target, attributes, place in links:
        row = AttributeRow(flattened(attributes), f"{name}, {place}", OF_LINKS, columns)
        edges.append(_Link(source, target, row, place))
    node_rows = [site.row for site in sites]
    link_rows = [edge.row for edge in edges]
    graph_row = _graph_row(graph or {}, name, columns)

    on_earth = any(row.location("longitude", "latitude") for row in node_rows)
    topology = Topology(name, geographic=on_earth or geographic, directed=directed)
    if graph is not None:
        _pass_over_words(link_rows, topology)
    for row in (*node_rows, *link_rows):
        row.measure(graph_row)
    _share_units([*node_rows, *link_rows], topology)
    read_groups(node_rows, link_rows, topology.remarks)
    _add_nodes(topology, sites, on_earth, columns)
    directions = [_own_direction(edge, directed) for edge in edges]
    if graph is not None:
        directions = _with_edges_listed_twice(topology, edges, directions, multigraph)
    _add_links(topology, edges, directions, graph is None or bool(topology.stated), columns)
    topology.drop_out_of_service()

    topology.hints["cpu"] = capacity_hints(node_rows, "cpu")
    topology.hints["bandwidth"] = capacity_hints(link_rows, "bandwidth")
    file = os.path.basename(name)
    topology.remarks += unread_attribute_notes(link_rows, f"{file}'s links", "links")
    topology.remarks += unread_attribute_notes(node_rows, f"{file}'s nodes", "sites")
    topology.remarks += unread_attribute_notes([graph_row], file, "graph")
    return topology


def topology_of_graph(graph: Any, columns: "ColumnChoices | None" = None) -> Topology:
    """Make a topology of a networkx graph of any class, as `topology_of_rows` does.

    Raises:
        InputError: It is no graph, or one of its attributes is not understood.
    """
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
        multigraph=True,  # networkx gives each edge once
    )


def _graph_row(graph: Attributes, name: str, columns: "ColumnChoices | None") -> AttributeRow:
    """Return the graph's own attributes, of which only the units are read."""
    row = AttributeRow(graph, name, OF_LINKS)
    of_units = {unit_role(quantity) for quantity in OF_LINKS}
    row.roles = {role: key for role, key in row.roles.items() if role in of_units}
    if columns is not None:
        row.dismiss(graph, columns)
    return row


def _pass_over_words(rows: list[AttributeRow], topology: Topology) -> None:
    """Leave out a `cost` such as "high". A graph's attributes are free, so that is no fault."""
    for quantity in ("cost", "length"):
        count = sum(row.pass_over_words(quantity) for row in rows)
        if count:
            topology.remarks.append(f"links whose {quantity} is no amount, not used: {count:,}")


def _share_units(rows: list[AttributeRow], topology: Topology) -> None:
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
            in_file = topology.stated.get(DIMENSIONS[quantity], ())
            if unit or not in_file:
                continue
            subject = f"{row.place}: {quantity} {number:g}"
            if shared := unit_of_bare_number(subject, units[quantity], in_file):
                what = f"values of {quantity} without a unit"
                taken[f"{what}, taken as {shared.name} like the rest"] += 1
                row.amounts[quantity] = number, shared
    topology.remarks += [f"{what}: {count:,}" for what, count in taken.items()]


def _add_nodes(
    topology: Topology, sites: list[_Node], on_earth: bool, columns: "ColumnChoices | None"
) -> None:
    for node, row, place in sites:
        topology.add_node(
            node,
            place,
            cpu=row.number("cpu"),
            location=row.location("longitude", "latitude") if on_earth else row.position(),
            name=row.text("name"),
            domain=row.domain(),
            groups=row.groups,
            in_service=node_is_in_service(row, columns),
            **row.converted_amounts(),
        )


def _own_direction(edge: _Link, default: bool) -> bool:
    stated = edge.row.values.get("directed")
    return stated if isinstance(stated, bool) else default


def _with_edges_listed_twice(
    topology: Topology, edges: list[_Link], directions: list[bool], multigraph: bool | None
) -> list[bool]:
    """Return which edges are one direction of a link, whether or not the file says so."""
    undirected = {}
    for position, (source, target, row, _) in enumerate(edges):
        if directions[position] or row.text("circuit"):
            continue  # a circuit's name settles it
        key = str(row.values["key"]) if "key" in row.values else None
        amounts = row.converted_amounts()
        capacity = amounts.get("bandwidth", row.number("speed"))
        values = capacity, amounts.get("length"), frozenset(row.groups)
        undirected[position] = Edge(source, target, key, values, "directed" in row.values)
    is_listed_twice = edges_listed_twice(list(undirected.values()), multigraph)
    topology.remarks += listed_twice_notes(sum(is_listed_twice) // 2)
    found = dict(zip(undirected, is_listed_twice, strict=True))
    return [found.get(position, stated) for position, stated in enumerate(directions)]


def _add_links(
    topology: Topology,
    edges: list[_Link],
    directions: list[bool],
    lengths_are_km: bool,
    columns: "ColumnChoices | None",
) -> None:
    counts: Counter[str] = Counter()
    for (source, target, row, place), directed in zip(edges, directions, strict=True):
        amounts = row.converted_amounts()
        if "bandwidth" in amounts:
            row.roles.pop("speed", None)
        elif (speed := row.number("speed")) is not None:
            amounts["bandwidth"] = speed / 1e6
            topology.state(parse_unit("Mbit/s", "bandwidth"))
            counts["link speeds turned from bit/s into Mbit/s"] += 1
        if "length" in amounts and not lengths_are_km:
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
            route=row.route(),
            directed=directed,
            groups=row.groups,
            in_service=link_is_in_service(row, columns),
            **amounts,
        )
    topology.remarks += [f"{what}: {count:,}" for what, count in counts.items()]
