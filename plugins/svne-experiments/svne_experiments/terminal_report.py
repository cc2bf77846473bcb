"""A study in the terminal."""

from rich.console import RenderableType
from rich.table import Table

from svne_framework.reports import literal, new_table

from .study import Study
from .study_tables import LEGEND, TextTable, failed_table, means_table

SHOWN_FAILURES = 20


def terminal_report(study: Study) -> list[RenderableType]:
    """A table for each metric, then the failures and remarks."""
    parts: list[RenderableType] = [literal(study.title, "bold")]
    # Several columns of keys would push the figures past 80 characters.
    keys = len(study.keys) if len(study.keys) > 1 and len(study.policies) > 1 else 0
    parts += [_rich(means_table(study, metric), keys) for metric in study.metrics]
    if study.failures():
        parts.append(failures_table(study))
    return [*parts, "\n".join([LEGEND, *study.remarks()])]


def failures_table(study: Study) -> Table:
    """The first failed runs; the CSV and the page have all."""
    table = failed_table(study)
    (rows,) = table.groups
    more = f", the first {SHOWN_FAILURES} of {len(rows):,}" * (len(rows) > SHOWN_FAILURES)
    return _rich(table._replace(title=table.title + more, groups=[rows[:SHOWN_FAILURES]]))


def _rich(table: TextTable, keys: int = 0) -> Table:
    """With `keys` columns of varied values, which move into a line above each point's rows."""
    headers = [">" * (column >= table.labels) + name for column, name in enumerate(table.headers)]
    drawn = new_table(*headers[keys:], title=table.title)
    for group in table.groups:
        for name, value in zip(table.headers[:keys], group[0], strict=False):
            drawn.add_row(literal(f"{name} = {value}", "cyan"))
        for row in group:
            drawn.add_row(
                *map(literal, row[keys:]), end_section=row is group[-1] and len(group) > 1
            )
    return drawn
