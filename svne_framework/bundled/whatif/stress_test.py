"""`stress`: at one moment of a run, each failure alone, on a copy of the run."""

from dataclasses import dataclass
from typing import Any

from svne_framework import Request, View, Workload
from svne_framework.batch import Engine, Policy, Progress
from svne_framework.reports import Grounds

from .naming import units_of
from .outcome import KINDS, Case, Outcome, off_terms, try_failure


@dataclass(frozen=True)
class StressTest:
    """`outcomes` are worst first."""

    workload: str
    policy: Policy
    engine: Engine
    """The run, stopped at the moment of the test."""
    outcomes: list[Outcome]
    untested: dict[str, str]
    """By request: `refused`, `evicted`, `not yet arrived` or `departed`."""
    already_harmed: list[str]
    """The requests that suffer from the workload's own failures at that moment."""
    grounds: Grounds
    shown: Outcome | None = None
    """The failure that the user wants to see in detail."""

    @property
    def view(self) -> View:
        """The network at the moment of the test."""
        return self.engine.view

    @property
    def refused(self) -> int:
        """How many requests were refused by then."""
        return [*self.untested.values()].count("refused")

    @property
    def harmless(self) -> bool:
        """Whether no failure that was tried harms a request that was running."""
        return not any(outcome.harms for outcome in self.outcomes)

    @property
    def survives(self) -> bool:
        """Whether every request was tested and came through whole, on no invented value."""
        doubts = self.untested or self.already_harmed or self.grounds.invented
        return bool(self.harmless and self.outcomes and self.view.embeddings and not doubts)

    def single_points(self) -> list[Outcome]:
        """The links and nodes whose failure alone harms some request."""
        return [o for o in self.outcomes if o.harms and o.case.kind != "group"]

    def worst_for(self, request: str | None) -> Outcome | None:
        """The failure that is worst for this request, or for all; None if none touches it."""
        if request is None:
            return next((o for o in self.outcomes if o.harms or o.hit), None)
        worst = max(self.outcomes, key=lambda outcome: outcome.harm_to(request), default=None)
        return worst if worst and any(worst.harm_to(request)) else None

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON; nodes go by id."""
        view = self.view
        return {
            "workload": self.workload,
            "policy": self.policy.name,
            "alpha": self.policy.alpha,
            "at": view.time,
            "units": units_of(view.network),
            "running": len(view.embeddings),
            "refused": self.refused,
            "survives": self.survives,
            "harmless": self.harmless,
            "untested": [{"request": name, "reason": why} for name, why in self.untested.items()],
            "already_harmed": self.already_harmed,
            "drawn": self.grounds.to_list(),
            "single_points_of_failure": [outcome.case.key for outcome in self.single_points()],
        } | {
            f"{kind}s": [o.to_dict(view.network) for o in self.outcomes if o.case.kind == kind]
            for kind in KINDS
        }


def busiest_moment(engine: Engine) -> float:
    """The middle of the first period with the most primary load. It may play the run."""
    periods = {(r.arrival, r.arrival + r.lifetime) for r in engine.workload.requests}
    start, end = periods.pop() if len(periods) == 1 else (0.0, 0.0)
    if end > start and not engine.workload.failures:  # all run together, as in a traffic matrix
        return (start + end) / 2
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
    grounds: Grounds,
    progress: Progress | None,
) -> StressTest:
    """Play every event up to and including `at`, then try each case."""
    if at is None:
        at = busiest_moment(Engine(workload, policy, seed))
    engine = Engine(workload, policy, seed)
    refused = {step.index for step in engine.steps(until=at) if step.rejection}
    view, outcomes = engine.view, []
    untested = {
        request.id: "refused" if index in refused else _why_absent(request, at)
        for index, request in enumerate(workload.requests)
        if request.id not in view.embeddings
    }
    harmed = [
        request
        for request, own in view.embeddings.items()
        if own.missing or any(off_terms(own, view)) or view.down_nodes & {*own.allocation.hosts}
    ]
    for case in cases:
        outcomes.append(try_failure(engine, case))
        if progress:
            progress(len(outcomes), len(cases))
    outcomes.sort(
        key=lambda o: (-o.penalty_rate, -sum(h.amount for h in o.harms), not o.harms, -o.affected)
    )
    return StressTest(name, policy, engine, outcomes, untested, harmed, grounds)


def _why_absent(request: Request, at: float) -> str:
    if request.arrival > at:
        return "not yet arrived"
    return "departed" if request.arrival + request.lifetime <= at else "evicted"
