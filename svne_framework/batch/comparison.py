"""The results of several policies on identical workloads."""

from dataclasses import dataclass
from typing import Any

from ..simulation.result import METRICS, Result
from .statistics import Interval, interval


@dataclass(frozen=True)
class Comparison:
    """The results of several policies, each of which ran on the same seeds.

    Attributes:
        workload: What reports call the input.
        seeds: The seeds that each policy ran on.
        results: By policy name, the results in the order of `seeds`.
        revenue_bounds: For each seed, a revenue that no policy which serves its requests can
            exceed; None unless it was asked for.
    """

    workload: str
    seeds: list[int]
    results: dict[str, list[Result]]
    revenue_bounds: list[float] | None = None

    def interval(self, policy: str, metric: str) -> Interval | None:
        """Compute a metric's mean over the seeds, with its 95 % confidence interval.

        Args:
            policy: A key of `results`, such as `greedy+hybrid`.
            metric: The name of a metric, such as `profit`.

        Returns:
            The interval, or None if no run has a value of the metric.

        Raises:
            KeyError: If the policy was not compared.
        """
        return interval(result.metric(metric) for result in self.results[policy])

    def to_dict(self, timing: bool = False) -> dict[str, Any]:
        """Give the means, their margins and the single runs as plain values.

        Args:
            timing: Whether to include measured times, which differ from run to run.

        Returns:
            What `svne compare --json` prints.
        """
        summary: dict[str, Any] = {
            "workload": self.workload,
            "seeds": self.seeds,
            "policies": [self._policy_summary(policy, timing) for policy in self.results],
        }
        bound = interval(self.revenue_bounds or [])
        if bound is not None:
            summary["revenue_bound"] = bound.mean
            summary["revenue_bounds"] = self.revenue_bounds
        return summary

    def _policy_summary(self, policy: str, timing: bool) -> dict[str, Any]:
        results = self.results[policy]
        means = {}
        margins = {}
        metrics = list(METRICS)
        if any(result.with_target for result in results):
            metrics.append("targets_met")
        if any(result.recoveries_set_aside for result in results):
            metrics.append("recoveries_set_aside")
        for metric in metrics:
            if metric == "response_time" and not timing:
                continue
            estimate = self.interval(policy, metric)
            means[metric] = estimate.mean if estimate else None
            margins[metric] = estimate.margin if estimate else None
        return {
            "policy": policy,
            "alpha": results[0].alpha,
            **means,
            "margins": margins,
            "runs": [result.to_dict(timing) for result in results],
        }
