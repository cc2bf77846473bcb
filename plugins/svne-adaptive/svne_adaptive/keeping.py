"""The recovery of `shared`, which keeps what its embedder promised."""

from itertools import compress, count
from operator import attrgetter, not_

import numpy as np

from svne_framework import Allocation, Detour, Event, Flow, Paths, RecoveryPolicy, View

from .guarantee import Promise
from .maxflow import around
from .mending import Mender
from .restorations import Restoration, loads_of
from .router import Router
from .scratch import harm_is_new, hosting_room, live_detours, needs_of, router_for, shares_of
from .tolerances import DUST, IN_FULL, NO_GAP


class SharedRecovery(RecoveryPolicy):
    """Follows the plan for a failure, or detours around it; each repair brings the flows home.

    Where failures overlap nothing is promised, and it mends what it can, dearest first.
    """

    name = "shared"
    triggers = ("failure", "repair", "departure")
    weighs_resources = True
    _treated: tuple[str, ...] = ()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        promise: Promise | None = view.blackboard.get(Promise.KEY)
        names = [*event.affected]
        if not harm_is_new(event, view, self._treated):
            names += [name for name, own in view.embeddings.items() if own.missing]
        if promise:
            promise.away = {name: None for name in promise.away if name in view.embeddings}
            names += promise.away if event.kind != "departure" else ()
        if not names:
            return {}
        router = router_for(view, 0.0)
        changes = Changes(view, router)
        for name in names:
            changes.flows_of(name)
        if promise and event.kind != "departure" and not changes.follow_plan(promise):
            changes.go_home(promise)
        changes.detour()
        if promise:  # else nobody would bring home what is moved
            changes.reroute(promise)
        self._treated = tuple(changes.flows)
        return {n: Allocation(changes.hosts[n], tuple(own)) for n, own in changes.flows.items()}


class Changes:
    """The allocations that one call of the recovery is changing, in step with a router."""

    def __init__(self, view: View, router: Router) -> None:
        self.view, self.router, self.free = view, router, hosting_room(view)
        self.hosts: dict[str, tuple[int, ...]] = {}
        self.flows: dict[str, list[Flow]] = {}
        self.short: dict[str, set[int]] = {}
        """By request, the virtual links that the detours leave short."""

    def flows_of(self, name: str) -> list[Flow]:
        """A request's flows as they stand, without stale detours."""
        if name not in self.flows:
            allocation = self.view.embeddings[name].allocation
            self.hosts[name] = allocation.hosts
            self.flows[name] = live_detours(allocation, self.view, self.router)
        return self.flows[name]

    def follow_plan(self, promise: Promise) -> bool:
        """If one risk covers all that is down: everyone goes home, or where its plan says."""
        view, plans, plan = self.view, promise.plans, dict[str, Restoration]()
        if view.down_links or view.down_nodes:
            if (risk := plans.risks.covering(view.down_links, view.down_nodes)) is None:
                return False
            plan = {
                n: own for n, own in plans.planned.get(risk, {}).items() if n in view.embeddings
            }
        targets = {n: plans.homes[n].allocation for n in (*self.flows, *plan) if n in plans.homes}
        for name, own in plan.items():
            flows = [f for p, f in enumerate(targets[name].flows) if p not in own.dropped]
            targets[name] = Allocation(own.hosts, (*flows, *own.flows))
        if moved := self._move(targets):
            promise.away = dict.fromkeys(plan)
        return moved

    def go_home(self, promise: Promise) -> None:
        """Each request whose own paths are up and have room."""
        homes, down = promise.plans.homes, self.view.down_links
        for name in [name for name in promise.away if down.isdisjoint(homes[name].loads)]:
            if self._move({name: homes[name].allocation}):
                del promise.away[name]

    def _move(self, targets: dict[str, Allocation]) -> bool:
        """All of them, or none if they do not fit."""
        router, network = self.router, self.view.network
        free, gone = self.free.copy(), list[Flow]()
        come: list[Flow] = []
        for name, target in targets.items():
            own = self.flows_of(name)
            if target.hosts == self.hosts[name] and target.flows == tuple(own):
                continue
            if target.hosts != self.hosts[name]:
                nodes = self.view.embeddings[name].request.nodes
                for node, old_host, host in zip(nodes, self.hosts[name], target.hosts, strict=True):
                    if host != old_host and host in self.view.down_nodes:
                        return False
                    free[old_host] += needs_of(node, network)
                    free[host] -= needs_of(node, network)
            old, new = set(own), set(target.flows)
            if len(old) < len(own) or len(new) < len(target.flows):  # twins, which sets would merge
                old = new = set()
            gone += [flow for flow in own if flow not in new]
            come += [flow for flow in target.flows if flow not in old]
        if (free < (IN_FULL - 1) * np.maximum(self.free - free, 1.0)).any():
            return False
        room = router.room.copy()
        router.give_back(shares_of(gone))
        router.take(shares_of(come))
        links = loads_of(network, come).keys() - self.view.down_links
        if any(router.room[link] < (IN_FULL - 1) * network.bandwidth.item(link) for link in links):
            router.room[:] = room
            return False
        self.free = free
        for name, target in targets.items():
            self.hosts[name], self.flows[name] = target.hosts, list(target.flows)
        return True

    def detour(self) -> None:
        """One maximum flow around each failed link, handed out dearest first."""
        view, network, router, flows = self.view, self.view.network, self.router, self.flows
        down, links_of = view.down_links, network.cached_links_of
        cuts: dict[int, list[tuple[float, str, int]]] = {}
        clear = frozenset([network.ends.item(link, 1) for link in down]).isdisjoint
        for name, own in flows.items() if down else ():
            # Few paths even pass an end of a down link, and that is quicker to see.
            for position in compress(count(), map(not_, map(clear, map(attrgetter("path"), own)))):
                for link in down.intersection(links_of(own[position].path)):
                    worth = view.unit_penalty(view.embeddings[name].request, own[position].link)
                    cuts.setdefault(link, []).append((worth, name, position))
        for link, hit in sorted(cuts.items()):
            hit.sort(key=lambda entry: -entry[0])
            gaps = [_gap(flows[name][position], link) for _, name, position in hit]
            shares = around(network, link, router.room, sum(gaps)).shares[::-1]
            router.take(shares)
            for (_, name, position), gap in zip(hit, gaps, strict=True):
                flow, new = flows[name][position], []
                while shares and gap > DUST * flow.bandwidth:
                    path, width = shares.pop()
                    new.append(Detour(link, path, min(gap, width)))
                    if width > gap:
                        shares.append((path, width - gap))
                    gap -= width  # noqa: PLW2901
                flows[name][position] = flow.with_detours((*flow.detours, *new))
                if gap > NO_GAP * flow.bandwidth:
                    self.short.setdefault(name, set()).add(flow.link)

    def reroute(self, promise: Promise) -> None:
        """New paths for what the detours leave short."""
        view, mender, short = self.view, Mender(self.view, self.router), []
        for name in self.flows:
            request, hit = view.embeddings[name].request, self.short.get(name, set())
            hit.update(index for index, _ in view.embeddings[name].missing if name in promise.away)
            short += [(view.unit_penalty(request, index), name, index) for index in sorted(hit)]
        for _, name, index in sorted(short, key=lambda entry: -entry[0]):
            request, own = view.embeddings[name].request, self.flows[name]
            ends = request.ends(self.hosts[name])[index]
            old = [flow for flow in own if flow.link == index]
            if name in promise.plans.homes and view.down_nodes.isdisjoint(ends):
                new = mender.mend(request, index, ends, old)
                if new != old:
                    self.flows[name] = [flow for flow in own if flow.link != index] + new
                    promise.away[name] = None


def _gap(flow: Flow, link: int) -> float:
    gap = flow.bandwidth - sum([d.bandwidth for d in flow.detours if d.around == link])
    return gap if gap > NO_GAP * flow.bandwidth else 0.0
