"""The routing that `--routing` names."""

from ..model.outcomes import RoutingName
from ..model.problem import Problem
from .base import Routing
from .ecmp import IgpRouting

# Under an overloaded IGP most demands suffer in every failure. A verdict lists about this many
# sufferers in all, but at least the second number for each failure.
MOST_SUFFERERS = 15_000
LEAST_SUFFERERS_OF_A_FAILURE = 50


def make_routing(problem: Problem, name: RoutingName, *, abridged: bool = False) -> Routing:
    """Set up a routing.

    Args:
        problem: The network and its demands, which may be a series. `igp` needs metrics.
        name: `optimal` or `igp`.
        abridged: Whether the outcomes are for a report. Under `igp` they then have the paths, and
            only the demands that miss most. Otherwise they have every such demand, and no paths.
    """
    if name == "igp" and abridged:
        return IgpRouting(problem, list_paths=True, most_sufferers=most_sufferers(problem))
    if name == "igp":
        return IgpRouting(problem)
    if problem.chains is not None:
        from .chains import ChainRouting

        return ChainRouting(problem, lambda without_chains: make_routing(without_chains, name))
    # The solver loads only where it is needed, which saves an IGP verdict a tenth of its time.
    from .optimal import OptimalRouting
    from .series import SeriesRouting

    if problem.matrices is None:
        return OptimalRouting(problem)
    return SeriesRouting(problem)


def most_sufferers(problem: Problem) -> int:
    """Return how many demands that miss something an abridged outcome of `problem` lists."""
    return max(LEAST_SUFFERERS_OF_A_FAILURE, MOST_SUFFERERS // problem.network.link_count)
