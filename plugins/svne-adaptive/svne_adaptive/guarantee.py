"""`shared`: whatever is admitted survives the failure of any one link, in full.

The invariant: for each link, its primary load fits between its ends over what the primary loads
leave of the other links. Each link is checked alone, so they all share the same spare bandwidth.
"""

from typing import Literal

import numpy as np

from svne_framework import (
    Allocation,
    Detour,
    Event,
    Flow,
    Network,
    Paths,
    Placement,
    RecoveryPolicy,
    Rejection,
    Request,
    View,
    option,
)
from svne_framework.toolkit import Floats

from .embedding import AdaptiveEmbedder
from .maxflow import around
from .router import total
from .scratch import live_detours, router_for
from .tolerances import CLEARLY_MORE, DUST, NO_GAP

# Routings tried for a request. Each relieves one link; the limit only bounds the time spent.
REROUTES = 8


class SharedEmbedder(AdaptiveEmbedder):
    """Admits a request only if any single link failure can afterwards be restored in full."""

    name = "shared"
    default_recovery = "shared"
    bridges: Literal["refuse", "expose"] = option(
        "refuse", "a link that must cross a bridge: refuse it, or leave it unprotected there"
    )

    def setup(self) -> None:
        # By link: a load that was shown to fit around it, and what that took of other links.
        self._proofs: dict[int, tuple[float, list[tuple[int, float]]]] = {}

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        network, room = view.network, view.primary_room.copy()
        flows = self.flows_within(room, request, hosts, view)
        # A simple path crosses a bridge only if every path does.
        crossed = network.bridges.intersection(_loads(network, flows).nonzero()[0].tolist())
        if crossed and self.bridges == "refuse":
            detail = f"nothing can protect {network.link_name(min(crossed))}"
            raise Rejection("bridge", f"{detail}; shared.bridges=expose accepts that risk")
        for _ in range(REROUTES):
            self.refuse_waste(request, flows, view)
            added = _loads(network, flows)
            if not (weakness := self._weakness(network, view.primary + added)):
                return flows
            link, short, cut = weakness
            # Move that much off the link of the cut that this request uses most.
            culprit = max(cut, key=added.item)
            if not added[culprit]:
                break
            room[culprit] = max(0.0, added[culprit] - short * CLEARLY_MORE)
            try:
                flows = self.flows_within(room, request, hosts, view)
            except Rejection:
                break
        detail = f"a failure of {network.link_name(link)} would be short of {short:.4g}"
        raise Rejection("unprotected", detail)

    def _weakness(self, network: Network, load: Floats) -> tuple[int, float, list[int]] | None:
        """A link whose load does not fit around it, by how much, and the cut that limits it."""
        spare, loads = np.maximum(network.bandwidth - load, 0.0).tolist(), load.tolist()
        for link in load.nonzero()[0].tolist():
            proven, needs = self._proofs.get(link, (0.0, []))
            if proven >= loads[link] and all(spare[other] >= need for other, need in needs):
                continue
            if link not in network.bridges:
                shares, cut = around(network, link, spare, loads[link])
                if cut:
                    return link, loads[link] - total(shares), cut
                taken: dict[int, float] = {}
                for path, amount in shares:
                    for other in network.cached_links_of(path):
                        taken[other] = taken.get(other, 0.0) + amount
                self._proofs[link] = loads[link], list(taken.items())
        return None


def _loads(network: Network, flows: list[Flow]) -> Floats:
    loads = np.zeros(len(network.ends))
    for flow in flows:
        for link in network.cached_links_of(flow.path):
            loads[link] += flow.bandwidth
    return loads


class SharedRecovery(RecoveryPolicy):
    """One maximum flow around each failed link, handed out dearest first.

    It never moves a primary flow, which would void the guarantee for the next failure.
    """

    name = "shared"
    triggers = ("failure", "repair", "departure")

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        network, embeddings = view.network, view.embeddings
        names = [n for n, e in embeddings.items() if e.missing or n in event.affected]
        if not names:
            return {}
        router = router_for(view, 0.0)
        flows = {name: live_detours(embeddings[name].allocation, view, router) for name in names}
        cuts: dict[int, list[tuple[float, str, int]]] = {}
        for name, own in flows.items():
            for position, flow in enumerate(own):
                for link in view.down_links.intersection(network.cached_links_of(flow.path)):
                    worth = view.unit_penalty(embeddings[name].request, flow.link)
                    cuts.setdefault(link, []).append((worth, name, position))
        for link, hit in sorted(cuts.items()):
            hit.sort(key=lambda entry: -entry[0])
            gaps = [_gap(flows[name][position], link) for _, name, position in hit]
            shares = around(network, link, router.room, sum(gaps)).shares[::-1]
            router.take(shares)
            for (_, name, position), gap in zip(hit, gaps, strict=True):
                flow, new = flows[name][position], []
                while shares and gap > DUST * flow.bandwidth:
                    path, width = shares.pop()
                    new.append(Detour(link, path, min(gap, width)))
                    if width > gap:
                        shares.append((path, width - gap))
                    gap -= width  # noqa: PLW2901
                flows[name][position] = flow.with_detours((*flow.detours, *new))
        return {n: Allocation(embeddings[n].allocation.hosts, tuple(flows[n])) for n in names}


def _gap(flow: Flow, link: int) -> float:
    gap = flow.bandwidth - sum([d.bandwidth for d in flow.detours if d.around == link])
    return gap if gap > NO_GAP * flow.bandwidth else 0.0
