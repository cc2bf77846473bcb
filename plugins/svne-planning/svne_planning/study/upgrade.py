"""The step that finds the cheapest upgrade, and checks it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from svne_framework import InputError

from ..analysis.failures import default_kinds, list_outages
from ..dimensioning.upgrade import MOST_FAILURES, cheapest_upgrade
from ..dimensioning.verify import verify_upgrade
from ..inputs.case import Case
from ..inputs.column_choices import without_dismissed_doubts
from ..inputs.prices import with_prices
from ..model.costs import PriceList
from ..model.deadline import Deadline
from ..model.network import Outage
from ..model.outcomes import Protection, Upgrade, Verdict
from ..model.results import UpgradeResult
from ..options import Question, UpgradeOptions
from ..reports.upgrade_records import upgrade_result
from .pace import Pace


@dataclass(frozen=True)
class UpgradeStep:
    """An upgrade to search for.

    Attributes:
        case: The network, with the candidates as links without capacity.
        prices: What can be bought.
        outages: The failures to survive, those of the candidates included.
        protection: Which flows may move after a failure.
        question: Has the routing to plan for.
    """

    case: Case
    prices: PriceList
    outages: Sequence[Outage]
    protection: Protection
    question: Question

    @classmethod
    def prepare(cls, case: Case, question: Question, options: UpgradeOptions) -> "UpgradeStep":
        """Read the candidates and the prices, and list the failures.

        Raises:
            InputError: If a file is wrong, a metric is missing, or the failures are too many.
        """
        with_candidates, prices = with_prices(case, options.module, options.candidates)
        with_candidates = without_dismissed_doubts(with_candidates)
        if question.routing == "igp":
            with_candidates.require_metrics()
        kinds = question.kinds or default_kinds(with_candidates)
        outages = list_outages(with_candidates, kinds)
        if len(outages) > MOST_FAILURES:
            cause = f"{len(outages):,} failures are more than the limit of {MOST_FAILURES:,}"
            raise InputError(f"{case.name}: --upgrade: {cause}")
        return cls(with_candidates, prices, outages, options.protection, question)

    def with_metrics(self, metrics: list[list[float]]) -> "UpgradeStep":
        """Return the step for other `metrics`: a pair for each link and each candidate."""
        return replace(self, case=self.case.with_metrics(np.array(metrics, dtype=float).ravel()))

    def take(
        self, today: Verdict, deadline: Deadline, pace: Pace
    ) -> tuple[Case, Upgrade, UpgradeResult]:
        """Search, from the verdict on the network of `today`, until the `deadline` at most.

        Returns:
            The upgraded case, the upgrade, and the record of it.

        Raises:
            SolverError: If the solver fails, or the upgrade fails its check.
        """
        problem = self.case.problem
        routing = self.question.routing
        pace.tell("Upgrade: finding a first plan")
        found = cheapest_upgrade(
            problem,
            self.prices,
            self.outages,
            self.protection,
            deadline,
            pace.tell,
            today=today if routing == "optimal" else None,
            routing=routing,
        )
        found = replace(found, stopped=pace.heed(found.stopped))
        verdict = pace.finish(
            lambda: verify_upgrade(problem, self.prices, found, self.outages),
            "Checking the upgraded network",
        )
        upgraded = self.case.with_added_capacity(found.purchase.added)
        return upgraded, found, upgrade_result(upgraded, found, verdict, self.question.brief)
