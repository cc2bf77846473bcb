"""The greedy node embedder."""

from collections.abc import Iterator

from svne_framework import NodeEmbedder, Placement, Request, View, hookimpl
from svne_framework.toolkit import Hosting, match_by_rank

__all__ = ["Greedy"]


class Greedy(NodeEmbedder):
    """Largest CPU demand first, onto the host with the most residual CPU × bandwidth."""

    name = "greedy"
    citation = "Zhu and Ammar, INFOCOM 2006; Yu, Yi, Rexford and Chiang, CCR 2008"

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        hosting = Hosting(request, view)
        resources = hosting.free.sum(axis=0) * view.network.at_nodes(view.primary_room)
        yield match_by_rank(request, view, hosting.needs.sum(axis=0), resources)


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [Greedy]
