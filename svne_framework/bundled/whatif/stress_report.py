"""The report of `svne stress`."""

from rich.console import RenderableType

from svne_framework.reports import amount, count, heading, literal, new_table

from .stress_test import Outcome, StressTest

CAUSES = {
    "cut off": "They cut the network, so only a new link or a migration helps",
    "host down": "They host a virtual node that was not moved",
    "evicted": "The policy evicts a request",
    "not restored": "A way around exists, but the policy finds too little room on it",
}


def stress_report(test: StressTest, top: int) -> list[RenderableType]:
    """The `top` worst failures of each kind, the single points of failure, and the verdict."""
    view, policy = test.view, test.policy
    details = [test.workload, f"α = {policy.alpha:g}", f"time {view.time:,.6g}"]
    parts: list[RenderableType] = [heading(policy.name, details)]
    for kind in ("link", "node", "group"):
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
                literal(_first([harm.request for harm in outcome.harms], 3) or "none"),
                style="" if outcome.harms else "dim",
            )
        if outcomes[top:]:
            table.add_row(f"… and {len(outcomes) - top:,} more", style="dim")
        parts += [table] if outcomes else []
    if points := test.single_points():
        table = new_table("", "", title=f"Single points of failure: {len(points):,}")
        for cause, text in CAUSES.items():
            if names := [o.case.name for o in points if _cause(o) == cause]:
                table.add_row(literal(f"{text}:"), literal(_first(names, top)))
        parts.append(table)
    return [*parts, _verdict(test)]


def _cause(outcome: Outcome) -> str:
    return next(cause for cause in CAUSES if any(harm.cause == cause for harm in outcome.harms))


def _first(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def _verdict(test: StressTest) -> RenderableType:
    running, tried = len(test.view.embeddings), count(len(test.outcomes), "failure")
    harmful = sum(bool(outcome.harms) for outcome in test.outcomes)
    if not running:
        text = literal("No request is running at that time, so nothing was tested.", "yellow")
    elif harmful:
        text = literal(f"Not everything survives: harm in {harmful:,} of {tried}.", "bold red")
    else:
        text = literal(f"Everything survives all {tried}.", "bold green")
    refused = f"; {test.refused:,} refused by then, and so not tested" * bool(test.refused)
    return text.append_text(
        literal(f" {count(running, 'request')} running{refused}.", "not bold default")
    )
