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
    """Whether the LP divides each cost by what its link or node has free."""

    def setup(self) -> None:
        """Load the LP solver, and raise SolverError if it is not installed."""
        require_solver()

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        """Solve the LP, and round it to one host for each virtual node in turn.

        Args:
            request: The request to place.
            view: The network's present state.

        Yields:
            One placement: the host of each virtual node.

        Raises:
            Rejection: The LP has no solution, or rounding leaves a virtual node without a host.
        """
        fractions = self.fractions(request, view)
        if fractions is None:
            raise Rejection("LP infeasible", "no fractional placement fits the hosts and links")
        # The score is x × meta-edge flow, and that flow is x times a constant of the node.
        scores = np.round(fractions**2, 9)
        available = view.eligible(request).copy()
        hosts = []
        for position, node in enumerate(request.nodes):
            (candidates,) = available[position].nonzero()
            if not len(candidates):
                detail = f"rounding left virtual node {node.id!r} without an eligible host"
                raise Rejection("hosts taken", detail)
            weights = scores[position, candidates]
            if not weights.any():
                # Its hosts in the LP are all taken, so the others are weighed by what is free.
                free_cpu = Hosting(request, view).free.sum(axis=0)
                free_bandwidth = view.network.at_nodes(view.primary_room)
                weights = free_cpu[candidates] * free_bandwidth[candidates]
            host = int(candidates[self.choose(weights)])
            hosts.append(host)
            available[:, host] = False
        yield tuple(hosts)

    def fractions(self, request: Request, view: View) -> Floats | None:
        """Solve the LP for x(m, w), the share of virtual node m that sits on substrate node w.

        Args:
            request: The request to place.
            view: The network's present state.

        Returns:
            x, with shape (virtual nodes, substrate nodes), or None if the LP is infeasible.

        Raises:
            Rejection: The amounts are too far apart for the solver.
        """
        try:
            relaxation = relax(request, view, self.balanced)
        except SolverError as error:
            raise Rejection("precision", f"the amounts are too far apart: {error}") from None
        return None if relaxation is None else relaxation.x

    def choose(self, weights: Floats) -> int:
        """Return the position of the largest of the candidate hosts' `weights`."""
        return int(weights.argmax())


class DVineLoadBalancing(DVine):
    """D-ViNE with each cost divided by the residual of its link or node."""

    name = "dvine-lb"
    balanced = True


class RVine(DVine):
    """As D-ViNE, but draws each host with a probability in proportion to its score."""

    name = "rvine"

    def choose(self, weights: Floats) -> int:
        """Return a position drawn in proportion to `weights`, or evenly if they are all zero."""
        total = weights.sum()
        probabilities = weights / total if total else None
        return int(self.rng.choice(len(weights), p=probabilities))


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [DVine, DVineLoadBalancing, RVine]
