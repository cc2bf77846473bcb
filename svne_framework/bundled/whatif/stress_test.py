"""Stops a run at one moment for `stress`, and tries each failure alone on a copy of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from svne_framework import Embedding, Request, View, Workload
from svne_framework.batch import Engine, Policy, Progress
from svne_framework.reports import Grounds, LowerRisks
from svne_framework.toolkit import FAILURE_KINDS

from .cases import Case, cases_of_kind
from .failure_trial import try_failure
from .naming import units_of
from .outcome import Outcome
from .service import late_and_split


@dataclass(frozen=True)
class StressTest:
    """What each failure would cost at one moment of a run, as `stress` returns it.

    Attributes:
        workload: What reports call the input.
        policy: What placed and recovered the requests.
        engine: The run, stopped at the moment of the test.
        outcomes: What each failure costs, worst first.
        untested: Why a request was not running, by its id: `refused`, `evicted`,
            `not yet arrived` or `departed`.
        already_harmed: The requests that suffer from the workload's own failures at that moment.
        grounds: The reasons to doubt the answer.
        shown: The failure that the user wants to see in detail.
    """

    workload: str
    policy: Policy
    engine: Engine
    outcomes: list[Outcome]
    untested: dict[str, str]
    already_harmed: list[str]
    grounds: Grounds
    shown: Outcome | None = None

    @property
    def view(self) -> View:
        """The network at the moment of the test."""
        return self.engine.view

    @cached_property
    def lower(self) -> LowerRisks:
        """The fibres and sites below the network. It is empty if there is no lower layer."""
        return LowerRisks.of(self.view.network)

    def title_of(self, outcome: Outcome) -> str:
        """Return what reports call the failure of an `outcome`, such as `fibre A–B`."""
        return self.lower.title_of(outcome.case.kind, outcome.case.name)

    @property
    def refused(self) -> int:
        """How many requests were refused by then."""
        return list(self.untested.values()).count("refused")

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
        if self.of_kind("group"):
            return []
        return [case.name for case in cases_of_kind(self.view.network, "group")]

    def of_kind(self, kind: str) -> list[Outcome]:
        """Return the outcomes of the failures of one `kind`, worst first."""
        return [outcome for outcome in self.outcomes if outcome.case.kind == kind]

    def single_points(self) -> list[Outcome]:
        """Return the links and nodes whose failure alone harms some request."""
        harmful = [outcome for outcome in self.outcomes if outcome.harms]
        return [outcome for outcome in harmful if outcome.case.kind in ("link", "node")]

    def worst_for(self, request: str | None) -> Outcome | None:
        """Return the worst failure for this request, or for all; None if none touches it."""
        if request is None:
            touching = (outcome for outcome in self.outcomes if outcome.harms or outcome.hit)
            return next(touching, None)
        worst = max(self.outcomes, key=lambda outcome: outcome.harm_to(request), default=None)
        return worst if worst and any(worst.harm_to(request)) else None

    def to_dict(self) -> dict[str, Any]:
        """Return the test as `svne stress --json` prints it. Nodes go by their ids."""
        view = self.view
        document: dict[str, Any] = {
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
        }
        for kind in FAILURE_KINDS:
            if kind == "domain" and not view.network.domains:
                continue
            document[f"{kind}s"] = [outcome.to_dict(view.network) for outcome in self.of_kind(kind)]
        if view.network.physical.lower is not None:
            document["lower"] = self.lower.to_dict()
        return document


def busiest_moment(engine: Engine) -> float:
    """Return the middle of the first period with the most primary load. It may play the run."""
    requests = engine.workload.requests
    periods = {(request.arrival, request.arrival + request.lifetime) for request in requests}
    # Where all run together, as the demands of a traffic matrix do, there is nothing to search.
    if len(periods) == 1 and not engine.workload.failures:
        start, end = periods.pop()
        if end > start:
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
    untested = {}
    for index, request in enumerate(workload.requests):
        if request.id not in view.embeddings:
            untested[request.id] = "refused" if index in refused else _why_absent(request, at)
    harmed = [
        request_id
        for request_id, embedding in view.embeddings.items()
        if _is_harmed(embedding, view)
    ]
    outcomes = []
    for case in cases:
        outcomes.append(try_failure(engine, case))
        if progress:
            progress(len(outcomes), len(cases))
    outcomes.sort(key=_severity, reverse=True)
    return StressTest(name, policy, engine, outcomes, untested, harmed, grounds)


def _is_harmed(embedding: Embedding, view: View) -> bool:
    """Tell whether a request lacks bandwidth or a host, or is carried against its terms."""
    if embedding.missing or any(late_and_split(embedding, view)):
        return True
    return not view.down_nodes.isdisjoint(embedding.allocation.hosts)


def _severity(outcome: Outcome) -> tuple[float, float, bool, float]:
    harmed_bandwidth = sum(harm.amount for harm in outcome.harms)
    return outcome.penalty_rate, harmed_bandwidth, bool(outcome.harms), outcome.affected


def _why_absent(request: Request, at: float) -> str:
    if request.arrival > at:
        return "not yet arrived"
    return "departed" if request.arrival + request.lifetime <= at else "evicted"
