"""The steps of `shared`'s recovery: follow a plan, revert, add detours, and reroute the rest."""

from collections.abc import Iterable
from itertools import compress, count
from operator import attrgetter, not_

import numpy as np

from svne_framework import Allocation, Detour, Flow, Placement, View
from svne_framework.toolkit import Floats, slowest_flows

from .chain_bounds import with_delay_left
from .damage import free_on_hosts, held_by, needs_of, release_stale_detours, router_for
from .maxflow import max_flow_around
from .protection import Backup, link_loads
from .restoration import Restorer
from .router import PathFlows
from .shared_embedding import ProtectionState
from .tolerances import IN_FULL, NEGLIGIBLE, NO_SHORTFALL

CutFlow = tuple[float, str, int]
"""A flow's penalty for a unit of bandwidth, its request's id, and its position in the flows."""


class Switchover:
    """The allocations that one call of the recovery changes, and the capacity that they leave.

    Args:
        view: The network's state after the event.
        names: The ids of the requests to work on. A plan may bring in more.

    Attributes:
        hosts: The hosts of each request that is worked on, as they now stand.
        flows: The flows of each, as they now stand.
    """

    def __init__(self, view: View, names: Iterable[str]) -> None:
        self.view = view
        self.hosts: dict[str, Placement] = {}
        self.flows: dict[str, list[Flow]] = {}
        self._router = router_for(view, congestion=0.0)
        self._free_on_hosts = free_on_hosts(view)
        # By request, the virtual links that the detours do not restore in full.
        self._unrestored: dict[str, set[int]] = {}
        for name in names:
            self._include(name)

    def follow_plan(self, state: ProtectionState) -> bool:
        """Put each request on its backup for the present failure, or else on its working paths.

        Returns:
            Whether that was done. It is not if no one risk covers all that is down, or if the
            requests do not fit.
        """
        view = self.view
        plans = state.plans
        backups: dict[str, Backup] = {}
        if view.down_links or view.down_nodes:
            risk = plans.risks.covering(view.down_links, view.down_nodes)
            if risk is None:
                return False
            plan = plans.backups.get(risk, {})
            backups = {name: backup for name, backup in plan.items() if name in view.embeddings}

        targets = {
            name: plans.working[name].allocation
            for name in (*self.flows, *backups)
            if name in plans.working
        }
        for name, backup in backups.items():
            working_flows = enumerate(targets[name].flows)
            kept = [flow for position, flow in working_flows if position not in backup.dropped]
            targets[name] = Allocation(backup.hosts, (*kept, *backup.flows))
        if not self._switch(targets):
            return False
        state.displaced = dict.fromkeys(backups)
        return True

    def revert(self, state: ProtectionState) -> None:
        """Move back each displaced request whose working paths are up and have room."""
        for name in list(state.displaced):
            working = state.plans.working[name]
            is_up = self.view.down_links.isdisjoint(working.loads)
            if is_up and self._switch({name: working.allocation}):
                del state.displaced[name]

    def add_detours(self) -> None:
        """Find one maximum flow around each failed link, and hand it out by highest penalty."""
        if not self.view.down_links:
            return
        router = self._router
        for link, cut_flows in sorted(self._cut_flows().items()):
            cut_flows.sort(key=lambda cut_flow: -cut_flow[0])
            shortfalls = [
                _shortfall(self.flows[name][position], link) for _, name, position in cut_flows
            ]
            flow_around = max_flow_around(self.view.network, link, router.room, sum(shortfalls))
            supply = flow_around.path_flows[::-1]  # a stack, with the shortest path on top
            router.book(supply)
            for (_, name, position), shortfall in zip(cut_flows, shortfalls, strict=True):
                flow = self.flows[name][position]
                detours, rest = _take_detours(supply, link, shortfall, NEGLIGIBLE * flow.bandwidth)
                self.flows[name][position] = flow.with_detours((*flow.detours, *detours))
                if rest > NO_SHORTFALL * flow.bandwidth:
                    self._unrestored.setdefault(name, set()).add(flow.link)

    def reroute(self, state: ProtectionState) -> None:
        """Seek new paths for the virtual links that still lack bandwidth, by highest penalty."""
        view = self.view
        tasks = []
        for name in self.flows:
            embedding = view.embeddings[name]
            indices = self._unrestored.get(name, set())
            if name in state.displaced:
                indices.update(index for index, _ in embedding.missing)
            for index in sorted(indices):
                tasks.append((view.unit_penalty(embedding.request, index), name, index))
        tasks.sort(key=lambda task: -task[0])

        restorer = Restorer(view, self._router)
        for _, name, index in tasks:
            request = view.embeddings[name].request
            ends = request.ends(self.hosts[name])[index]
            if name not in state.plans.working or not view.down_nodes.isdisjoint(ends):
                continue
            old = [flow for flow in self.flows[name] if flow.link == index]
            if request.chains:
                delays = slowest_flows(view.network, self.flows[name])
                request = with_delay_left(request, index, delays)
            new = restorer.restore(request, index, ends, old)
            if new != old:
                others = [flow for flow in self.flows[name] if flow.link != index]
                self.flows[name] = others + new
                state.displaced[name] = None

    def _include(self, name: str) -> None:
        """Start to work on a request, by taking back its stale detours."""
        if name not in self.flows:
            allocation = self.view.embeddings[name].allocation
            self.hosts[name] = allocation.hosts
            self.flows[name] = release_stale_detours(allocation, self.view, self._router)

    def _switch(self, targets: dict[str, Allocation]) -> bool:
        """Give all these requests their target allocations, or none. Tell whether they fitted."""
        free = self._free_on_hosts.copy()
        removed: list[Flow] = []
        added: list[Flow] = []
        for name, target in targets.items():
            self._include(name)
            if target.hosts != self.hosts[name] and not self._move_nodes(name, target.hosts, free):
                return False
            flows = self.flows[name]
            if target.hosts != self.hosts[name] or target.flows != tuple(flows):
                unchanged = _common_flows(flows, target.flows)
                removed += [flow for flow in flows if flow not in unchanged]
                added += [flow for flow in target.flows if flow not in unchanged]

        tolerance = (1 - IN_FULL) * np.maximum(self._free_on_hosts - free, 1.0)
        if (free < -tolerance).any() or not self._rebook(removed, added):
            return False
        self._free_on_hosts = free
        for name, target in targets.items():
            self.hosts[name] = target.hosts
            self.flows[name] = list(target.flows)
        return True

    def _move_nodes(self, name: str, hosts: Placement, free: Floats) -> bool:
        """Count a request's move to `hosts` in `free`. Return False if a new host is down."""
        nodes = self.view.embeddings[name].request.nodes
        for node, old_host, new_host in zip(nodes, self.hosts[name], hosts, strict=True):
            if new_host != old_host and new_host in self.view.down_nodes:
                return False
            needs = needs_of(node, self.view.network)
            free[old_host] += needs
            free[new_host] -= needs
        return True

    def _rebook(self, removed: list[Flow], added: list[Flow]) -> bool:
        """Book some flows in place of others. If they do not fit, undo it and return False."""
        network = self.view.network
        router = self._router
        room_before = router.room.copy()
        router.release(held_by(removed))
        router.book(held_by(added))
        for link in link_loads(network, added).keys() - self.view.down_links:
            if router.room[link] < (IN_FULL - 1) * network.bandwidth.item(link):
                router.room[:] = room_before
                return False
        return True

    def _cut_flows(self) -> dict[int, list[CutFlow]]:
        """List, for each failed link, the flows that cross it."""
        view = self.view
        down_links = view.down_links
        links_of = view.network.cached_links_of
        # A path can cross a failed link only if it passes one given end of it. Few paths do, and
        # `map` and `compress` skip the others faster than a Python loop.
        failed_ends = frozenset([view.network.ends.item(link, 1) for link in down_links])
        cut_flows: dict[int, list[CutFlow]] = {}
        for name, flows in self.flows.items():
            request = view.embeddings[name].request
            is_clear = map(failed_ends.isdisjoint, map(attrgetter("path"), flows))
            for position in compress(count(), map(not_, is_clear)):
                flow = flows[position]
                for link in down_links.intersection(links_of(flow.path)):
                    penalty = view.unit_penalty(request, flow.link)
                    cut_flows.setdefault(link, []).append((penalty, name, position))
        return cut_flows


def _common_flows(old: list[Flow], new: tuple[Flow, ...]) -> set[Flow]:
    """Return the flows that are in both, and so need no new booking."""
    old_set = set(old)
    new_set = set(new)
    if len(old_set) < len(old) or len(new_set) < len(new):
        return set()  # a set would count two equal flows as one, so book all anew
    return old_set & new_set


def _shortfall(flow: Flow, link: int) -> float:
    """Return the bandwidth of a flow that has no detour around a failed link yet."""
    bypassed = sum([detour.bandwidth for detour in flow.detours if detour.around == link])
    shortfall = flow.bandwidth - bypassed
    return shortfall if shortfall > NO_SHORTFALL * flow.bandwidth else 0.0


def _take_detours(
    supply: PathFlows, link: int, wanted: float, negligible: float
) -> tuple[list[Detour], float]:
    """Take detours for `wanted` off the stack `supply`. Also return what is still lacking."""
    detours = []
    while supply and wanted > negligible:
        path, width = supply.pop()
        detours.append(Detour(link, path, min(wanted, width)))
        if width > wanted:
            supply.append((path, width - wanted))
        wanted -= width
    return detours, wanted
