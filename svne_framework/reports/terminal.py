"""The look of every report. rich loads on first use, as `--json` never needs it."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..inputs.notes import printable

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table
    from rich.text import Text

BLOCKS = "▁▂▃▄▅▆▇█"


def show(*parts: "RenderableType") -> None:
    """Print the parts to standard output, a blank line between them. Strings are never markup."""
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False)
    with console.capture() as capture:
        for position, part in enumerate(parts):
            if position:
                console.print()
            console.print(part)
    text = capture.get()
    if not console.encoding.startswith("utf"):
        text = text.translate(str.maketrans("█▒▁▂▃▄▅▆▇–·×α≥", "#+..::==#--xa>"))
    sys.stdout.write("".join(f"{line.rstrip()}\n" for line in text.splitlines()))


def literal(text: object, style: str = "") -> "Text":
    """A user's text, to be shown as typed."""
    from rich.text import Text

    return Text(printable(str(text)), style)


def heading(title: str, details: Iterable[str] = ()) -> "Text":
    """A report's first line."""
    text = literal("")
    text.append_text(literal(title, "bold"))
    return text.append_text(literal("".join(f" · {detail}" for detail in details)))


def new_table(*headers: str, title: str = "") -> "Table":
    """A table in the house style. A header that begins with `>` is of a column of numbers."""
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
    """Solid up to the interval's low end, and shaded across the interval."""
    low, high = (
        round(width * min(1, max(0, v / top))) if top > 0 else 0
        for v in (value - margin, value + margin)
    )
    return literal("█" * low + "▒" * (high - low), "cyan")


def sparkline(values: list[float]) -> "Text":
    """A series in one line, scaled to its peak."""
    top = max(values, default=0.0) or 1.0
    return literal("".join(BLOCKS[round(7 * max(0, value) / top)] for value in values), "cyan")
