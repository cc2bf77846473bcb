"""The steps of a plan in their order: the verdict, availability, the upgrade and its check."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from msgspec import UNSET, UnsetType

from svne_framework import InputError

from .analysis.availability import bound_availability
from .analysis.components import rated_components
from .analysis.failures import list_outages
from .analysis.survivability import check_survivability
from .dimensioning.upgrade import MOST_FAILURES, cheapest_upgrade
from .dimensioning.verify import verify_upgrade
from .inputs.case import Case
from .inputs.prices import with_prices
from .model.costs import PriceList
from .model.deadline import Deadline
from .model.network import Outage
from .model.outcomes import Protection, StopReason, Upgrade, Verdict
from .model.results import Assessment, PlanResult, UpgradeResult
from .options import AvailabilityOptions, UpgradeOptions
from .reports.records import add_availability, plan_result, upgrade_result
from .reports.verdict_records import VerdictRecorder
from .routing.base import Routing
from .routing.optimal import OptimalRouting
from .routing.protection import routing_after

# With both an upgrade and availability, these steps get this share of the time that is left when
# they start. The upgraded network's availability gets the rest.
SHARE_OF_AVAILABILITY_TODAY = 0.25
SHARE_OF_UPGRADE = 2 / 3
# The verdict cannot be cut short. However long it takes, the searches get this share of the limit.
LEAST_SHARE_OF_SEARCHES = 0.4

PROTECTION_NOTES = {
    "restore": "after the upgrade, only the flows that a failure hits may move",
    "dedicated": "after the upgrade, a demand has only its working route and its standby",
}


class Study:
    """Runs the steps for one case. They share one deadline, which Ctrl-C brings forward to now.

    Attributes:
        upgraded: The case with the capacity that was bought, once an upgrade has been found.
    """

    def __init__(self, case: Case, deadline: Deadline, progress: Callable[[str], None]) -> None:
        self._case = case
        self._deadline = deadline
        self._progress = progress
        self._interrupted = False
        self.upgraded: Case | None = None

    def run(
        self,
        kinds: Sequence[str],
        upgrade: UpgradeOptions | None,
        availability: AvailabilityOptions | None,
    ) -> PlanResult:
        """Try the failures of these `kinds`, and take the further steps that have options.

        Raises:
            InputError: If the input does not serve a step. That is found before any step is taken.
            SolverError: If the solver fails, or an upgrade fails its check.
        """
        case = self._case
        outages = list_outages(case, kinds)
        with_candidates = case
        if upgrade:
            with_candidates, prices = with_prices(case, upgrade.module, upgrade.candidates)
            upgrade_outages = _outages_to_plan_for(with_candidates, kinds)
        notes: list[str] = []
        if availability:
            _, notes = rated_components(case, availability.cuts, availability.mttr)

        routing = OptimalRouting(case.problem)
        verdict_today = self._verdict(routing, outages)
        today = VerdictRecorder(with_candidates).assessment(verdict_today)
        self._deadline = self._deadline.extended_to_leave(LEAST_SHARE_OF_SEARCHES)
        if availability:
            share = SHARE_OF_AVAILABILITY_TODAY if upgrade else 1.0
            self._add_availability(today, case, routing, availability, share)

        after: UpgradeResult | UnsetType = UNSET
        if upgrade:
            share = SHARE_OF_UPGRADE if availability else 1.0
            found = self._upgrade(
                with_candidates, prices, upgrade_outages, upgrade.protection, share, verdict_today
            )
            verdict = self._verify(with_candidates, prices, found, upgrade_outages)
            after = upgrade_result(with_candidates, found, verdict)
            self.upgraded = with_candidates.with_added_capacity(found.purchase.added)
            if availability:
                protected = routing_after(self.upgraded.problem, found)
                notes = self._add_availability(after, self.upgraded, protected, availability, 1.0)
                notes += _protection_notes(upgrade.protection)
        return plan_result(with_candidates, today, after, tuple(notes))

    def _verdict(self, routing: Routing, outages: Sequence[Outage]) -> Verdict:
        def tell(done: int, total: int) -> None:
            if done < total:
                self._progress(f"Failures: {done:,} of {total:,}")
            else:
                self._progress(f"Failures: {done:,} of {total:,}; finding the headroom")

        self._progress("Routing the traffic with nothing down")
        return check_survivability(routing, outages, tell)

    def _add_availability(
        self,
        assessment: Assessment,
        case: Case,
        routing: Routing,
        options: AvailabilityOptions,
        share: float,
    ) -> list[str]:
        """Bound the availability, and return the notes on what is taken as never failing."""
        components, notes = rated_components(case, options.cuts, options.mttr)
        found = bound_availability(
            case,
            routing,
            components,
            most_states=options.most_states,
            deadline=self._deadline.share(share),
            seed=options.seed,
            progress=self._progress,
        )
        add_availability(assessment, case, replace(found, stopped=self._heed(found.stopped)))
        return notes

    def _upgrade(
        self,
        case: Case,
        prices: PriceList,
        outages: Sequence[Outage],
        protection: Protection,
        share: float,
        today: Verdict,
    ) -> Upgrade:
        self._progress("Upgrade: finding a first plan")
        deadline = self._deadline.share(share)
        found = cheapest_upgrade(
            case.problem, prices, outages, protection, deadline, self._progress, today
        )
        return replace(found, stopped=self._heed(found.stopped))

    def _verify(
        self, case: Case, prices: PriceList, upgrade: Upgrade, outages: Sequence[Outage]
    ) -> Verdict:
        self._progress("Checking the upgraded network")
        try:
            return verify_upgrade(case.problem, prices, upgrade, outages)
        except KeyboardInterrupt:
            # No plan is shown unchecked, and one Ctrl-C must not lose it.
            self._heed("interrupted")
            self._progress("Checking the upgraded network; Ctrl-C again gives up")
            return verify_upgrade(case.problem, prices, upgrade, outages)

    def _heed(self, stopped: StopReason | None) -> StopReason | None:
        """Leave the later steps no time after Ctrl-C, and return why a step really stopped."""
        if stopped == "interrupted":
            self._interrupted = True
            self._deadline = Deadline.after(0)
        if stopped and self._interrupted:
            return "interrupted"
        return stopped


def _outages_to_plan_for(case: Case, kinds: Sequence[str]) -> Sequence[Outage]:
    outages = list_outages(case, kinds)
    if len(outages) > MOST_FAILURES:
        cause = f"{len(outages):,} failures are more than the limit of {MOST_FAILURES:,}"
        raise InputError(f"{case.name}: --upgrade: {cause}")
    return outages


def _protection_notes(protection: Protection) -> list[str]:
    if protection not in PROTECTION_NOTES:
        return []
    return [f"For today's availability any flow may move; {PROTECTION_NOTES[protection]}."]
