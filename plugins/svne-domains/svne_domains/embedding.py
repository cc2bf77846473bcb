"""The node and link embedder `broker`. It holds the view, and keeps it from the broker."""

from collections.abc import Iterator

from svne_framework import (
    Flow,
    InputError,
    LinkEmbedder,
    NodeEmbedder,
    Paths,
    Placement,
    Request,
    View,
    option,
)
from svne_framework.readers import suggest

from .accounts import accounts_in
from .domain import Draft
from .own_policy import parse_policies
from .providers import Providers
from .territory import territories


class BrokerEmbedder(NodeEmbedder, LinkEmbedder):
    """Splits a request among providers, from their published prices alone."""

    name = "broker"
    default_recovery = "broker"
    policy: str = option(
        "", "the providers' NODE+LINK, or DOMAIN=NODE+LINK,…; compact+adaptive if it is installed"
    )

    def setup(self) -> None:
        """Look up the providers' policies."""
        self._policies = parse_policies(self.policy)

    def place(self, request: Request, view: View) -> Iterator[list[int]]:
        """Yield the hosts that the providers choose for their parts of `request`."""
        providers = self._providers(view)
        providers.broker.place(request)
        yield [providers.draft.hosts[node] for node in range(len(request.nodes))]

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Return the providers' flows within their domains, and those that the broker buys."""
        providers = self._providers(view)
        providers.draft.hosts = dict(enumerate(hosts))
        ends = [providers.end_of(node) for node in range(len(hosts))]
        routes = providers.broker.route(request, ends)
        flows = providers.draft.flows + providers.flows_of(request, routes)
        accounts_in(view).admit(request, hosts, flows, view)
        return flows

    def _providers(self, view: View) -> Providers:
        domains = territories(view.network)
        for name in self._policies:
            if name is not None and name not in domains:
                raise InputError(f"broker.policy: no domain {name!r}{suggest(name, domains)}")
        seed = int(self.rng.integers(2**32))
        return Providers(Draft(view, view.primary_room.tolist()), self._policies, seed)
