"""The report of the conformance checks."""

from collections import Counter
from itertools import groupby

from rich.console import Group, RenderableType

from .terminal import literal, new_table


def checks_report(outcomes: list[tuple[str, str, AssertionError | None]]) -> list[RenderableType]:
    """From (strategy, check, failure) rows. An exception that several checks meet shows once."""
    parts: list[RenderableType] = []
    for strategy, group in groupby(outcomes, key=lambda row: row[0]):
        rows = [(name, failure, _crash(failure)) for _, name, failure in group]
        seen = Counter(crash for *_, crash in rows if crash)
        table, shown = new_table("", "", title=strategy), dict[object, list[str]]()
        for name, failure, crash in rows:
            text, lines = literal(name), str(failure or "").splitlines()
            if crash and seen[crash] > 1:
                # It has nothing to do with any one check, and so neither has that check's advice.
                shown.setdefault(crash, [line for line in lines if not line.startswith("To mend")])
                text.append_text(literal(f": raised at line {crash[2]}; see below", "yellow"))
            else:
                for line in lines:
                    text.append("\n").append_text(literal(line, "yellow"))
            table.add_row(literal("FAIL", "bold red") if failure else literal("ok", "green"), text)
        parts.append(table)
        parts += [Group(*(literal(line, "yellow") for line in lines)) for lines in shown.values()]
    failed = sum(bool(failure) for *_, failure in outcomes)
    return [*parts, f"Checks passed: {len(outcomes) - failed} of {len(outcomes)}."]


def _crash(failure: AssertionError | None) -> tuple[str, str, int] | None:
    return getattr(failure and failure.__cause__, "crash", None)
