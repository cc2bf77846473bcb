"""The compact node embedder: placement as a quadratic assignment."""

from collections.abc import Iterator

import numpy as np

from svne_framework import NodeEmbedder, Placement, Request, View, hookimpl, option
from svne_framework.toolkit import advice_in, distinct_hosts

from .assignment import construct, improve
from .costs import pose
from .region import region_for

__all__ = ["Compact"]


class Compact(NodeEmbedder):
    """Keeps heavily linked nodes close, at prices that rise with congestion and scarce CPU."""

    name = "compact"
    starts: int = option(8, "searches from different hosts", minimum=1, maximum=100)
    placements: int = option(4, "how many of their results to offer", minimum=1, maximum=100)
    congestion: float = option(0.3, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    scarcity: float = option(1.0, "the weight of scarce CPU", minimum=0, maximum=1e3)

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        feasible = distinct_hosts(request, view)
        if screen := advice_in(view).screen:
            screen(request, view)
        if view.eligible(request).sum() == len(feasible):  # one host each: nothing to choose
            yield feasible
            return
        region = region_for(request, view, feasible)
        problem = pose(request, view, region, self.congestion, self.scarcity)
        starts = construct(problem, self.starts)
        allowed, rows = view.eligible(request)[:, region], np.arange(len(feasible))
        if not allowed[rows, starts].all(axis=1).any():
            starts[-1] = region.searchsorted(feasible)
        found = improve(problem, starts)
        ranked = region[found[allowed[rows, found].all(axis=1)]].tolist()
        yield from list(dict.fromkeys(map(tuple, ranked or [feasible])))[: self.placements]


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [Compact]
