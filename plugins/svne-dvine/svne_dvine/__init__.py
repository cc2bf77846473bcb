"""The ViNE node embedders: solve an LP that places and routes at once, then round it."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from svne_framework import NodeEmbedder, Placement, Rejection, Request, SolverError, View, hookimpl
from svne_framework.toolkit import Floats, Hosting, require_solver

from .relaxation import relax

__all__ = ["DVine", "DVineLoadBalancing", "RVine"]


class DVine(NodeEmbedder):
    """Rounds the joint node-and-link LP: each virtual node takes its heaviest host."""

    name = "dvine"
    citation = "Chowdhury, Rahman and Boutaba, INFOCOM 2009"
    balanced: ClassVar[bool] = False

    def setup(self) -> None:
        require_solver()

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        fractions = self.fractions(request, view)
        if fractions is None:
            raise Rejection("LP infeasible", "no fractional placement fits the hosts and links")
        # The score is x × meta-edge flow, and that flow is x times a constant of the node.
        scores = np.round(fractions**2, 9)
        open_hosts, hosts = view.eligible(request).copy(), []
        for row, node in enumerate(request.nodes):
            (choices,) = open_hosts[row].nonzero()
            if not len(choices):
                detail = f"rounding left virtual node {node.id!r} without an eligible host"
                raise Rejection("hosts taken", detail)
            weights = scores[row, choices]
            if not weights.any():  # its hosts in the LP are taken: all others score alike
                free = Hosting(request, view).free.sum(axis=0)
                weights = free[choices] * view.network.at_nodes(view.primary_room)[choices]
            hosts.append(int(choices[self.choose(weights)]))
            open_hosts[:, hosts[-1]] = False
        yield tuple(hosts)

    def fractions(self, request: Request, view: View) -> Floats | None:
        """The LP's x, of shape (virtual nodes, nodes); None if it is infeasible."""
        try:
            relaxation = relax(request, view, self.balanced)
        except SolverError as error:
            raise Rejection("precision", f"the amounts are too far apart: {error}") from None
        return None if relaxation is None else relaxation.x

    def choose(self, weights: Floats) -> int:
        """The position of the host to take."""
        return int(weights.argmax())


class DVineLoadBalancing(DVine):
    """D-ViNE with each cost divided by the residual of its link or node."""

    name = "dvine-lb"
    balanced = True


class RVine(DVine):
    """As D-ViNE, but draws each host with a probability in proportion to its score."""

    name = "rvine"

    def choose(self, weights: Floats) -> int:
        total = weights.sum()
        return int(self.rng.choice(len(weights), p=weights / total if total else None))


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [DVine, DVineLoadBalancing, RVine]
