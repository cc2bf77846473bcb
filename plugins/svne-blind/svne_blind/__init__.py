"""The paper's blind baseline (section 5.2): reserve nothing, and re-embed after a failure."""

from typing import Literal

from svne_framework import (
    Allocation,
    Event,
    Flow,
    LinkEmbedder,
    Paths,
    Placement,
    RecoveryPolicy,
    Request,
    View,
    hookimpl,
    option,
)
from svne_framework.toolkit import primary_flows, require_solver

__all__ = ["BlindEmbedder", "BlindRecovery"]

CITATION = "Rahman, Aib and Boutaba, Networking 2010"


class BlindEmbedder(LinkEmbedder):
    """The path-flow LP within the primary quota, with no thought of failures."""

    name = "blind"
    citation = CITATION
    default_alpha = 0.8
    default_recovery = "blind"

    def setup(self) -> None:
        require_solver()

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        return primary_flows(request, hosts, view, paths)


class BlindRecovery(RecoveryPolicy):
    """Re-embeds each hit request from scratch, dearest first, on all free bandwidth."""

    name = "blind"
    citation = CITATION
    fallback: Literal["evict", "degrade"] = option(
        "evict", "what becomes of a request that no longer fits"
    )

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        touched = [view.embeddings[name] for name in event.affected]
        hit = [e for e in touched if e.missing or not event.nodes.isdisjoint(e.allocation.hosts)]
        trial, changes = view.trial(), dict[str, Allocation | None]()
        for embedding in sorted(hit, key=view.penalty_rate, reverse=True):
            request = embedding.request
            trial.release(request.id)
            allocation = trial.embed(request)
            if allocation is None and self.fallback == "degrade":
                trial.book(request, embedding.allocation)
            else:
                changes[request.id] = allocation
        return changes


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [BlindEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [BlindRecovery]
