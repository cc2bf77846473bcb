"""Gets one virtual link running again: by detours, or on new paths from end to end."""

from svne_framework import Detour, Flow, Request, View

from .maxflow import MaxFlow, around
from .router import Router, Shares, total
from .scratch import shares_of
from .tolerances import DUST, IN_FULL, NO_GAP

# Tries at a width that passes all of a flow's cuts. The limit only bounds the time spent.
DETOUR_ROUNDS = 3
# The nodes on a way of two hops. Of those the widest is taken, which changes from flow to flow.
TWO_HOPS = 3


class Mender:
    """Works on a router's scratch bandwidth, which it keeps in step with the flows it returns."""

    def __init__(self, view: View, router: Router) -> None:
        self.network, self.down, self.router = view.network, view.down_links, router
        self._last: dict[int, MaxFlow] = {}

    def carried(self, flows: list[Flow]) -> float:
        """What flows with only live detours carry."""
        carried, down, links_of = 0.0, self.down, self.network.cached_links_of
        for flow in flows:
            if down.isdisjoint(links_of(flow.path)):
                carried += flow.bandwidth
            elif flow.detours:
                carried += min(flow.bandwidth, *self._bypassed(flow).values())
        return carried

    def mend(
        self, request: Request, index: int, ends: tuple[int, int], flows: list[Flow]
    ) -> list[Flow]:
        """New flows for `request.links[index]`, which never carry less than the old.

        New paths are for good and detours end at the repair. So new paths win only if they are
        no longer than the old, restore more, or keep a promise that the detours would break.
        """
        wanted = request.links[index].bandwidth
        enough = wanted * IN_FULL
        if self.carried(flows) >= enough:
            return flows
        rerouted = self._rerouted(request, index, ends, flows)
        reach = self.carried(rerouted)
        if reach >= enough and self._footprint(rerouted) <= self._footprint(flows) * (1 + DUST):
            return rerouted
        self._exchange(rerouted, flows)
        detoured = self._detoured(flows, wanted)
        breaks = reach >= enough and not self._keeps_promises(request, index, detoured)
        if self.carried(detoured) >= min(enough, reach * IN_FULL) and not breaks:
            return detoured
        self._exchange(detoured, rerouted)
        return rerouted

    def _keeps_promises(self, request: Request, index: int, flows: list[Flow]) -> bool:
        """Whether the detours leave an unsplittable link whole, and keep its delay bound."""
        network, bound = self.network, request.links[index].max_delay
        for flow in flows if bound is not None or not request.splittable else ():
            slowest: dict[int, float] = {}
            for detour in flow.detours:
                if detour.around in slowest and not request.splittable:
                    return False
                delay = network.delay_of(detour.path) - network.delay.item(detour.around)
                slowest[detour.around] = max(delay, slowest.get(detour.around, delay))
            if bound is not None and network.delay_of(flow.path) + sum(slowest.values()) > bound:
                return False
        return True

    def _footprint(self, flows: list[Flow]) -> float:
        return sum([f.bandwidth * len(self.network.cached_links_of(f.path)) for f in flows])

    def _exchange(self, old: list[Flow], new: list[Flow]) -> None:
        self.router.give_back(shares_of(old))
        self.router.take(shares_of(new))

    def _bypassed(self, flow: Flow) -> dict[int, float]:
        """For each down link on a flow's path, what its detours take around it."""
        links = self.network.cached_links_of(flow.path)
        bypassed = {link: 0.0 for link in links if link in self.down}
        for detour in flow.detours:
            bypassed[detour.around] += detour.bandwidth
        return bypassed

    def _rerouted(
        self, request: Request, index: int, ends: tuple[int, int], flows: list[Flow]
    ) -> list[Flow]:
        link = request.links[index]
        kept = [
            flow
            for flow in flows
            if self.down.isdisjoint(self.network.cached_links_of(flow.path))
            and (request.splittable or flow.role == "backup")
        ]
        self._exchange(flows, kept)
        gap = link.bandwidth - self.carried(kept)
        shares = self.router.carry(ends, gap, link.max_delay, request.splittable)
        return kept + [Flow(index, path, amount) for path, amount in shares]

    def _detoured(self, flows: list[Flow], wanted: float) -> list[Flow]:
        mended, gap = [], wanted - self.carried(flows)
        for flow in flows:
            before = self.carried([flow])
            target = min(flow.bandwidth, before + gap)
            new: list[Detour] = []
            # A flow carries what gets past its worst cut, so shrink the aim until all agree.
            for _ in range(DETOUR_ROUNDS):
                if target - before <= NO_GAP * wanted:
                    break
                new, reached = self._detours(flow, target)
                if reached >= target * (1 - NO_GAP) or len(self._bypassed(flow)) == 1:
                    gap -= reached - before
                    break
                self.router.give_back((d.path, d.bandwidth) for d in new)
                new, target = [], reached
            mended.append(flow.with_detours((*flow.detours, *new)))
        return mended

    def _detours(self, flow: Flow, target: float) -> tuple[list[Detour], float]:
        """Detours that take `target` past each of a flow's cuts, and what passes them all."""
        new = []
        for link, bypassed in self._bypassed(flow).items():
            if bypassed < target:
                shares = self._around(link, target - bypassed)
                self.router.take(shares)
                new += [Detour(link, path, amount) for path, amount in shares]
                target = min(target, bypassed + total(shares))
        return new, target

    def _around(self, link: int, wanted: float) -> Shares:
        """Many flows go around one link. While what was full stays so, a search finds the same."""
        room, last = self.router.room, self._last.get(link)
        if last and all(room[step] <= DUST * wanted for step in last.full):
            if last.cut and all(room[step] <= DUST * wanted for step in last.cut):
                return []
            path = last.shares[0][0] if len(last.shares) == 1 and not last.cut else ()
            links = self.network.cached_links_of(path) if len(path) > TWO_HOPS else ()
            if links and all(room[step] >= wanted for step in links):
                return [(path, wanted)]
        self._last[link] = around(self.network, link, room, wanted)
        return self._last[link].shares
