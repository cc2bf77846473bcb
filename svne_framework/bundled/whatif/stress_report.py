"""The report of `svne stress`."""

from collections import Counter

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from svne_framework import Network
from svne_framework.reports import amount, count, heading, literal, new_table

from .cases import KINDS
from .naming import path_name, unit_details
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
    for kind in KINDS:
        outcomes = [o for o in test.outcomes if o.case.kind == kind and (o.affected or o.harms)]
        if outcomes:
            parts.append(_failure_table(kind, outcomes, top))
    if shown := test.shown or test.worst_for(request):
        parts.append(_paths_after(shown, view.network, request, top))
    if points := test.single_points():
        parts.append(_single_point_table(points, top))
    if remarks := [*_room(test, top), *_left_out(test, top)]:
        parts.append(Group(*(literal(remark, "yellow") for remark in remarks)))
    return [*parts, _verdict(test)]


def _failure_table(kind: str, outcomes: list[Outcome], top: int) -> Table:
    failed = "Failed pair" if kind == "double" else f"Failed {kind}"
    table = new_table(failed, ">Hit", ">Restored", ">Penalty/time", "Requests that suffer")
    for outcome in outcomes[:top]:
        sufferers = [_sufferer(harm) for harm in outcome.harms]
        table.add_row(
            literal(outcome.case.name),
            amount(outcome.affected),
            amount(outcome.restored),
            amount(outcome.penalty_rate),
            literal(_first(sufferers, MOST_NAMED_IN_A_LINE) or "none"),
            style="" if outcome.harms else "dim",
        )
    if len(outcomes) > top:
        table.add_row(f"… and {len(outcomes) - top:,} more", style="dim")
    return table


def _single_point_table(points: list[Outcome], top: int) -> Table:
    table = new_table("", "", title=f"Single points of failure: {len(points):,}")
    for cause, text in CAUSES.items():
        if names := [outcome.case.name for outcome in points if _cause(outcome) == cause]:
            table.add_row(literal(f"{text}:"), literal(_first(names, top)))
    return table


def _sufferer(harm: Harm) -> str:
    broken = [term for term, gap in (("delay", harm.late), ("split", harm.split)) if gap]
    return f"{harm.request} ({', '.join(broken)})" if broken else harm.request


def _cause(outcome: Outcome) -> str:
    return next(cause for cause in CAUSES if any(harm.cause == cause for harm in outcome.harms))


def _first(names: list[str], most: int) -> str:
    listed = ", ".join(names[:most])
    if len(names) > most:
        listed += f" and {len(names) - most:,} more"
    return listed


def _paths_after(
    outcome: Outcome, network: Network, request: str | None, top: int
) -> RenderableType:
    """List the paths after a failure, those of the requests that suffer most first."""
    rank = {harm.request: place for place, harm in enumerate(outcome.harms)}
    found = [service for service in outcome.after if request in (None, service.request.id)]
    found.sort(key=lambda service: rank.get(service.request.id, len(rank)))
    title = f"After {outcome.case.name} fails"
    if not found:
        return literal(f"{title}, no running request takes another path.")
    table = new_table("Request", "Link", ">Bandwidth", ">Delay", "Path", title=title)
    for service in found[:top]:
        _add_routes(table, service, network)
    if len(found) > top:
        table.add_row(f"… and {len(found) - top:,} more", style="dim")
    return table


def _add_routes(table: Table, service: Service, network: Network) -> None:
    link = service.request.links[service.link]
    names = [literal(service.request.id), literal(f"{link.source}–{link.target}")]
    if not service.routes:
        table.add_row(*names, "0", "", "none")
    for route in service.routes:
        delay = amount(route.delay)
        if is_late(route.delay, link.max_delay):
            delay += f" > {amount(link.max_delay or 0)}"
        path = path_name(network, service.source, route.links)
        if route.role == "backup":
            path += " (standby)"
        table.add_row(*names, amount(route.bandwidth), delay, literal(path))
        names = [literal(""), literal("")]


def _room(test: StressTest, top: int) -> list[str]:
    """Name the failures that did harm although the network has room."""
    recovery = test.policy.entries[-1].name
    lines = []
    for quota, text in (
        (True, f"The network has room; {recovery}'s backup quota is the cause"),
        (False, f"The network has room that the recovery {recovery!r} does not use"),
    ):
        if names := [o.case.name for o in test.outcomes if o.room and o.quota == quota]:
            lines.append(f"{text}: {_first(names, top)}.")
    if lines and not USES_ALL_ROOM.endswith(f"+{recovery}"):
        lines[-1] += f" Try -p {USES_ALL_ROOM}, which may use all free bandwidth."
    return lines


def _left_out(test: StressTest, top: int) -> list[str]:
    lines = []
    for reason in dict.fromkeys(test.untested.values()):
        names = [name for name, why in test.untested.items() if why == reason]
        lines.append(f"Untested ({reason}): {_first(names, top)}.")
    if test.already_harmed:
        lines.append(f"Already harmed at that time: {_first(test.already_harmed, top)}.")
    if groups := test.untried_groups:
        lines.append(f"Not tried: {count(len(groups), 'risk group')}; add --each group.")
    return lines


def _verdict(test: StressTest) -> Text:
    sentence, colour = _verdict_sentence(test)
    text = literal(sentence, colour)
    text.stylize("bold")
    counts = [f"{count(len(test.view.embeddings), 'request')} running"]
    if test.refused:
        counts.append(f"{test.refused:,} refused by then, and so not tested")
    if absent := len(test.untested) - test.refused:
        counts.append(f"{absent:,} not running, and so not tested")
    return text.append_text(literal(f" {'; '.join(counts)}.", "not bold default"))


def _verdict_sentence(test: StressTest) -> tuple[str, str]:
    """Return the verdict and its colour."""
    kinds = Counter(outcome.case.kind for outcome in test.outcomes)
    tried = " and ".join(count(kinds[kind], f"{kind} failure") for kind in KINDS if kinds[kind])
    harmful = sum(bool(outcome.harms) for outcome in test.outcomes)
    caveat = f", {test.grounds.clause}" if test.grounds.clause else ""
    untried = ""
    if groups := test.untried_groups:
        names = _first(groups, MOST_NAMED_IN_A_LINE)
        untried = f", with {count(len(groups), 'risk group')} left out ({names})"

    if not test.view.embeddings:
        return f"No request is running then{caveat}, so nothing was tested.", "yellow"
    if not tried:
        return "There is no link to fail, so nothing was tested.", "yellow"
    if harmful:
        return f"Not everything survives{caveat}: harm in {harmful:,} of {tried}{untried}.", "red"
    if not test.survives:
        return f"No all-clear{caveat}, though {tried} did no new harm{untried}.", "yellow"
    if caveat:
        caveat += ","
    return f"Everything survives{caveat} all {tried}{untried}.", "green"
