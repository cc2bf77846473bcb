"""Shows a study in the terminal."""

from rich.console import RenderableType
from rich.table import Table

from svne_framework.reports import literal, new_table

from .study import Study
from .study_tables import LEGEND, TextTable, failed_table, means_table

SHOWN_FAILURES = 20


def terminal_report(study: Study) -> list[RenderableType]:
    """Lay out a table for each metric, then the failed runs and the remarks."""
    # Several columns of varied keys would push the figures past 80 characters.
    is_too_wide = len(study.keys) > 1 and len(study.policies) > 1
    heading_columns = len(study.keys) if is_too_wide else 0

    parts: list[RenderableType] = [literal(study.title, "bold")]
    for metric in study.metrics:
        parts.append(_terminal_table(means_table(study, metric), heading_columns))
    if study.failures():
        parts.append(failures_table(study))
    parts.append("\n".join([LEGEND, *study.remarks()]))
    return parts


def failures_table(study: Study) -> Table:
    """Lay out the first failed runs. The CSV table and the HTML page have all of them."""
    table = failed_table(study)
    (rows,) = table.groups
    if len(rows) > SHOWN_FAILURES:
        title = f"{table.title}, the first {SHOWN_FAILURES} of {len(rows):,}"
        table = table._replace(title=title, groups=[rows[:SHOWN_FAILURES]])
    return _terminal_table(table)


def _terminal_table(table: TextTable, heading_columns: int = 0) -> Table:
    """Lay out a table. Its first `heading_columns` become lines above each group of rows."""
    # `new_table` aligns a column to the right if its name begins with ">".
    number_headers = [f">{name}" for name in table.headers[table.text_columns :]]
    text_headers = table.headers[heading_columns : table.text_columns]
    drawn = new_table(*text_headers, *number_headers, title=table.title)
    for group in table.groups:
        for column in range(heading_columns):
            drawn.add_row(literal(f"{table.headers[column]} = {group[0][column]}", "cyan"))
        for row in group:
            ends_group = row is group[-1] and len(group) > 1
            drawn.add_row(*map(literal, row[heading_columns:]), end_section=ends_group)
    return drawn
