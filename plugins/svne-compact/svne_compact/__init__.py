"""The node embedder `compact`, which treats placement as a quadratic assignment problem."""

from collections.abc import Iterator

import numpy as np

from svne_framework import NodeEmbedder, Placement, Rejection, Request, View, hookimpl, option
from svne_framework.toolkit import advice_in, distinct_hosts

from .assignment import construct, improve
from .beam import BeamSearch
from .costs import pose
from .region import region_for

__all__ = ["Compact"]


class Compact(NodeEmbedder):
    """Keeps heavily linked nodes close, at prices that rise with congestion and scarce CPU.

    Args:
        seed: The seed that every strategy takes. This one draws no random numbers.
        **options: Values for `starts`, `placements`, `congestion` and `scarcity`, which are
            described below.
    """

    name = "compact"
    starts: int = option(8, "searches from different hosts", minimum=1, maximum=100)
    placements: int = option(4, "how many of their results to offer", minimum=1, maximum=100)
    congestion: float = option(0.3, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    scarcity: float = option(1.0, "the weight of scarce CPU", minimum=0, maximum=1e3)

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        """Offer the best placements that a local search finds.

        Args:
            request: The request to place.
            view: The network's present state.

        Yields:
            Different placements, the cheapest first. Each gives a host for every virtual node.

        Raises:
            Rejection: The virtual nodes cannot all have a host, or the link embedder would
                refuse the request wherever it is placed.
        """
        if request.colocate or request.chains:
            yield from self._place_by_beam(request, view)
            return

        feasible = distinct_hosts(request, view)
        if screen := advice_in(view).screen:
            screen(request, view)
        if view.eligible(request).sum() == len(feasible):  # one host each: nothing to choose
            yield feasible
            return

        # The search knows a host by its position in the region.
        region = region_for(request, view, feasible)
        problem = pose(request, view, region, self.congestion, self.scarcity)
        eligible = view.eligible(request)[:, region]
        nodes = np.arange(len(feasible))

        starts = construct(problem, self.starts)
        is_valid = eligible[nodes, starts].all(axis=1)
        if not is_valid.any():
            starts[-1] = region.searchsorted(feasible)
        local_optima = improve(problem, starts)
        is_valid = eligible[nodes, local_optima].all(axis=1)

        ranked = region[local_optima[is_valid]].tolist() or [feasible]
        without_repeats = list(dict.fromkeys(map(tuple, ranked)))
        yield from without_repeats[: self.placements]

    def _place_by_beam(self, request: Request, view: View) -> list[Placement]:
        """Place a request whose nodes may share hosts or form service chains."""
        if request.colocate:
            some_hosts = tuple(view.eligible(request).argmax(axis=1).tolist())
        else:
            some_hosts = distinct_hosts(request, view)
        if screen := advice_in(view).screen:
            screen(request, view)

        region = region_for(request, view, some_hosts)
        problem = pose(request, view, region, self.congestion, self.scarcity)
        placements = BeamSearch(request, view, region, problem).placements(self.starts)
        if placements:
            return placements[: self.placements]
        try:
            return [distinct_hosts(request, view)]
        except Rejection:
            detail = "no way was found to pack its virtual nodes onto the hosts that may take them"
            raise Rejection("hosts taken", detail) from None


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    """Register the node embedder `compact`."""
    return [Compact]
