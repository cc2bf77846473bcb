"""`stress`: at one moment of a run, each failure alone, on a copy of the run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from svne_framework import Embedding, Failure, Network, View, Workload
from svne_framework.batch import Engine, Policy, Progress, Step
from svne_framework.toolkit import components


class Case(NamedTuple):
    """A failure to try. `kind` is link, node or group; `key` is how JSON names it."""

    kind: str
    key: str | list[str]
    name: str
    failure: Failure


class Harm(NamedTuple):
    """What one request suffers once the recovery has run."""

    request: str
    missing: float
    penalty_rate: float
    cause: str
    """`evicted`, `host down`, `cut off` (no path is left), or `not restored`."""


@dataclass(frozen=True)
class Outcome:
    """What a failure costs."""

    case: Case
    restored: float
    migrations: int
    harms: list[Harm]
    hit: dict[str, float]
    """The bandwidth hit, by request."""

    @property
    def affected(self) -> float:
        """All the bandwidth hit."""
        return math.fsum(self.hit.values())

    @property
    def penalty_rate(self) -> float:
        """The penalty that it adds, for one unit of time."""
        return math.fsum(harm.penalty_rate for harm in self.harms)

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON."""
        return {
            self.case.kind: self.case.key,
            "name": self.case.name,
            "affected": self.affected,
            "restored": self.restored,
            "penalty_rate": self.penalty_rate,
            "migrations": self.migrations,
            "requests": [harm._asdict() for harm in self.harms],
        }


@dataclass(frozen=True)
class StressTest:
    """`outcomes` are worst first."""

    workload: str
    policy: Policy
    engine: Engine
    """The run, stopped at the moment of the test."""
    refused: int
    outcomes: list[Outcome]

    @property
    def view(self) -> View:
        """The network at the moment of the test."""
        return self.engine.view

    @property
    def survives(self) -> bool:
        """Whether every running request comes through every failure whole."""
        return not any(outcome.harms for outcome in self.outcomes)

    def single_points(self) -> list[Outcome]:
        """The links and nodes whose failure alone leaves some request short."""
        return [o for o in self.outcomes if o.harms and o.case.kind != "group"]

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON; nodes go by id."""
        return {
            "workload": self.workload,
            "policy": self.policy.name,
            "alpha": self.policy.alpha,
            "at": self.view.time,
            "running": len(self.view.embeddings),
            "refused": self.refused,
            "survives": self.survives,
            "single_points_of_failure": [outcome.case.key for outcome in self.single_points()],
        } | {
            f"{kind}s": [o.to_dict() for o in self.outcomes if o.case.kind == kind]
            for kind in ("link", "node", "group")
        }


def each_alone(network: Network, kind: str) -> Iterator[Case]:
    """A case for each `link`, or for each `node`."""
    if kind == "node":
        for name, label in zip(network.ids, network.labels, strict=True):
            yield Case(kind, name, label, Failure(0, 0, (), (name,)))
    else:
        for index, link in enumerate(network.substrate.links):
            ends = link.source, link.target
            yield Case(kind, [*ends], network.link_name(index), Failure(0, 0, (ends,)))


def busiest_moment(engine: Engine) -> float:
    """Plays the run, and gives the middle of the first period with the most primary load."""
    best, moment, since, load = (-1.0, -1), 0.0, 0.0, (0.0, 0)
    for step in engine.steps():
        if step.time > since and load > best:
            best, moment = load, (since + step.time) / 2
        view = engine.view
        since, load = step.time, (float(view.primary.sum()), len(view.embeddings))
    return moment


def stress_test(
    name: str,
    workload: Workload,
    policy: Policy,
    seed: int,
    at: float | None,
    cases: list[Case],
    progress: Progress | None,
) -> StressTest:
    """Play every event up to and including `at`, then try each case."""
    if at is None:
        at = busiest_moment(Engine(workload, policy, seed))
    engine = Engine(workload, policy, seed)
    refused = sum(step.rejection is not None for step in engine.steps(until=at))
    before, outcomes = engine.view, []
    for case in cases:
        outcomes.append(_outcome(case, before, *strike(engine, case)))
        if progress:
            progress(len(outcomes), len(cases))
    outcomes.sort(
        key=lambda o: (-o.penalty_rate, -sum(h.missing for h in o.harms), not o.harms, -o.affected)
    )
    return StressTest(name, policy, engine, refused, outcomes)


def strike(engine: Engine, case: Case) -> tuple[View, Step]:
    """A copy of the run after this failure and its recovery."""
    copy = engine.fork()
    step = copy.fail(case.failure)
    return copy.view, step


def _outcome(case: Case, before: View, after: View, step: Step) -> Outcome:
    harms, migrations, sides = [], 0, cache(lambda: _sides(after))
    for name in dict.fromkeys((*step.affected, *step.changes)):
        old, new = before.embeddings[name], after.embeddings.get(name)
        all_of_it = tuple(enumerate(link.bandwidth for link in old.request.links))
        now = new or Embedding(old.request, old.allocation, all_of_it)
        hosts = now.allocation.hosts
        migrations += sum(a != b for a, b in zip(hosts, old.allocation.hosts, strict=True))
        missing = sum(gap for _, gap in now.missing) - sum(gap for _, gap in old.missing)
        stranded = not (after.down_nodes - before.down_nodes).isdisjoint(hosts)
        if not new or stranded or missing > 1e-9 * old.request.bandwidth:
            cause = "evicted" if not new else "host down" if stranded else _why_short(now, sides())
            rate = after.penalty_rate(now) - before.penalty_rate(old)
            harms.append(Harm(name, float(missing), float(rate), cause))
    harms.sort(key=lambda harm: (-harm.penalty_rate, -harm.missing))
    hit = {hit.request.id: hit.affected for hit in step.hits}
    restored = math.fsum(hit.restored for hit in step.hits)
    return Outcome(case, restored, migrations, harms, hit)


def _sides(view: View) -> dict[int, int]:
    """For each node, the first of those that it can still reach."""
    ends = view.network.ends.tolist()
    up = [(u, v) for link, (u, v) in enumerate(ends) if link not in view.down_links]
    return {node: part[0] for part in components(len(view.network.ids), up) for node in part}


def _why_short(embedding: Embedding, side: dict[int, int]) -> str:
    ends = embedding.request.ends(embedding.allocation.hosts)
    apart = any(side[ends[link][0]] != side[ends[link][1]] for link, _ in embedding.missing)
    return "cut off" if apart else "not restored"
