"""The adaptive recovery: reroute what a failure cut, and migrate what sat on a failed node."""

import math
from collections.abc import Callable
from functools import cached_property
from operator import attrgetter

import numpy as np

from svne_framework import Allocation, Embedding, Event, Flow, Paths, RecoveryPolicy, View, option
from svne_framework.toolkit import Floats, ShortestPaths

from .mending import Mender
from .scratch import (
    harm_is_new,
    harmed,
    hosting_room,
    live_detours,
    needs_of,
    router_for,
    shares_of,
)
from .tolerances import CLEARLY_MORE, IN_FULL

# Only the nearest hosts are tried, as each try routes all of the virtual node's links.
HOSTS_TRIED = 4
# In the search for them, a link with next to no room counts as this many hops; one with enough, 1.
NARROW_HOPS = 2


class AdaptiveRecovery(RecoveryPolicy):
    """Detours, new paths and migrations over all free bandwidth, dearest first; retries later."""

    name = "adaptive"
    triggers = ("failure", "repair", "departure")
    weighs_resources = True
    congestion: float = option(1.0, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    _treated: tuple[str, ...] = ()

    def setup(self) -> None:
        self._down_since: dict[int, float] = {}
        self._outages, self._downtime = 0, 0.0
        self._homes: dict[tuple[str, int], int] = {}  # where migrated virtual nodes came from

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        for node in sorted(event.nodes):
            if event.kind == "failure":
                self._down_since[node] = view.time
            else:
                self._outages += 1
                self._downtime += view.time - self._down_since.pop(node)
        if not (hit := self._hit(event, view)):
            return {}
        # Nobody says how long a node will be down, so expect what has been seen.
        outage = self._downtime / self._outages if self._outages else math.inf
        rescue = Rescue(view, hit, self.congestion, outage)
        rescue.mend_and_migrate()
        self._homes = {key: home for key, home in self._homes.items() if key[0] in view.embeddings}
        for draft in rescue.drafts:
            name, before = draft.request.id, draft.embedding.allocation.hosts
            for node, host in enumerate(before if event.nodes or draft.hosts != before else ()):
                if draft.hosts[node] != host:
                    self._homes.setdefault((name, node), host)
                elif event.kind == "repair" and self._homes.get((name, node)) in event.nodes:
                    # A refuge that carries too little would otherwise cost for good.
                    rescue.migrate(draft, node, self._homes[name, node])
        return {draft.request.id: draft.allocation() for draft in rescue.drafts}

    def _hit(self, event: Event, view: View) -> list[Embedding]:
        """The requests that this event affects, or that an earlier one has left harmed."""
        names = event.affected
        if not harm_is_new(event, view, self._treated):
            wanted = {*names, *harmed(view.embeddings, view)}
            names = tuple(filter(wanted.__contains__, view.embeddings))
        self._treated = names
        hit = [view.embeddings[name] for name in names]
        idle = not (event.nodes or harmed(names, view) or any(map(_has_detours, hit)))
        return [] if idle else hit


class Draft:
    """A request's allocation while it is being changed."""

    def __init__(self, embedding: Embedding, flows: list[Flow]) -> None:
        self.embedding, self.request = embedding, embedding.request
        self.hosts, self._flows = embedding.allocation.hosts, flows
        self.changed: dict[int, list[Flow]] = {}
        self._known_places: dict[int, list[int]] = {}

    def ends(self, index: int) -> tuple[int, int]:
        """The hosts of one virtual link."""
        link, ids = self.request.links[index], [node.id for node in self.request.nodes]
        return self.hosts[ids.index(link.source)], self.hosts[ids.index(link.target)]

    def flows_of(self, index: int) -> list[Flow]:
        if index in self.changed:
            return self.changed[index]
        return [self._flows[position] for position in self._places(index)]

    def _places(self, index: int) -> list[int]:
        if index not in self._known_places:
            own = [position for position, flow in enumerate(self._flows) if flow.link == index]
            self._known_places[index] = own
        return self._known_places[index]

    def allocation(self) -> Allocation:
        """Flows keep their places where they can, which spares the ledger a full check."""
        flows, vacant = self._flows.copy(), []
        for index, new in self.changed.items():
            places = self._places(index)
            for position, flow in zip(places, new, strict=False):
                flows[position] = flow
            flows += reversed(new[len(places) :])
            vacant += places[len(new) :]
        for position in sorted(vacant, reverse=True):
            del flows[position]
        return Allocation(self.hosts, tuple(flows))


class Rescue:
    """One call of the recovery."""

    def __init__(self, view: View, hit: list[Embedding], congestion: float, outage: float) -> None:
        self.view, self.outage = view, outage
        self.router = router_for(view, congestion)
        self.mender = Mender(view, self.router)
        self.drafts = [Draft(e, live_detours(e.allocation, view, self.router)) for e in hit]

    @cached_property
    def free(self) -> Floats:
        return hosting_room(self.view)

    def mend_and_migrate(self) -> None:
        """Mend links and move nodes in one order: by the penalty of a unit of their bandwidth."""
        view, tasks = self.view, list[tuple[float, Callable[[Draft, int], None], Draft, int]]()
        for draft in self.drafts:
            request, down = draft.request, view.down_nodes
            for index, _ in draft.embedding.missing:
                if not down or down.isdisjoint(draft.ends(index)):
                    tasks.append((view.unit_penalty(request, index), self._mend, draft, index))
            for node, host in enumerate(draft.hosts if down else ()):
                if host in down:
                    own = {i: request.links[i].bandwidth for i in _links_at(draft, node)}
                    loss = sum(view.unit_penalty(request, i) * width for i, width in own.items())
                    tasks.append((loss / (sum(own.values()) or 1.0), self.migrate, draft, node))
        for _, task, draft, position in sorted(tasks, key=lambda entry: -entry[0]):
            task(draft, position)

    def _mend(self, draft: Draft, index: int) -> None:
        flows = draft.flows_of(index)
        draft.changed[index] = self.mender.mend(draft.request, index, draft.ends(index), flows)

    def migrate(self, draft: Draft, node: int, only: int | None = None) -> None:
        """Move one virtual node, if the penalty that this saves outweighs the migration's cost."""
        view, request, router = self.view, draft.request, self.router
        own = sorted(_links_at(draft, node), key=lambda index: -view.unit_penalty(request, index))
        old = shares_of([flow for index in own for flow in draft.flows_of(index)])
        router.give_back(old)
        now = self._worth(draft, {index: draft.flows_of(index) for index in own})
        best, most = None, (-1.0, -1.0) if only is None else (now[0] * CLEARLY_MORE, math.inf)
        wanted = sum(request.links[index].bandwidth for index in own)
        for host in self._refuges(draft, node, own, only):
            hosts = (*draft.hosts[:node], host, *draft.hosts[node + 1 :])
            ends = request.ends(hosts)
            flows = {index: self.mender.mend(request, index, ends[index], []) for index in own}
            router.give_back(shares_of([flow for some in flows.values() for flow in some]))
            if (gain := self._worth(draft, flows)) > most:
                best, most = (hosts, flows), gain
            if gain[1] >= wanted * IN_FULL:
                break
        left = request.arrival + request.lifetime - view.time
        horizon = min(self.outage, left) if only is None else left
        if best and (most[0] - now[0]) * horizon >= view.migration_cost:
            draft.hosts = best[0]
            draft.changed |= best[1]
            self.free[draft.hosts[node]] -= needs_of(request.nodes[node], view.network)
            router.take(shares_of([flow for some in best[1].values() for flow in some]))
        else:
            router.take(old)

    def _worth(self, draft: Draft, flows: dict[int, list[Flow]]) -> tuple[float, float]:
        """The penalty that these links' flows save, and the bandwidth that they carry."""
        carried = {index: self.mender.carried(some) for index, some in flows.items()}
        saved = [self.view.unit_penalty(draft.request, i) * width for i, width in carried.items()]
        return sum(saved), sum(carried.values())

    def _refuges(self, draft: Draft, node: int, own: list[int], only: int | None) -> list[int]:
        """The hosts that may take a virtual node, nearest to its neighbours first."""
        view, request = self.view, draft.request
        fits = (self.free >= needs_of(request.nodes[node], view.network)).all(axis=1)
        open_hosts = view.network.allowed(request)[node] & fits
        open_hosts[[*draft.hosts, *view.down_nodes]] = False
        if only is not None:
            return [only] if open_hosts[only] else []
        (hosts,) = open_hosts.nonzero()
        if len(hosts) > 1 and own:
            ends, demand = request.ends(), [request.links[index].bandwidth for index in own]
            peers = np.array([draft.hosts[sum(ends[index]) - node] for index in own])
            room = np.array(self.router.room)
            fits = np.clip(room / (max(demand) or 1.0), 0, 1)
            price = np.where(room > 0, NARROW_HOPS - fits, np.inf)
            apart = ShortestPaths(view.network, price, peers).to_all[:, hosts]
            # A peer out of reach counts as further than any path, so that the others still count.
            cost = demand @ np.minimum(apart, NARROW_HOPS * len(self.free))
            hosts = hosts[cost.argsort(kind="stable")]
        refuges: list[int] = hosts[:HOSTS_TRIED].tolist()
        return refuges


def _has_detours(embedding: Embedding) -> bool:
    return any(map(attrgetter("detours"), embedding.allocation.flows))


def _links_at(draft: Draft, node: int) -> list[int]:
    return [index for index, ends in enumerate(draft.request.ends()) if node in ends]
