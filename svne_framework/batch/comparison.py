"""Several policies on identical workloads."""

from dataclasses import dataclass
from typing import Any

from ..simulation.result import METRICS, Result
from .statistics import Interval, interval


@dataclass(frozen=True)
class Comparison:
    """Each policy's results, in the order of `seeds`."""

    workload: str
    seeds: list[int]
    results: dict[str, list[Result]]
    revenue_bounds: list[float] | None = None
    """For each seed, if asked for: what no policy that serves its requests can exceed."""

    def interval(self, policy: str, metric: str) -> Interval | None:
        """A metric's mean over the seeds, with its 95 % interval."""
        return interval(result.metric(metric) for result in self.results[policy])

    def to_dict(self, timing: bool = False) -> dict[str, Any]:
        """The means, margins and runs, ready for JSON."""
        policies = []
        for policy, results in self.results.items():
            names = [name for name in METRICS if timing or name != "response_time"]
            found = {name: self.interval(policy, name) for name in names}
            policies.append(
                {"policy": policy, "alpha": results[0].alpha}
                | {name: value and value.mean for name, value in found.items()}
                | {"margins": {name: value and value.margin for name, value in found.items()}}
                | {"runs": [result.to_dict(timing) for result in results]}
            )
        summary = {"workload": self.workload, "seeds": self.seeds, "policies": policies}
        if bound := interval(self.revenue_bounds or ()):
            return summary | {"revenue_bound": bound.mean, "revenue_bounds": self.revenue_bounds}
        return summary
