"""The steps of a plan in their order: the verdict, availability, tuning and the upgrade."""

from msgspec import UNSET, UnsetType

from svne_framework.reports import Grounds

from ..analysis.components import rated_components
from ..analysis.failures import default_kinds, groups_that_can_fail, list_outages
from ..inputs.case import Case
from ..model.outcomes import Upgrade
from ..model.results import Assessment, PlanResult, TuningResult, UpgradeResult
from ..options import Question
from ..reports.records import plan_result
from ..reports.verdict_records import VerdictRecorder
from .pace import Pace
from .verdicts import other_routing, try_failures

# The searches that are asked for share the time limit in these proportions.
WEIGHT_OF_AVAILABILITY = 1
WEIGHT_OF_TUNING = 2
WEIGHT_OF_UPGRADE = 2


class Study:
    """Takes the steps that a question asks for, on one case.

    Attributes:
        improved: The case with the tuned metrics and the capacity that was bought, after `run`.
    """

    def __init__(self, case: Case, question: Question, pace: Pace) -> None:
        """Check that the input serves every step, before any is taken.

        Raises:
            InputError: If it does not.
        """
        self._case = case
        self._question = question
        self._pace = pace
        self.improved = case
        if question.routing == "igp":
            case.require_metrics()
        self._outages = list_outages(case, question.kinds or default_kinds(case))
        self._upgrade_step = None
        self._with_candidates = case
        if question.upgrade:
            from .upgrade import UpgradeStep

            self._upgrade_step = UpgradeStep.prepare(case, question, question.upgrade)
            self._with_candidates = self._upgrade_step.case
        if question.availability:
            rated_components(case, question.availability.cuts, question.availability.mttr)
        self._availability_notes: list[str] = []

    @property
    def grounds(self) -> Grounds:
        """The reasons to doubt the answers, from all files that were read for them."""
        return self._with_candidates.grounds

    def run(self) -> PlanResult:
        """Take the steps.

        Raises:
            SolverError: If the solver fails, or an upgrade fails its check.
        """
        question = self._question
        pace = self._pace
        case = self._with_candidates
        verdict = try_failures(self._case, self._outages, question, pace)
        today = VerdictRecorder(case, question.routing, question.brief).assessment(verdict)
        other = other_routing(self._case, case, self._outages, verdict, question.routing, pace)

        pace.start_searches(self._total_weight())
        self._add_availability(today, today.worst_matrix)
        tuning = self._tune() if question.tune_metrics else UNSET
        upgrade: UpgradeResult | UnsetType = UNSET
        if self._upgrade_step:
            step = self._upgrade_step
            if tuning is not UNSET:
                step = step.with_metrics(tuning.metrics)
            deadline = pace.next_deadline(WEIGHT_OF_UPGRADE)
            self.improved, found, upgrade = step.take(verdict, deadline, pace)
            self._add_availability(upgrade, today.worst_matrix, found)
        elif tuning is not UNSET:
            self._add_availability(tuning, today.worst_matrix)
        notes = self._availability_notes
        untried = [] if question.tries_groups else groups_that_can_fail(case)
        return plan_result(case, question.routing, today, other, tuning, upgrade, notes, untried)

    def _total_weight(self) -> int:
        question = self._question
        weight = 0
        if question.tune_metrics:
            weight += WEIGHT_OF_TUNING
        if question.upgrade:
            weight += WEIGHT_OF_UPGRADE
        if question.availability:
            # It is found for today's network, and for the network with all improvements.
            networks = 2 if question.tune_metrics or question.upgrade else 1
            weight += networks * WEIGHT_OF_AVAILABILITY
        return weight

    def _tune(self) -> TuningResult:
        from .tuning import tune

        deadline = self._pace.next_deadline(WEIGHT_OF_TUNING)
        self.improved, tuning = tune(
            self._case, self._with_candidates, self._outages, self._question, deadline, self._pace
        )
        return tuning

    def _add_availability(
        self, assessment: Assessment, matrix: str | None, upgrade: Upgrade | None = None
    ) -> None:
        """Add to `assessment` the availability of the network as it is improved so far."""
        options = self._question.availability
        if options is None:
            return
        from .availability import add_availability, routing_for_availability

        case = self.improved
        routing = routing_for_availability(case, self._question.routing, matrix, upgrade)
        deadline = self._pace.next_deadline(WEIGHT_OF_AVAILABILITY)
        self._availability_notes = add_availability(
            assessment, case, routing, options, self._question.tries_groups, deadline, self._pace
        )
