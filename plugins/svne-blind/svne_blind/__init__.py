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
        """Load the LP solver, and raise SolverError if it is not installed."""
        require_solver()

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Route all of a request's virtual links at once, with the least hops × bandwidth.

        Args:
            request: The request to route.
            hosts: The host of each virtual node.
            view: The network's present state.
            paths: The source of candidate paths.

        Returns:
            The primary flows.

        Raises:
            Rejection: The candidate paths cannot carry the request within the primary quota.
        """
        return primary_flows(request, hosts, view, paths)


class BlindRecovery(RecoveryPolicy):
    """Re-embeds each hit request from scratch, highest penalty first, on all free bandwidth."""

    name = "blind"
    citation = CITATION
    knows_shared_hosts = True
    knows_chains = True
    fallback: Literal["evict", "degrade"] = option(
        "evict", "what becomes of a request that no longer fits"
    )

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        """Embed anew each request that has lost bandwidth or a host.

        Args:
            event: The failure.
            view: The network's state after the event.
            paths: Unused, as the run's own node and link embedders do the work.

        Returns:
            The new allocation of each such request by its id, or None to evict it. A request
            that is left to run degraded has no entry.
        """
        hit = []
        for request_id in event.affected:
            embedding = view.embeddings[request_id]
            lost_a_host = not event.nodes.isdisjoint(embedding.allocation.hosts)
            if embedding.missing or lost_a_host:
                hit.append(embedding)

        trial = view.trial()
        changes: dict[str, Allocation | None] = {}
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
