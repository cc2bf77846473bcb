"""Link-disjoint candidate paths, and a recovery that switches flows between candidates."""

from collections.abc import Iterator

from svne_framework import (
    Allocation,
    Event,
    Flow,
    Path,
    Paths,
    PathSelector,
    RecoveryPolicy,
    View,
    hookimpl,
    option,
)
from svne_framework.toolkit import Floats, fewest_hops


class Disjoint(PathSelector):
    """Shortest paths in turn, each avoiding the links of those before."""

    name = "disjoint"
    static = True  # The paths do not depend on the load, so svne may cache them.
    shortest_first = True
    k: int = option(4, "the most paths for a pair of nodes", minimum=1)

    def select(
        self, source: int, target: int, max_delay: float | None, view: View
    ) -> Iterator[Path]:
        """Find up to k paths that share no link.

        Args:
            source: The node at which the paths start.
            target: The node at which they end.
            max_delay: The most delay that a path may have, or None for no bound.
            view: The network.

        Yields:
            The paths, fewest hops first.
        """
        # The search takes only links with a room of 1, so a 0 closes a link to later paths.
        unused = [1.0] * len(view.network.ends)
        for _ in range(self.k):
            path = fewest_hops(view.network, source, target, unused, 1.0, max_delay)
            if path is None:
                return
            yield path
            for link in view.network.links_of(path):
                unused[link] = 0.0


class Switchover(RecoveryPolicy):
    """Moves each cut flow, highest penalty first, to the first candidate path with room."""

    name = "switchover"

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        """Move the flows that cross a failed link. A flow that finds no room stays cut.

        Args:
            event: The failure.
            view: The network's state after the event.
            paths: The source of candidate paths.

        Returns:
            The new allocation of each affected request, by its id.
        """
        free = view.free.copy()
        changes: dict[str, Allocation | None] = {}
        affected = [view.embeddings[request_id] for request_id in event.affected]
        for embedding in sorted(affected, key=view.penalty_rate, reverse=True):
            flows = list(embedding.allocation.flows)
            for position, flow in enumerate(flows):
                if not view.down_links.isdisjoint(view.network.links_of(flow.path)):
                    max_delay = embedding.request.links[flow.link].max_delay
                    flows[position] = _switch(flow, max_delay, free, view, paths)
            changes[embedding.request.id] = Allocation(embedding.allocation.hosts, tuple(flows))
        return changes


def _switch(flow: Flow, max_delay: float | None, free: Floats, view: View, paths: Paths) -> Flow:
    """Move a flow to its first candidate path with room, and take its bandwidth out of `free`."""
    for path in paths.between(flow.path[0], flow.path[-1], max_delay):
        links = list(view.network.links_of(path))
        if free[links].min() >= flow.bandwidth:  # A failed link has nothing free.
            free[links] -= flow.bandwidth
            return Flow(flow.link, path, flow.bandwidth, flow.role)
    return flow


@hookimpl
def svne_path_selectors() -> list[type[PathSelector]]:
    return [Disjoint]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [Switchover]
