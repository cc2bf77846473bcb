"""The sentences on how long the requests are down."""

from msgspec import UNSET

from svne_framework.reports import count

from ...model.results import (
    Assessment,
    PlanResult,
    RequestAvailability,
    TuningResult,
    UpgradeResult,
)
from ..wording import figure, figure_range, first_names
from .phrases import STOPS, capitalised, if_folded

TARGET_WORDS = {"yes": "met", "no": "missed", "not shown": "not shown"}


def on_availability(result: PlanResult, network: Assessment) -> list[str]:
    """Say which request of this `network` is down longest, if that was asked for."""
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
    claim += if_folded(result, ", on folded traffic")
    if result.worst_matrix is not None:
        claim += f", if the traffic were always that of the matrix {result.worst_matrix}"
    if isinstance(network, UpgradeResult):
        sentences = [f"After the upgrade, {claim}."]
    elif isinstance(network, TuningResult):
        sentences = [f"With the new metrics, {claim}."]
    else:
        sentences = [f"{capitalised(claim)}."]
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
    return sentences + _on_targets(result, network.availability)


def _on_targets(result: PlanResult, availability: list[RequestAvailability]) -> list[str]:
    """Say which requests miss the availability that they ask for."""
    with_target = [row for row in availability if row.target is not UNSET]
    if not with_target:
        return []
    missing = [row.request for row in with_target if row.meets_target == "no"]
    undecided = [row.request for row in with_target if row.meets_target == "not shown"]
    if not missing and not undecided:
        return ["Every request that has an availability target meets it."]
    sentences = []
    of_all = f"of {len(with_target):,}"
    if missing:
        folded = if_folded(result, " on folded traffic")
        sentences.append(
            f"Availability targets missed{folded}: {len(missing):,} {of_all} "
            f"({first_names(missing)})."
        )
    if undecided:
        sentences.append(
            f"Targets that lie between the proven bounds: {len(undecided):,} {of_all} "
            f"({first_names(undecided)})."
        )
    return sentences


def target_text(row: RequestAvailability) -> str:
    """Write a request's target and whether it is met, such as `99.9 % missed`; empty if none."""
    if row.target is UNSET or row.meets_target is UNSET:
        return ""
    return f"{100 * row.target:.10g} % {TARGET_WORDS[row.meets_target]}"


def downtime_rank(row: RequestAvailability) -> tuple[float, float]:
    """Return a key that is larger for a request that is down longer."""
    least, most = row.minutes
    return (row.estimate.minutes if row.estimate else least), most


def _minutes(least: float, most: float | None = None) -> str:
    text = figure_range(least, least if most is None else most)
    return "1 minute" if text == "1" else f"{text} minutes"
