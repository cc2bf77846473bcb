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
from svne_framework.toolkit import fewest_hops


class Disjoint(PathSelector):
    """Shortest paths in turn, each avoiding the links of those before."""

    name = "disjoint"
    static = shortest_first = True
    k: int = option(4, "the most paths for a pair of nodes", minimum=1)

    def select(
        self, source: int, target: int, max_delay: float | None, view: View
    ) -> Iterator[Path]:
        unused = [1.0] * len(view.network.ends)
        for _ in range(self.k):
            path = fewest_hops(view.network, source, target, unused, 1.0, max_delay)
            if path is None:
                return
            yield path
            for link in view.network.links_of(path):
                unused[link] = 0.0


class Switchover(RecoveryPolicy):
    """Moves each cut flow, dearest first, to the first candidate path with room."""

    name = "switchover"

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        free, links_of = view.free.copy(), view.network.links_of
        changes: dict[str, Allocation | None] = {}
        hit = [view.embeddings[request_id] for request_id in event.affected]
        for embedding in sorted(hit, key=view.penalty_rate, reverse=True):
            flows = list(embedding.allocation.flows)
            for position, flow in enumerate(flows):
                if view.down_links.isdisjoint(links_of(flow.path)):
                    continue
                max_delay = embedding.request.links[flow.link].max_delay
                for path in paths.between(flow.path[0], flow.path[-1], max_delay):
                    links = list(links_of(path))
                    if free[links].min() >= flow.bandwidth:  # a down link has nothing free
                        free[links] -= flow.bandwidth
                        flows[position] = Flow(flow.link, path, flow.bandwidth, flow.role)
                        break
            changes[embedding.request.id] = Allocation(embedding.allocation.hosts, tuple(flows))
        return changes


@hookimpl
def svne_path_selectors() -> list[type[PathSelector]]:
    return [Disjoint]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [Switchover]
