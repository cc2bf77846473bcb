"""A table for the terminal that never breaks a name inside a word."""

import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.padding import Padding
from rich.text import Text

from svne_framework.reports import literal, new_table, printable

COLUMN_GAP = 2
INDENT = 4
# A line may end after a space. If it must, it may also end between the two sites of a link.
AFTER_SPACE = re.compile(r"(?<= )")
BETWEEN_SITES = re.compile(r"(?<=[–→>])")


def displayable(text: str) -> str:
    """Spell out control characters, and write an arrow as `>` where the terminal has none."""
    is_unicode = (sys.stdout.encoding or "utf-8").lower().startswith("utf")
    return printable(text if is_unicode else text.replace("→", ">"))


@dataclass(frozen=True)
class WrappedTable:
    """The first `top` of some rows, laid out for the terminal's width.

    A header that begins with `>` is of a column of numbers. Where even single words do not fit
    side by side, each row becomes a few lines of its own.
    """

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    top: int
    title: str = ""

    def __rich_console__(
        self, console: Console, options: ConsoleOptions
    ) -> Iterator[RenderableType]:
        titles = [printable(header.removeprefix(">")) for header in self.headers]
        rows = [[displayable(cell) for cell in row] for row in self.rows[: self.top]]
        columns = list(zip(titles, *rows, strict=True))
        room = options.max_width - COLUMN_GAP * (len(columns) - 1)
        widths = _column_widths(columns, room)
        if self.title:
            yield literal(self.title, "bold")
        if sum(widths) <= room:
            yield self._side_by_side(titles, rows, widths)
        else:
            yield from _one_below_another(titles, rows, options.max_width)
        if len(self.rows) > self.top:
            yield literal(f"and {len(self.rows) - self.top:,} more", "dim")

    def _side_by_side(
        self, titles: list[str], rows: list[list[str]], widths: list[int]
    ) -> RenderableType:
        table = new_table(*self.headers)
        for column, title, width in zip(table.columns, titles, widths, strict=True):
            column.header = _wrapped(title, width)
        for row in rows:
            table.add_row(*map(_wrapped, row, widths))
        return table


def _one_below_another(
    titles: list[str], rows: list[list[str]], width: int
) -> Iterator[RenderableType]:
    for first_cell, *other_cells in rows:
        yield _wrapped(f"{titles[0]}: {first_cell}", width, "bold")
        for title, cell in zip(titles[1:], other_cells, strict=True):
            if cell:
                yield Padding.indent(_wrapped(f"{title}: {cell}", width - INDENT), INDENT)


def _column_widths(columns: Sequence[Sequence[str]], room: int) -> list[int]:
    """Give each column its longest site name, then its longest word, then its longest cell."""
    widths = [max(_longest(_pieces(cell, 0)) for cell in column) for column in columns]
    longest_words = [max(_longest(cell.split()) for cell in column) for column in columns]
    for position, wanted in enumerate(longest_words):
        if sum(widths) - widths[position] + wanted <= room:
            widths[position] = wanted
    # The columns that lack least are served first, so that few cells need a second line.
    lacking = [_longest(column) - width for column, width in zip(columns, widths, strict=True)]
    by_need = sorted(range(len(columns)), key=lacking.__getitem__)
    for served, position in enumerate(by_need):
        spare = max(0, room - sum(widths))
        if lacking[position] <= spare:
            widths[position] += lacking[position]
        else:
            widths[position] += spare // (len(columns) - served)
    return widths


def _longest(texts: Sequence[str]) -> int:
    return max((cell_len(text.rstrip()) for text in texts), default=0)


def _pieces(text: str, width: int) -> list[str]:
    """Cut `text` where a line of `width` may end."""
    pieces = []
    for word in AFTER_SPACE.split(text):
        if cell_len(word.rstrip()) > width:
            pieces += BETWEEN_SITES.split(word)
        else:
            pieces.append(word)
    return pieces


def _wrapped(text: str, width: int, style: str = "") -> Text:
    lines = [""]
    for piece in _pieces(text, width):
        if cell_len((lines[-1] + piece).rstrip()) > width:
            lines.append(piece)
        else:
            lines[-1] += piece
    return Text("\n".join(line.rstrip() for line in lines), style)
