"""Finds where the flows that one risk hits would run instead."""

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np

from svne_framework import Flow, Placement, Request
from svne_framework.toolkit import fewest_hops

from .maxflow import max_flow
from .restorations import Exposure, Home, Loads, Restoration, Weakness, is_strict, loads_of
from .risks import Risks
from .router import Shares
from .tolerances import DUST, UNROUTED

# Tries for one risk, each with the request that did not fit first. The limit only bounds the time.
ROUNDS = 4
# A link with a delay bound is split over at most this many paths, for the same reason.
TIMELY_PATHS = 16
# And a virtual node tries this many refuges, nearest to its neighbours first.
REFUGES = 4
CUT_BY = {"link": "bridge", "group": "cut group", "node": "cut node"}


class Restorer:
    """Plans one risk on `room`: what each link has left under the restorations that are kept."""

    def __init__(self, risks: Risks, risk: int, room: list[float], expose: Exposure) -> None:
        self.network, self.risks, self.risk = risks.network, risks, risk
        self.room, self.expose = room, expose
        self.name, self.dead = risks.all[risk].name, risks.all[risk].nodes
        for link in risks.all[risk].links:
            room[link] = -math.inf

    def revise(
        self, plan: dict[str, Restoration], homes: dict[str, Home], tight: Iterable[int]
    ) -> dict[str, Restoration] | Weakness:
        """The restorations that `plan` lacks for `homes`, and new ones to free `tight` links."""
        # Mostly only the newest request is lacking, and a plan may have hundreds.
        lacking = [*islice(reversed(homes), len(homes) - len(plan))]
        lacking = [*homes] if len(lacking) > 1 or plan.keys() & lacking else lacking
        waiting = {name: self._release(homes[name]) for name in lacking if name not in plan}
        for link in tight:
            for name, own in reversed(plan.items()):
                if self.room[link] >= 0:
                    break
                if link in own.taken and name not in waiting:
                    waiting[name] = self._give_back(own)
        order = sorted(waiting, key=lambda name: -sum(waiting[name].released.values()))
        new: dict[str, Restoration] = {}
        for attempt in range(ROUNDS):
            while order:
                found = self._restore(homes[order[0]], waiting[order[0]], attempt > 0)
                if isinstance(found, Weakness):
                    break
                new[order.pop(0)] = found
            else:
                return new
            kept = {name: own for name, own in plan.items() if name not in waiting} | new
            if not (rivals := self._rivals(homes[order[0]].request, kept, found)):
                break
            for name in rivals:
                waiting[name] = self._give_back(kept[name])
                new.pop(name, None)
            order[1:1] = rivals
        assert isinstance(found, Weakness)
        return found

    def _rivals(self, request: Request, kept: dict[str, Restoration], why: Weakness) -> list[str]:
        """Those who might make room on the cut: a flow that crosses it once has no other way."""
        if why.cause == "no refuge":
            return [name for name, own in kept.items() if not why.cut.isdisjoint(own.taken)]
        links_of, most = self.network.cached_links_of, 0 if self.dead or is_strict(request) else 1
        return [
            name
            for name, own in kept.items()
            if any(len(why.cut.intersection(links_of(flow.path))) > most for flow in own.flows)
        ]

    def _release(self, home: Home) -> Restoration:
        """Free what the hit flows hold. Those that the failure cuts off for good keep it."""
        (hosts, flows), hit = (home.allocation.hosts, home.allocation.flows), home.risks[self.risk]
        refuges = {n: self._refuges(home, n) for n, h in enumerate(hosts) if h in self.dead}
        lost = [n for n, own in refuges.items() if not own and self._may_expose(home, n)]
        refuges, dropped = {n: own for n, own in refuges.items() if n not in lost}, hit
        if self.expose.cuts or lost:
            side, moving = self.risks.sides(self.risk), {hosts[node] for node in refuges}

            def stays(u: int, v: int) -> bool:
                if u in moving or v in moving:
                    return False
                return u in self.dead or v in self.dead or (self.expose.cuts and side[u] != side[v])

            dropped = [p for p in hit if not stays(*home.ends[flows[p].link])]
        released = loads_of(self.network, [flows[position] for position in dropped])
        for link, amount in released.items():
            self.room[link] += amount
        return Restoration(hosts, dropped, [], released, {}, refuges, bool(lost) or dropped != hit)

    def _others(self, home: Home, node: int) -> list[int]:
        """The hosts that a virtual node's bounds allow, and that its request does not use."""
        assert home.allowed is not None
        taken = self.dead.union(home.allocation.hosts)
        return [host for host in home.allowed[node].nonzero()[0].tolist() if host not in taken]

    def _may_expose(self, home: Home, node: int) -> bool:
        return self.expose.cuts if self._others(home, node) else self.expose.hosts

    def _refuges(self, home: Home, node: int) -> list[int]:
        """Those of the other hosts that would reach its neighbours, nearest first."""
        side, own, hosts = (
            self.risks.sides(self.risk),
            home.allocation.hosts[node],
            self._others(home, node),
        )
        cost = np.zeros(len(self.network.ids))
        for ends, link in zip(home.ends, home.request.links, strict=True):
            if own in ends and link.bandwidth and (peer := sum(ends) - own) not in self.dead:
                hosts = [host for host in hosts if side[host] == side[peer]]
                cost += link.bandwidth * self.risks.hops_from(peer)
        return sorted(hosts, key=cost.item)

    def _give_back(self, restoration: Restoration) -> Restoration:
        for link, amount in restoration.taken.items():
            self.room[link] += amount
        return restoration

    def _restore(self, home: Home, released: Restoration, thrifty: bool) -> Restoration | Weakness:
        """With the first refuges from which all is carried."""
        if not released.refuges:
            return self._routed(home, released, released.hosts, {}, thrifty)
        room, nodes, found = self.room, home.request.nodes, None
        for skipped in range(REFUGES):
            hosts, taken = list(home.allocation.hosts), Loads()
            for node, refuges in released.refuges.items():
                seats = ((h, self.risks.hosting(nodes[node], h)) for h in refuges if h not in hosts)
                fitting = (s for s in seats if all(room[c] >= need for c, need in s[1].items()))
                if not (seat := next(islice(fitting, skipped, None), None)):
                    return found or self._no_refuge(home, node, refuges)
                hosts[node] = seat[0]
                taken |= seat[1]
            for column, need in taken.items():
                room[column] -= need
            found = self._routed(home, released, tuple(hosts), taken, thrifty)
            if isinstance(found, Restoration):
                break
        assert found
        return found

    def _no_refuge(self, home: Home, node: int, refuges: list[int]) -> Weakness:
        guest, advice = home.request.nodes[node], "shared.expose=true accepts that risk"
        subject = f"virtual node {guest.id!r}, if {self.name} fails"
        if refuges:
            columns = frozenset(c for host in refuges for c in self.risks.hosting(guest, host))
            return Weakness("no refuge", f"no host would have room for {subject}", cut=columns)
        if self._others(home, node):
            cause = CUT_BY[self.risks.all[self.risk].kind]
            return Weakness(cause, f"no host would reach the neighbours of {subject}; {advice}")
        return Weakness("pinned", f"no other host is within the bounds of {subject}; {advice}")

    def _routed(
        self, home: Home, old: Restoration, hosts: Placement, taken: Loads, thrifty: bool
    ) -> Restoration | Weakness:
        request, room = home.request, self.room
        gaps: dict[int, float] = {}
        for flow in map(home.allocation.flows.__getitem__, old.dropped):
            gaps[flow.link] = gaps.get(flow.link, 0.0) + flow.bandwidth
        flows, ends = [], request.ends(hosts) if old.refuges else home.ends
        for index, gap in gaps.items():
            shares = self._carry(request, index, ends[index], gap, thrifty)
            if isinstance(shares, Weakness):
                self._give_back(old._replace(taken=taken))
                return shares
            for path, amount in shares:
                flows.append(Flow(index, path, amount))
                for link in self.network.cached_links_of(path):
                    room[link] -= amount
                    taken[link] = taken.get(link, 0.0) + amount
        return Restoration(hosts, old.dropped, flows, old.released, taken, old.refuges, old.exposed)

    def _carry(
        self, request: Request, index: int, ends: tuple[int, int], gap: float, thrifty: bool
    ) -> Shares | Weakness:
        """One wide path is quickest to find; the fewest hops first leave the most to others."""
        network, room, bound = self.network, self.room, request.links[index].max_delay
        strict = bound is not None or not request.splittable
        if (strict or not thrifty) and (path := fewest_hops(network, *ends, room, gap, bound)):
            return [(path, gap)]
        shares, cut, _ = max_flow(network, *ends, room, gap)
        if not cut and not strict:
            return shares
        if not cut and request.splittable and (shares := self._in_time(ends, gap, bound)):
            return shares
        link, side = request.links[index], self.risks.sides(self.risk)
        if side[ends[0]] != side[ends[1]]:
            advice = "shared.bridges=expose accepts that risk"
            return Weakness(
                CUT_BY[self.risks.all[self.risk].kind], f"nothing can protect {self.name}; {advice}"
            )
        if cut:
            short = gap - sum([amount for _, amount in shares])
            detail = f"a failure of {self.name} would be short of {short:.4g}"
            return Weakness("unprotected", detail, short, frozenset(cut))
        way = "in time" if request.splittable else "on one path" + " in time" * (bound is not None)
        detail = f"a failure of {self.name} would leave {link.source}–{link.target} no way {way}"
        narrow = frozenset(link for link, left in enumerate(room[: network.circuits]) if left < gap)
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
