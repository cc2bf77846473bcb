"""The report of `svne stress`."""

from collections import Counter

from rich.console import Group, RenderableType
from rich.text import Text

from svne_framework import Network
from svne_framework.reports import amount, count, heading, literal, new_table

from .naming import path_name, unit_details
from .outcome import KINDS, Harm, Outcome
from .refusal import USES_ALL_ROOM
from .service import is_late
from .stress_test import StressTest

CAUSES = {
    "cut off": "They cut the network, so only a new link or a migration helps",
    "host down": "They host a virtual node that was not moved",
    "evicted": "The policy evicts a request",
    "not restored": "A way around exists, but the policy finds too little room on it",
    "delay": "The way around breaks a delay bound",
    "split": "The way around splits an unsplittable link",
}


def stress_report(test: StressTest, top: int, request: str | None) -> list[RenderableType]:
    """The `top` worst failures of each kind, the paths after one of them, and the verdict."""
    view, policy = test.view, test.policy
    details = [test.workload, f"α = {policy.alpha:g}", f"time {view.time:,.6g}"]
    parts: list[RenderableType] = [heading(policy.name, details + unit_details(view.network))]
    for kind in KINDS:
        outcomes = [o for o in test.outcomes if o.case.kind == kind and (o.affected or o.harms)]
        table = new_table(
            f"Failed {kind}", ">Hit", ">Restored", ">Penalty/time", "Requests that suffer"
        )
        for outcome in outcomes[:top]:
            table.add_row(
                literal(outcome.case.name),
                amount(outcome.affected),
                amount(outcome.restored),
                amount(outcome.penalty_rate),
                literal(_first([*map(_sufferer, outcome.harms)], 3) or "none"),
                style="" if outcome.harms else "dim",
            )
        if outcomes[top:]:
            table.add_row(f"… and {len(outcomes) - top:,} more", style="dim")
        parts += [table] if outcomes else []
    if shown := test.shown or test.worst_for(request):
        parts.append(_paths_after(shown, view.network, request, top))
    if points := test.single_points():
        table = new_table("", "", title=f"Single points of failure: {len(points):,}")
        for cause, text in CAUSES.items():
            if names := [o.case.name for o in points if _cause(o) == cause]:
                table.add_row(literal(f"{text}:"), literal(_first(names, top)))
        parts.append(table)
    if remarks := [*_room(test, top), *_left_out(test, top)]:
        parts.append(Group(*(literal(remark, "yellow") for remark in remarks)))
    return [*parts, _verdict(test)]


def _sufferer(harm: Harm) -> str:
    broken = [term for term, gap in (("delay", harm.late), ("split", harm.split)) if gap]
    return harm.request + f" ({', '.join(broken)})" * bool(broken)


def _cause(outcome: Outcome) -> str:
    return next(cause for cause in CAUSES if any(harm.cause == cause for harm in outcome.harms))


def _first(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def _paths_after(
    outcome: Outcome, network: Network, request: str | None, top: int
) -> RenderableType:
    """Those who suffer most come first."""
    rank = {harm.request: place for place, harm in enumerate(outcome.harms)}
    found = [service for service in outcome.after if request in (None, service.request.id)]
    found.sort(key=lambda service: rank.get(service.request.id, len(rank)))
    title = f"After {outcome.case.name} fails"
    if not found:
        return literal(f"{title}, no running request takes another path.")
    table = new_table("Request", "Link", ">Bandwidth", ">Delay", "Path", title=title)
    for service in found[:top]:
        link = service.request.links[service.link]
        names = [literal(service.request.id), literal(f"{link.source}–{link.target}")]
        for route in service.routes:
            late = is_late(route.delay, link.max_delay)
            path = path_name(network, service.source, route.links)
            table.add_row(
                *names,
                amount(route.bandwidth),
                amount(route.delay) + f" > {amount(link.max_delay or 0)}" * late,
                literal(path + " (standby)" * (route.role == "backup")),
            )
            names = [literal(""), literal("")]
        if not service.routes:
            table.add_row(*names, "0", "", "none")
    if found[top:]:
        table.add_row(f"… and {len(found) - top:,} more", style="dim")
    return table


def _room(test: StressTest, top: int) -> list[str]:
    recovery, lines = test.policy.entries[-1].name, []
    advice = f" Try -p {USES_ALL_ROOM}, which may use all free bandwidth."
    for quota, text in (
        (True, f"The network has room; {recovery}'s backup quota is the cause"),
        (False, f"The network has room that the recovery {recovery!r} does not use"),
    ):
        if names := [o.case.name for o in test.outcomes if o.room and o.quota == quota]:
            lines.append(f"{text}: {_first(names, top)}.")
    if lines and not USES_ALL_ROOM.endswith(f"+{recovery}"):
        lines[-1] += advice
    return lines


def _left_out(test: StressTest, top: int) -> list[str]:
    lines = [
        f"Untested ({why}): {_first([n for n, w in test.untested.items() if w == why], top)}."
        for why in dict.fromkeys(test.untested.values())
    ]
    if test.already_harmed:
        lines.append(f"Already harmed at that time: {_first(test.already_harmed, top)}.")
    groups = test.view.network.groups
    if groups and all(outcome.case.kind != "group" for outcome in test.outcomes):
        lines.append(f"Not tried: {count(len(groups), 'risk group')}; add --each group.")
    return lines


def _verdict(test: StressTest) -> Text:
    running, kinds = len(test.view.embeddings), Counter(o.case.kind for o in test.outcomes)
    tried = " and ".join(count(kinds[kind], f"{kind} failure") for kind in KINDS if kinds[kind])
    harmful = sum(bool(outcome.harms) for outcome in test.outcomes)
    drawn = f", {test.grounds.clause}" * bool(test.grounds.drawn)
    if not running:
        text = literal(f"No request is running then{drawn}, so nothing was tested.", "yellow")
    elif not tried:
        text = literal("There is no link to fail, so nothing was tested.", "yellow")
    elif harmful:
        text = literal(f"Not everything survives{drawn}: harm in {harmful:,} of {tried}.", "red")
    elif test.survives:
        text = literal(f"Everything survives{drawn + ',' * bool(drawn)} all {tried}.", "green")
    else:
        text = literal(f"No all-clear{drawn}, though {tried} did no new harm.", "yellow")
    text.stylize("bold")
    refused, absent = test.refused, len(test.untested) - test.refused
    counts = [f"{count(running, 'request')} running"]
    counts += [f"{refused:,} refused by then, and so not tested"] * bool(refused)
    counts += [f"{absent:,} not running, and so not tested"] * bool(absent)
    return text.append_text(literal(f" {'; '.join(counts)}.", "not bold default"))
