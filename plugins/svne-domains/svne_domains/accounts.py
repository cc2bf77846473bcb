"""Revenue and penalty by domain, and failures inside against between domains."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from svne_framework import Embedding, Event, Flow, Placement, Request, View, VirtualNode

from .territory import domain_of, territories

BLACKBOARD_KEY = "svne_domains.accounts"
INSIDE = "inside"
BETWEEN = "between"
FAILURE_COLUMNS = ("failures", "requests_hit", "repaired_by_provider", "repaired_by_broker")

Cause = tuple[str, str]
"""The domain that answers for an outage, and whether that is `INSIDE` it or `BETWEEN` domains."""


class Accounts:
    """The books of one run. The link embedder and the recovery share them on the blackboard."""

    def __init__(self) -> None:
        self._revenue: dict[str, float] = {}
        self._penalty: dict[Cause, float] = defaultdict(float)
        self._penalty_rates: dict[Cause, float] = {}
        self._settled_at = 0.0
        self._failures: dict[str, Counter[str]] = {INSIDE: Counter(), BETWEEN: Counter()}

    def admit(self, request: Request, hosts: Placement, flows: Sequence[Flow], view: View) -> None:
        """Share out the revenue of a request's whole lifetime.

        A virtual node pays its host's domain. A flow pays each link of its path alike, and the
        two domains of a peering link halve its share.

        Args:
            request: The request that is being admitted.
            hosts: The host of each virtual node.
            flows: Its flows.
            view: The network now.
        """
        network = view.network
        if not self._revenue:
            self._revenue = dict.fromkeys(sorted(territories(network)), 0.0)
        hosted: dict[str, list[VirtualNode]] = {}
        for node, host in zip(request.nodes, hosts, strict=True):
            hosted.setdefault(domain_of(network, host), []).append(node)
        for domain, nodes in hosted.items():
            only_nodes = Request(request.id, 0, 0, tuple(nodes), ())
            self._revenue[domain] += request.lifetime * view.revenue_rate(only_nodes)

        bandwidth = request.bandwidth
        if not bandwidth:
            return
        only_links = Request(request.id, 0, 0, (), request.links)
        unit_revenue = request.lifetime * view.revenue_rate(only_links) / bandwidth
        for flow in flows:
            if flow.role == "primary":
                sites = network.sites_of(flow.path)
                link_ends = sites[:-1] + sites[1:]
                share = unit_revenue * flow.bandwidth / len(link_ends)
                for site in link_ends:
                    self._revenue[domain_of(network, site)] += share

    def settle(self, view: View, embeddings: Iterable[Embedding]) -> None:
        """Count the penalty up to `view.time`, and go on at the rates of these `embeddings`."""
        for cause, rate in self._penalty_rates.items():
            self._penalty[cause] += rate * (view.time - self._settled_at)
        self._settled_at = view.time
        self._penalty_rates = defaultdict(float)
        for embedding in embeddings:
            for index, amount in embedding.missing:
                rate = view.unit_penalty(embedding.request, index) * amount
                causes = _causes_of_loss(embedding, index, view)
                for cause in causes:
                    self._penalty_rates[cause] += rate / len(causes)

    def count_failure(self, event: Event, view: View, repairs: Counter[str]) -> None:
        """Count a failure `event`, with the flows that were repaired at once, by column."""
        places = {place for link in event.links for _, place in _causes_of_outage(link, view)}
        if event.nodes:
            places.add(INSIDE)
        if len(places) == 1:
            row = places.pop()
        elif places:
            row = "both"
        else:
            row = "already down"
        counts = self._failures.setdefault(row, Counter())
        counts.update(repairs, failures=1, requests_hit=len(event.affected))

    def report(self) -> dict[str, Any]:
        """Return the tables `domains` and `failures`, or nothing if no admission was booked."""
        if not self._revenue:
            return {}
        domains = {}
        for domain, revenue in self._revenue.items():
            inside = self._penalty[domain, INSIDE]
            between = self._penalty[domain, BETWEEN]
            domains[domain] = {
                "revenue": revenue,
                "penalty": inside + between,
                "penalty_inside": inside,
                "penalty_between": between,
            }
        failures = {
            row: {column: counts[column] for column in FAILURE_COLUMNS}
            for row, counts in self._failures.items()
        }
        return {"domains": domains, "failures": failures}


def accounts_in(view: View) -> Accounts:
    """Return the books of the run that `view` shows."""
    if BLACKBOARD_KEY not in view.blackboard:
        view.blackboard[BLACKBOARD_KEY] = Accounts()
    accounts: Accounts = view.blackboard[BLACKBOARD_KEY]
    return accounts


def _causes_of_outage(link: int, view: View) -> list[Cause]:
    """List who answers for a link that is down: its failed sites' domains, or else its owners."""
    sites = view.network.spans[link].tolist()
    failed_sites = [site for site in sites if site in view.down_nodes]
    domains = [domain_of(view.network, site) for site in failed_sites or sites]
    place = INSIDE if failed_sites or domains[0] == domains[1] else BETWEEN
    return [(domain, place) for domain in domains]


def _causes_of_loss(embedding: Embedding, index: int, view: View) -> list[Cause]:
    """List, each once, who answers for the bandwidth that a virtual link misses."""
    causes = []
    for flow in embedding.allocation.flows:
        if flow.link == index:
            for link in view.network.links_of(flow.path):
                if link in view.down_links:
                    causes += _causes_of_outage(link, view)
    if not causes:  # The link has lost its flows in a migration.
        hosts = embedding.request.ends(embedding.allocation.hosts)[index]
        failed_hosts = [host for host in hosts if host in view.down_nodes]
        causes = [(domain_of(view.network, host), INSIDE) for host in failed_hosts or hosts]
    return list(dict.fromkeys(causes))
