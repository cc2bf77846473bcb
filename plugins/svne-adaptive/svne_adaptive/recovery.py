"""The recovery `adaptive`: restore what a failure cut, and migrate what ran on a failed host."""

import math
from collections.abc import Callable
from operator import attrgetter

from svne_framework import Allocation, Embedding, Event, Paths, RecoveryPolicy, View, option

from .damage import harm_is_new, harmed, release_stale_detours, router_for
from .draft import Draft
from .migration import Migrator
from .restoration import Restorer

Task = tuple[float, Callable[[Draft, int], None], Draft, int]
"""A penalty for a unit of bandwidth, what to do, the request, and its virtual link or node."""


class AdaptiveRecovery(RecoveryPolicy):
    """Detours, new paths and migrations over all free bandwidth, highest penalty first.

    What it cannot restore at once, it tries again at each repair and departure.

    Args:
        seed: The seed that every strategy takes. This one draws no random numbers.
        **options: A value for `congestion`, which is described below.
    """

    name = "adaptive"
    triggers = ("failure", "repair", "departure")
    weighs_resources = True
    congestion: float = option(1.0, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    # The requests that the last call worked on.
    _treated: tuple[str, ...] = ()

    def setup(self) -> None:
        """Start with no record of outages or migrations."""
        self._down_since: dict[int, float] = {}
        self._outages = 0
        self._downtime = 0.0
        # The first host of each virtual node that has migrated, by request and node.
        self._homes: dict[tuple[str, int], int] = {}

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        """Restore the harmed requests as far as the free capacity allows.

        Args:
            event: The failure, repair or departure that has just happened.
            view: The network's state after it.
            paths: The run's candidate paths, which this recovery does not use.

        Returns:
            The new allocation of each request that was worked on, by its id. None is dropped.
        """
        self._record_outages(event, view.time)
        embeddings = self._requests_to_treat(event, view)
        if not embeddings:
            return {}
        router = router_for(view, self.congestion)
        restorer = Restorer(view, router)
        migrator = Migrator(view, restorer, self._expected_outage())
        drafts = [
            Draft(embedding, release_stale_detours(embedding.allocation, view, router))
            for embedding in embeddings
        ]
        _restore_by_penalty(drafts, view, restorer, migrator)

        self._forget_departed(view)
        for draft in drafts:
            if event.nodes or draft.hosts != draft.embedding.allocation.hosts:
                self._track_homes(draft, event, migrator)
        return {draft.request.id: draft.allocation() for draft in drafts}

    def _record_outages(self, event: Event, time: float) -> None:
        for node in sorted(event.nodes):
            if event.kind == "failure":
                self._down_since[node] = time
            else:
                self._outages += 1
                self._downtime += time - self._down_since.pop(node)

    def _expected_outage(self) -> float:
        """Return the mean outage so far, since nobody says how long a host will be down."""
        return self._downtime / self._outages if self._outages else math.inf

    def _requests_to_treat(self, event: Event, view: View) -> list[Embedding]:
        """List the requests that this event affects, or that an earlier one has left harmed."""
        names = event.affected
        if not harm_is_new(event, view, self._treated):
            wanted = {*names, *harmed(view.embeddings, view)}
            names = tuple(filter(wanted.__contains__, view.embeddings))  # in order of admission
        self._treated = names
        embeddings = [view.embeddings[name] for name in names]
        if event.nodes or harmed(names, view) or any(map(_has_detours, embeddings)):
            return embeddings
        return []

    def _forget_departed(self, view: View) -> None:
        self._homes = {
            (name, node): home
            for (name, node), home in self._homes.items()
            if name in view.embeddings
        }

    def _track_homes(self, draft: Draft, event: Event, migrator: Migrator) -> None:
        """Note where virtual nodes migrated from, and offer them that host once it is repaired."""
        name = draft.request.id
        for node, old_host in enumerate(draft.embedding.allocation.hosts):
            if draft.hosts[node] != old_host:
                self._homes.setdefault((name, node), old_host)
            elif event.kind == "repair":
                home = self._homes.get((name, node))
                if home in event.nodes:
                    # A new host whose links carry too little would otherwise cost for good.
                    migrator.migrate(draft, node, home)


def _restore_by_penalty(
    drafts: list[Draft], view: View, restorer: Restorer, migrator: Migrator
) -> None:
    """Restore links and migrate nodes in one order: by the penalty for a unit of bandwidth."""

    def restore_link(draft: Draft, index: int) -> None:
        flows = draft.flows_of(index)
        draft.new_flows[index] = restorer.restore(draft.request, index, draft.ends(index), flows)

    down_nodes = view.down_nodes
    tasks: list[Task] = []
    for draft in drafts:
        for index, _ in draft.embedding.missing:
            # A link that ends on a failed host is routed when its node migrates.
            if not down_nodes or down_nodes.isdisjoint(draft.ends(index)):
                tasks.append((view.unit_penalty(draft.request, index), restore_link, draft, index))
        if down_nodes:
            for node, host in enumerate(draft.hosts):
                if host in down_nodes:
                    tasks.append((_node_penalty(draft, node, view), migrator.migrate, draft, node))
    tasks.sort(key=lambda task: -task[0])
    for _, action, draft, link_or_node in tasks:
        action(draft, link_or_node)


def _node_penalty(draft: Draft, node: int, view: View) -> float:
    """Return the mean penalty for a unit of the bandwidth at a virtual node."""
    request = draft.request
    demands = {index: request.links[index].bandwidth for index in draft.links_at(node)}
    penalty = sum(view.unit_penalty(request, index) * demand for index, demand in demands.items())
    return penalty / (sum(demands.values()) or 1.0)


def _has_detours(embedding: Embedding) -> bool:
    return any(map(attrgetter("detours"), embedding.allocation.flows))
