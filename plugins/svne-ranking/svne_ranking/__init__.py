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


class Resources(NamedTuple):
    """A graph's CPU and bandwidth. Each link is there twice, as an arc in each direction."""

    cpu: Floats
    """With the further resources that the request asks for added, in CPU's unit."""
    tails: Ints
    heads: Ints
    bandwidth: Floats

    @classmethod
    def of(cls, cpu: Floats, ends: Ints, bandwidth: Floats) -> "Resources":
        return cls(cpu, ends.ravel(), ends.take((1, 0), axis=1).ravel(), bandwidth.repeat(2))

    def leaving(self, amounts: Floats) -> Floats:
        """For each node, the sum over its arcs."""
        return np.bincount(self.tails, amounts, len(self.cpu)).astype(float, copy=False)


class Ranking(NodeEmbedder):
    """A request is ranked by its demands, and the substrate by its residuals."""

    @abstractmethod
    def rank(self, graph: Resources) -> Floats:
        """A score for each node."""

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        hosting = Hosting(request, view)
        virtual = Resources.of(
            hosting.needs.sum(axis=0),
            np.array(request.ends(), dtype=np.intp).reshape(-1, 2),
            np.array([link.bandwidth for link in request.links], dtype=float),
        )
        scores = np.zeros(len(view.cpu))
        scores[: view.network.sites] = self.rank(_residuals(view, hosting.free.sum(axis=0)))
        yield match_by_rank(request, view, self.rank(virtual), scores)


def _residuals(view: View, free: Floats) -> Resources:
    """The sites, with parallel circuits as one link: a neighbour counts once."""
    network, room = view.network, view.primary_room
    if not network.junctions:
        return Resources.of(free, network.ends, room)
    pairs, pair = np.unique(np.sort(network.spans), axis=0, return_inverse=True)
    pooled = np.bincount(pair.ravel(), room[: network.circuits]).astype(float, copy=False)
    return Resources.of(free[: network.sites], pairs, pooled)


class NRM(Ranking):
    """Node resource measure: CPU × the bandwidth of the node's links."""

    name = "nrm"
    citation = "Zhang, Yao and Liu, IEEE Internet of Things Journal 2018"

    def rank(self, graph: Resources) -> Floats:
        return graph.cpu * graph.leaving(graph.bandwidth)


class GRC(Ranking):
    """Global resource capacity: a node's CPU, plus its neighbours' rank by link bandwidth.

    r = (1 − d)·c + d·M·r, with c the shares of all CPU, and M(u, v) = b(u, v) / Σ_w b(w, v).
    """

    name = "grc"
    citation = "Gong, Wen, Zhu and Lee, INFOCOM 2014"
    damping: float = option(0.85, "d, the weight of the neighbours", minimum=0, maximum=0.99)

    def rank(self, graph: Resources) -> Floats:
        return _walk(graph, graph.cpu, graph.bandwidth, self.damping)


class NodeRank(Ranking):
    """A random walk that jumps and steps to nodes in proportion to CPU × bandwidth.

    With H(u) = CPU(u) · Σ b(u, ·), it jumps to v with probability H(v) / Σ H, and steps from u to
    a neighbour v with probability H(v) / Σ H over u's neighbours.
    """

    name = "noderank"
    citation = "Cheng, Su, Zhang, Wang, Yang, Luo and Wang, CCR 2011"
    forward: float = option(0.85, "the probability of a step, not a jump", minimum=0, maximum=0.99)

    def rank(self, graph: Resources) -> Floats:
        resources = graph.cpu * graph.leaving(graph.bandwidth)
        return _walk(graph, resources, resources[graph.heads], self.forward)


def _walk(graph: Resources, own: Floats, arcs: Floats, damping: float) -> Floats:
    """Solve rank = (1 − damping) · own share + damping · what flows in over weighted arcs."""
    rank: Floats = own / (own.sum() or 1.0)
    kept = (1 - damping) * rank
    passed = damping * arcs / np.maximum(graph.leaving(arcs), 1e-300)[graph.tails]
    if (size := len(own)) <= DIRECT:
        # Column by column, as LAPACK takes it.
        system = np.zeros(size * size)
        system[:: size + 1] = 1.0
        np.subtract.at(system, graph.tails * size + graph.heads, passed)
        rank = np.linalg.solve(system.reshape(size, size).T, kept).astype(float, copy=False)
    else:
        before = np.zeros(len(own))
        while abs(rank - before).sum() > 1e-9:
            before, rank = (
                rank,
                kept + np.bincount(graph.heads, passed * rank[graph.tails], len(own)),
            )
    return rank.round(12)  # so that nodes in like positions tie


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [GRC, NodeRank, NRM]
