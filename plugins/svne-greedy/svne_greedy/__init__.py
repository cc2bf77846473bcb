"""The greedy node embedder."""

from collections.abc import Iterator

from svne_framework import NodeEmbedder, Placement, Request, View, hookimpl
from svne_framework.toolkit import match_by_rank

__all__ = ["Greedy"]


class Greedy(NodeEmbedder):
    """Largest CPU demand first, onto the host with the most residual CPU × bandwidth."""

    name = "greedy"
    citation = "Zhu and Ammar, INFOCOM 2006; Yu, Yi, Rexford and Chiang, CCR 2008"

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        resources = view.cpu * view.network.at_nodes(view.primary_room)
        yield match_by_rank(request, view, [node.cpu for node in request.nodes], resources)


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [Greedy]
