"""What every admitted request would do at every failure, revised as requests come and go.

The invariant: under each risk, the flows that it spares and the restorations of those that it hits
fit the network together. Each risk is checked alone, so they all share the same spare capacity. A
link whose load fits around it in two hops needs no plan: its detours are found when it fails.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy

import numpy as np

from svne_framework import Allocation, Request, View

from .restorations import Exposure, Home, Loads, Restoration, Weakness, is_strict, loads_of
from .restoring import Restorer
from .risks import Risks
from .tolerances import DUST, IN_FULL

# Of a link's noise: what is left of a claim that was made and taken back.
ROUNDING = 1e-5


class Plans:
    """The loads while nothing is down, and each planned risk's restorations."""

    def __init__(self, risks: Risks, expose: Exposure) -> None:
        self.risks, self._expose = risks, expose
        self.homes: dict[str, Home] = {}
        self.planned: dict[int, dict[str, Restoration]] = {}
        self._capacity = risks.capacity
        self._noise: list[float] = (DUST * self._capacity).tolist()
        self._load = np.zeros(len(self._capacity))
        self._strict = np.zeros(risks.single, dtype=int)  # requests that detours would not serve
        self._unplanned = np.ones(len(risks.all), dtype=bool)  # `planned`'s gaps, as an array
        self._hit: defaultdict[int, dict[str, Home]] = defaultdict(dict)
        # What each plan adds to a link, kept both by risk and by link.
        self._extra: defaultdict[int, Loads] = defaultdict(dict)
        self._claims: defaultdict[int, dict[int, float]] = defaultdict(dict)
        self._suspect = 0

    def copy(self) -> "Plans":
        """Plans that go their own way from now on."""
        twin = copy(self)
        twin.homes, twin._load, twin._strict = dict(self.homes), self._load + 0, self._strict + 0
        twin._unplanned = self._unplanned.copy()
        for name in ("planned", "_hit", "_extra", "_claims"):
            table = copy(getattr(self, name))
            table.update({key: dict(row) for key, row in table.items()})
            setattr(twin, name, table)
        return twin

    def catch_up(self, view: View, away: Collection[str]) -> None:
        """Forget those who have left, and follow any that another recovery has moved for good."""
        running, homes = view.embeddings, self.homes
        if len(running) != len(homes) or (homes and next(reversed(homes)) not in running):
            for name in [name for name in homes if name not in running]:
                self.drop(name)
        links = len(view.primary)
        gaps = abs(view.primary - self._load[:links])
        if not away and (gaps > (1 - IN_FULL) * self._capacity[:links]).any():
            for name, embedding in running.items():
                hosts, flows = embedding.allocation.hosts, embedding.allocation.flows
                now = Allocation(
                    hosts, tuple(f.with_detours(()) for f in flows if f.role == "primary")
                )
                if name not in homes or homes[name].allocation != now:
                    self.drop(name)
                    self._settle(self._add(embedding.request, now))

    def admit(self, request: Request, allocation: Allocation) -> Weakness | None:
        """Take a request into every plan, or leave it out and say why."""
        if weakness := self._settle(self._add(request, allocation)):
            self.drop(request.id)
        return weakness

    def exposed_to(self, name: str) -> list[int]:
        """The risks from which a request is not protected."""
        plans = [(risk, self.planned.get(risk)) for risk in self.homes[name].risks]
        return [risk for risk, plan in plans if plan and plan[name].exposed]

    def drop(self, name: str) -> None:
        """Without a request every plan still holds."""
        if home := self.homes.pop(name, None):
            self._count(home, -1)
            for risk in home.risks:
                del self._hit[risk][name]
                if own := self.planned.get(risk, {}).pop(name, None):
                    self._claim(risk, own, -1.0)

    def _add(self, request: Request, allocation: Allocation) -> Home:
        network, risks = self.risks.network, defaultdict[int, list[int]](list)
        routes = [network.cached_links_of(flow.path) for flow in allocation.flows]
        for position, route in enumerate(routes):
            for risk in {risk for link in route for risk in self.risks.of_link[link]}:
                risks[risk].append(position)
        ends, loads = request.ends(allocation.hosts), loads_of(network, allocation.flows)
        allowed = network.allowed(request) if self.risks.of_node else None
        for node, host in (
            zip(request.nodes, allocation.hosts, strict=True) if self.risks.of_node else ()
        ):
            loads |= self.risks.hosting(node, host)
            for risk in self.risks.of_node.get(host, ()):
                risks.setdefault(risk, [])
        home = self.homes[request.id] = Home(request, allocation, ends, allowed, loads, dict(risks))
        self._count(home, 1)
        for risk in risks:
            self._hit[risk][request.id] = home
        return home

    def _count(self, home: Home, sign: int) -> None:
        self._load[list(home.loads)] += sign * np.array(list(home.loads.values()))
        if is_strict(home.request):
            self._strict[[risk for risk in home.risks if risk < self.risks.single]] += sign

    def _settle(self, home: Home) -> Weakness | None:
        """Revise each plan that this request joins or squeezes. Those revised so far stay valid."""
        spare, single = self._capacity - self._load, self.risks.single
        left, noise = spare.tolist(), self._noise
        tight: dict[int, list[int]] = {risk: [] for risk in home.risks}
        for link in home.loads:
            if left[link] < -noise[link]:  # free now only because others are away from home
                return Weakness("bandwidth", "it would not fit once the network is repaired")
            for risk, amount in self._claims[link].items():
                if amount > left[link] + noise[link]:
                    tight.setdefault(risk, []).append(link)
        unproven = self._load[:single] > self.risks.two_hop_room(np.maximum(spare, 0.0))
        needs_plan = unproven | (self._strict > 0)
        for risk in (needs_plan & self._unplanned[:single]).nonzero()[0].tolist():
            tight.setdefault(risk, [])
        # The risk that refused the last request is the likeliest to refuse this one.
        for risk in sorted(tight, key=lambda risk: (risk != self._suspect, risk)):
            if risk < single and not needs_plan.item(risk):
                self._forget(risk)
            elif weakness := self._revise(risk, left.copy(), tight[risk]):
                self._suspect = risk
                return weakness
        return None

    def _revise(self, risk: int, room: list[float], tight: Iterable[int]) -> Weakness | None:
        for link, amount in self._extra[risk].items():
            room[link] -= amount
        restorer = Restorer(self.risks, risk, room, self._expose)
        found = restorer.revise(self.planned.get(risk, {}), self._hit[risk], tight)
        if isinstance(found, Weakness):
            return found
        plan, self._unplanned[risk] = self.planned.setdefault(risk, {}), False
        for name, new in found.items():
            if old := plan.get(name):
                self._claim(risk, old, -1.0)
            self._claim(risk, new, 1.0)
            plan[name] = new
        return None

    def _forget(self, risk: int) -> None:
        if self.planned.pop(risk, None) is not None:
            self._unplanned[risk] = True
            for link in self._extra.pop(risk, ()):
                del self._claims[link][risk]

    def _claim(self, risk: int, restoration: Restoration, sign: float) -> None:
        extra, claims, noise = self._extra[risk], self._claims, self._noise
        for loads, factor in ((restoration.taken, sign), (restoration.released, -sign)):
            for link, amount in loads.items():
                extra[link] = claims[link][risk] = now = extra.get(link, 0.0) + factor * amount
                if abs(now) <= ROUNDING * noise[link]:
                    del extra[link], claims[link][risk]
