"""The network as a networkx graph. Only a strategy that asks for one pays for the import."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from .arrays import Floats
from .network import Network


def graph_of(
    network: Network,
    *,
    cpu: Floats,
    resources: Mapping[str, Floats],
    edge_attributes: Mapping[str, Floats],
    down_nodes: frozenset[int],
    down_links: frozenset[int],
) -> "nx.Graph[int]":
    """Build the graph of the nodes and links that are up.

    Args:
        network: The nodes and links.
        cpu: Each node's residual CPU.
        resources: For each further resource, each node's residual amount.
        edge_attributes: For each attribute that the edges get, each link's value.
        down_nodes: The nodes to leave out.
        down_links: The links to leave out.

    Returns:
        A graph with copies of those amounts. Its shape is frozen, but that of its copies is not.
    """
    nodes = []
    for node, free_cpu in enumerate(cpu.tolist()):
        if node not in down_nodes:
            further = {kind: residual.item(node) for kind, residual in resources.items()}
            nodes.append((node, {"id": network.ids[node], "cpu": free_cpu, "resources": further}))

    edges = []
    values_by_link = np.column_stack(tuple(edge_attributes.values())).tolist()
    for link, (u, v) in enumerate(network.ends.tolist()):
        # A stub is never among the down links, but must go with the site at its end.
        if link not in down_links and v not in down_nodes:
            attributes = dict(zip(edge_attributes, values_by_link[link], strict=True), link=link)
            edges.append((u, v, attributes))

    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    nx.freeze(graph)
    # Whoever copies a graph means to change it, and `deepcopy` would copy the freezing too.
    vars(graph)["__deepcopy__"] = partial(_unfrozen_copy, graph)
    return graph


def _unfrozen_copy(graph: "nx.Graph[int]", memo: dict[int, Any]) -> "nx.Graph[int]":
    return graph.to_undirected()
