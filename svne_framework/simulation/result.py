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
    """The mean time by a request's number of nodes. The requests hit share a failure's time."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """What one policy earned on one workload, and how it used the network.

    docs/model.md defines each figure. A ratio with nothing to divide by is None.
    """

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
    reports: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By a strategy's name, the figures of its `report()`, if it has any."""
    with_target: int = 0
    """How many of the accepted requests have an `availability`."""
    targets_met: float | None = None
    """The share of those that were whole for at least that share of their lifetime."""
    recoveries_set_aside: int = 0
    """How many of the recovery's answers overbooked a further resource, and were not booked."""
    timing: Timing = field(compare=False)

    def metric(self, name: str) -> float | None:
        """Look up one figure.

        Args:
            name: A field of the result or of its `timing`, such as `"profit"` or `"cpu_time"`.

        Returns:
            The figure, or None for a ratio with nothing to divide by.

        Raises:
            AttributeError: If there is no such figure.
        """
        holder = self.timing if hasattr(self.timing, name) else self
        value: float | None = getattr(holder, name)
        return value

    def to_dict(self, timing: bool = False) -> dict[str, Any]:
        """Turn the figures into dicts and lists, ready for JSON.

        Args:
            timing: Whether to include the measured times. They differ between equal runs.

        Returns:
            The figures by name, as `svne run --json` prints them.
        """
        figures = asdict(self)
        if not self.resource_utilisation:
            del figures["resource_utilisation"]
        if not self.reports:
            del figures["reports"]
        if not self.with_target:
            del figures["with_target"]
            del figures["targets_met"]
        if not self.recoveries_set_aside:
            del figures["recoveries_set_aside"]
        if not timing:
            del figures["timing"]
        return figures
