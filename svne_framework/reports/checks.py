"""The report of the conformance checks."""

from itertools import groupby

from rich.console import RenderableType

from .terminal import literal, new_table


def checks_report(outcomes: list[tuple[str, str, str]]) -> list[RenderableType]:
    """From (strategy, check, failure) rows, in which an empty failure is a pass."""
    parts: list[RenderableType] = []
    for strategy, rows in groupby(outcomes, key=lambda row: row[0]):
        table = new_table("", "", title=strategy)
        for _, name, failure in rows:
            text = literal(name)
            for line in failure.splitlines():
                text.append("\n").append_text(literal(line, "yellow"))
            table.add_row(literal("FAIL", "bold red") if failure else literal("ok", "green"), text)
        parts.append(table)
    failed = sum(bool(failure) for *_, failure in outcomes)
    return [*parts, f"Checks passed: {len(outcomes) - failed} of {len(outcomes)}."]
