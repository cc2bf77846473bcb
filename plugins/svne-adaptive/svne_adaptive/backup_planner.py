"""Planning for one risk: the backup hosts and backup paths of each request that it hits."""

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np

from svne_framework import Flow, Placement, Request, VirtualNode
from svne_framework.toolkit import slowest_flows

from .backup_paths import DISCONNECTED_BY, BackupRouter
from .chain_bounds import least_delay, with_delay_left
from .migration import other_end
from .protection import (
    Backup,
    Exposure,
    Loads,
    Unprotected,
    Working,
    has_path_constraints,
    link_loads,
)
from .risks import Risks

# Tries for one risk, each with the request that did not fit first. It only bounds the time spent.
ROUNDS = 4
# For the same reason, a virtual node tries only this many backup hosts, the nearest first.
HOSTS_TRIED = 4


class BackupPlanner:
    """Revises the plan for one risk, which is a backup for each request that the risk hits.

    Args:
        risks: The network's risks.
        risk: The position of the one to plan for.
        room: The spare capacity of each resource under the present plan. The planner changes it.
        exposure: What may be left without protection.
    """

    def __init__(self, risks: Risks, risk: int, room: list[float], exposure: Exposure) -> None:
        self.network = risks.network
        self.risks = risks
        self.risk = risk
        self.room = room
        self.exposure = exposure
        self.down_nodes = risks.all[risk].nodes
        self.router = BackupRouter(risks, risk, room)
        for link in risks.all[risk].links:
            room[link] = -math.inf

    def revise(
        self, plan: dict[str, Backup], hit: dict[str, Working], overbooked: Iterable[int]
    ) -> dict[str, Backup] | Unprotected:
        """Find the backups that a plan lacks, and new ones for those that no longer fit.

        Args:
            plan: The present backups, by request. It is not changed.
            hit: All the requests that the risk hits, in their order of admission.
            overbooked: The resources of which the present backups take more than is spare.

        Returns:
            The new and the changed backups by request, or the reason why some request has none.
        """
        # The requests to plan, each with a backup that tells what it drops and has nothing booked.
        pending = {name: self._release_working(hit[name]) for name in _unplanned(plan, hit)}
        for resource in overbooked:
            for name, backup in reversed(plan.items()):
                if self.room[resource] >= 0:
                    break
                if resource in backup.taken and name not in pending:
                    self._release(backup.taken)
                    pending[name] = backup

        # The largest go first, while there is the most room.
        queue = sorted(pending, key=lambda name: -sum(pending[name].released.values()))
        revised: dict[str, Backup] = {}
        for attempt in range(ROUNDS):
            while queue:
                name = queue[0]
                outcome = self._find_backup(hit[name], pending[name], economical=attempt > 0)
                if isinstance(outcome, Unprotected):
                    break
                revised[name] = outcome
                del queue[0]
            if not queue:
                return revised

            # The first in the queue did not fit. Take out those in its way, to follow it.
            assert isinstance(outcome, Unprotected)
            booked = {name: backup for name, backup in plan.items() if name not in pending}
            booked.update(revised)
            blockers = self._blockers(hit[queue[0]].request, booked, outcome)
            if not blockers:
                break
            for name in blockers:
                self._release(booked[name].taken)
                pending[name] = booked[name]
                revised.pop(name, None)
            queue = [queue[0], *blockers, *queue[1:]]
        assert isinstance(outcome, Unprotected)
        return outcome

    def _blockers(
        self, request: Request, booked: dict[str, Backup], reason: Unprotected
    ) -> list[str]:
        """List the requests whose backups might make room at the bottleneck by moving."""
        bottleneck = reason.bottleneck
        if reason.cause == "no refuge":
            return [
                name for name, backup in booked.items() if not bottleneck.isdisjoint(backup.taken)
            ]
        # A flow that crosses a cut once has no other way. But it may have if its hosts can
        # migrate, or if the bottleneck is only a set of narrow links.
        unavoidable = 0 if self.down_nodes or has_path_constraints(request) else 1
        links_of = self.network.cached_links_of
        blockers = []
        for name, backup in booked.items():
            for flow in backup.flows:
                if len(bottleneck.intersection(links_of(flow.path))) > unavoidable:
                    blockers.append(name)
                    break
        return blockers

    def _release(self, loads: Loads) -> None:
        room = self.room
        for resource, amount in loads.items():
            room[resource] += amount

    def _release_working(self, working: Working) -> Backup:
        """Release the working flows that the risk cuts, and return a backup without paths yet."""
        hosts = working.allocation.hosts
        backup_hosts = {}
        has_exposed_node = False
        for node, host in enumerate(hosts):
            if host in self.down_nodes:
                candidates = self._backup_hosts(working, node)
                if not candidates and self._may_expose(working, node):
                    has_exposed_node = True
                else:
                    backup_hosts[node] = candidates

        hit_flows = working.hit_flows[self.risk]
        dropped = hit_flows
        if self.exposure.cut_off or has_exposed_node:
            # The flows that nothing can restore keep their bandwidth until the repair.
            vacated = {hosts[node] for node in backup_hosts}
            dropped = self._restorable(working, vacated)
        flows = working.allocation.flows
        released = link_loads(self.network, [flows[position] for position in dropped])
        self._release(released)
        exposed = has_exposed_node or dropped != hit_flows
        return Backup(hosts, dropped, [], released, {}, backup_hosts, exposed)

    def _restorable(self, working: Working, vacated: set[int]) -> list[int]:
        """List the cut flows that must be restored. Virtual nodes leave the `vacated` hosts."""
        component = self.risks.component_of(self.risk)
        positions = []
        for position in working.hit_flows[self.risk]:
            u, v = working.ends[working.allocation.flows[position].link]
            if u not in vacated and v not in vacated:
                if u in self.down_nodes or v in self.down_nodes:
                    continue
                if self.exposure.cut_off and component[u] != component[v]:
                    continue
            positions.append(position)
        return positions

    def _other_hosts(self, working: Working, node: int) -> list[int]:
        """List the surviving hosts that a virtual node's bounds allow and its request leaves."""
        assert working.allowed is not None
        excluded = self.down_nodes.union(working.allocation.hosts)
        allowed = working.allowed[node].nonzero()[0].tolist()
        return [host for host in allowed if host not in excluded]

    def _may_expose(self, working: Working, node: int) -> bool:
        """Tell whether a virtual node that has no backup host may be admitted all the same."""
        if self._other_hosts(working, node):
            return self.exposure.cut_off
        return self.exposure.pinned

    def _backup_hosts(self, working: Working, node: int) -> list[int]:
        """List the other hosts that would reach a virtual node's neighbours, the nearest first."""
        component = self.risks.component_of(self.risk)
        failed_host = working.allocation.hosts[node]
        hosts = self._other_hosts(working, node)
        cost = np.zeros(len(self.network.ids))
        for ends, link in zip(working.ends, working.request.links, strict=True):
            if failed_host not in ends or not link.bandwidth:
                continue
            neighbour = other_end(ends, failed_host)
            if neighbour not in self.down_nodes:
                hosts = [host for host in hosts if component[host] == component[neighbour]]
                cost += link.bandwidth * self.risks.hops_from(neighbour)
        return sorted(hosts, key=cost.item)

    def _find_backup(self, working: Working, old: Backup, economical: bool) -> Backup | Unprotected:
        """Book a backup in place of `old`, on the first backup hosts from which all is carried."""
        if not old.backup_hosts:
            return self._book_paths(working, old, old.hosts, {}, economical)
        failure = None
        for skipped in range(HOSTS_TRIED):
            hosts = list(working.allocation.hosts)
            taken: Loads = {}
            for node, candidates in old.backup_hosts.items():
                virtual_node = working.request.nodes[node]
                host = self._host_with_room(virtual_node, candidates, hosts, skipped)
                if host is None:
                    return failure or self._no_backup_host(working, node, candidates)
                hosts[node] = host
                taken.update(self.risks.node_loads(virtual_node, host))
            for resource, need in taken.items():
                self.room[resource] -= need
            outcome = self._book_paths(working, old, tuple(hosts), taken, economical)
            if isinstance(outcome, Backup):
                return outcome
            failure = outcome
        assert failure is not None
        return failure

    def _host_with_room(
        self, node: VirtualNode, candidates: list[int], used: list[int], skipped: int
    ) -> int | None:
        """Find an unused candidate with room for a node, passing over the first `skipped` such."""
        for host in candidates:
            if host in used:
                continue
            needs = self.risks.node_loads(node, host)
            if all(self.room[resource] >= need for resource, need in needs.items()):
                if skipped == 0:
                    return host
                skipped -= 1
        return None

    def _no_backup_host(self, working: Working, node: int, candidates: list[int]) -> Unprotected:
        """Explain why a virtual node has nowhere to go."""
        risk = self.risks.all[self.risk]
        virtual_node = working.request.nodes[node]
        subject = f"virtual node {virtual_node.id!r}, if {risk.name} fails"
        if candidates:
            resources = frozenset(
                resource
                for host in candidates
                for resource in self.risks.node_loads(virtual_node, host)
            )
            detail = f"no host would have room for {subject}"
            return Unprotected("no refuge", detail, bottleneck=resources)
        advice = "shared.expose=true accepts that risk"
        if self._other_hosts(working, node):
            detail = f"no host would reach the neighbours of {subject}; {advice}"
            return Unprotected(DISCONNECTED_BY[risk.kind], detail)
        return Unprotected("pinned", f"no other host is within the bounds of {subject}; {advice}")

    def _book_paths(
        self, working: Working, old: Backup, hosts: Placement, taken: Loads, economical: bool
    ) -> Backup | Unprotected:
        """Book backup paths for the flows that `old` drops, and add them to `taken`.

        If they do not all fit, all of `taken` is released, also what it held on backup hosts.
        """
        request = working.request
        room = self.room
        demands: dict[int, float] = {}
        for position in old.dropped:
            flow = working.allocation.flows[position]
            demands[flow.link] = demands.get(flow.link, 0.0) + flow.bandwidth
        ends = request.ends(hosts) if old.backup_hosts else working.ends
        flows: list[Flow] = []
        waiting = dict(demands)
        for index, demand in demands.items():
            del waiting[index]
            bounded = request
            if request.chains:
                delays = self._delays_beside(working, old, flows, waiting, ends)
                bounded = with_delay_left(request, index, delays)
            outcome = self.router.route(bounded, index, ends[index], demand, economical)
            if isinstance(outcome, Unprotected):
                self._release(taken)
                return outcome
            for path, amount in outcome:
                flows.append(Flow(index, path, amount))
                for link in self.network.cached_links_of(path):
                    room[link] -= amount
                    taken[link] = taken.get(link, 0.0) + amount
        return Backup(hosts, old.dropped, flows, old.released, taken, old.backup_hosts, old.exposed)

    def _delays_beside(
        self,
        working: Working,
        old: Backup,
        booked: list[Flow],
        waiting: dict[int, float],
        ends: list[tuple[int, int]],
    ) -> dict[int, float]:
        """Return each virtual link's delay in a backup. One that is waiting takes its least."""
        flows = working.allocation.flows
        kept = [flow for position, flow in enumerate(flows) if position not in old.dropped]
        delays = slowest_flows(self.network, [*kept, *booked])
        for index, demand in waiting.items():
            least = least_delay(self.network, ends[index], self.room, demand)
            delays[index] = max(least, delays.get(index, 0.0))
        return delays


def _unplanned(plan: dict[str, Backup], hit: dict[str, Working]) -> list[str]:
    """List the requests that a risk hits and that have no backup in its plan."""
    # Mostly that is just the newest request, which saves going through hundreds.
    newest = list(islice(reversed(hit), len(hit) - len(plan)))
    if len(newest) <= 1 and plan.keys().isdisjoint(newest):
        return newest
    return [name for name in hit if name not in plan]
