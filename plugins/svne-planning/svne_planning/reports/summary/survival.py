"""The sentences on whether the traffic fits, and whether it survives each failure."""

from svne_framework.reports import count

from ...model.results import FailureState, PlanResult, UnderIgp
from ..lower import lower_risks
from ..wording import (
    KIND_NOUNS,
    alternatives,
    figure,
    figure_range,
    in_unit,
    shown_headroom,
    with_unit,
)
from .phrases import bandwidth, capitalised, if_folded, if_igp, if_limited, in_matrix, traffic_noun


def on_maintenance(result: PlanResult, caveat: str) -> list[str]:
    """Say whether what `--down` names can be taken out."""
    if result.down is None:
        return []
    name = result.down.name
    caveat = if_folded(result, ", on folded traffic") + caveat
    other = result.other_routing
    if result.fits and isinstance(other, UnderIgp) and other.intact.lost:
        sentences = [
            f"{name} can be taken out if traffic is engineered{caveat}, "
            "but not under the network's own metrics."
        ]
    elif result.fits:
        sentences = [f"{name} can be taken out{caveat}."]
    elif result.answers.fits == "no":
        sentences = [f"{name} cannot be taken out without loss{caveat}."]
    else:
        sentences = [f"It is not shown that {name} can be taken out{caveat}."]
    if result.down.stranded:
        most = "Up to " if result.matrices else ""
        sentences.append(
            f"{most}{bandwidth(result, result.down.stranded)} starts or ends at a site that is "
            "down, and is stranded for that time."
        )
    return sentences


def on_fit(result: PlanResult, caveat: str) -> list[str]:
    """Say whether the traffic fits without any failure, and how far it can grow."""
    if result.unplaced:
        first = result.unplaced[0]
        requests = count(len(result.unplaced), "request")
        return [
            f"No hosts were found for {requests}, which the rest of this report leaves out.",
            f"{first.request}: {first.detail or first.reason}.",
        ]
    traffic = traffic_noun(result)
    intact = result.intact
    no_failure = "nothing down" if result.down is None else "nothing else down"
    if intact.carried == "yes":
        room = _room_to_grow(result)
        sentences = [f"With {no_failure}, the {traffic} ({_size(result)}) fits{room}."]
        if intact.matrix is not None:
            sentences.append(f"The matrix {intact.matrix} leaves the least room.")
        return sentences

    caveat = if_limited(result) + caveat
    metrics = " under the network's own metrics" if result.routing == "igp" else ""
    total = bandwidth(result, _total(result, intact.matrix))
    matrix = in_matrix(intact.matrix)
    unit = result.file_units.bandwidth
    if intact.carried == "not shown":
        return [
            f"It is not shown that the {traffic} fits with {no_failure}{caveat}.",
            f"The best routes found leave out {figure(in_unit(intact.lost, unit))} of {total}"
            f"{matrix}, but {intact.gap_cause}.",
        ]
    lost = figure_range(in_unit(intact.bound, unit), in_unit(intact.lost, unit))
    sentences = [
        f"The {traffic} does not fit{metrics}, even with {no_failure}{caveat}: "
        f"{lost} of {total}{matrix} cannot be carried."
    ]
    if result.headroom:
        headroom = shown_headroom(result.headroom)
        share = figure(100 * headroom)
        sentences.append(f"It would fit at {share} % of its size (headroom {figure(headroom)}).")
    elif result.headroom_bound == 0:
        sentences.append("At least one demand has no usable path at all.")
    return sentences


def _total(result: PlanResult, name: str | None) -> float:
    """Return the bandwidth of all demands; in a series, in the matrix of this `name`."""
    if result.matrices is None:
        return sum(demand.bandwidth for demand in result.demands)
    return next(matrix.bandwidth for matrix in result.matrices if matrix.name == name)


def _size(result: PlanResult) -> str:
    if result.matrices:
        demands = count(len(result.demands), "demand")
        most = bandwidth(result, max(matrix.bandwidth for matrix in result.matrices))
        return f"{demands} in {len(result.matrices):,} matrices, up to {most} at a time"
    total = bandwidth(result, _total(result, None))
    if len(result.demands) == 1:
        return f"one demand of {total}"
    return f"{len(result.demands):,} demands, {total} in all"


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


def on_survival(result: PlanResult, caveat: str) -> list[str]:
    """Say whether every failure is survived, and what the worst one loses."""
    failures = result.failures
    what = alternatives(_what_failed(result))
    meanwhile = ""
    if result.down is not None:
        what = f"further {what}"
        meanwhile = "meanwhile, "
    caveat = if_igp(result) + if_folded(result, ", on folded traffic") + if_limited(result) + caveat
    losing = [failure for failure in failures if failure.carried == "no"]
    undecided = [failure for failure in failures if failure.carried == "not shown"]

    if not losing and not undecided:
        subject = "the network" if result.survives else "what is carried"
        tried = f"{count(len(failures), 'failure')} tried"
        if result.matrices:
            tried += f", with each of {len(result.matrices):,} matrices"
        claim = f"{subject} survives the failure of any one {what}{caveat}: {tried}."
        sentences = [capitalised(meanwhile + claim)]
        if any(failure.stranded > result.intact.stranded for failure in failures):
            sentences.append("Only traffic to or from a failed site itself is lost.")
        return sentences

    if result.answers.survives == "no":
        claim = f"the network does not survive every failure of a {what}{caveat}."
    else:
        claim = f"it is not shown that the network survives every failure of a {what}{caveat}."
    sentences = [capitalised(meanwhile + claim)]
    if losing:
        sentences.append(_losses(result, losing))
        sentences += _on_fibres(result, losing)
    if undecided:
        sentences.append(
            f"For {count(len(undecided), 'failure')}, neither routes for all the "
            f"{traffic_noun(result)} nor a proof of loss were found."
        )
    return sentences


def _what_failed(result: PlanResult) -> list[str]:
    """Return a noun for each kind of failure that was tried. Fibres count as a kind."""
    kinds = {failure.kind for failure in result.failures}
    groups = [failure.name for failure in result.failures if failure.kind == "group"]
    nouns: list[str] = []
    for kind, noun in KIND_NOUNS.items():
        if kind == "group":
            nouns.extend(lower_risks(result).count_groups(groups))
        elif kind in kinds:
            nouns.append(noun)
    return nouns


def _on_fibres(result: PlanResult, losing: list[FailureState]) -> list[str]:
    link_answers = {failure.carried for failure in result.failures if failure.kind == "link"}
    groups = [failure.name for failure in losing if failure.kind == "group"]
    caveat = if_folded(result, ", on folded traffic")
    return lower_risks(result).on_cuts(groups, link_answers == {"yes"}, caveat)


def _losses(result: PlanResult, losing: list[FailureState]) -> str:
    worst = losing[0]
    name = lower_risks(result).title_of(worst.kind, worst.name)
    unit = result.file_units.bandwidth
    lost = with_unit(figure_range(in_unit(worst.bound, unit), in_unit(worst.lost, unit)), unit)
    lost += in_matrix(worst.matrix)
    start = f"{traffic_noun(result).capitalize()} is lost in"
    tried = len(result.failures)
    if tried == 1:
        return f"{start} the one failure tried: {name} loses {lost}."
    if len(losing) == 1:
        return f"{start} 1 of {tried:,} failures: {name} loses {lost}."
    how_many = f"all {tried:,}" if len(losing) == tried else f"{len(losing):,} of {tried:,}"
    return f"{start} {how_many} failures; the worst, {name}, loses {lost}."
