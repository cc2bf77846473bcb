"""Brings the broker and the providers together, and turns what they agree on into flows."""

from collections.abc import Mapping

from svne_framework import Flow, Request

from .broker import Broker, End, Route
from .domain import Domain, Draft
from .own_policy import BUILT_IN
from .territory import domain_of, territories


class Providers:
    """All providers and their broker, for one call of a strategy.

    Args:
        draft: Where the providers note what they promise.
        policies: The name of each domain's policy, and under None that of all others.
        seed: The seed of those policies' random numbers.
    """

    def __init__(self, draft: Draft, policies: Mapping[str | None, str], seed: int = 0) -> None:
        self.draft = draft
        default = policies.get(None, BUILT_IN)
        self.domains = {
            name: Domain(territory, draft, policies.get(name, default), seed)
            for name, territory in territories(draft.view.network).items()
        }
        self.broker = Broker(list(self.domains.values()))

    def end_of(self, virtual_node: int) -> End:
        """Return what the broker may know of the host of a virtual node."""
        name = domain_of(self.draft.view.network, self.draft.hosts[virtual_node])
        return End(name, self.domains[name].point_of(virtual_node))

    def flows_of(self, request: Request, routes: list[Route]) -> list[Flow]:
        """Return the flows of the `routes` that the broker bought for `request`."""
        ends = request.ends()
        flows = []
        for route in routes:
            links = [link for leg in route.legs for link in self.domains[leg.seller].links_of(leg)]
            source, _ = ends[route.link]
            path = self.draft.view.network.path_over(self.draft.hosts[source], links)
            flows.append(Flow(route.link, path, route.bandwidth))
        return flows
