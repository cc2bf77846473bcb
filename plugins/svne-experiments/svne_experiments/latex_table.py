"""Writes a study's means as LaTeX, in ASCII, for pdflatex without any package."""

import re

from svne_framework.reports import column_of, report_notes, with_margin

from .latex_layout import COLUMN_PADDING, NORMAL, Font, Tabular, lay_out, text_width
from .latex_text import code_point, latex_text
from .study import Point, Study
from .study_tables import TextTable

# In points. A `tabular` that begins a paragraph is indented by so much.
INDENT = 15.0
# In wrapped text, a line may end after each of these pieces.
PIECE = re.compile(r"[^\s+/_.,-]{0,10}[\s+/_.,-]+|[^\s+/_.,-]{1,10}")


def as_latex(study: Study, page_width: float) -> str:
    """Write each metric's means as a table that fits the page.

    Args:
        study: The results to show.
        page_width: The width of the page's text, in points.

    Returns:
        Comments, and then one `tabular`, or several if one would be too large. A character that
        plain pdflatex cannot set is given as its code, and a comment and a note say so.
    """
    font, tabulars = lay_out(_means_side_by_side(study), page_width)
    writer = _Writer(font, page_width)
    lines: list[str] = []
    for tabular in tabulars:
        if lines:
            lines.append(r"\par\medskip")
        lines += writer.lines_of(tabular)
    if font is not NORMAL:
        lines = ["{" + font.command, *lines, r"\par}"]

    remarks = [f"Means over {len(study.seeds)} seeds, with 95 percent intervals.", *study.remarks()]
    notes = []
    if len(tabulars) > 1:
        notes.append(
            f"To fit the page, the LaTeX table has {len(tabulars)} parts. "
            "Fewer metrics make it smaller."
        )
    if writer.unsupported:
        example = code_point(min(writer.unsupported))
        notes.append(
            f"Characters that need a LaTeX package, given as codes like [{example}]"
            f" in the table: {len(writer.unsupported)}."
        )
    report_notes(notes)
    comments = [f"% {remark}" for remark in [*remarks, *notes]]
    return "\n".join([*comments, *lines]) + "\n"


def _means_side_by_side(study: Study) -> TextTable:
    """Tabulate each policy at each point, with a column of means for each metric."""
    headers = [*study.keys, "Policy", *(column_of(metric).label for metric in study.metrics)]
    groups = []
    for point in study.points:
        rows: list[list[str]] = []
        for policy in study.policies:
            # Only the first row of a point names it.
            point_cells = [""] * len(point) if rows else list(point)
            means = [_mean_cell(study, point, policy, metric) for metric in study.metrics]
            rows.append([*point_cells, policy, *means])
        groups.append(rows)
    return TextTable(study.title, headers, len(study.keys) + 1, groups)


def _mean_cell(study: Study, point: Point, policy: str, metric: str) -> str:
    """Write a mean, with its number of runs if some seed gave no value."""
    mean = study.mean(point, policy, metric)
    runs = mean.n if mean else 0
    text = with_margin(metric, mean)
    return text if runs == len(study.seeds) else f"{text} (n = {runs})"


class _Writer:
    """Writes `tabular`s, and collects the characters that it cannot set."""

    def __init__(self, font: Font, page_width: float) -> None:
        self._font = font
        self._page_width = page_width
        self.unsupported: set[str] = set()

    def lines_of(self, tabular: Tabular) -> list[str]:
        """Return the lines of one `tabular`."""
        lines = []
        has_headings = any(group.heading for group in tabular.groups)
        if has_headings or tabular.width(self._font) + INDENT > self._page_width:
            lines.append(r"\noindent")
        number_columns = len(tabular.headers) - tabular.text_columns
        lines.append(r"\begin{tabular}{" + "l" * tabular.text_columns + "r" * number_columns + "}")
        lines += [r"\hline", self._row(tabular.headers, tabular), r"\hline"]
        for group in tabular.groups:
            if group.heading:
                lines.append(self._heading(group.heading, tabular))
            lines += [self._row(row, tabular) for row in group.rows]
            lines.append(r"\hline")
        lines.append(r"\end{tabular}")
        return lines

    def _heading(self, heading: str, tabular: Tabular) -> str:
        room = self._page_width - COLUMN_PADDING
        if text_width(heading, self._font) <= room:
            text = self._escaped(heading)
        else:
            text = self._wrapped(heading, room)
        return rf"\multicolumn{{{len(tabular.headers)}}}{{l}}{{{text}}} \\"

    def _row(self, cells: list[str], tabular: Tabular) -> str:
        texts = []
        for column, cell in enumerate(cells):
            if column in tabular.wrapped:
                texts.append(self._wrapped(cell, tabular.wrapped[column]))
            else:
                texts.append(self._escaped(cell))
        return " & ".join(texts) + r" \\"

    def _wrapped(self, text: str, width: float) -> str:
        pieces = r"\allowbreak{}".join(self._escaped(piece) for piece in PIECE.findall(text))
        return rf"\parbox[t]{{{int(width)}pt}}{{\raggedright\strut {pieces}\strut}}"

    def _escaped(self, text: str) -> str:
        latex, unsupported = latex_text(text)
        self.unsupported |= unsupported
        return latex
