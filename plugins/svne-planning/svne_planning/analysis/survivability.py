"""Tries each failure in turn: the N-1 analysis."""

from collections.abc import Callable, Iterable, Sequence

from ..model.network import Outage
from ..model.outcomes import Outcome, Verdict
from ..routing.base import DefersPaths, Routing


def check_survivability(
    routing: Routing,
    outages: Sequence[Outage],
    progress: Callable[[int, int], None] | None = None,
) -> Verdict:
    """Route the intact network, and then the network during each outage.

    Args:
        routing: How the traffic is routed.
        outages: The failures to try.
        progress: Is told how many of how many outages have been tried.

    Returns:
        The outcomes and the headroom.
    """
    intact = routing.route_intact()
    outcomes = []
    for outage in outages:
        outcomes.append(routing.route_under(outage))
        if progress is not None:
            progress(len(outcomes), len(outages))
    outcomes = worst_first(outcomes)
    if isinstance(routing, DefersPaths):
        outcomes = routing.with_paths(outcomes)
    return Verdict(intact, routing.headroom(), outcomes)


def worst_first(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Sort `outcomes` by their loss, highest first. Equal ones stay in their order."""
    return sorted(outcomes, key=lambda outcome: (-outcome.lost, -outcome.bound, -outcome.stranded))
