"""HYBRID_LP_LE, the link embedding: equations (8) to (10), section 4.1.

With b(p, v) the bandwidth of virtual link v on its candidate path p:

    minimise    Σ_v Σ_p b(p, v)                                              (8)
    subject to  Σ_v Σ_p δ_s(p) · b(p, v) ≤ R_α(s)   for each link s          (9)
                Σ_p b(p, v) = b(v)                  for each virtual link v  (10)

Under (10), objective (8) is a constant, so every feasible point is optimal. Of those, svne takes
one with the least hops × bandwidth. Other policies need the same LP, so it is built and solved in
`svne_framework.toolkit.path_flows`.
"""

import numpy as np

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Request, View, option
from svne_framework.toolkit import primary_flows, require_solver

CITATION = "Rahman, Aib and Boutaba, Networking 2010"


class HybridEmbedder(LinkEmbedder):
    """HYBRID_LP_LE: all links at once over candidate paths, within the primary quota."""

    name = "hybrid"
    citation = CITATION
    default_alpha = 0.8
    default_recovery = "hybrid"
    balance: float = option(0.0, "a full link costs 1 + balance hops", minimum=0, maximum=1e6)

    def setup(self) -> None:
        """Load the LP solver, and raise SolverError if it is not installed."""
        require_solver()

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Route all of a request's virtual links by HYBRID_LP_LE.

        Args:
            request: The request to route.
            hosts: The host of each virtual node.
            view: The network's present state.
            paths: The candidate paths, P(v).

        Returns:
            The primary flows.

        Raises:
            Rejection: The candidate paths cannot carry the request within the primary quota.
        """
        link_price = None
        if self.balance:
            # The floor avoids 0 / 0 on a link without any quota.
            quota = np.maximum(view.primary + view.primary_room, 1e-300)
            link_price = 1 + self.balance * view.primary / quota
        return primary_flows(request, hosts, view, paths, link_price)
