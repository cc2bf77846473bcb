"""A view as a networkx graph."""

from functools import partial
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

if TYPE_CHECKING:
    from .view import View

EDGE_KEYS = ("delay", "free", "primary_room", "backup_room")


def graph_of(view: "View") -> "nx.Graph[int]":
    """What is up, with copies of the residuals. Its shape is frozen; that of its copies is not."""
    network = view.network
    graph: nx.Graph[int] = nx.Graph()

    def further(node: int) -> dict[str, float]:
        return {kind: residual.item(node) for kind, residual in view.resources.items()}

    graph.add_nodes_from(
        (node, {"id": network.ids[node], "cpu": cpu, "resources": further(node)})
        for node, cpu in enumerate(view.cpu.tolist())
        if node not in view.down_nodes
    )
    rows = np.column_stack((network.delay, view.free, view.primary_room, view.backup_room)).tolist()
    graph.add_edges_from(
        (u, v, dict(zip(EDGE_KEYS, rows[link], strict=True), link=link))
        for link, (u, v) in enumerate(network.ends.tolist())
        if link not in view.down_links and v not in view.down_nodes  # a stub itself never fails
    )
    nx.freeze(graph)
    # Whoever copies a graph means to change it, and `deepcopy` would copy the freezing too.
    vars(graph)["__deepcopy__"] = partial(_thawed, graph)
    return graph


def _thawed(graph: "nx.Graph[int]", memo: dict[int, Any]) -> "nx.Graph[int]":
    return graph.to_undirected()
