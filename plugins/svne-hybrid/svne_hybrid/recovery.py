"""Which flows go into HYBRID_LP_BDO, and when their detours are given back."""

from itertools import compress, count
from operator import attrgetter

from svne_framework import Allocation, Embedding, Event, Flow, Paths, RecoveryPolicy, View
from svne_framework.toolkit import NEARLY, require_solver, without_stale_detours

from .bdo import Cut, HitFlow, hybrid_lp_bdo
from .embedding import CITATION

# A gap of this share of a flow is only rounding.
DUST = 1e-9


class HybridRecovery(RecoveryPolicy):
    """HYBRID_LP_BDO: detours around the failed link within the backup quota, dearest first."""

    name = "hybrid"
    citation = CITATION
    triggers = ("failure", "repair")

    def setup(self) -> None:
        require_solver()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        flows: dict[str, list[Flow]] = {}
        hit: dict[tuple[str, int], HitFlow] = {}
        stale = False
        for name in event.affected:
            embedding = view.embeddings[name]
            own = flows[name] = list(embedding.allocation.flows)
            for position in compress(count(), map(attrgetter("detours"), own)):
                own[position] = without_stale_detours(own[position], view)
                stale = stale or own[position] != embedding.allocation.flows[position]
            for position, flow in _hit_flows(embedding, flows[name], event, view, paths):
                hit[name, position] = flow
        if hit:
            room = view.backup_room
            if stale:  # what those detours held is free for the new ones
                trial = view.trial()
                for name, own in flows.items():
                    trial.book(view.embeddings[name].request, _allocation(view, name, own))
                room = trial.view.backup_room
            detours = hybrid_lp_bdo(view.network, list(hit.values()), room)
            for (name, position), new in zip(hit, detours, strict=True):
                old = flows[name][position]
                flows[name][position] = old.with_detours((*old.detours, *new))
        return {name: _allocation(view, name, own) for name, own in flows.items()}


def _allocation(view: View, name: str, flows: list[Flow]) -> Allocation:
    return Allocation(view.embeddings[name].allocation.hosts, tuple(flows))


def _hit_flows(
    embedding: Embedding, flows: list[Flow], event: Event, view: View, paths: Paths
) -> list[tuple[int, HitFlow]]:
    """The flows that this event touches and that are short, by position."""
    missing, links_of, hit = dict(embedding.missing), view.network.links_of, []
    held = embedding.allocation.flows if missing else ()
    for position, before in [pair for pair in enumerate(held) if pair[1].link in missing]:
        flow, route = flows[position], links_of(before.path)
        touched = [route, *(links_of(detour.path) for detour in before.detours)]
        if all(map(event.links.isdisjoint, touched)):
            continue
        bypassed = {link: 0.0 for link in route if link in view.down_links}
        for detour in flow.detours:
            bypassed[detour.around] += detour.bandwidth
        carried = min([flow.bandwidth, *bypassed.values()])
        # A standby flow may already supply part of the virtual link.
        gap = min(flow.bandwidth - carried, missing[flow.link])
        if gap > DUST * flow.bandwidth:
            missing[flow.link] -= gap
            wanted = carried + gap
            cuts = [Cut(s, b, paths.around(s)) for s, b in bypassed.items() if b < wanted * NEARLY]
            hit.append(
                (position, HitFlow(view.unit_penalty(embedding.request, flow.link), wanted, cuts))
            )
    return hit
