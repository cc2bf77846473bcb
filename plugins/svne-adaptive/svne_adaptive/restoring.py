"""Finds where the flows that one risk hits would run instead."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from svne_framework import Allocation, Flow, Network, Placement, Request
from svne_framework.toolkit import fewest_hops

from .maxflow import max_flow
from .risks import Risks
from .router import Shares
from .tolerances import DUST, UNROUTED

Loads = dict[int, float]
"""Amounts by link."""

# Tries for one risk, each with the request that did not fit first. The limit only bounds the time.
ROUNDS = 4
# A link with a delay bound is split over at most this many paths, for the same reason.
TIMELY_PATHS = 16


class Home(NamedTuple):
    """A request as it runs while nothing is down."""

    request: Request
    allocation: Allocation
    ends: list[tuple[int, int]]
    routes: list[tuple[int, ...]]
    """The links of each flow."""
    loads: Loads
    risks: dict[int, list[int]]
    """For each risk that hits it, the positions of the flows."""


class Restoration(NamedTuple):
    """What one request does at one failure: the flows at `dropped` give way to `flows`."""

    hosts: Placement
    dropped: list[int]
    flows: list[Flow]
    released: Loads
    taken: Loads


class Weakness(NamedTuple):
    """Why a risk cannot be restored. `cut` has the links that limit it."""

    cause: str
    detail: str
    short: float = 0.0
    cut: frozenset[int] = frozenset()


class Restorer:
    """Plans one risk on `room`: what each link has left under the restorations that are kept."""

    def __init__(self, risks: Risks, risk: int, room: list[float], expose: bool) -> None:
        self.network, self.risks, self.risk = risks.network, risks, risk
        self.room, self.expose = room, expose
        self.name = risks.all[risk].name
        for link in risks.all[risk].links:
            room[link] = -math.inf

    def revise(
        self, plan: Mapping[str, Restoration], homes: Mapping[str, Home], tight: Iterable[int]
    ) -> dict[str, Restoration] | Weakness:
        """The restorations that `plan` lacks for `homes`, and new ones to free `tight` links."""
        room, kept = self.room, dict(plan)
        waiting = {name: self._release(home) for name, home in homes.items() if name not in plan}
        for link in tight:
            for name in [name for name, own in reversed(kept.items()) if link in own.taken]:
                if room[link] < 0:
                    waiting[name] = self._give_back(kept.pop(name))
        order = sorted(waiting, key=lambda name: -sum(waiting[name].released.values()))
        for attempt in range(ROUNDS):
            while order:
                found = self._restore(homes[order[0]], waiting[order[0]], attempt > 0)
                if isinstance(found, Weakness):
                    break
                kept[order.pop(0)] = found
            else:
                return {name: own for name, own in kept.items() if plan.get(name) is not own}
            rivals = self._rivals(homes[order[0]].request, kept, found)
            if not rivals:
                break
            waiting |= {name: self._give_back(kept.pop(name)) for name in rivals}
            order[1:1] = rivals
        assert isinstance(found, Weakness)
        return found

    def _rivals(self, request: Request, kept: dict[str, Restoration], why: Weakness) -> list[str]:
        """Those who might make room on the cut: a flow that crosses it once has no other way."""
        links_of, most = self.network.cached_links_of, 0 if is_strict(request) else 1
        return [
            name
            for name, own in kept.items()
            if any(len(why.cut.intersection(links_of(flow.path))) > most for flow in own.flows)
        ]

    def _release(self, home: Home) -> Restoration:
        """Free what the hit flows hold. Those that the failure cuts off for good keep it."""
        flows, dropped = home.allocation.flows, home.risks[self.risk]
        if self.expose:
            side, ends = self.risks.sides(self.risk), home.ends
            dropped = [p for p in dropped if len({side[end] for end in ends[flows[p].link]}) == 1]
        released = loads_of(self.network, [flows[position] for position in dropped])
        for link, amount in released.items():
            self.room[link] += amount
        return Restoration(home.allocation.hosts, dropped, [], released, {})

    def _give_back(self, restoration: Restoration) -> Restoration:
        for link, amount in restoration.taken.items():
            self.room[link] += amount
        return restoration

    def _restore(self, home: Home, released: Restoration, thrifty: bool) -> Restoration | Weakness:
        request, room, gaps = home.request, self.room, dict[int, float]()
        for flow in map(home.allocation.flows.__getitem__, released.dropped):
            gaps[flow.link] = gaps.get(flow.link, 0.0) + flow.bandwidth
        flows, taken = [], Loads()
        for index, gap in gaps.items():
            shares = self._carry(request, index, home.ends[index], gap, thrifty)
            if isinstance(shares, Weakness):
                self._give_back(released._replace(taken=taken))
                return shares
            for path, amount in shares:
                flows.append(Flow(index, path, amount))
                for link in self.network.cached_links_of(path):
                    room[link] -= amount
                    taken[link] = taken.get(link, 0.0) + amount
        return Restoration(released.hosts, released.dropped, flows, released.released, taken)

    def _carry(
        self, request: Request, index: int, ends: tuple[int, int], gap: float, thrifty: bool
    ) -> Shares | Weakness:
        """One wide path is quickest to find; the fewest hops first leave the most to others."""
        network, room, bound = self.network, self.room, request.links[index].max_delay
        strict = bound is not None or not request.splittable
        if (strict or not thrifty) and (path := fewest_hops(network, *ends, room, gap, bound)):
            return [(path, gap)]
        shares, cut = max_flow(network, *ends, room, gap)
        if not cut and not strict:
            return shares
        if not cut and request.splittable and (shares := self._in_time(ends, gap, bound)):
            return shares
        link, side = request.links[index], self.risks.sides(self.risk)
        if side[ends[0]] != side[ends[1]]:
            advice = "shared.bridges=expose accepts that risk"
            return Weakness("bridge", f"nothing can protect {self.name}; {advice}")
        if cut:
            short = gap - sum([amount for _, amount in shares])
            detail = f"a failure of {self.name} would be short of {short:.4g}"
            return Weakness("unprotected", detail, short, frozenset(cut))
        way = "in time" if request.splittable else "on one path" + " in time" * (bound is not None)
        detail = f"a failure of {self.name} would leave {link.source}–{link.target} no way {way}"
        narrow = frozenset(link for link, left in enumerate(room) if left < gap)
        return Weakness("unprotected", detail, gap, narrow)

    def _in_time(self, ends: tuple[int, int], gap: float, bound: float | None) -> Shares:
        """Paths that each keep the delay bound and together carry `gap`, or none."""
        room, rest, shares = self.room.copy(), gap, Shares()
        for _ in range(TIMELY_PATHS):
            need = max(rest / TIMELY_PATHS, DUST * gap)
            if not (path := fewest_hops(self.network, *ends, room, need, bound)):
                break
            links = self.network.cached_links_of(path)
            shares.append((path, amount := min(rest, *[room[link] for link in links])))
            for link in links:
                room[link] -= amount
            if (rest := rest - amount) <= UNROUTED * gap:
                return shares
        return []


def is_strict(request: Request) -> bool:
    """Whether a restoration must mind more than bandwidth."""
    return not request.splittable or any(link.max_delay is not None for link in request.links)


def loads_of(network: Network, flows: Iterable[Flow]) -> Loads:
    """What these flows put on each link."""
    loads: Loads = {}
    for flow in flows:
        for link in network.cached_links_of(flow.path):
            loads[link] = loads.get(link, 0.0) + flow.bandwidth
    return loads
