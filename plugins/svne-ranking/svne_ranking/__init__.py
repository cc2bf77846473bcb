"""Two-stage baselines: rank the nodes of both graphs by one measure, then match best to best."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from svne_framework import NodeEmbedder, Placement, Request, View, hookimpl, option
from svne_framework.toolkit import Floats, Hosting, Ints, match_by_rank

__all__ = ["GRC", "NRM", "NodeRank"]

# Up to this many nodes, solving for the ranks is quicker than iterating.
DIRECT = 120
# The iteration ends when the ranks change by less than this in all.
CONVERGED = 1e-9


class Resources(NamedTuple):
    """The CPU and bandwidth of a request or a substrate, with each link as two opposite arcs.

    Attributes:
        cpu: Each node's CPU. Further resources that the request asks for are added, in CPU's unit.
        tails: The node that each arc leaves.
        heads: The node that each arc enters.
        bandwidth: Each arc's bandwidth.
    """

    cpu: Floats
    tails: Ints
    heads: Ints
    bandwidth: Floats

    @classmethod
    def of(cls, cpu: Floats, ends: Ints, bandwidth: Floats) -> "Resources":
        """Build the arcs from undirected links.

        Args:
            cpu: Each node's CPU.
            ends: The two nodes of each link, with shape (links, 2).
            bandwidth: Each link's bandwidth.

        Returns:
            The graph, in which link i has become the arcs 2i and 2i + 1.
        """
        reversed_ends = ends.take((1, 0), axis=1)
        return cls(cpu, ends.ravel(), reversed_ends.ravel(), bandwidth.repeat(2))

    def leaving(self, amounts: Floats) -> Floats:
        """Return, for each node, the sum of `amounts` over the arcs that leave it."""
        return np.bincount(self.tails, amounts, len(self.cpu)).astype(float, copy=False)


class Ranking(NodeEmbedder):
    """A node embedder that ranks a request by its demands, and the substrate by what is free."""

    @abstractmethod
    def rank(self, graph: Resources) -> Floats:
        """Return a score for each node of `graph`. Higher scores are matched first."""

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        """Rank the nodes of the request and of the substrate, and match them in that order.

        Args:
            request: The request to place.
            view: The network's present state.

        Yields:
            One placement: the host of each virtual node.

        Raises:
            Rejection: The virtual nodes cannot each have an eligible host of their own.
        """
        hosting = Hosting(request, view)
        virtual = Resources.of(
            cpu=hosting.needs.sum(axis=0),
            ends=np.array(request.ends(), dtype=np.intp).reshape(-1, 2),
            bandwidth=np.array([link.bandwidth for link in request.links], dtype=float),
        )
        substrate = _free_resources(view, hosting.free.sum(axis=0))
        host_scores = np.zeros(len(view.cpu))
        host_scores[: view.network.sites] = self.rank(substrate)
        yield match_by_rank(request, view, self.rank(virtual), host_scores)


def _free_resources(view: View, free_cpu: Floats) -> Resources:
    """Return what the sites and links have free.

    Parallel circuits are merged into one link, so that a neighbour counts once.
    """
    network = view.network
    room = view.primary_room
    if not network.junctions:
        return Resources.of(free_cpu, network.ends, room)
    site_pairs, pair_of_circuit = np.unique(np.sort(network.spans), axis=0, return_inverse=True)
    pair_room = np.bincount(pair_of_circuit.ravel(), room[: network.circuits])
    return Resources.of(free_cpu[: network.sites], site_pairs, pair_room.astype(float, copy=False))


class NRM(Ranking):
    """Node resource measure: CPU × the bandwidth of the node's links."""

    name = "nrm"
    citation = "Zhang, Yao and Liu, IEEE Internet of Things Journal 2018"

    def rank(self, graph: Resources) -> Floats:
        """Return the node resource measure of each node of `graph`."""
        return graph.cpu * graph.leaving(graph.bandwidth)


class GRC(Ranking):
    """Global resource capacity: a node's CPU, plus its neighbours' rank by link bandwidth.

    The ranks r solve r = (1 − d)·c + d·M·r, where c is each node's share of all CPU, and
    M(u, v) = b(u, v) / Σ_w b(w, v).
    """

    name = "grc"
    citation = "Gong, Wen, Zhu and Lee, INFOCOM 2014"
    damping: float = option(0.85, "d, the weight of the neighbours", minimum=0, maximum=0.99)

    def rank(self, graph: Resources) -> Floats:
        """Return the global resource capacity of each node of `graph`."""
        return _random_walk(graph, graph.cpu, graph.bandwidth, self.damping)


class NodeRank(Ranking):
    """A random walk that jumps and steps to nodes in proportion to CPU × bandwidth.

    With H(u) = CPU(u) · Σ b(u, ·), it jumps to v with probability H(v) / Σ H, and steps from u to
    a neighbour v with probability H(v) / Σ H over u's neighbours.
    """

    name = "noderank"
    citation = "Cheng, Su, Zhang, Wang, Yang, Luo and Wang, CCR 2011"
    forward: float = option(0.85, "the probability of a step, not a jump", minimum=0, maximum=0.99)

    def rank(self, graph: Resources) -> Floats:
        """Return the share of its time that the walk spends at each node of `graph`."""
        resources = graph.cpu * graph.leaving(graph.bandwidth)
        return _random_walk(graph, resources, resources[graph.heads], self.forward)


def _random_walk(
    graph: Resources, node_weights: Floats, arc_weights: Floats, damping: float
) -> Floats:
    """Solve rank = (1 − damping) · the node's share of the weight + damping · the rank flowing in.

    A node passes its rank on over its arcs, in proportion to their weights.
    """
    size = len(node_weights)
    rank: Floats = node_weights / (node_weights.sum() or 1.0)
    from_jumps = (1 - damping) * rank
    # The floor avoids 0 / 0 at a node whose arcs all have no weight.
    weight_leaving = np.maximum(graph.leaving(arc_weights), 1e-300)
    passed_on = damping * arc_weights / weight_leaving[graph.tails]
    if size <= DIRECT:
        # The matrix I − damping · M is filled column by column, as LAPACK takes it.
        matrix = np.zeros(size * size)
        matrix[:: size + 1] = 1.0
        np.subtract.at(matrix, graph.tails * size + graph.heads, passed_on)
        rank = np.linalg.solve(matrix.reshape(size, size).T, from_jumps).astype(float, copy=False)
    else:
        previous = np.zeros(size)
        while abs(rank - previous).sum() > CONVERGED:
            previous = rank
            rank = from_jumps + np.bincount(graph.heads, passed_on * rank[graph.tails], size)
    # Rounding lets nodes in like positions tie.
    return rank.round(12)


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [GRC, NodeRank, NRM]
