"""Lays a table out so that it fits a page, from an estimate of how wide LaTeX sets its text.

No package can be assumed, so LaTeX cannot scale the table, or break it across pages, itself.
"""

from typing import NamedTuple

from .latex_text import latex_text
from .study_tables import TextTable

# In points: the text block of LaTeX's class `article`, less some lines for a caption.
PAGE_WIDTH = 345.0
PAGE_HEIGHT = 500.0
COLUMN_PADDING = 12.0
RULE_HEIGHT = 0.4
# The most that characters of 10-point Computer Modern take. Any other takes at most `WIDEST`.
CHARACTER_WIDTHS = {
    "il.,:;!'[]": 2.8,
    " -fj": 3.4,
    "()rstI": 4.0,
    "0123456789acegoz/_–": 5.0,
    "bdhknpquvxy": 5.6,
    "wABCDEFGHJKLNOPQRSTUVXYZ+=±&<>": 7.9,
    "m%#": 8.4,
}
WIDEST = 10.3
CODE_WIDTH = 50.0  # such as [U+6771]
# Wrapped lines end raggedly, and so hold less than their width.
LINE_FILL = 0.7


class Font(NamedTuple):
    """A size of type, with its command, the factor on widths and the height of a line."""

    command: str
    scale: float
    line_height: float


NORMAL = Font("", 1.0, 12.0)
SMALL = Font(r"\small", 0.93, 11.0)
SMALLEST = Font(r"\footnotesize", 0.86, 9.5)


class Group(NamedTuple):
    """Rows between two rules, perhaps under a heading that spans all columns."""

    heading: str
    rows: list[list[str]]


class Tabular(NamedTuple):
    """One `tabular` of a table.

    Attributes:
        headers: The name of each column.
        text_columns: How many columns at the left hold words.
        groups: Its rows.
        wrapped: By position, the width in points of each column whose text is wrapped.
    """

    headers: list[str]
    text_columns: int
    groups: list[Group]
    wrapped: dict[int, float]

    def column_widths(self, font: Font) -> list[float]:
        """Return each column's width in points, without its padding."""
        rows = [self.headers, *(row for group in self.groups for row in group.rows)]
        return [
            self.wrapped.get(column) or max(text_width(row[column], font) for row in rows)
            for column in range(len(self.headers))
        ]

    def width(self, font: Font) -> float:
        """Return the whole width in points."""
        return sum(self.column_widths(font)) + COLUMN_PADDING * len(self.headers)

    def height(self, font: Font) -> float:
        """Return the whole height in points."""
        lines = self._lines_of(self.headers, font)
        for group in self.groups:
            if group.heading:
                lines += _lines_of(group.heading, self.width(font) - COLUMN_PADDING, font)
            lines += sum(self._lines_of(row, font) for row in group.rows)
        return lines * font.line_height + RULE_HEIGHT * (len(self.groups) + 2)

    def _lines_of(self, row: list[str], font: Font) -> int:
        lines = [_lines_of(row[column], width, font) for column, width in self.wrapped.items()]
        return max(lines, default=1)


def text_width(text: str, font: Font) -> float:
    """Estimate from above how many points wide a text is set."""
    width = 0.0
    for character in text:
        known = [size for among, size in CHARACTER_WIDTHS.items() if character in among]
        if known:
            width += known[0]
        elif latex_text(character)[1] or not character.isprintable():
            width += CODE_WIDTH
        else:
            width += WIDEST
    return width * font.scale


def _lines_of(text: str, width: float, font: Font) -> int:
    needed = text_width(text, font)
    return 1 if needed <= width else 1 + int(needed / (width * LINE_FILL))


def lay_out(table: TextTable, page_width: float) -> tuple[Font, list[Tabular]]:
    """Choose the plainest layout that fits the page.

    It tries smaller type, and then the varied keys as headings in place of columns. If that is not
    enough, it divides the metrics and the rows among several `tabular`s.
    """
    plain = Tabular(table.headers, table.text_columns, [Group("", g) for g in table.groups], {})
    with_headings = _with_keys_as_headings(table)
    for tabular in (plain, with_headings):
        for font in (NORMAL, SMALL, SMALLEST):
            if tabular.width(font) <= page_width and tabular.height(font) <= PAGE_HEIGHT:
                return font, [tabular]

    whole = plain if plain.width(SMALLEST) <= page_width else with_headings
    blocks = [_wrapped(block, page_width) for block in _split_metrics(whole, page_width)]
    return SMALLEST, [page for block in blocks for page in _split_rows(block)]


def _with_keys_as_headings(table: TextTable) -> Tabular:
    key_count = table.text_columns - 1
    groups = []
    for rows in table.groups:
        settings = zip(table.headers[:key_count], rows[0], strict=False)
        heading = ", ".join(f"{key} = {value}" for key, value in settings)
        groups.append(Group(heading, [row[key_count:] for row in rows]))
    return Tabular(table.headers[key_count:], 1, groups, {})


def _with_metrics(whole: Tabular, metrics: list[int]) -> Tabular:
    """Keep the columns of words, and the columns at these positions."""
    kept = [*range(whole.text_columns), *metrics]
    groups = []
    for group in whole.groups:
        rows = [[row[column] for column in kept] for row in group.rows]
        groups.append(Group(group.heading, rows))
    return Tabular([whole.headers[column] for column in kept], whole.text_columns, groups, {})


def _split_metrics(whole: Tabular, page_width: float) -> list[Tabular]:
    blocks: list[list[int]] = []
    for column in range(whole.text_columns, len(whole.headers)):
        if blocks and _with_metrics(whole, [*blocks[-1], column]).width(SMALLEST) <= page_width:
            blocks[-1].append(column)
        else:
            blocks.append([column])
    return [_with_metrics(whole, block) for block in blocks]


def _wrapped(block: Tabular, page_width: float) -> Tabular:
    """Wrap long names, if a block with only the policies and one metric is still too wide."""
    if block.width(SMALLEST) <= page_width:
        return block
    room = page_width - 2 * COLUMN_PADDING
    names, numbers = block.column_widths(SMALLEST)
    if numbers <= room / 2:
        return block._replace(wrapped={0: room - numbers})
    if names <= room / 2:
        return block._replace(wrapped={1: room - names})
    return block._replace(wrapped={0: room / 2, 1: room / 2})


def _split_rows(block: Tabular) -> list[Tabular]:
    """Divide the groups among pages. Only a group that is taller than a page is divided itself."""
    pages: list[list[Group]] = []
    for group in block.groups:
        for part in _parts_of(group, block):
            if pages and _fits_page(block, [*pages[-1], part]):
                pages[-1].append(part)
            else:
                pages.append([part])
    return [block._replace(groups=groups) for groups in pages]


def _parts_of(group: Group, block: Tabular) -> list[Group]:
    if len(group.rows) == 1 or _fits_page(block, [group]):
        return [group]
    half = len(group.rows) // 2
    key_count = block.text_columns - 1
    first_half = group.rows[:half]
    # Only the first row of a group names its point, so the second half must name it again.
    named_again = group.rows[0][:key_count] + group.rows[half][key_count:]
    second_half = [named_again, *group.rows[half + 1 :]]
    return [
        *_parts_of(group._replace(rows=first_half), block),
        *_parts_of(group._replace(rows=second_half), block),
    ]


def _fits_page(block: Tabular, groups: list[Group]) -> bool:
    return block._replace(groups=groups).height(SMALLEST) <= PAGE_HEIGHT
