"""Puts the names to an upgrade: what to buy, and what no capacity mends."""

import numpy as np
from msgspec import structs

from ..inputs.case import Case
from ..model import results
from ..model.outcomes import CostRange, Outcome, Upgrade, Verdict
from ..model.problem import TOLERANCE
from ..model.results import UpgradeResult
from .verdict_records import VerdictRecorder


def upgrade_result(case: Case, upgrade: Upgrade, verdict: Verdict, brief: bool) -> UpgradeResult:
    """Record what to buy, and the `verdict` on `case`, which is the upgraded network."""
    cost = upgrade.purchase.total_cost
    recorder = VerdictRecorder(case, upgrade.routing, brief)
    return UpgradeResult(
        **structs.asdict(recorder.assessment(verdict)),
        protection=upgrade.protection,
        cost=cost,
        bound=_bound(cost, upgrade.bound),
        stopped_early=upgrade.stopped,
        links=_purchases(case, upgrade),
        beyond_repair=[_beyond_repair(case, outcome) for outcome in _still_losing(verdict)],
        standby=None if upgrade.standby is None else recorder.routes(upgrade.standby),
        ideal=None if upgrade.ideal is None else _ideal_cost(upgrade.ideal),
    )


def _bound(cost: float, bound: float) -> float:
    """Return the `bound`, or the `cost` itself where only rounding parts the two."""
    return cost if cost <= bound * (1 + TOLERANCE) else float(bound)


def _ideal_cost(ideal: CostRange) -> results.IdealCost:
    return results.IdealCost(float(ideal.cost), _bound(float(ideal.cost), ideal.bound))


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
    intact = verdict.intact

    def harms_others(outcome: Outcome) -> bool:
        if intact.unlisted or outcome.unlisted:
            return outcome.lost > intact.lost * (1 + TOLERANCE)
        return bool(outcome.missing.keys() - intact.missing.keys())

    failures = [outcome for outcome in verdict.failures if harms_others(outcome)]
    return [intact, *failures] if intact.lost else failures


def _beyond_repair(case: Case, outcome: Outcome) -> results.BeyondRepair:
    # This loads networkx, which takes longer than a small upgrade.
    from ..analysis.augmentation import mending_links

    site_ids = case.network.ids
    mend = [
        results.MendingLink(site_ids[source], site_ids[target], length)
        for source, target, length in mending_links(case, outcome)
    ]
    outage = outcome.outage
    return results.BeyondRepair(outage.kind, outage.name, outcome.carried, outcome.lost, mend)
