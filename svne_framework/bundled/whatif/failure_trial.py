"""Tries one failure on a copy of the run, and works out whom it harms and why."""

import math
from functools import cached_property

from svne_framework import Embedding, View
from svne_framework.batch import Engine
from svne_framework.toolkit import components

from .cases import Case
from .outcome import Harm, Outcome
from .room import does_better_without_quota, has_room
from .service import Service, late_and_split, links_hit, missing_bandwidth, services

# The causes under which a way around exists.
AVOIDABLE = ("not restored", "delay", "split")


def try_failure(engine: Engine, case: Case) -> Outcome:
    """Let one failure happen and be recovered from. The run itself does not change.

    Args:
        engine: The run, at the moment of the failure.
        case: The failure.

    Returns:
        What it costs. Only the requests that were hit or moved are looked at.
    """
    copy = engine.fork()
    step = copy.fail(case.failure)
    aftermath = _Aftermath(engine.view, copy.view)
    for request_id in dict.fromkeys((*step.affected, *step.changes)):
        aftermath.assess(request_id)

    avoidable = aftermath.avoidable
    room = bool(avoidable) and has_room(copy.view, avoidable)
    return Outcome(
        case=case,
        restored=math.fsum(hit.restored for hit in step.hits),
        migrations=aftermath.migrations,
        harms=sorted(aftermath.harms, key=lambda harm: (-harm.penalty_rate, -harm.amount)),
        hit={hit.request.id: hit.affected for hit in step.hits},
        after=aftermath.services,
        room=room,
        quota=room and does_better_without_quota(engine, case.failure, copy.view, list(avoidable)),
        set_aside=step.set_aside,
    )


class _Aftermath:
    """Compares requests before a failure and after its recovery, and gathers the differences."""

    def __init__(self, before: View, after: View) -> None:
        self.before = before
        self.after = after
        self.failed_sites = after.down_nodes - before.down_nodes
        self.harms: list[Harm] = []
        self.services: list[Service] = []
        self.migrations = 0
        self.avoidable: dict[str, set[int]] = {}
        """By request, the harmed virtual links for which a way around exists."""

    def assess(self, request_id: str) -> None:
        """Add what became of one request."""
        old = self.before.embeddings[request_id]
        is_evicted = request_id not in self.after.embeddings
        if is_evicted:
            new = _without_any_bandwidth(old)
            carried = []
        else:
            new = self.after.embeddings[request_id]
            carried = services(new, _links_hit_or_moved(old, new, self.after), self.after)
        self.services += carried
        host_pairs = zip(old.allocation.hosts, new.allocation.hosts, strict=True)
        self.migrations += sum(old_host != new_host for old_host, new_host in host_pairs)

        was_late, was_split = late_and_split(old, self.before)
        late = max(0.0, sum(service.late for service in carried) - was_late)
        split = max(0.0, sum(service.split for service in carried) - was_split)
        if is_evicted:
            cause = "evicted"
        elif not self.failed_sites.isdisjoint(new.allocation.hosts):
            cause = "host down"
        elif _lost_bandwidth(old, new):
            cause = "cut off" if self._is_cut_off(new) else "not restored"
        elif late:
            cause = "delay"
        elif split:
            cause = "split"
        else:
            return

        missing = missing_bandwidth(new) - missing_bandwidth(old)
        penalty_rate = self.after.penalty_rate(new) - self.before.penalty_rate(old)
        self.harms.append(Harm(request_id, float(missing), float(penalty_rate), cause, late, split))
        if cause in AVOIDABLE:
            harmed_links = {service.link for service in carried if service.late or service.split}
            harmed_links.update(link for link, _ in new.missing)
            self.avoidable[request_id] = harmed_links

    def _is_cut_off(self, embedding: Embedding) -> bool:
        """Tell whether no path is left for some virtual link that lacks bandwidth."""
        ends = embedding.request.ends(embedding.allocation.hosts)
        for link, _ in embedding.missing:
            source, target = ends[link]
            if self._component_of[source] != self._component_of[target]:
                return True
        return False

    @cached_property
    def _component_of(self) -> dict[int, int]:
        """For each site, the first of the sites that it can still reach."""
        network = self.after.network
        down = self.after.down_links
        up = [(u, v) for link, (u, v) in enumerate(network.spans.tolist()) if link not in down]
        return {site: part[0] for part in components(network.sites, up) for site in part}


def _without_any_bandwidth(embedding: Embedding) -> Embedding:
    """Stand in for an evicted request, so that its loss is counted like any other."""
    missing = tuple(enumerate(link.bandwidth for link in embedding.request.links))
    return Embedding(embedding.request, embedding.allocation, missing)


def _links_hit_or_moved(old: Embedding, new: Embedding, view: View) -> set[int]:
    """Return the virtual links that ran over a link that is down, or whose flows have changed."""
    moved = set(old.allocation.flows).symmetric_difference(new.allocation.flows)
    return links_hit(old, view) | {flow.link for flow in moved}


def _lost_bandwidth(old: Embedding, new: Embedding) -> bool:
    """Compare link by link, so that a wide one cannot hide the loss of a narrow one."""
    missing_before = dict(old.missing)
    for link, missing in new.missing:
        if missing - missing_before.get(link, 0.0) > 1e-9 * old.request.links[link].bandwidth:
            return True
    return False
