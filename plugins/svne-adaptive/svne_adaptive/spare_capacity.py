"""Spare capacity allocation: a plan for every failure, revised as requests come and go.

The invariant is that, under each risk, the working flows that survive it and the backups of those
that do not fit the network together. Each risk is checked alone, so all share the spare capacity.

A link whose load fits around it in two hops needs no plan: its detours are found when it fails.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy
from typing import TypeVar

import numpy as np

from svne_framework import Allocation, Request, View

from .backup_planner import BackupPlanner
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
from .tolerances import IN_FULL, NEGLIGIBLE

# A claim below this share of a resource's tolerance is what rounding left of one taken back.
ROUNDING = 1e-5

Key = TypeVar("Key")
Value = TypeVar("Value")


class ProtectionPlans:
    """The working paths of all admitted requests, and their backups for each risk.

    Args:
        risks: The failures to protect against.
        exposure: What may be admitted without protection.

    Attributes:
        working: How each request runs while nothing is down, by its id.
        backups: The plan of each risk that has one: a backup for each request that it hits.
    """

    def __init__(self, risks: Risks, exposure: Exposure) -> None:
        self.risks = risks
        self.working: dict[str, Working] = {}
        self.backups: dict[int, dict[str, Backup]] = {}
        self._exposure = exposure
        self._capacity = risks.capacity
        self._tolerance: list[float] = (NEGLIGIBLE * self._capacity).tolist()
        self._working_load = np.zeros(len(self._capacity))
        # How many requests on each link have constraints that detours might break.
        self._constrained = np.zeros(risks.single_links, dtype=int)
        # The risks that are not in `backups`, as an array to test all links at once.
        self._unplanned = np.ones(len(risks.all), dtype=bool)
        self._hit_by: defaultdict[int, dict[str, Working]] = defaultdict(dict)
        # The spare capacity that each risk's plan claims of each resource, kept both ways round.
        self._claims_by_risk: defaultdict[int, Loads] = defaultdict(dict)
        self._claims_by_resource: defaultdict[int, dict[int, float]] = defaultdict(dict)
        self._last_failed_risk = 0

    def copy(self) -> "ProtectionPlans":
        """Return a copy that can be changed without changing these plans."""
        plans = copy(self)
        plans.working = dict(self.working)
        plans.backups = dict(_copy_table(self.backups))
        plans._working_load = self._working_load.copy()
        plans._constrained = self._constrained.copy()
        plans._unplanned = self._unplanned.copy()
        plans._hit_by = _copy_table(self._hit_by)
        plans._claims_by_risk = _copy_table(self._claims_by_risk)
        plans._claims_by_resource = _copy_table(self._claims_by_resource)
        return plans

    def catch_up(self, view: View, displaced: Collection[str]) -> None:
        """Forget the requests that have left, and follow those that were moved for good.

        Args:
            view: The network's present state.
            displaced: The requests that `shared`'s own recovery has moved and will move back.
                While there are none, a load that differs from the plans is another recovery's work.
        """
        running = view.embeddings
        working = self.working
        newest_has_left = bool(working) and next(reversed(working)) not in running
        if len(running) != len(working) or newest_has_left:
            departed = [name for name in working if name not in running]
            for name in departed:
                self.drop(name)
        if displaced:
            return
        links = len(view.primary)
        difference = abs(view.primary - self._working_load[:links])
        if (difference > (1 - IN_FULL) * self._capacity[:links]).any():
            for name, embedding in running.items():
                allocation = _working_part(embedding.allocation)
                if name not in working or working[name].allocation != allocation:
                    self.drop(name)
                    self._protect(self._add(embedding.request, allocation))

    def admit(self, request: Request, allocation: Allocation) -> Unprotected | None:
        """Take a request into every plan, or leave it out.

        Args:
            request: The new request.
            allocation: Its hosts and working paths.

        Returns:
            None if it was admitted, and otherwise the reason why not.
        """
        reason = self._protect(self._add(request, allocation))
        if reason:
            self.drop(request.id)
        return reason

    def exposed_to(self, name: str) -> list[int]:
        """List the risks from which the named request is not protected."""
        risks = []
        for risk in self.working[name].hit_flows:
            plan = self.backups.get(risk)
            if plan and plan[name].exposed:
                risks.append(risk)
        return risks

    def drop(self, name: str) -> None:
        """Take the named request out of every plan. The backups of the others stay valid."""
        working = self.working.pop(name, None)
        if working is None:
            return
        self._count(working, -1)
        for risk in working.hit_flows:
            del self._hit_by[risk][name]
            if risk in self.backups:
                backup = self.backups[risk].pop(name, None)
                if backup:
                    self._claim(risk, backup, -1.0)

    def _add(self, request: Request, allocation: Allocation) -> Working:
        """Record a request's working paths and the risks that hit it, without any backup yet."""
        network = self.risks.network
        risks_of_link = self.risks.of_link
        hit_flows: defaultdict[int, list[int]] = defaultdict(list)
        for position, flow in enumerate(allocation.flows):
            links = network.cached_links_of(flow.path)
            for risk in {risk for link in links for risk in risks_of_link[link]}:
                hit_flows[risk].append(position)
        loads = link_loads(network, allocation.flows)
        allowed = None
        if self.risks.of_node:
            allowed = network.allowed(request)
            for node, host in zip(request.nodes, allocation.hosts, strict=True):
                loads.update(self.risks.node_loads(node, host))
                for risk in self.risks.of_node.get(host, ()):
                    hit_flows.setdefault(risk, [])

        ends = request.ends(allocation.hosts)
        working = Working(request, allocation, ends, allowed, loads, dict(hit_flows))
        self.working[request.id] = working
        self._count(working, 1)
        for risk in hit_flows:
            self._hit_by[risk][request.id] = working
        return working

    def _count(self, working: Working, sign: int) -> None:
        """Add a request to the totals if `sign` is 1, or take it off them if it is -1."""
        self._working_load[list(working.loads)] += sign * np.array(list(working.loads.values()))
        if has_path_constraints(working.request):
            links = [risk for risk in working.hit_flows if risk < self.risks.single_links]
            self._constrained[links] += sign

    def _protect(self, working: Working) -> Unprotected | None:
        """Revise each plan that a new request joins, or whose spare capacity it takes.

        It stops at the first risk that cannot be restored. The plans revised before stay valid.
        """
        spare = self._capacity - self._working_load
        room = spare.tolist()  # single items of a list are quicker to read
        tolerance = self._tolerance

        # The risks to revise, each with the resources that its plan now overbooks.
        to_revise: dict[int, list[int]] = {risk: [] for risk in working.hit_flows}
        for resource in working.loads:
            if room[resource] < -tolerance[resource]:
                # It is free now only because other requests are off their working paths.
                return Unprotected("bandwidth", "it would not fit once the network is repaired")
            limit = room[resource] + tolerance[resource]
            for risk, claim in self._claims_by_resource[resource].items():
                if claim > limit:
                    to_revise.setdefault(risk, []).append(resource)

        single_links = self.risks.single_links
        detour_room = self.risks.two_hop_room(np.maximum(spare, 0.0))
        needs_plan = (self._working_load[:single_links] > detour_room) | (self._constrained > 0)
        lacks_plan = needs_plan & self._unplanned[:single_links]
        for risk in lacks_plan.nonzero()[0].tolist():
            to_revise.setdefault(risk, [])

        # The risk that refused the last request is the likeliest to refuse this one.
        for risk in sorted(to_revise, key=lambda risk: (risk != self._last_failed_risk, risk)):
            if risk < single_links and not needs_plan.item(risk):
                self._discard_plan(risk)
            elif reason := self._revise(risk, room.copy(), to_revise[risk]):
                self._last_failed_risk = risk
                return reason
        return None

    def _revise(
        self, risk: int, room: list[float], overbooked: Iterable[int]
    ) -> Unprotected | None:
        """Revise one risk's plan within the spare `room`, or leave it and return the reason."""
        for resource, claim in self._claims_by_risk[risk].items():
            room[resource] -= claim
        planner = BackupPlanner(self.risks, risk, room, self._exposure)
        outcome = planner.revise(self.backups.get(risk, {}), self._hit_by[risk], overbooked)
        if isinstance(outcome, Unprotected):
            return outcome
        plan = self.backups.setdefault(risk, {})
        self._unplanned[risk] = False
        for name, backup in outcome.items():
            if name in plan:
                self._claim(risk, plan[name], -1.0)
            self._claim(risk, backup, 1.0)
            plan[name] = backup
        return None

    def _discard_plan(self, risk: int) -> None:
        if risk in self.backups:
            del self.backups[risk]
            self._unplanned[risk] = True
            for resource in self._claims_by_risk.pop(risk, ()):
                del self._claims_by_resource[resource][risk]

    def _claim(self, risk: int, backup: Backup, sign: float) -> None:
        """Add a backup to a risk's claims if `sign` is 1, or take it off them if it is -1."""
        claims = self._claims_by_risk[risk]
        by_resource = self._claims_by_resource
        tolerance = self._tolerance
        for loads, factor in ((backup.taken, sign), (backup.released, -sign)):
            for resource, amount in loads.items():
                claim = claims.get(resource, 0.0) + factor * amount
                claims[resource] = claim
                by_resource[resource][risk] = claim
                if abs(claim) <= ROUNDING * tolerance[resource]:
                    del claims[resource]
                    del by_resource[resource][risk]


def _working_part(allocation: Allocation) -> Allocation:
    """Return an allocation without its detours and backup flows."""
    flows = [flow.with_detours(()) for flow in allocation.flows if flow.role == "primary"]
    return Allocation(allocation.hosts, tuple(flows))


def _copy_table(table: dict[int, dict[Key, Value]]) -> defaultdict[int, dict[Key, Value]]:
    """Copy a table and its rows, but not the values in them, which never change."""
    return defaultdict(dict, {key: dict(row) for key, row in table.items()})
