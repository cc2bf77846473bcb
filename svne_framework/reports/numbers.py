"""Labels each metric, and writes numbers as the reports show them."""

from typing import NamedTuple

from ..batch.statistics import Interval
from ..model.notes import count as count

NOTHING = "–"
# The least size that takes a prefix, the prefix, and what it stands for. 9,999 reads well in full.
PREFIXES = ((1e12, "T", 1e12), (1e9, "G", 1e9), (1e6, "M", 1e6), (1e4, "k", 1e3))


class Column(NamedTuple):
    """How reports show one metric.

    Attributes:
        label: Its name in a table.
        unit: What follows the number, such as `%`.
        scale: The factor that takes a value into that unit.
        digits: The number of decimals; None chooses it by the size of the value.
    """

    label: str
    unit: str = ""
    scale: float = 1.0
    digits: int | None = None

    def write(self, value: float | None) -> str:
        """Write a `value` in full, with its unit. None is written as a dash."""
        if value is None:
            return NOTHING
        value *= self.scale
        text = amount(value) if self.digits is None else f"{value:.{self.digits}f}"
        return f"{text} {self.unit}".rstrip()


COLUMNS = {
    "profit": Column("Profit"),
    "revenue": Column("Revenue"),
    "penalty": Column("Penalty"),
    "acceptance_ratio": Column("Accepted", "%", 100, 1),
    "revenue_cost_ratio": Column("Revenue/cost", digits=2),
    "availability": Column("Availability", "%", 100, 3),
    "restored_share": Column("Restored", "%", 100, 1),
    "backup_usage": Column("Backup usage", "%", 100, 2),
    "cpu_utilisation": Column("CPU utilisation", "%", 100, 1),
    "link_utilisation": Column("Link utilisation", "%", 100, 1),
    "evicted": Column("Evicted"),
    "migrations": Column("Migrations"),
    "response_time": Column("Response", "ms", 1000, 2),
}
# The figures that a report shows only if they are asked for, or if a run has them.
FURTHER_COLUMNS = {
    "targets_met": Column("Targets met", "%", 100, 1),
    "with_target": Column("Accepted with a target"),
    "recoveries_set_aside": Column("Recoveries set aside"),
    "requests": Column("Requests"),
    "accepted": Column("Requests accepted"),
    "failures": Column("Failures"),
    "hit_bandwidth": Column("Bandwidth hit"),
    "cpu_time": Column("CPU time", "s", 1, 2),
}
# The figures that have several parts. A part's name takes the place of the braces.
COLUMNS_OF_PARTS = {
    "rejections": Column("Rejected for {}"),
    "resource_utilisation": Column("{} utilisation", "%", 100, 1),
    "backup_usage_over_time": Column("Backup usage in period {}", "%", 100, 2),
    "response_time_by_size": Column("Response for {} nodes", "ms", 1000, 2),
    "reports": Column("{}"),
}


def column_of(metric: str) -> Column:
    """Return how reports show any figure of a run.

    Args:
        metric: A name such as `profit`, or that of a part, such as `resource_utilisation.ram`.

    Returns:
        Its label, its unit and its number of decimals. An unknown name is its own label.
    """
    figure, _, part = metric.partition(".")
    if figure in COLUMNS_OF_PARTS:
        column = COLUMNS_OF_PARTS[figure]
        return column._replace(label=column.label.format(part))
    return COLUMNS.get(metric) or FURTHER_COLUMNS.get(metric) or Column(metric)


def amount(value: float) -> str:
    """Write an amount of money or bandwidth, with fewer decimals the larger it is.

    Args:
        value: The amount.

    Returns:
        Text such as `0.0123`, `37.5`, `8,962.5` or `372,379,219`.
    """
    size = abs(value)
    if size < 1:
        return f"{value:.3g}"
    if size >= 1e5:
        return f"{value:,.0f}"
    if size >= 10:
        return f"{value:,.1f}".removesuffix(".0")
    return f"{value:,.2f}".removesuffix(".00")


def with_margin(metric: str, found: Interval | None, margin: bool = True) -> str:
    """Write a metric's mean and the margin of its interval, in one unit.

    Args:
        metric: The metric's name, as for `column_of`.
        found: The mean and its margin; None if the metric has no value.
        margin: Whether to write the margin.

    Returns:
        Text such as `372.4 ± 12.1 M` or `55.1 ± 2.0 %`, or a dash for None.
    """
    if found is None:
        return NOTHING
    column = column_of(metric)
    if column.digits is None:
        column = _with_prefix(column, abs(found.mean))
    values = [found.mean]
    if margin and found.margin is not None:
        values.append(found.margin)
    if column.digits is None:
        texts = [amount(value) for value in values]
    else:
        texts = [f"{value * column.scale:,.{column.digits}f}" for value in values]
    return f"{' ± '.join(texts)} {column.unit}".rstrip()


def _with_prefix(column: Column, size: float) -> Column:
    """Return the column in thousands, millions and so on, if its values are of such a size."""
    for least_size, prefix, factor in PREFIXES:
        if size >= least_size:
            scale = 1 / factor
            digits = 2 if size * scale < 10 else 1
            return Column(column.label, prefix, scale, digits)
    return column
