"""One failure on a copy of the run, and what it costs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from svne_framework import Embedding, Failure, Network, View
from svne_framework.batch import Engine, Step
from svne_framework.toolkit import components

from .naming import link_keys
from .room import has_room, without_backup_quota
from .service import ROUNDING, Service, services, touched

KINDS = ("link", "node", "group")
# The causes under which a way around exists.
AVOIDABLE = ("not restored", "delay", "split")


class Case(NamedTuple):
    """A failure to try. `kind` is link, node or group; `key` is how JSON names it."""

    kind: str
    key: str | list[str]
    name: str
    failure: Failure
    circuit: str | None = None


class Harm(NamedTuple):
    """What one request suffers once the recovery has run."""

    request: str
    missing: float
    penalty_rate: float
    cause: str
    """The first that holds of `evicted`, `host down`, `cut off` (no path is left),
    `not restored`, `delay` and `split`."""
    late: float = 0.0
    split: float = 0.0

    @property
    def amount(self) -> float:
        """The bandwidth that is not supplied on the request's terms."""
        return self.missing + self.late + self.split


@dataclass(frozen=True)
class Outcome:
    """What a failure costs."""

    case: Case
    restored: float
    migrations: int
    harms: list[Harm]
    hit: dict[str, float]
    """The bandwidth hit, by request."""
    after: list[Service]
    """The virtual links that it hit or moved."""
    room: bool
    """Whether the harmed links that are not cut off were found to fit on the free bandwidth."""
    quota: bool
    """Whether there is room, and the same recovery does better without its backup quota."""

    @property
    def affected(self) -> float:
        """All the bandwidth hit."""
        return math.fsum(self.hit.values())

    @property
    def penalty_rate(self) -> float:
        """The penalty that it adds, for one unit of time."""
        return math.fsum(harm.penalty_rate for harm in self.harms)

    def harm_to(self, request: str) -> tuple[float, float, float]:
        """Larger for the failure that is worse for this request."""
        own = [(h.penalty_rate, 1 + h.amount) for h in self.harms if h.request == request]
        return *(own[0] if own else (0.0, 0.0)), self.hit.get(request, 0.0)

    def to_dict(self, network: Network) -> dict[str, Any]:
        """Ready for JSON."""
        case = self.case
        return {
            case.kind: case.key,
            **({} if case.circuit is None else {"circuit": case.circuit}),
            "name": case.name,
            "affected": self.affected,
            "restored": self.restored,
            "penalty_rate": self.penalty_rate,
            "migrations": self.migrations,
            "requests": [harm._asdict() for harm in self.harms],
            "room": self.room,
            "quota": self.quota,
            "after": [service.to_dict(network) for service in self.after],
        }


def each_alone(network: Network, kind: str) -> Iterator[Case]:
    """A case for each `link` (a parallel circuit is one), each `node`, or each `group`."""
    if kind == "node":
        for name, label in zip(network.ids[: network.sites], network.labels, strict=False):
            yield Case(kind, name, label, Failure(0, 0, (), (name,)))
    elif kind == "group":
        yield from (Case(kind, name, name, failure) for name, failure in network.groups.items())
    else:
        for index, link in enumerate(network.physical.links):
            failure = Failure(0, 0, ((link.source, link.target) if link.id is None else link.id,))
            key = link_keys(network, index)["link"]
            yield Case(kind, key, network.link_name(index), failure, link.id)


def strike(engine: Engine, case: Case) -> tuple[View, Step]:
    """A copy of the run after this failure and its recovery."""
    copy = engine.fork()
    step = copy.fail(case.failure)
    return copy.view, step


def off_terms(embedding: Embedding, view: View) -> tuple[float, float]:
    """The bandwidth of a request that is late, and that is split."""
    if not view.down_links:
        return 0.0, 0.0
    found = services(embedding, touched(embedding, view), view)
    return sum(s.late for s in found), sum(s.split for s in found)


def try_failure(engine: Engine, case: Case) -> Outcome:
    """Strike, and look only at the requests that were hit or moved."""
    before, (after, step) = engine.view, strike(engine, case)
    harms, carried, migrations = list[Harm](), list[Service](), 0
    avoidable: dict[str, set[int]] = {}
    sides, fallen = cache(lambda: _sides(after)), after.down_nodes - before.down_nodes
    for name in dict.fromkeys((*step.affected, *step.changes)):
        old, new = before.embeddings[name], after.embeddings.get(name)
        now = new or Embedding(
            old.request, old.allocation, tuple(enumerate(v.bandwidth for v in old.request.links))
        )
        hosts = now.allocation.hosts
        migrations += sum(a != b for a, b in zip(hosts, old.allocation.hosts, strict=True))
        own = services(new, _changed(old, new, after), after) if new else []
        carried += own
        was_late, was_split = off_terms(old, before)
        late = max(0.0, sum(s.late for s in own) - was_late)
        split = max(0.0, sum(s.split for s in own) - was_split)
        missing = _missing(now) - _missing(old)
        if not new:
            cause = "evicted"
        elif not fallen.isdisjoint(hosts):
            cause = "host down"
        elif _is_shorter(old, new):
            cause = _why_short(new, sides())
        elif late or split:
            cause = "delay" if late else "split"
        else:
            continue
        rate = after.penalty_rate(now) - before.penalty_rate(old)
        harms.append(Harm(name, float(missing), float(rate), cause, late, split))
        if cause in AVOIDABLE:
            avoidable[name] = {s.link for s in own if s.late or s.split} | dict(now.missing).keys()
    harms.sort(key=lambda harm: (-harm.penalty_rate, -harm.amount))
    hit = {hit.request.id: hit.affected for hit in step.hits}
    restored = math.fsum(hit.restored for hit in step.hits)
    room = bool(avoidable) and has_room(after, avoidable)
    quota = room and _gains_without_quota(engine, case, after, list(avoidable))
    return Outcome(case, restored, migrations, harms, hit, carried, room, quota)


def _changed(old: Embedding, new: Embedding, view: View) -> set[int]:
    """The virtual links that ran over a link that is down, or whose flows have changed."""
    moved = set(old.allocation.flows).symmetric_difference(new.allocation.flows)
    return touched(old, view) | {flow.link for flow in moved}


def _missing(embedding: Embedding) -> float:
    return sum(gap for _, gap in embedding.missing)


def _is_shorter(old: Embedding, new: Embedding) -> bool:
    """Link by link, so that a wide one cannot hide the loss of a narrow one."""
    gaps, links = dict(old.missing), old.request.links
    return any(gap - gaps.get(k, 0.0) > 1e-9 * links[k].bandwidth for k, gap in new.missing)


def _gains_without_quota(engine: Engine, case: Case, after: View, names: list[str]) -> bool:
    def lack(view: View) -> float:
        return sum(
            _missing(own) + sum(off_terms(own, view))
            if (own := view.embeddings.get(name))
            else after.embeddings[name].request.bandwidth
            for name in names
        )

    return lack(without_backup_quota(engine, case.failure)) < lack(after) * (1 - ROUNDING)


def _sides(view: View) -> dict[int, int]:
    """For each node, the first of those that it can still reach."""
    spans = view.network.spans.tolist()
    up = [(u, v) for link, (u, v) in enumerate(spans) if link not in view.down_links]
    return {node: part[0] for part in components(view.network.sites, up) for node in part}


def _why_short(embedding: Embedding, side: dict[int, int]) -> str:
    ends = embedding.request.ends(embedding.allocation.hosts)
    apart = any(side[ends[link][0]] != side[ends[link][1]] for link, _ in embedding.missing)
    return "cut off" if apart else "not restored"
