"""How each metric is labelled and written."""

from typing import NamedTuple

from ..batch.statistics import Interval
from ..model.notes import count as count

NOTHING = "–"


class Column(NamedTuple):
    """A metric is shown as value × `scale`, with `digits` decimals (None: by its size)."""

    label: str
    unit: str = ""
    scale: float = 1.0
    digits: int | None = None

    def write(self, value: float | None) -> str:
        """One value, in full."""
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


def amount(value: float) -> str:
    """Money or bandwidth: 0.0123, 37.5, 8,962.5, 372,379,219."""
    if abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.{0 if abs(value) >= 1e5 else 1 if abs(value) >= 10 else 2}f}".removesuffix(
        ".00"
    ).removesuffix(".0")


def with_margin(metric: str, found: Interval | None, margin: bool = True) -> str:
    """`372.4 ± 12.1 M` or `55.1 ± 2.0 %`: a mean and its interval, in one unit."""
    if found is None:
        return NOTHING
    _, unit, scale, digits = COLUMNS[metric]
    values = [found.mean] + ([found.margin] if margin and found.margin is not None else [])
    if digits is None:
        for size, prefix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e4, "k")):
            if abs(found.mean) >= size:
                unit, scale, digits = prefix, 1e-3 if prefix == "k" else 1 / size, 1
                digits += abs(found.mean) * scale < 10
                break
    texts = [amount(v) if digits is None else f"{v * scale:,.{digits}f}" for v in values]
    return f"{' ± '.join(texts)} {unit}".rstrip()
