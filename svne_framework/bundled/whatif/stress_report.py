"""Lays out the report of `svne stress`."""

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from svne_framework import Network
from svne_framework.reports import LowerPart, amount, count, heading, literal, new_table
from svne_framework.toolkit import FAILURE_KINDS

from .naming import inside_name, path_name, unit_details
from .outcome import Harm, Outcome
from .refusal import USES_ALL_ROOM
from .service import Service, is_late
from .stress_test import StressTest

CAUSES = {
    "cut off": "They cut the network, so only a new link or a migration helps",
    "host down": "They host a virtual node that was not moved",
    "evicted": "The policy evicts a request",
    "not restored": "A way around exists, but the policy finds too little room on it",
    "delay": "The way around breaks a delay bound",
    "split": "The way around splits an unsplittable link",
}
MOST_NAMED_IN_A_LINE = 3
MOST_CIRCUITS_NAMED = 12


def stress_report(test: StressTest, top: int, request: str | None) -> list[RenderableType]:
    """Lay out the worst failures of each kind, the paths after one of them, and the verdict.

    Args:
        test: What was found.
        top: How many entries of each list to show.
        request: The id of the request whose paths to show; None for all.
    """
    view = test.view
    details = [test.workload, f"α = {test.policy.alpha:g}", f"time {view.time:,.6g}"]
    parts: list[RenderableType] = [heading(test.policy.name, details + unit_details(view.network))]
    for noun, outcomes in _by_noun(test).items():
        felt = [outcome for outcome in outcomes if outcome.affected or outcome.harms]
        if felt:
            parts.append(_failure_table(test, noun, felt, top))
    if lower_parts := _harmful_lower_parts(test):
        parts.append(_circuit_table(lower_parts, top))
    if shown := test.shown or test.worst_for(request):
        parts.append(_paths_after(test, shown, request, top))
    if points := test.single_points():
        parts.append(_single_point_table(points, top))
    remarks = _remarks_on_room(test, top) + _remarks_on_set_aside(test, top)
    remarks += _remarks_on_untested(test, top)
    if remarks:
        parts.append(Group(*(literal(remark, "yellow") for remark in remarks)))
    return [*parts, _verdict(test)]


def _by_noun(test: StressTest) -> dict[str, list[Outcome]]:
    """Sort the outcomes by their kind. Fibres and lower sites count as kinds of their own."""
    by_noun: dict[str, list[Outcome]] = {}
    for kind in FAILURE_KINDS:
        if kind == "group":
            by_noun |= {"fibre": [], "lower site": []}
        for outcome in test.of_kind(kind):
            part = test.lower.part_of(kind, outcome.case.name)
            by_noun.setdefault(part.noun if part else kind, []).append(outcome)
    return {noun: outcomes for noun, outcomes in by_noun.items() if outcomes}


def _failure_table(test: StressTest, noun: str, outcomes: list[Outcome], top: int) -> Table:
    failed = "Failed pair" if noun == "double" else f"Failed {noun}"
    table = new_table(failed, ">Hit", ">Restored", ">Penalty/time", "Requests that suffer")
    for outcome in outcomes[:top]:
        part = test.lower.part_of(outcome.case.kind, outcome.case.name)
        sufferers = [_sufferer(harm) for harm in outcome.harms]
        table.add_row(
            literal(part.name if part else outcome.case.name),
            amount(outcome.affected),
            amount(outcome.restored),
            amount(outcome.penalty_rate),
            literal(_list_up_to(sufferers, MOST_NAMED_IN_A_LINE) or "none"),
            style="" if outcome.harms else "dim",
        )
    if len(outcomes) > top:
        table.add_row(f"… and {len(outcomes) - top:,} more", style="dim")
    return table


def _harmful_lower_parts(test: StressTest) -> list[LowerPart]:
    """Return the fibres and then the lower sites whose failure does harm, each worst first."""
    harmful = [outcome.case.name for outcome in test.of_kind("group") if outcome.harms]
    parts = [part for name in harmful if (part := test.lower.part_of("group", name))]
    return sorted(parts, key=lambda part: part.noun != "fibre")


def _circuit_table(parts: list[LowerPart], top: int) -> Table:
    table = new_table("In the lower layer", "Circuits that go down together")
    for part in parts[:top]:
        table.add_row(literal(part.title), literal(part.list_circuits(MOST_CIRCUITS_NAMED)))
    if len(parts) > top:
        table.add_row(f"… and {len(parts) - top:,} more", style="dim")
    return table


def _single_point_table(points: list[Outcome], top: int) -> Table:
    table = new_table("", "", title=f"Single points of failure: {len(points):,}")
    for cause, text in CAUSES.items():
        names = [outcome.case.name for outcome in points if _main_cause(outcome) == cause]
        if names:
            table.add_row(literal(f"{text}:"), literal(_list_up_to(names, top)))
    return table


def _sufferer(harm: Harm) -> str:
    """Name a harmed request, with the terms that are broken."""
    broken = []
    if harm.late:
        broken.append("delay")
    if harm.split:
        broken.append("split")
    return f"{harm.request} ({', '.join(broken)})" if broken else harm.request


def _main_cause(outcome: Outcome) -> str:
    """Return the first of `CAUSES` from which some request suffers."""
    causes = {harm.cause for harm in outcome.harms}
    return next(cause for cause in CAUSES if cause in causes)


def _list_up_to(names: list[str], most: int) -> str:
    listed = ", ".join(names[:most])
    if len(names) > most:
        listed += f" and {len(names) - most:,} more"
    return listed


def _joined(phrases: list[str]) -> str:
    """Join phrases as in `a, b and c`."""
    if len(phrases) <= 2:
        return " and ".join(phrases)
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}"


def _paths_after(
    test: StressTest, outcome: Outcome, request: str | None, top: int
) -> RenderableType:
    """List the paths after a failure, those of the requests that suffer most first."""
    rank = {harm.request: place for place, harm in enumerate(outcome.harms)}
    services = [service for service in outcome.after if request in (None, service.request.id)]
    services.sort(key=lambda service: rank.get(service.request.id, len(rank)))
    title = f"After {test.title_of(outcome)} fails"
    if not services:
        return literal(f"{title}, no running request takes another path.")
    table = new_table("Request", "Link", ">Bandwidth", ">Delay", "Path", title=title)
    for service in services[:top]:
        _add_routes(table, service, test.view.network)
    if len(services) > top:
        table.add_row(f"… and {len(services) - top:,} more", style="dim")
    return table


def _add_routes(table: Table, service: Service, network: Network) -> None:
    link = service.request.links[service.link]
    names = [literal(service.request.id), literal(f"{link.source}–{link.target}")]
    if service.is_inside_host:
        table.add_row(*names, "", "", literal(inside_name(network, service.source)))
    elif not service.routes:
        table.add_row(*names, "0", "", "none")
    for route in service.routes:
        delay = amount(route.delay)
        if is_late(route.delay, service.max_delay):
            delay += f" > {amount(service.max_delay or 0)}"
        path = path_name(network, service.source, route.links)
        if route.role == "backup":
            path += " (standby)"
        table.add_row(*names, amount(route.bandwidth), delay, literal(path))
        names = [literal(""), literal("")]


def _remarks_on_room(test: StressTest, top: int) -> list[str]:
    """Name the failures that did harm although the network has room."""
    recovery = test.policy.entries[-1].name
    with_room = [outcome for outcome in test.outcomes if outcome.room]
    held_back = [test.title_of(outcome) for outcome in with_room if outcome.quota]
    overlooked = [test.title_of(outcome) for outcome in with_room if not outcome.quota]
    lines = []
    if held_back:
        text = f"The network has room; {recovery}'s backup quota is the cause"
        lines.append(f"{text}: {_list_up_to(held_back, top)}.")
    if overlooked:
        text = f"The network has room that the recovery {recovery!r} does not use"
        lines.append(f"{text}: {_list_up_to(overlooked, top)}.")
    if lines and not USES_ALL_ROOM.endswith(f"+{recovery}"):
        lines[-1] += f" Try -p {USES_ALL_ROOM}, which may use all free bandwidth."
    return lines


def _remarks_on_set_aside(test: StressTest, top: int) -> list[str]:
    """Name the failures at which the recovery's answer was not booked."""
    names = [test.title_of(outcome) for outcome in test.outcomes if outcome.set_aside]
    if not names:
        return []
    text = "The recovery's answer was set aside, as it overbooked a further resource such as RAM"
    return [f"{text}: {_list_up_to(names, top)}."]


def _remarks_on_untested(test: StressTest, top: int) -> list[str]:
    """Name the requests and the risk groups that the verdict does not cover."""
    lines = []
    for reason in dict.fromkeys(test.untested.values()):
        names = [name for name, why in test.untested.items() if why == reason]
        lines.append(f"Untested ({reason}): {_list_up_to(names, top)}.")
    if test.already_harmed:
        lines.append(f"Already harmed at that time: {_list_up_to(test.already_harmed, top)}.")
    if groups := test.untried_groups:
        numbers = test.lower.count_groups(groups).items()
        what = " and ".join(count(number, noun) for noun, number in numbers)
        lines.append(f"Not tried: {what}; add --each group.")
    return lines


def _verdict(test: StressTest) -> Text:
    sentence, colour = _verdict_sentence(test)
    text = literal(" ".join([sentence, *_on_fibres(test)]), colour)
    text.stylize("bold")
    counts = [f"{count(len(test.view.embeddings), 'request')} running"]
    if test.refused:
        counts.append(f"{test.refused:,} refused by then, and so not tested")
    if absent := len(test.untested) - test.refused:
        counts.append(f"{absent:,} not running, and so not tested")
    return text.append_text(literal(f" {'; '.join(counts)}.", "not bold default"))


def _on_fibres(test: StressTest) -> list[str]:
    links = test.of_kind("link")
    circuits_may_fail = bool(links) and not any(outcome.harms for outcome in links)
    harmful = [outcome.case.name for outcome in test.of_kind("group") if outcome.harms]
    return test.lower.on_cuts(harmful, circuits_may_fail)


def _verdict_sentence(test: StressTest) -> tuple[str, str]:
    """Return the verdict and its colour."""
    counts = []
    harmful_shares = []
    for noun, outcomes in _by_noun(test).items():
        failures = count(len(outcomes), f"{noun} failure")
        harmful = sum(bool(outcome.harms) for outcome in outcomes)
        counts.append(failures)
        harmful_shares.append(f"{harmful:,} of {failures}")
    tried = _joined(counts)
    caveat = f", {test.grounds.clause}" if test.grounds.clause else ""
    untried = test.lower.untested_clause(test.untried_groups)

    if not test.view.embeddings:
        return f"No request is running then{caveat}, so nothing was tested.", "yellow"
    if not tried:
        return "There is no link to fail, so nothing was tested.", "yellow"
    if not test.harmless:
        harm = _joined(harmful_shares)
        return f"Not everything survives{caveat}: harm in {harm}{untried}.", "red"
    if not test.survives:
        return f"No all-clear{caveat}, though {tried} did no new harm{untried}.", "yellow"
    if caveat:
        caveat += ","
    return f"Everything survives{caveat} all {tried}{untried}.", "green"
