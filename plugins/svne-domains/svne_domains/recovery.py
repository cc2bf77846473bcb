"""The recovery `broker`: a provider repairs within its domain, or else the broker buys anew."""

from collections import Counter
from itertools import groupby
from typing import Any

from svne_framework import Allocation, Embedding, Event, Flow, Paths, RecoveryPolicy, Request, View

from .accounts import Accounts, accounts_in
from .domain import Draft
from .providers import Providers
from .territory import domain_of


class BrokerRecovery(RecoveryPolicy):
    """Repairs inside the domain first, and then over other peering links."""

    name = "broker"
    triggers = ("failure", "repair", "departure")  # A departure matters only to the accounts.
    weighs_resources = True

    def setup(self) -> None:
        """Start with empty books, until the first event shows those of the run."""
        self._accounts = Accounts()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation]:
        """Restore the requests that miss bandwidth, those with the highest penalty first."""
        suffering = [embedding for embedding in view.embeddings.values() if embedding.missing]
        changes = {}
        repairs: Counter[str] = Counter()
        if suffering and event.kind != "departure":
            providers = Providers(Draft(view, view.free.tolist()), {})
            # The trial tells what each request still misses after its change.
            trial = view.trial()
            for embedding in sorted(suffering, key=view.penalty_rate, reverse=True):
                allocation = _restore(providers, embedding, repairs)
                if allocation != embedding.allocation:
                    changes[embedding.request.id] = allocation
                    trial.book(embedding.request, allocation)
            suffering = list(trial.view.embeddings.values())

        self._accounts = accounts_in(view)
        self._accounts.settle(view, suffering)
        if event.kind == "failure":
            self._accounts.count_failure(event, view, repairs)
        return changes

    def report(self) -> dict[str, Any]:
        """Return revenue and penalty by domain, and the failures inside and between domains."""
        return self._accounts.report()


def _restore(providers: Providers, embedding: Embedding, repairs: Counter[str]) -> Allocation:
    """Move a request's nodes off failed hosts, and replace each broken flow that can be."""
    draft = providers.draft
    view = draft.view
    request = embedding.request
    draft.hosts = dict(enumerate(embedding.allocation.hosts))
    flows = list(embedding.allocation.flows)

    time_left = request.arrival + request.lifetime - view.time
    if view.migration_cost < view.penalty_rate(embedding) * time_left:
        for node, host in enumerate(embedding.allocation.hosts):
            if host in view.down_nodes:
                flows = _migrate(providers, request, node, flows)

    short_links = dict(embedding.missing)
    restored = []
    for flow in flows:
        is_broken = not view.down_links.isdisjoint(view.network.links_of(flow.path))
        if is_broken and flow.role == "primary" and flow.link in short_links:
            restored += _replace(providers, request, flow, repairs)
        else:
            restored.append(flow)

    # A migration leaves a link without flows while the host at its other end is down.
    for index in sorted(short_links.keys() - {flow.link for flow in restored}):
        room_before = draft.room.copy()
        bought = _buy(providers, request, index, request.links[index].bandwidth)
        if bought is None:
            draft.room = room_before
        else:
            restored += bought
    hosts = tuple(draft.hosts.values())
    if hosts == embedding.allocation.hosts:
        hosts = embedding.allocation.hosts  # With the same object, only new flows are checked.
    return Allocation(hosts, tuple(restored))


def _replace(
    providers: Providers, request: Request, flow: Flow, repairs: Counter[str]
) -> list[Flow]:
    """Return the flows that take a broken flow's place, or the flow itself if there are none."""
    draft = providers.draft
    if not draft.view.down_nodes.isdisjoint((flow.path[0], flow.path[-1])):
        return [flow]
    room_before = draft.room.copy()
    draft.take(draft.view.network.links_of(flow.path), -flow.bandwidth)
    repaired = _repair_inside(providers, request, flow)
    if repaired:
        repairs["repaired_by_provider"] += 1
        return [repaired]
    bought = _buy(providers, request, flow.link, flow.bandwidth)
    if bought is None:
        draft.room = room_before
        return [flow]
    repairs["repaired_by_broker"] += 1
    return bought


def _repair_inside(providers: Providers, request: Request, flow: Flow) -> Flow | None:
    """Have each provider replace its broken stretch of a flow, between the same two points."""
    view = providers.draft.view
    network = view.network
    max_delay = request.links[flow.link].max_delay

    def owner(link: int) -> str | None:
        near, far = (domain_of(network, site) for site in network.spans[link].tolist())
        return near if near == far else None

    old_links = network.links_of(flow.path)
    sites = [flow.path[0]]
    for link in old_links:
        u, v = network.spans[link].tolist()
        sites.append(v if u == sites[-1] else u)

    new_links: list[int] = []
    end = 0
    for name, group in groupby(old_links, key=owner):
        stretch = tuple(group)
        start = end
        end += len(stretch)
        if view.down_links.isdisjoint(stretch):
            new_links += stretch
            continue
        if name is None:  # A peering link is down, which only the broker can replace.
            return None
        delay_left = None
        if max_delay is not None:
            delay_left = max_delay - float(network.delay[[*new_links, *old_links[end:]]].sum())
        way = providers.domains[name].repair(sites[start], sites[end], flow.bandwidth, delay_left)
        if way is None:
            return None
        new_links += way

    path = network.path_over(sites[0], new_links)
    if len(set(path)) < len(path):  # The flow passes this domain twice, and would cross itself.
        return None
    providers.draft.take(new_links, flow.bandwidth)
    return Flow(flow.link, path, flow.bandwidth)


def _migrate(providers: Providers, request: Request, node: int, flows: list[Flow]) -> list[Flow]:
    """Move a virtual node with its flows, and return the request's flows. All moves, or nothing."""
    draft = providers.draft
    view = draft.view
    before = (draft.room.copy(), draft.hosts.copy(), draft.adopted.copy())
    if providers.broker.move(request, node, providers.end_of(node).provider) is None:
        return flows

    attached = {index: ends for index, ends in enumerate(request.ends()) if node in ends}
    new_flows = []
    for flow in flows:
        if flow.link in attached:
            draft.take(view.network.links_of(flow.path), -flow.bandwidth)
        else:
            new_flows.append(flow)
    for index, ends in attached.items():
        bandwidth = request.links[index].bandwidth
        # A link to another failed host gets its flows once that end has moved or is repaired.
        if not bandwidth or any(draft.hosts[end] in view.down_nodes for end in ends):
            continue
        bought = _buy(providers, request, index, bandwidth)
        if bought is None:
            draft.room, draft.hosts, draft.adopted = before
            return flows
        new_flows += bought
    return new_flows


def _buy(providers: Providers, request: Request, index: int, bandwidth: float) -> list[Flow] | None:
    """Ask the broker for flows that carry some bandwidth of a virtual link."""
    source, target = map(providers.end_of, request.ends()[index])
    routes = providers.broker.carry(request, index, source, target, bandwidth)
    return None if routes is None else providers.flows_of(request, routes)
