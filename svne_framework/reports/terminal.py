"""Gives every report the same look. rich loads on first use, as `--json` never needs it."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..inputs.notes import printable

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table
    from rich.text import Text

BLOCKS = "▁▂▃▄▅▆▇█"
# For a terminal that cannot show Unicode.
TO_ASCII = str.maketrans("█▒▁▂▃▄▅▆▇–·×α≥", "#+..::==#--xa>")


def show(*parts: "RenderableType") -> None:
    """Print a report to standard output.

    Args:
        parts: Its tables and lines, which a blank line sets apart. A string is never markup.
    """
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False)
    with console.capture() as capture:
        for position, part in enumerate(parts):
            if position:
                console.print()
            console.print(part)
    text = capture.get()
    if not console.encoding.startswith("utf"):
        text = text.translate(TO_ASCII)
    sys.stdout.write("".join(f"{line.rstrip()}\n" for line in text.splitlines()))


def literal(text: object, style: str = "") -> "Text":
    """Wrap a user's text so that it is shown as typed, and cannot steer the terminal.

    Args:
        text: The text, or any value to write as text.
        style: A style of rich, such as `bold red`.

    Returns:
        The text for `show` or for a table's cell, with its control characters spelt out.
    """
    from rich.text import Text

    return Text(printable(str(text)), style)


def heading(title: str, details: Iterable[str] = ()) -> "Text":
    """Make a report's first line.

    Args:
        title: What it begins with, in bold.
        details: What follows, set apart by dots.

    Returns:
        The line, for `show`.
    """
    text = literal("")
    text.append_text(literal(title, "bold"))
    return text.append_text(literal("".join(f" · {detail}" for detail in details)))


def new_table(*headers: str, title: str = "") -> "Table":
    """Make an empty table in the style of svne's reports.

    Args:
        headers: Each column's header. A leading `>` aligns the column to the right, for numbers.
            If all are empty, the table has no header row.
        title: A line above the table.

    Returns:
        A table of rich, to which the caller adds rows.
    """
    from rich import box
    from rich.table import Table

    table = Table(
        title=literal(title, "bold") if title else None,
        title_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
        show_header=any(header.lstrip(">") for header in headers),
        min_width=min(len(title), 78),
    )
    for header in headers:
        table.add_column(
            literal(header.removeprefix(">")),
            justify="right" if header.startswith(">") else "left",
            overflow="fold",
        )
    return table


def bar(value: float, top: float, width: int, margin: float = 0.0) -> "Text":
    """Draw a value as a horizontal bar.

    Args:
        value: The value to draw.
        top: The value that fills the whole width.
        width: The length of a full bar, in characters.
        margin: Half the width of the value's interval.

    Returns:
        A bar that is solid up to the interval's low end, and shaded across the interval.
    """
    low = _bar_length(value - margin, top, width)
    high = _bar_length(value + margin, top, width)
    return literal("█" * low + "▒" * (high - low), "cyan")


def _bar_length(value: float, top: float, width: int) -> int:
    if top > 0:
        return round(width * min(1, max(0, value / top)))
    return 0


def sparkline(values: list[float]) -> "Text":
    """Draw a series of `values` in one line, scaled to its peak."""
    peak = max(values, default=0.0) or 1.0
    tallest = len(BLOCKS) - 1
    heights = [round(tallest * max(0, value) / peak) for value in values]
    return literal("".join(BLOCKS[height] for height in heights), "cyan")
