"""The adaptive link embedder."""

from functools import cached_property, partial

import numpy as np

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Rejection, Request, View, option
from svne_framework.toolkit import Floats, Hosting, advice_in

from .forecast import Forecast, Load
from .router import TINY, Router, total
from .tolerances import DUST, NO_GAP

# The waste rule's shape was found by trial, not derived; docs/policies.md says on which workloads.
# Bandwidth is priced by its used share to this power: a quarter of the full price at half load.
BANDWIDTH_POWER = 2
# CPU's price rises later, an eighth at half load, since CPU always earns and extra hops never do.
CPU_POWER = 3
# The weight of the CPU term against the bandwidth term: under a guarantee, and without one.
GUARDED_CPU_WEIGHT, CPU_WEIGHT = 0.2, 0.3
# Under a guarantee bandwidth is dearer: divided by the share left to primary flows, to this power.
RESERVE_POWER = 2
# A host with this share of its CPU left can take newcomers, which will want its links for one hop.
OPEN_HOST = 1 / 3
# So a link between two such hosts is dearer to cross, by this share of a full link's surcharge.
OPEN_TOLL = 0.7

Rests = list[tuple[float, int]]
"""Bandwidth that is still to be carried, and the virtual link that it belongs to."""
Ends = list[tuple[int, int]]


class AdaptiveEmbedder(LinkEmbedder):
    """Congestion-priced paths; refuses a request that wastes more than it earns."""

    name = "adaptive"
    default_recovery = "adaptive"
    congestion: float = option(1.0, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    thrift: float = option(3.0, "how dear waste is; 0 accepts all that fits", minimum=0)

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        advice_in(view).screen = self._screen
        per_hop, for_cpu = self._prices(request, view)
        router = Router(view.network, view.primary_room, self.congestion, partial(_tolls, view))
        ends = request.ends(hosts)
        flows, rests = _one_hop(router, request, ends)
        # What is left needs a second hop, so a refusal is often plain before any path is sought.
        self._refuse_above(request, view, for_cpu + per_hop * sum([rest for rest, _ in rests]))
        flows += _further(router, request, ends, rests)
        self._refuse_above(request, view, for_cpu + per_hop * _extra_hops(flows, view))
        return flows

    def _screen(self, request: Request, view: View) -> None:
        """Refuse a request that no placement could make worth its CPU."""
        self._refuse_above(request, view, self._prices(request, view)[1])

    @cached_property
    def _forecast(self) -> Forecast:
        return Forecast()

    def _prices(self, request: Request, view: View) -> tuple[float, float]:
        """The waste in a unit of extra hops, and in the request's CPU, over its stay."""
        if not self.thrift:
            return 0.0, 0.0
        load = self._forecast.during(request, view)
        scarce, displaced = _on_hosts(request, view, load)
        # Where hosts run out first, later requests could not use the bandwidth that is saved.
        per_hop = load.bandwidth**BANDWIDTH_POWER * (1 - scarce)
        return per_hop, CPU_WEIGHT * displaced

    def flows_within(
        self, room: Floats, request: Request, hosts: Placement, view: View
    ) -> list[Flow]:
        """The request's flows over this much room on each link."""
        router, ends = Router(view.network, room, self.congestion), request.ends(hosts)
        flows, rests = _one_hop(router, request, ends)
        return flows + _further(router, request, ends, rests)

    def refuse_waste(self, request: Request, flows: list[Flow], view: View) -> None:
        """The rule under a guarantee, whose spare bandwidth stays scarce however full CPU is."""
        load, real = self._forecast.during(request, view), view.network.circuits
        reserve, capacity = advice_in(view).reserve, view.network.bandwidth[:real].sum()
        left = (
            1.0
            if reserve is None or not capacity
            else max(1 - reserve[:real].sum() / capacity, DUST)
        )
        waste = _extra_hops(flows, view) * load.bandwidth**BANDWIDTH_POWER / left**RESERVE_POWER
        waste += GUARDED_CPU_WEIGHT * _on_hosts(request, view, load)[1]
        self._refuse_above(request, view, waste)

    def _refuse_above(self, request: Request, view: View, waste: float) -> None:
        hosted = Hosting(request, view).needs.sum() if view.network.resources else request.cpu
        earned = request.bandwidth + hosted
        if (waste := self.thrift * waste) > earned:
            raise Rejection(
                "wasteful",
                f"at this load it would keep at least {waste:.4g} from others "
                f"and earn {earned:.4g}; {self.name}.thrift=0 accepts it if it fits",
            )


def _one_hop(router: Router, request: Request, ends: Ends) -> tuple[list[Flow], Rests]:
    """All that can go in one hop goes first, so that transit traffic cannot displace it."""
    flows, rests = [], []
    for index, link in enumerate(request.links):
        rest = link.bandwidth
        for path, amount in router.hop(ends[index], rest, link.max_delay, request.splittable):
            flows.append(Flow(index, path, amount))
            rest -= amount
        if rest > DUST * link.bandwidth:
            rests.append((rest, index))
    return flows, rests


def _further(router: Router, request: Request, ends: Ends, rests: Rests) -> list[Flow]:
    """Carry the rests over longer paths, the widest first."""
    flows = []
    for rest, index in sorted(rests, reverse=True):
        link = request.links[index]
        shares = router.carry(ends[index], rest, link.max_delay, request.splittable)
        if total(shares) < rest * (1 - NO_GAP):
            raise Rejection("bandwidth", f"no room for virtual link {link.source}–{link.target}")
        flows += [Flow(index, path, amount) for path, amount in shares]
    return flows


def _extra_hops(flows: list[Flow], view: View) -> float:
    """The bandwidth on hops beyond the first, which earns nothing."""
    links_of = view.network.cached_links_of
    return sum([flow.bandwidth * (len(links_of(flow.path)) - 1) for flow in flows])


def _on_hosts(request: Request, view: View, load: Load) -> tuple[float, float]:
    """How scarce the request's scarcest node resource is, and the most that one would displace.

    A unit of a resource could bring its share of all that is in use, on hosts and as traffic.
    """
    loads, needs = [load.cpu], [request.cpu]
    busy = [float(view.network.cpu.sum() - view.cpu.sum())]
    if view.network.resources:
        hosting = Hosting(request, view)
        loads += [load.resources[kind] for kind in hosting.kinds]
        needs = hosting.needs.sum(axis=1).tolist()
        busy = (hosting.capacity - hosting.free).sum(axis=1).tolist()
    traffic, displaced = float(view.primary.sum()), 0.0
    for share, need, used in zip(loads, needs, busy, strict=True):
        if traffic and used > 0:
            displaced = max(displaced, need * (sum(busy) + traffic) / used * share**CPU_POWER)
    return max(loads) ** CPU_POWER, displaced


def _tolls(view: View) -> Floats:
    """Steers transit to the links of full hosts; all 0 while every host is open."""
    network = view.network
    wanted = OPEN_HOST * network.cpu
    openness = np.minimum(view.cpu, wanted) / np.maximum(wanted, TINY)
    for kind, capacity in network.resources.items():
        left = view.resources[kind] / np.maximum(OPEN_HOST * capacity, TINY)
        openness = np.where(capacity > 0, np.minimum(openness, left), openness)
    tolls = np.zeros(len(network.bandwidth))
    if network.circuits:
        both = openness[network.spans]
        at_ends = (both[:, 0] + both[:, 1]) / 2
        tolls[: network.circuits] = OPEN_TOLL * (at_ends - at_ends.min())
    return tolls
