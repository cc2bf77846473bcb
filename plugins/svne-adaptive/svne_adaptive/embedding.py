"""The adaptive link embedder."""

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Rejection, Request, View, option
from svne_framework.toolkit import Floats

from .router import Router, total
from .tolerances import DUST, NO_GAP

# The waste rule's shape was found by trial, not derived; docs/policies.md says on which workloads.
# Bandwidth is priced by its used share to this power: a quarter of the full price at half load.
BANDWIDTH_POWER = 2
# CPU's price rises later, an eighth at half load, since CPU always earns and extra hops never do.
CPU_POWER = 3
# The weight of the CPU term against the bandwidth term.
CPU_WEIGHT = 0.2


class AdaptiveEmbedder(LinkEmbedder):
    """Congestion-priced paths; refuses a request that wastes more than it earns."""

    name = "adaptive"
    default_recovery = "adaptive"
    congestion: float = option(1.0, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    thrift: float = option(3.0, "how dear waste is; 0 accepts all that fits", minimum=0)

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        flows = self.flows_within(view.primary_room, request, hosts, view)
        self.refuse_waste(request, flows, view)
        return flows

    def flows_within(
        self, room: Floats, request: Request, hosts: Placement, view: View
    ) -> list[Flow]:
        """All that can go in one hop goes first, so that transit traffic cannot displace it."""
        router, ends = Router(view.network, room, self.congestion), request.ends(hosts)
        flows, rests = [], []
        for index, link in enumerate(request.links):
            rest = link.bandwidth
            for path, amount in router.hop(ends[index], rest, link.max_delay, request.splittable):
                flows.append(Flow(index, path, amount))
                rest -= amount
            if rest > DUST * link.bandwidth:
                rests.append((rest, index))
        for rest, index in sorted(rests, reverse=True):
            link = request.links[index]
            shares = router.carry(ends[index], rest, link.max_delay, request.splittable)
            if total(shares) < rest * (1 - NO_GAP):
                raise Rejection(
                    "bandwidth", f"no room for virtual link {link.source}–{link.target}"
                )
            flows += [Flow(index, path, amount) for path, amount in shares]
        return flows

    def refuse_waste(self, request: Request, flows: list[Flow], view: View) -> None:
        """Price what a request keeps from later ones; on an empty network that is nothing.

        Hops beyond the first earn nothing. Scarce CPU could bring as much traffic as the CPU in
        use has brought.
        """
        network, links_of = view.network, view.network.cached_links_of
        extra = sum([f.bandwidth * (len(links_of(f.path)) - 1) for f in flows])
        links, cpu = network.bandwidth[: network.circuits].sum(), network.cpu.sum()
        traffic = view.primary.sum()
        if not traffic or not self.thrift:
            return
        waste = extra * (traffic / links) ** BANDWIDTH_POWER
        if (busy := cpu - view.cpu.sum()) > 0:
            waste += CPU_WEIGHT * request.cpu * (1 + traffic / busy) * (busy / cpu) ** CPU_POWER
        earned = request.bandwidth + request.cpu + sum(request.resources.values())
        if (waste := self.thrift * waste) > earned:
            raise Rejection(
                "wasteful",
                f"at this load it would keep {waste:.4g} from others and earn {earned:.4g}; "
                f"{self.name}.thrift=0 accepts it",
            )
