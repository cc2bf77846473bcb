"""Backup pools that are set aside before any request, and shared by all single failures."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from svne_framework import (
    Allocation,
    Detour,
    Event,
    Flow,
    LinkEmbedder,
    Path,
    Paths,
    Placement,
    RecoveryPolicy,
    Request,
    View,
    VirtualLink,
    option,
)
from svne_framework.toolkit import NEARLY, fewest_hops

from .pools import Pools, plan_pools
from .routing import refusal, widest_first

CITATION = (
    "after Guo, Wang, Moessner and Tafazolli, Shared backup network provision, 2011 "
    "(from its summary)"
)
KEY = "svne-protection.pooled"
DETOURS = 8
# A path is not worth a flow for less than this part of what a virtual link still needs.
LEAST_PART = 1e-3


class Claim(NamedTuple):
    """Part of a lane, kept for a flow that is unsplittable or bounded in delay."""

    flow: Flow
    link: int
    lane: int
    width: float


Claimed = defaultdict[tuple[int, int], float]
"""By link and lane."""
Crossings = dict[int, list[int]]
"""By link, the positions of a request's flows over it."""


class Books(NamedTuple):
    """What the embedder leaves for the recovery: the plan, and the claims by request."""

    pools: Pools
    claims: dict[str, list[Claim]]


def _books(view: View, paths: Paths, detours: int) -> Books:
    if KEY not in view.blackboard:
        view.blackboard[KEY] = Books(plan_pools(view, paths, detours), {})
    books: Books = view.blackboard[KEY]
    for name in books.claims.keys() - view.embeddings.keys():
        del books.claims[name]
    return books


def _claimed(claims: Iterable[list[Claim]]) -> Claimed:
    claimed: Claimed = defaultdict(float)
    for own in claims:
        for claim in own:
            claimed[claim.link, claim.lane] += claim.width
    return claimed


class PooledEmbedder(LinkEmbedder):
    """Routes within primary shares that one LP has sized to fit around their links."""

    name = "pooled"
    citation = CITATION
    default_recovery = "pooled"
    detours: int = option(DETOURS, "the most disjoint candidate detours of a link", minimum=1)

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        books, ends = _books(view, paths, self.detours), request.ends(hosts)
        admission = _Admission(view, books, request.splittable)
        for index, link in widest_first(request):
            if not admission.carry(index, link, ends[index]):
                raise refusal(view, link, ends[index], "does not fit what the pools protect")
        if admission.claims:
            books.claims[request.id] = admission.claims
        return admission.flows


class _Admission:
    """One request's flows and claims so far, and the room that they leave."""

    def __init__(self, view: View, books: Books, splittable: bool) -> None:
        self.network, self.lanes, self.splittable = view.network, books.pools.lanes, splittable
        self.room = np.minimum(books.pools.shares - view.primary, view.primary_room).tolist()
        self.claimed = _claimed(books.claims.values())
        self.flows: list[Flow] = []
        self.claims: list[Claim] = []

    def carry(self, index: int, link: VirtualLink, ends: tuple[int, int]) -> bool:
        """Fill the shortest paths in turn. False if they run out."""
        network, left, open_room = self.network, link.bandwidth, self.room.copy()
        strict = link.max_delay is not None or not self.splittable
        while left > link.bandwidth * (1 - NEARLY):
            need = left * LEAST_PART if self.splittable else left
            path = fewest_hops(network, *ends, open_room, need, link.max_delay)
            if path is None:
                return False
            steps = network.cached_links_of(path)
            width = min(left, *[open_room[s] for s in steps]) if self.splittable else left
            offers = {s: self._offers(s, path, link, need) for s in steps} if strict else {}
            if offers:
                tightest = min(offers, key=lambda step: sum(offers[step].values()))
                if not offers[tightest]:
                    open_room[tightest] = 0.0
                    continue
                if self.splittable:
                    width = min(width, sum(offers[tightest].values()))
            self.flows.append(flow := Flow(index, path, width))
            left -= width
            for step in steps:
                self.room[step] -= width
                open_room[step] -= width
            for step, offer in offers.items():
                self._claim(flow, step, offer)
        return True

    def _offers(self, step: int, path: Path, link: VirtualLink, need: float) -> dict[int, float]:
        """What is unclaimed of each lane around `step` that keeps the path within its bound."""
        bound = math.inf if link.max_delay is None else link.max_delay / NEARLY
        slack = bound - self.network.delay_of(path)
        return {
            number: spare
            for number, lane in enumerate(self.lanes[step])
            if lane.extra_delay <= slack
            and (spare := lane.width - self.claimed[step, number]) >= need * NEARLY
        }

    def _claim(self, flow: Flow, step: int, offer: dict[int, float]) -> None:
        left = flow.bandwidth
        for lane, spare in offer.items():
            if left > 0:
                width = min(left, spare) if self.splittable else left
                self.claims.append(Claim(flow, step, lane, width))
                self.claimed[step, lane] += width
                left -= width


class PooledRecovery(RecoveryPolicy):
    """Sends a failed link's flows over its planned detours, within the pools."""

    name = "pooled"
    citation = CITATION
    triggers = ("failure", "repair")

    def setup(self) -> None:
        self._crossings: dict[str, Crossings] = {}
        self._detoured: dict[str, dict[int, list[Detour]]] = {}

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        # Only detours ever change, so a request's crossings hold for its lifetime.
        self._crossings = {
            name: self._crossings.get(name) or _crossings(view, embedding.allocation)
            for name, embedding in view.embeddings.items()
        }
        # All detours are laid anew, so that overlapping failures leave nothing behind.
        running = [own for name, own in self._detoured.items() if name in view.embeddings]
        laid = [detour for own in running for around in own.values() for detour in around]
        detours = _Restoration(view, _books(view, paths, DETOURS), self._crossings, laid).detours
        changes: dict[str, Allocation | None] = {}
        for name, embedding in view.embeddings.items():
            own, before = detours.get(name, {}), self._detoured.get(name, {})
            if own != before:
                flows = list(embedding.allocation.flows)
                for position in own | before:
                    flows[position] = flows[position].with_detours(tuple(own.get(position, ())))
                changes[name] = Allocation(embedding.allocation.hosts, tuple(flows))
        self._detoured = detours
        return changes


def _crossings(view: View, allocation: Allocation) -> Crossings:
    found: Crossings = {}
    for position, flow in enumerate(allocation.flows):
        for step in view.network.cached_links_of(flow.path):
            found.setdefault(step, []).append(position)
    return found


class _Restoration:
    """The detours around all links that are down, by request and position of the flow."""

    def __init__(
        self, view: View, books: Books, crossings: dict[str, Crossings], laid: list[Detour]
    ) -> None:
        network, down = view.network, view.down_links
        self.lanes = books.pools.lanes
        self.detours: dict[str, dict[int, list[Detour]]] = {}
        self.taken: Claimed = defaultdict(float)
        if not down:
            return
        pool = network.bandwidth - np.maximum(books.pools.shares, view.primary)
        # Another link embedder may have left standby flows in the pools.
        standby = view.backup.copy()
        hit, failed = [], sorted(down)
        for name, over in crossings.items():
            flows = view.embeddings[name].allocation.flows
            hit += [(name, p, flows[p], step) for step in failed for p in over.get(step, ())]
        for detour in laid:
            standby[list(network.cached_links_of(detour.path))] -= detour.bandwidth
        self.pool: list[float] = (pool - np.maximum(standby, 0.0)).tolist()
        for step in down:
            self.pool[step] = 0.0
        unclaimed = []
        for name, position, flow, step in hit:
            bare = flow.with_detours(())
            claims = [c for c in books.claims.get(name, ()) if c.link == step and c.flow == bare]
            for claim in claims:
                self._lay(name, position, step, claim.lane, claim.width)
            if not claims:
                unclaimed.append((name, position, flow.bandwidth, step))
        for name, position, bandwidth, step in unclaimed:
            left = bandwidth
            for lane in range(len(self.lanes[step])):
                if left > bandwidth * (1 - NEARLY):
                    left -= self._lay(name, position, step, lane, left)

    def _lay(self, name: str, position: int, step: int, number: int, wanted: float) -> float:
        lane = self.lanes[step][number]
        spare = lane.width - self.taken[step, number]
        width = min(wanted, spare, *[self.pool[link] for link in lane.links])
        if width <= wanted * (1 - NEARLY):
            return 0.0
        self.taken[step, number] += width
        for link in lane.links:
            self.pool[link] -= width
        own = self.detours.setdefault(name, {})
        own.setdefault(position, []).append(Detour(step, lane.path, width))
        return width
