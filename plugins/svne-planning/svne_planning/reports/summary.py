"""The answer in a planner's words.

Folding overstates the traffic. So on folded traffic, a sentence that denies something says
"folded" itself: it stays true when it is quoted alone.
"""

from decimal import ROUND_FLOOR

from msgspec import UNSET

from svne_framework.reports import count

from ..model.outcomes import StopReason
from ..model.results import Assessment, FailureState, PlanResult, RequestAvailability, UpgradeResult
from .wording import (
    KIND_NOUNS,
    alternatives,
    figure,
    figure_at_least,
    figure_range,
    first_names,
    in_unit,
    shown_headroom,
    with_unit,
)

PROTECTIONS = {
    "reroute": "if any flow may be rerouted",
    "restore": "if only the flows that are hit move",
    "dedicated": "with a dedicated standby for each demand",
}
STOPS: dict[StopReason, str] = {
    "time limit": "stopped at the time limit",
    "interrupted": "was interrupted",
}


def summarise(result: PlanResult, drawn_clause: str) -> list[str]:
    """Return a short paragraph each on survival, fit, the upgrade and availability.

    Args:
        result: The figures. Its own `summary` is not read.
        drawn_clause: Words that name the drawn values; empty if nothing was drawn.
    """
    caveat = f", {drawn_clause}" if drawn_clause else ""
    if result.fits:
        paragraphs = [_survival(result, caveat), _fit(result, "")]
    else:
        paragraphs = [_fit(result, caveat), _survival(result, caveat)]
    if result.upgrade is not UNSET:
        paragraphs.append(_purchase(result, result.upgrade))
        paragraphs.append(_beyond_repair(result, result.upgrade))
    paragraphs.append(_availability(result, result))
    if result.upgrade is not UNSET:
        paragraphs.append(_availability(result, result.upgrade))
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _traffic(result: PlanResult) -> str:
    return "folded traffic" if result.directions == "folded" else "traffic"


def _if_folded(result: PlanResult, words: str) -> str:
    return words if result.directions == "folded" else ""


def _bandwidth(result: PlanResult, value: float) -> str:
    unit = result.file_units.bandwidth
    return with_unit(figure(in_unit(value, unit)), unit)


def _fit(result: PlanResult, caveat: str) -> list[str]:
    if result.unplaced:
        first = result.unplaced[0]
        requests = count(len(result.unplaced), "request")
        return [
            f"No hosts were found for {requests}, which the rest of this report leaves out.",
            f"{first.request}: {first.detail or first.reason}.",
        ]
    traffic = _traffic(result)
    total = _bandwidth(result, sum(demand.bandwidth for demand in result.demands))
    intact = result.intact
    if intact.carried == "yes":
        size = f"{len(result.demands):,} demands, {total} in all"
        if len(result.demands) == 1:
            size = f"one demand of {total}"
        return [f"With nothing down, the {traffic} ({size}) fits{_room_to_grow(result)}."]
    unit = result.file_units.bandwidth
    if intact.carried == "not shown":
        return [
            f"It is not shown that the {traffic} fits with nothing down{caveat}.",
            f"The best routes found leave out {figure(in_unit(intact.lost, unit))} of {total}, "
            f"but {intact.gap_cause}.",
        ]
    lost = figure_range(in_unit(intact.bound, unit), in_unit(intact.lost, unit))
    sentences = [
        f"The {traffic} does not fit, even with nothing down{caveat}: "
        f"{lost} of {total} cannot be carried."
    ]
    if result.headroom:
        headroom = shown_headroom(result.headroom)
        share = figure(100 * headroom)
        sentences.append(f"It would fit at {share} % of its size (headroom {figure(headroom)}).")
    elif result.headroom_bound == 0:
        sentences.append("At least one demand has no usable path at all.")
    return sentences


def _room_to_grow(result: PlanResult) -> str:
    headroom = shown_headroom(result.headroom)
    bound = result.headroom_bound
    is_proven = bound is not None and shown_headroom(bound) <= headroom
    if headroom > 1:
        growth = f"{figure(100 * (headroom - 1))} %"
        if not is_proven:
            growth = f"at least {growth}"
        return f", and can grow by {growth} (headroom {figure(headroom)})"
    if not is_proven:
        return ", but no room to grow was found"
    if result.headroom > 1 + 1e-6:
        return ", with less than 1 % of room to grow"
    return ", with no room to grow"


def _survival(result: PlanResult, caveat: str) -> list[str]:
    failures = result.failures
    kinds = {failure.kind for failure in failures}
    what = alternatives([noun for kind, noun in KIND_NOUNS.items() if kind in kinds])
    tried = count(len(failures), "failure")
    caveat = _if_folded(result, ", on folded traffic") + caveat
    if result.survives:
        sentences = [f"The network survives the failure of any one {what}{caveat}: {tried} tried."]
        if any(failure.stranded for failure in failures):
            sentences.append("Only traffic to or from a failed site itself is lost.")
        return sentences

    losing = [failure for failure in failures if failure.carried == "no"]
    undecided = [failure for failure in failures if failure.carried == "not shown"]
    if not losing and not undecided:
        return [f"What is carried survives the failure of any one {what}{caveat}: {tried} tried."]
    if result.answers.survives == "no":
        sentences = [f"The network does not survive every failure of a {what}{caveat}."]
    else:
        sentences = [
            f"It is not shown that the network survives every failure of a {what}{caveat}."
        ]
    if losing:
        sentences.append(_losses(result, losing))
    if undecided:
        sentences.append(
            f"For {count(len(undecided), 'failure')}, neither routes for all the "
            f"{_traffic(result)} nor a proof of loss were found."
        )
    return sentences


def _losses(result: PlanResult, losing: list[FailureState]) -> str:
    worst = losing[0]
    unit = result.file_units.bandwidth
    lost = with_unit(figure_range(in_unit(worst.bound, unit), in_unit(worst.lost, unit)), unit)
    start = f"{_traffic(result).capitalize()} is lost in"
    tried = len(result.failures)
    if tried == 1:
        return f"{start} the one failure tried: {worst.name} loses {lost}."
    if len(losing) == 1:
        return f"{start} 1 of {tried:,} failures: {worst.name} loses {lost}."
    how_many = f"all {tried:,}" if len(losing) == tried else f"{len(losing):,} of {tried:,}"
    return f"{start} {how_many} failures; the worst, {worst.name}, loses {lost}."


def _purchase(result: PlanResult, upgrade: UpgradeResult) -> list[str]:
    protection = PROTECTIONS[upgrade.protection]
    if upgrade.survives:
        goal = f"survive {protection}"
    else:
        goal = f"survive every failure that capacity can mend, {protection}"
    if upgrade.links:
        unit = result.file_units.bandwidth
        added = in_unit(sum(link.add for link in upgrade.links), unit)
        start = "For the folded traffic to" if result.directions == "folded" else "To"
        sentences = [
            f"{start} {goal}, add {_spread(with_unit(figure_at_least(added), unit), upgrade)}, "
            f"at a cost of {figure(upgrade.cost)}.",
            _lower_bound(result, upgrade),
        ]
    else:
        sentences = [f"Nothing needs to be bought to {goal}."]
    if upgrade.stopped_early:
        sentences.append(
            f"The search {STOPS[upgrade.stopped_early]}; this is its best plan so far."
        )
    return sentences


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
    no_plan = "No plan" + _if_folded(result, " for the folded traffic")
    if upgrade.bound >= upgrade.cost:
        return f"{no_plan} costs less."
    if upgrade.bound <= 0:
        return "A cheaper plan may exist: no lower bound on the cost was proven."
    saving = figure_at_least(100 * (1 - upgrade.bound / upgrade.cost))
    bound = figure(upgrade.bound, ROUND_FLOOR)
    return f"{no_plan} costs less than {bound}, so at most {saving} % could be saved."


def _beyond_repair(result: PlanResult, upgrade: UpgradeResult) -> list[str]:
    sentences = []
    failures = [row for row in upgrade.beyond_repair if row.kind != "none"]
    if len(failures) < len(upgrade.beyond_repair):
        sentences.append(
            f"Even with nothing down, {_bandwidth(result, upgrade.intact.lost)} of the "
            f"{_traffic(result)} has no usable path: that takes a new link."
        )
    cut = [row.name for row in failures if row.carried == "no"]
    if len(cut) == 1:
        sentences.append(f"No capacity mends the failure of {cut[0]}: that takes a new link.")
    elif cut:
        sentences.append(
            f"No capacity mends {len(cut):,} failures ({first_names(cut, 3)}): "
            "they take at least one new link."
        )
    undecided = [row.name for row in failures if row.carried != "no"]
    if undecided:
        sentences.append(
            f"For {count(len(undecided), 'failure')} ({first_names(undecided, 3)}), some demand "
            "has no standby that avoids the failure and keeps to its delay bound."
        )
    return sentences


def _availability(result: PlanResult, network: Assessment) -> list[str]:
    if network.availability is UNSET:
        return []
    worst = max(network.availability, key=downtime_rank)
    if not worst.estimate and not worst.minutes[0]:
        most = max(row.minutes[1] for row in network.availability)
        claim = f"no request is down for more than {_minutes(most)} a year"
    else:
        # Wide bounds do not prove which request is down longest.
        longest = "seems to be down longest" if network.availability_wide else "is down longest"
        claim = f"the request that {longest} is {worst.request}: {_minutes(*worst.minutes)} a year"
    claim += _if_folded(result, ", on folded traffic")
    if isinstance(network, UpgradeResult):
        sentences = [f"After the upgrade, {claim}."]
    else:
        sentences = [f"{claim[0].upper()}{claim[1:]}."]
    if worst.estimate and network.availability_sampling:
        confidence = figure(100 * network.availability_sampling.confidence)
        sentences.append(
            f"A sampled estimate, which is no proof, puts it at {_minutes(worst.estimate.minutes)} "
            f"({confidence} % interval: {figure_range(*worst.estimate.interval)})."
        )
    if network.availability_stopped_early:
        sentences.append(f"The calculation {STOPS[network.availability_stopped_early]}.")
    if network.availability_wide and network.availability_states:
        apart = max(row.minutes[1] - row.minutes[0] for row in network.availability)
        advice = "" if network.availability_stopped_early else "; --states tries more"
        sentences.append(
            f"After {count(network.availability_states, 'combination')} of failures, the proven "
            f"bounds of {count(network.availability_wide, 'request')} are still up to "
            f"{_minutes(apart)} apart{advice}."
        )
    return sentences


def downtime_rank(row: RequestAvailability) -> tuple[float, float]:
    """Return a key that is larger for a request that is down longer."""
    least, most = row.minutes
    return (row.estimate.minutes if row.estimate else least), most


def _minutes(least: float, most: float | None = None) -> str:
    text = figure_range(least, least if most is None else most)
    return "1 minute" if text == "1" else f"{text} minutes"
