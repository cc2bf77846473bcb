"""`stress`: at one moment of a run, each failure alone, on a copy of the run."""

from dataclasses import dataclass
from typing import Any

from svne_framework import Request, View, Workload
from svne_framework.batch import Engine, Policy, Progress
from svne_framework.reports import Grounds

from .cases import KINDS, group_cases
from .naming import units_of
from .outcome import Case, Outcome, off_terms, try_failure


@dataclass(frozen=True)
class StressTest:
    """What each failure would cost at one moment of a run. The `outcomes` are worst first."""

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
        """Whether every request was tested and came through whole, with no input in doubt."""
        if self.untested or self.already_harmed or self.grounds.invented or self.grounds.unread:
            return False
        return bool(self.harmless and self.outcomes and self.view.embeddings)

    @property
    def untried_groups(self) -> list[str]:
        """The names of the risk groups that were left out."""
        if any(outcome.case.kind == "group" for outcome in self.outcomes):
            return []
        return [case.name for case in group_cases(self.view.network)]

    def single_points(self) -> list[Outcome]:
        """Return the links and nodes whose failure alone harms some request."""
        return [o for o in self.outcomes if o.harms and o.case.kind in ("link", "node")]

    def worst_for(self, request: str | None) -> Outcome | None:
        """Return the worst failure for this request, or for all; None if none touches it."""
        if request is None:
            return next((o for o in self.outcomes if o.harms or o.hit), None)
        worst = max(self.outcomes, key=lambda outcome: outcome.harm_to(request), default=None)
        return worst if worst and any(worst.harm_to(request)) else None

    def to_dict(self) -> dict[str, Any]:
        """Return the test as `svne stress --json` prints it. Nodes go by their ids."""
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
            "unread": self.grounds.unread_to_list(),
            "untried_groups": self.untried_groups,
            "single_points_of_failure": [outcome.case.key for outcome in self.single_points()],
        } | {
            f"{kind}s": [o.to_dict(view.network) for o in self.outcomes if o.case.kind == kind]
            for kind in KINDS
        }


def busiest_moment(engine: Engine) -> float:
    """Return the middle of the first period with the most primary load. It may play the run."""
    periods = {(r.arrival, r.arrival + r.lifetime) for r in engine.workload.requests}
    start, end = periods.pop() if len(periods) == 1 else (0.0, 0.0)
    if end > start and not engine.workload.failures:  # all run together, as in a traffic matrix
        return (start + end) / 2
    moment = 0.0
    since = 0.0
    # A load is the primary bandwidth, and then the number of requests, which settles a tie.
    load = (0.0, 0)
    highest_load = (-1.0, -1)
    for step in engine.steps():
        if step.time > since and load > highest_load:
            highest_load = load
            moment = (since + step.time) / 2
        since = step.time
        load = (float(engine.view.primary.sum()), len(engine.view.embeddings))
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
    """Play the run up to one moment, and then try each failure on a copy.

    Args:
        name: What reports call the input.
        workload: The network and its requests.
        policy: What places and recovers them.
        seed: The seed of the policy's draws.
        at: The time of the last event to play; None for the busiest moment.
        cases: The failures to try.
        grounds: The reasons to doubt the answer.
        progress: Is told how many of how many failures have been tried.
    """
    if at is None:
        at = busiest_moment(Engine(workload, policy, seed))
    engine = Engine(workload, policy, seed)
    refused = {step.index for step in engine.steps(until=at) if step.rejection}
    view = engine.view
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
    outcomes = []
    for case in cases:
        outcomes.append(try_failure(engine, case))
        if progress:
            progress(len(outcomes), len(cases))
    outcomes.sort(key=_severity, reverse=True)
    return StressTest(name, policy, engine, outcomes, untested, harmed, grounds)


def _severity(outcome: Outcome) -> tuple[float, float, bool, float]:
    harmed_bandwidth = sum(harm.amount for harm in outcome.harms)
    return outcome.penalty_rate, harmed_bandwidth, bool(outcome.harms), outcome.affected


def _why_absent(request: Request, at: float) -> str:
    if request.arrival > at:
        return "not yet arrived"
    return "departed" if request.arrival + request.lifetime <= at else "evicted"
