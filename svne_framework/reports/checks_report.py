"""Lays out the report of `svne check-plugin`."""

from collections import Counter
from itertools import groupby

from rich.console import Group, RenderableType

from .terminal import literal, new_table

Outcome = tuple[str, str, AssertionError | None]
"""A strategy's name, a check's name, and the failure if there was one."""

Crash = tuple[str, str, int]
"""What tells one exception of a strategy from another. Its last item is the line that raised it."""


def checks_report(outcomes: list[Outcome]) -> list[RenderableType]:
    """Lay out the `outcomes` as a table for each strategy, and count the checks that passed."""
    parts: list[RenderableType] = []
    for strategy, its_outcomes in groupby(outcomes, key=lambda outcome: outcome[0]):
        parts += _strategy_report(strategy, list(its_outcomes))
    passed = sum(failure is None for _, _, failure in outcomes)
    parts.append(f"Checks passed: {passed} of {len(outcomes)}.")
    return parts


def _strategy_report(strategy: str, outcomes: list[Outcome]) -> list[RenderableType]:
    """List one strategy's checks. An exception that several of them meet is shown once, below."""
    times_met = Counter(_crash_behind(failure) for _, _, failure in outcomes)
    table = new_table("", "", title=strategy)
    repeated_crashes: dict[Crash, list[str]] = {}
    for _, check, failure in outcomes:
        text = literal(check)
        if failure is None:
            table.add_row(literal("ok", "green"), text)
            continue
        lines = str(failure).splitlines()
        crash = _crash_behind(failure)
        if crash and times_met[crash] > 1:
            # It has nothing to do with any one check, and so neither has that check's advice.
            without_advice = [line for line in lines if not line.startswith("To mend")]
            repeated_crashes.setdefault(crash, without_advice)
            text.append_text(literal(f": raised at line {crash[2]}; see below", "yellow"))
        else:
            for line in lines:
                text.append("\n")
                text.append_text(literal(line, "yellow"))
        table.add_row(literal("FAIL", "bold red"), text)

    parts: list[RenderableType] = [table]
    for lines in repeated_crashes.values():
        parts.append(Group(*(literal(line, "yellow") for line in lines)))
    return parts


def _crash_behind(failure: AssertionError | None) -> Crash | None:
    if failure is None:
        return None
    return getattr(failure.__cause__, "crash", None)
