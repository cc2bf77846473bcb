"""The adaptive link embedder."""

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Rejection, Request, View, option
from svne_framework.toolkit import Floats

from .router import DUST, Router, total

T = {}


class AdaptiveEmbedder(LinkEmbedder):
    """Congestion-priced paths; refuses a request that wastes more than it earns."""

    name = "adaptive"
    default_recovery = "adaptive"
    congestion: float = option(0.3, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    thrift: float = option(2.0, "how dear waste is; 0 accepts all that fits", minimum=0)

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
            direct = router.hop(ends[index], link.bandwidth, link.max_delay, request.splittable)
            if direct:
                flows.append(Flow(index, ends[index], direct))
            if link.bandwidth - direct > DUST * link.bandwidth:
                rests.append((link.bandwidth - direct, index))
        for rest, index in sorted(rests, reverse=True):
            link = request.links[index]
            shares = router.carry(ends[index], rest, link.max_delay, request.splittable)
            if total(shares) < rest * (1 - 4 * DUST):
                raise Rejection(
                    "bandwidth", f"no room for virtual link {link.source}–{link.target}"
                )
            flows += [Flow(index, path, amount) for path, amount in shares]
        return flows

    def refuse_waste(self, request: Request, flows: list[Flow], view: View) -> None:
        """Hops beyond the first earn nothing, and cost the more, the fuller the network is."""
        if extra := sum([flow.bandwidth * (len(flow.path) - 2) for flow in flows]):
            used = 1 - view.free.sum() / view.network.bandwidth.sum()
            waste, earned = (
                self.thrift * used ** T.get("p", 1) * extra,
                request.bandwidth + request.cpu,
            )
            if T.get("c"):
                es = view.embeddings.values()
                dens = sum(e.request.bandwidth + e.request.cpu for e in es) / (
                    sum(e.request.cpu for e in es) or 1
                )
                waste += (
                    T["c"]
                    * dens
                    * request.cpu
                    * (1 - view.cpu.sum() / view.network.cpu.sum()) ** T.get("cp", 4)
                )
            if waste > earned:
                raise Rejection(
                    "wasteful",
                    f"its extra hops cost {waste:.4g} at this load, and it earns {earned:.4g}; "
                    f"{self.name}.thrift=0 accepts it",
                )
