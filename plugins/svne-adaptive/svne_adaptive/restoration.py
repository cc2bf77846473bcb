"""Restoration of one virtual link after a failure, with no plan made in advance.

Link restoration adds detours around the failed links. Path restoration finds new paths from end
to end. Both are tried, and the better one is kept.
"""

from svne_framework import Detour, Flow, Request, View

from .damage import held_by
from .maxflow import MaxFlow, max_flow_around
from .router import PathFlows, Router, total_bandwidth
from .tolerances import IN_FULL, NEGLIGIBLE, NO_SHORTFALL

# Tries at a bandwidth that gets past all of a flow's failed links. It only bounds the time spent.
DETOUR_ROUNDS = 3
NODES_ON_TWO_HOPS = 3


class Restorer:
    """Restores virtual links, and keeps a router's bookings in step with the flows it returns.

    Args:
        view: The network's state, with the links that are down.
        router: The router whose bandwidth may be used.
    """

    def __init__(self, view: View, router: Router) -> None:
        self.network = view.network
        self.down_links = view.down_links
        self.router = router
        self._last_flow_around: dict[int, MaxFlow] = {}

    def carried(self, flows: list[Flow]) -> float:
        """Add up the bandwidth that gets through on these flows, which have no stale detours."""
        down_links = self.down_links
        links_of = self.network.cached_links_of
        carried = 0.0
        for flow in flows:
            if down_links.isdisjoint(links_of(flow.path)):
                carried += flow.bandwidth
            elif flow.detours:
                carried += min(flow.bandwidth, *self._bypassed(flow).values())
        return carried

    def restore(
        self, request: Request, index: int, ends: tuple[int, int], flows: list[Flow]
    ) -> list[Flow]:
        """Restore as much of one virtual link as fits.

        New paths are for good, whereas detours end at the repair. So new paths win only if they
        are no longer than the old, restore more, or keep a bound that the detours would break.

        Args:
            request: The request that the virtual link belongs to.
            index: The link's position in `request.links`.
            ends: The hosts of its two virtual nodes.
            flows: Its present flows.

        Returns:
            The flows to use in their place, which never carry less.
        """
        wanted = request.links[index].bandwidth
        enough = wanted * IN_FULL
        if self.carried(flows) >= enough:
            return flows

        rerouted = self._with_new_paths(request, index, ends, flows)
        rerouted_bandwidth = self.carried(rerouted)
        rerouted_in_full = rerouted_bandwidth >= enough
        if rerouted_in_full and self._cost(rerouted) <= self._cost(flows) * (1 + NEGLIGIBLE):
            return rerouted

        self._rebook(rerouted, flows)
        detoured = self._with_detours(flows, wanted)
        detours_suffice = self.carried(detoured) >= min(enough, rerouted_bandwidth * IN_FULL)
        if detours_suffice and (
            not rerouted_in_full or self._keeps_constraints(request, index, detoured)
        ):
            return detoured
        self._rebook(detoured, rerouted)
        return rerouted

    def _keeps_constraints(self, request: Request, index: int, flows: list[Flow]) -> bool:
        """Tell whether the detours leave an unsplittable link whole, and keep its delay bound."""
        max_delay = request.links[index].max_delay
        if max_delay is None and request.splittable:
            return True
        network = self.network
        for flow in flows:
            # For each failed link, the delay that its slowest detour adds.
            added: dict[int, float] = {}
            for detour in flow.detours:
                if detour.around in added and not request.splittable:
                    return False
                delay = network.delay_of(detour.path) - network.delay.item(detour.around)
                added[detour.around] = max(delay, added.get(detour.around, delay))
            total_delay = network.delay_of(flow.path) + sum(added.values())
            if max_delay is not None and total_delay > max_delay:
                return False
        return True

    def _cost(self, flows: list[Flow]) -> float:
        """Add up bandwidth × hops over these flows."""
        links_of = self.network.cached_links_of
        return sum([flow.bandwidth * len(links_of(flow.path)) for flow in flows])

    def _rebook(self, old: list[Flow], new: list[Flow]) -> None:
        self.router.release(held_by(old))
        self.router.book(held_by(new))

    def _bypassed(self, flow: Flow) -> dict[int, float]:
        """Return, for each failed link on a flow's path, what its detours take around it."""
        links = self.network.cached_links_of(flow.path)
        bypassed = {link: 0.0 for link in links if link in self.down_links}
        for detour in flow.detours:
            bypassed[detour.around] += detour.bandwidth
        return bypassed

    def _with_new_paths(
        self, request: Request, index: int, ends: tuple[int, int], flows: list[Flow]
    ) -> list[Flow]:
        """Do path restoration: give up the flows that are cut, and route their bandwidth anew."""
        link = request.links[index]
        kept = [
            flow
            for flow in flows
            if self.down_links.isdisjoint(self.network.cached_links_of(flow.path))
            and (request.splittable or flow.role == "backup")
        ]
        self._rebook(flows, kept)
        shortfall = link.bandwidth - self.carried(kept)
        path_flows = self.router.carry(ends, shortfall, link.max_delay, request.splittable)
        return kept + [Flow(index, path, amount) for path, amount in path_flows]

    def _with_detours(self, flows: list[Flow], wanted: float) -> list[Flow]:
        """Do link restoration: add detours until the flows carry `wanted`, or no more fit."""
        shortfall = wanted - self.carried(flows)
        restored = []
        for flow in flows:
            before = self.carried([flow])
            target = min(flow.bandwidth, before + shortfall)
            detours: list[Detour] = []
            # A flow carries only what gets past its worst failure, so lower the target to that.
            for _ in range(DETOUR_ROUNDS):
                if target - before <= NO_SHORTFALL * wanted:
                    break
                detours, reached = self._book_detours(flow, target)
                if reached >= target * (1 - NO_SHORTFALL) or len(self._bypassed(flow)) == 1:
                    shortfall -= reached - before
                    break
                self.router.release((detour.path, detour.bandwidth) for detour in detours)
                detours = []
                target = reached
            restored.append(flow.with_detours((*flow.detours, *detours)))
        return restored

    def _book_detours(self, flow: Flow, target: float) -> tuple[list[Detour], float]:
        """Book detours for `target` around each failed link. Also return what passes them all."""
        detours = []
        for link, bypassed in self._bypassed(flow).items():
            if bypassed < target:
                path_flows = self._paths_around(link, target - bypassed)
                self.router.book(path_flows)
                detours += [Detour(link, path, amount) for path, amount in path_flows]
                target = min(target, bypassed + total_bandwidth(path_flows))
        return detours, target

    def _paths_around(self, link: int, wanted: float) -> PathFlows:
        """Find paths for up to `wanted` around a failed link.

        Many flows go around the same link. While the links that were full stay full, a new search
        would find what the last one did, so it is skipped.
        """
        room = self.router.room
        negligible = NEGLIGIBLE * wanted
        last = self._last_flow_around.get(link)
        if last and all(room[other] <= negligible for other in last.saturated):
            if last.cut:
                if all(room[other] <= negligible for other in last.cut):
                    return []
            elif len(last.path_flows) == 1:
                path, _ = last.path_flows[0]
                # Of the paths of two hops the widest is taken, which changes from flow to flow.
                if len(path) > NODES_ON_TWO_HOPS:
                    links = self.network.cached_links_of(path)
                    if all(room[other] >= wanted for other in links):
                        return [(path, wanted)]
        flow_around = max_flow_around(self.network, link, room, wanted)
        self._last_flow_around[link] = flow_around
        return flow_around.path_flows
