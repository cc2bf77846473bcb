"""The adaptive link embedder."""

import os

import numpy as np

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Rejection, Request, View, option
from svne_framework.toolkit import Floats

from .router import DUST, Router, total

T = eval(os.environ.get("AT", "{}"))


class AdaptiveEmbedder(LinkEmbedder):
    """Congestion-priced paths; refuses a request that wastes more than it earns."""

    name = "adaptive"
    default_recovery = "adaptive"
    congestion: float = option(1.0, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    thrift: float = option(2.0, "how dear waste is; 0 accepts all that fits", minimum=0)

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        flows = self.flows_within(view.primary_room, request, hosts, view)
        self.refuse_waste(request, hosts, flows, view)
        return flows

    def flows_within(
        self, room: Floats, request: Request, hosts: Placement, view: View
    ) -> list[Flow]:
        """Links between adjacent hosts first, so that transit traffic cannot displace them."""
        router, ends, links = (
            Router(view.network, room, self.congestion),
            request.ends(hosts),
            request.links,
        )
        neighbours, flows = view.network.neighbours, []
        order = [
            (v not in neighbours[u], -link.bandwidth, index)
            for index, (link, (u, v)) in enumerate(zip(links, ends, strict=True))
            if link.bandwidth
        ]
        for _, _, index in sorted(order):
            link = links[index]
            shares = router.carry(ends[index], link.bandwidth, link.max_delay, request.splittable)
            if total(shares) < link.bandwidth * (1 - 4 * DUST):
                raise Rejection(
                    "bandwidth", f"no room for virtual link {link.source}–{link.target}"
                )
            flows += [Flow(index, path, amount) for path, amount in shares]
        return flows

    def refuse_waste(self, request: Request, hosts, flows: list[Flow], view: View) -> None:
        network = view.network
        used = 1 - view.free / np.maximum(network.bandwidth, 1e-300)
        mode = T.get("m", 0)
        if mode == 0:
            u = used.tolist()
            waste = 0
            for f in flows:
                ls = network.cached_links_of(f.path)
                if len(ls) > 1:
                    waste += (
                        f.bandwidth
                        * sum([u[l] ** T.get("p", 1) for l in ls])
                        * (len(ls) - 1)
                        / len(ls)
                    )
        else:
            waste = sum([f.bandwidth * (len(f.path) - 2) for f in flows]) * used.mean() ** T.get(
                "p", 1
            )
        waste *= self.thrift
        if T.get("c"):
            es = view.embeddings.values()
            dens = sum(e.request.bandwidth + e.request.cpu for e in es) / (
                sum(e.request.cpu for e in es) or 1
            )
            waste += (
                T["c"]
                * dens
                * request.cpu
                * (1 - view.cpu.sum() / network.cpu.sum()) ** T.get("cp", 4)
            )
        if waste > request.bandwidth + request.cpu:
            raise Rejection("wasteful")
