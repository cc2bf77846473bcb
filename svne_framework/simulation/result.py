"""The figures of one run."""

from dataclasses import asdict, dataclass, field
from typing import Any

METRICS = (
    "profit",
    "revenue",
    "penalty",
    "acceptance_ratio",
    "revenue_cost_ratio",
    "availability",
    "restored_share",
    "backup_usage",
    "cpu_utilisation",
    "link_utilisation",
    "evicted",
    "migrations",
    "response_time",
)
"""The figures that it makes sense to average over seeds."""


@dataclass(frozen=True, kw_only=True)
class Timing:
    """Measured CPU seconds: the only figures that differ between two equal runs."""

    cpu_time: float
    response_time: float | None
    """The recovery's mean time at a failure that hits traffic."""
    response_time_by_size: dict[int, float]
    """By number of virtual nodes; a failure's time is shared among the requests it hits."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """docs/model.md defines each figure. A ratio with nothing to divide by is None."""

    policy: str
    alpha: float
    seed: int
    requests: int
    accepted: int
    acceptance_ratio: float | None
    evicted: int
    migrations: int
    revenue: float
    penalty: float
    profit: float
    revenue_cost_ratio: float | None
    availability: float | None
    failures: int
    hit_bandwidth: float
    restored_share: float | None
    cpu_utilisation: float | None
    link_utilisation: float | None
    backup_usage: float | None
    backup_usage_over_time: list[float]
    rejections: dict[str, int]
    resource_utilisation: dict[str, float | None] = field(default_factory=dict)
    timing: Timing = field(compare=False)

    def metric(self, name: str) -> float | None:
        """One figure by name, measured times included."""
        value: float | None = getattr(self.timing if hasattr(self.timing, name) else self, name)
        return value

    def to_dict(self, timing: bool = False) -> dict[str, Any]:
        """The figures, ready for JSON. Without `timing`, equal runs give equal dicts."""
        figures = asdict(self)
        if not self.resource_utilisation:
            del figures["resource_utilisation"]
        if not timing:
            del figures["timing"]
        return figures
