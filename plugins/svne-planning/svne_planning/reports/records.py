"""Builds the result from the case and from what the analyses found."""

import numpy as np
from msgspec import UNSET, UnsetType, structs

from ..analysis.augmentation import mending_links
from ..analysis.availability import Availability
from ..analysis.components import MINUTES_A_YEAR
from ..analysis.sampling import CONFIDENCE
from ..inputs.case import Case
from ..model import results
from ..model.outcomes import Outcome, Upgrade, Verdict
from ..model.problem import TOLERANCE
from ..model.results import Assessment, PlanResult, UpgradeResult
from .summary import summarise
from .verdict_records import VerdictRecorder


def plan_result(
    case: Case,
    today: Assessment,
    upgrade: UpgradeResult | UnsetType = UNSET,
    notes: tuple[str, ...] = (),
) -> PlanResult:
    """Put the question, the answers and their summary together.

    Args:
        case: The question, with any candidates.
        today: The assessment of the network as it is.
        upgrade: The upgrade, if one was asked for.
        notes: What the answer rests on, beyond the notes of `case`.
    """
    substrate = case.workload.substrate
    units = results.Units(substrate.units.bandwidth, substrate.units.delay)
    result = PlanResult(
        **structs.asdict(today),
        network=case.name,
        summary=[],
        assumptions=[*case.notes, *notes],
        drawn=[results.Drawn(*entry) for entry in case.grounds.drawn],
        directions=case.directions,
        units=units,
        file_units=results.FileUnits(
            _file_unit(case, "bandwidth", units.bandwidth), _file_unit(case, "delay", units.delay)
        ),
        coordinates=substrate.coordinates,
        sites=_sites(case),
        links=_links(case),
        demands=_demands(case),
        unplaced=[
            results.Unplaced(request, rejection.cause, rejection.detail)
            for request, rejection in case.unplaced.items()
        ],
        upgrade=upgrade,
    )
    result.summary = summarise(result, case.grounds.clause)
    return result


def _file_unit(case: Case, dimension: str, result_unit: str | None) -> results.FileUnit:
    unit = case.written_in.get(dimension)
    if unit is None or result_unit is None:
        return results.FileUnit(result_unit, 1.0)
    return results.FileUnit(unit.name, unit.factor)


def _sites(case: Case) -> list[results.Site]:
    return [
        results.Site(node.id, name, list(node.location) if node.location else None)
        for node, name in zip(case.workload.substrate.nodes, case.network.labels, strict=False)
    ]


def _links(case: Case) -> list[results.Link]:
    capacities = case.problem.network.capacity.reshape(-1, 2).tolist()
    return [
        results.Link(
            name=case.link_names[position],
            source=link.source,
            target=link.target,
            circuit=link.id,
            capacity=min(capacities[position]),
            capacities=capacities[position],
            delay=link.delay,
            candidate=position >= case.built_links,
        )
        for position, link in enumerate(case.workload.substrate.links)
    ]


def _demands(case: Case) -> list[results.Demand]:
    site_ids = case.network.ids
    return [
        results.Demand(
            request=request.id,
            source=site_ids[source],
            target=site_ids[target],
            bandwidth=link.bandwidth,
            one_way=request.id in case.one_way,
            max_delay=link.max_delay,
            splittable=request.splittable,
        )
        for request, link, source, target in case.demands
    ]


def upgrade_result(case: Case, upgrade: Upgrade, verdict: Verdict) -> UpgradeResult:
    """Record what to buy for `case`, and the `verdict` on the upgraded network."""
    cost = upgrade.purchase.total_cost
    is_optimal = cost <= upgrade.bound * (1 + TOLERANCE)
    recorder = VerdictRecorder(case)
    return UpgradeResult(
        **structs.asdict(recorder.assessment(verdict)),
        protection=upgrade.protection,
        cost=cost,
        bound=cost if is_optimal else float(upgrade.bound),
        stopped_early=upgrade.stopped,
        links=_purchases(case, upgrade),
        beyond_repair=[_beyond_repair(case, outcome) for outcome in _still_losing(verdict)],
        standby=None if upgrade.standby is None else recorder.routes(upgrade.standby),
    )


def _purchases(case: Case, upgrade: Upgrade) -> list[results.LinkPurchase]:
    added, costs = upgrade.purchase
    purchases = []
    for position in np.flatnonzero((added > 0) | (costs > 0)).tolist():
        link = case.workload.substrate.links[position]
        purchase = results.LinkPurchase(
            name=case.link_names[position],
            source=link.source,
            target=link.target,
            circuit=link.id,
            link=position,
            new=position >= case.built_links,
            add=added.item(position),
            cost=costs.item(position),
        )
        purchases.append(purchase)
    return sorted(purchases, key=lambda purchase: -purchase.cost)


def _still_losing(verdict: Verdict) -> list[Outcome]:
    """What is cut off with nothing down is listed once, and not again under every failure."""
    always_missing = verdict.intact.missing.keys()
    failures = [outcome for outcome in verdict.failures if outcome.missing.keys() - always_missing]
    return [verdict.intact, *failures] if always_missing else failures


def _beyond_repair(case: Case, outcome: Outcome) -> results.BeyondRepair:
    site_ids = case.network.ids
    mend = [
        results.MendingLink(site_ids[source], site_ids[target], length)
        for source, target, length in mending_links(case, outcome)
    ]
    outage = outcome.outage
    return results.BeyondRepair(outage.kind, outage.name, outcome.carried, outcome.lost, mend)


def add_availability(assessment: Assessment, case: Case, availability: Availability) -> None:
    """Fill in the fields of `assessment` on availability, for the requests of `case`."""
    rows = []
    for position, request in enumerate(case.workload.requests):
        low = availability.low.item(position)
        high = availability.high.item(position)
        causes = [
            results.Cause(cause.name, cause.probability * MINUTES_A_YEAR)
            for cause in availability.causes[position]
        ]
        minutes = [_minutes_down(high), _minutes_down(low)]
        estimate = _estimate(availability, position)
        rows.append(results.RequestAvailability(request.id, low, high, minutes, causes, estimate))
    assessment.availability = rows
    assessment.availability_states = availability.states
    assessment.availability_wide = int(np.count_nonzero(~availability.close))
    assessment.availability_stopped_early = availability.stopped
    assessment.availability_sampling = None
    if availability.estimate is not None:
        samples = availability.estimate.samples
        assessment.availability_sampling = results.Sampling(samples, CONFIDENCE)


def _estimate(availability: Availability, position: int) -> results.Estimate | None:
    estimate = availability.estimate
    if estimate is None:
        return None
    least = _minutes_down(estimate.high.item(position))
    most = _minutes_down(estimate.low.item(position))
    return results.Estimate(_minutes_down(estimate.value.item(position)), [least, most])


def _minutes_down(share_up: float) -> float:
    return (1 - share_up) * MINUTES_A_YEAR
