"""The sentences on what would improve the network: other metrics, and more capacity."""

from decimal import ROUND_FLOOR

from msgspec import UNSET

from svne_framework.reports import count

from ...model.problem import TOLERANCE
from ...model.results import IdealCost, PlanResult, TuningResult, UpgradeResult
from ..lower import lower_risks
from ..wording import (
    Names,
    figure,
    figure_at_least,
    first_names,
    in_unit,
    metric_text,
    utilisation_rank,
    with_unit,
)
from .phrases import STOPS, bandwidth, if_folded, if_limited, traffic_noun, utilisation
from .routings import harm_under_igp

PROTECTIONS = {
    "reroute": "if any flow may be rerouted",
    "restore": "if only the flows that are hit move",
    "dedicated": "with a dedicated standby for each demand",
}
MOST_CHANGES_NAMED = 3


def on_tuning(result: PlanResult, tuning: TuningResult) -> list[str]:
    """Say which metrics to change, what that gains, and how much more any routing could gain."""
    worst = "the worst utilisation" + if_folded(result, " of the folded traffic")
    before = utilisation(result, tuning.before)
    after = utilisation(result, tuning.after)
    if tuning.changes:
        names = Names(result)
        changes = [
            f"{names.of_direction(change.link, change.direction)} "
            f"from {metric_text(change.old)} to {metric_text(change.new)}"
            for change in tuning.changes
        ]
        gain = f"lowers {worst} from {before} to {after}"
        if before == after:
            gain = f"leaves {worst} at {after}"
        listed = first_names(changes, MOST_CHANGES_NAMED)
        sentences = [f"Changing {count(len(changes), 'metric')} {gain}: {listed}."]
        if tuning.survives:
            sentences.append(f"The network then survives every failure tried{if_limited(result)}.")
        else:
            harm = harm_under_igp(result, tuning.intact, tuning.failures)
            sentences.append(f"With the new metrics, {harm}.")
    else:
        sentences = [f"No metrics were found that lower {worst} from {before}."]
    if tuning.bound:
        no_routing = "No routing" + if_folded(result, " of the folded traffic")
        if utilisation_rank(tuning.after) <= tuning.bound * (1 + TOLERANCE):
            sentences.append(f"{no_routing} does better.")
        else:
            bound = figure(100 * tuning.bound, ROUND_FLOOR)
            sentences.append(f"{no_routing} gets below {bound} %.")
    if tuning.stopped_early:
        sentences.append(
            f"The search {STOPS[tuning.stopped_early]}; these are its best metrics so far."
        )
    return sentences


def on_purchase(result: PlanResult, upgrade: UpgradeResult) -> list[str]:
    """Say what to buy, and how much less any plan could cost."""
    how = PROTECTIONS[upgrade.protection]
    if result.routing == "igp":
        is_tuned = result.tuning is not UNSET and bool(result.tuning.changes)
        how = "under the new metrics" if is_tuned else "under the network's own metrics"
    if _is_for_peaks(result, upgrade):
        how += ", sized for each demand's peak"
    elif result.matrices:
        how += ", in every matrix"
    how += if_limited(result)
    if upgrade.survives:
        goal = f"survive {how}"
    else:
        goal = f"survive every failure that capacity can mend, {how}"
    if upgrade.links:
        unit = result.file_units.bandwidth
        added = in_unit(sum(link.add for link in upgrade.links), unit)
        start = "For the folded traffic to" if result.directions == "folded" else "To"
        sentences = [
            f"{start} {goal}, add {_spread(with_unit(figure_at_least(added), unit), upgrade)}, "
            f"at a cost of {figure(upgrade.cost)}.",
            _lower_bound(result, upgrade),
        ]
        if upgrade.ideal is not None:
            sentences.append(_worth_of_engineering(upgrade.cost, upgrade.ideal))
    else:
        sentences = [f"Nothing needs to be bought to {goal}."]
    if upgrade.stopped_early:
        sentences.append(
            f"The search {STOPS[upgrade.stopped_early]}; this is its best plan so far."
        )
    return sentences


def _is_for_peaks(result: PlanResult, upgrade: UpgradeResult) -> bool:
    return result.matrices is not None and upgrade.protection != "reroute"


def _worth_of_engineering(cost: float, ideal: IdealCost) -> str:
    if cost <= ideal.bound * (1 + TOLERANCE):
        return "Ideal routing would need as much, so traffic engineering would save nothing."
    if cost <= ideal.cost * (1 + TOLERANCE):
        return "No cheaper plan was found for ideal routing."
    worth = figure(cost - ideal.cost)
    if ideal.bound < ideal.cost:
        worth = f"at least {worth}"
    needed = f"{figure(ideal.cost)} would do" if ideal.cost else "nothing would need to be bought"
    return (
        f"With ideal routing {needed}, so against this plan traffic engineering is worth {worth}."
    )


def _spread(added: str, upgrade: UpgradeResult) -> str:
    """Say how much is added, and where."""
    if len(upgrade.links) == 1:
        (link,) = upgrade.links
        return f"{added} on a new link, {link.name}" if link.new else f"{added} on {link.name}"
    text = f"a total of {added} on {len(upgrade.links):,} links"
    if new_links := sum(link.new for link in upgrade.links):
        text += f" ({new_links:,} new)"
    return text


def _lower_bound(result: PlanResult, upgrade: UpgradeResult) -> str:
    no_plan = "No plan" + if_folded(result, " for the folded traffic")
    if result.routing == "igp":
        no_plan += " with these metrics"
    if _is_for_peaks(result, upgrade):
        no_plan += " that is sized for each demand's peak"
    if upgrade.bound >= upgrade.cost:
        return f"{no_plan} costs less."
    if upgrade.bound <= 0:
        return "A cheaper plan may exist: no lower bound on the cost was proven."
    saving = figure_at_least(100 * (1 - upgrade.bound / upgrade.cost))
    bound = figure(upgrade.bound, ROUND_FLOOR)
    return f"{no_plan} costs less than {bound}, so at most {saving} % could be saved."


def on_beyond_repair(result: PlanResult, upgrade: UpgradeResult) -> list[str]:
    """Say which failures no capacity mends."""
    sentences = []
    no_failure = "nothing down" if result.down is None else "nothing else down"
    or_metrics = ""
    if any(state.late for state in (upgrade.intact, *upgrade.failures)):
        or_metrics = ", or other metrics where a path is too slow"
    failures = [row for row in upgrade.beyond_repair if row.kind != "none"]
    if len(failures) < len(upgrade.beyond_repair):
        sentences.append(
            f"Even with {no_failure}, {bandwidth(result, upgrade.intact.lost)} of the "
            f"{traffic_noun(result)} has no usable path: that takes a new link{or_metrics}."
        )
    risks = lower_risks(result)
    cut = [risks.title_of(row.kind, row.name) for row in failures if row.carried == "no"]
    if len(cut) == 1:
        sentences.append(
            f"No capacity mends the failure of {cut[0]}: that takes a new link{or_metrics}."
        )
    elif cut:
        sentences.append(
            f"No capacity mends {len(cut):,} failures ({first_names(cut, 3)}): "
            f"they take at least one new link{or_metrics}."
        )
    undecided = [risks.title_of(row.kind, row.name) for row in failures if row.carried != "no"]
    if undecided:
        sentences.append(
            f"For {count(len(undecided), 'failure')} ({first_names(undecided, 3)}), some demand "
            "has no standby that avoids the failure and keeps to its delay bound."
        )
    return sentences
