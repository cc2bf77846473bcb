"""The greedy node embedder, one of the two that the paper evaluates (section 5.2)."""

from collections.abc import Iterator

from svne_framework import NodeEmbedder, Placement, Request, View, hookimpl
from svne_framework.toolkit import Hosting, match_by_rank

__all__ = ["Greedy"]


class Greedy(NodeEmbedder):
    """Largest CPU demand first, onto the host with the most residual CPU × bandwidth."""

    name = "greedy"
    citation = "Zhu and Ammar, INFOCOM 2006; Yu, Yi, Rexford and Chiang, CCR 2008"

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        """Match the virtual nodes, by demand, to the hosts, by what they have free.

        Args:
            request: The request to place.
            view: The network's present state.

        Yields:
            One placement: the host of each virtual node.

        Raises:
            Rejection: The virtual nodes cannot each have an eligible host of their own.
        """
        hosting = Hosting(request, view)
        demands = hosting.needs.sum(axis=0)
        free_cpu = hosting.free.sum(axis=0)
        free_bandwidth = view.network.at_nodes(view.primary_room)
        yield match_by_rank(request, view, demands, free_cpu * free_bandwidth)


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [Greedy]
