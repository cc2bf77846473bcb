"""Phase 2, HYBRID_LP_LE: equations (8) to (10)."""

import numpy as np

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Request, View, option
from svne_framework.toolkit import primary_flows, require_solver

CITATION = "Rahman, Aib and Boutaba, Networking 2010"


class HybridEmbedder(LinkEmbedder):
    """HYBRID_LP_LE: all links at once over candidate paths, within the primary quota.

    Under (10), objective (8) is a constant, so every feasible point is optimal. Of those, this
    takes the one with the least hops × flow. `toolkit.path_flows` states (9) and (10).
    """

    name = "hybrid"
    citation = CITATION
    default_alpha = 0.8
    default_recovery = "hybrid"
    balance: float = option(0.0, "a full link costs 1 + balance hops", minimum=0, maximum=1e6)

    def setup(self) -> None:
        require_solver()

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        price = None
        if self.balance:
            quota = np.maximum(view.primary + view.primary_room, 1e-300)
            price = 1 + self.balance * view.primary / quota
        return primary_flows(request, hosts, view, paths, price)
