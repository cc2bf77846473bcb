"""A sweep's results, grouped for reports."""

import json
from collections.abc import Sequence
from typing import Any

from svne_framework import InputError
from svne_framework.batch import Interval, interval
from svne_framework.readers import suggest

from .metrics import FIGURES_WITH_PARTS, METRICS, Figures, figure_of, figures_of
from .store import Row, Store

Point = tuple[str, ...]
"""A point of the grid: each varied key's value, as text."""

DEFAULT_METRICS = ("profit", "acceptance_ratio")


def as_text(value: Any) -> str:
    """Write a setting's value as it stands in a table."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


class Study:
    """The results of a store's last grid, with the baseline and the metrics to report.

    Args:
        store: An open result store. The study stays usable once it is closed.
        baseline: The policy that differences are taken from, in place of the experiment's.
        metrics: The metrics to report, in place of the experiment's.

    Attributes:
        document: The content of the experiment file.
        title: The experiment's title, or else its file's name.
        rows: Each cell of the grid, with its run if that is stored.
        others: The number of stored runs that are not in this grid.
        keys: The varied keys.
        points: Each combination of the varied keys' values.
        policies: The policies' names.
        seeds: The seeds.
        metrics: The metrics to report.
        chosen: Whether the user named the metrics.
        baseline: The policy that differences are taken from.

    Raises:
        InputError: If the store has no grid, or the baseline or a metric is unknown.
    """

    def __init__(
        self, store: Store, baseline: str | None = None, metrics: Sequence[str] = ()
    ) -> None:
        file_name, self.document = store.experiment()
        self.rows = store.rows()
        self.others = store.others()
        if not self.rows:
            raise InputError("the store has no grid yet; run `svne sweep` again")
        self.title: str = self.document.get("title", file_name)
        self.keys = list(self.rows[0].point)
        self.policies = list(dict.fromkeys(row.policy for row in self.rows))
        self.seeds = list(dict.fromkeys(row.seed for row in self.rows))
        self.points = list(dict.fromkeys(self.point_of(row) for row in self.rows))

        # By point and policy, and then by seed.
        self._figures: dict[tuple[Point, str], dict[int, Figures]] = {}
        self._stored_names: dict[str, None] = {}
        for row in self.rows:
            if row.result:
                by_seed = self._figures.setdefault((self.point_of(row), row.policy), {})
                by_seed[row.seed] = figures_of(row.result)
                self._stored_names |= dict.fromkeys(by_seed[row.seed])

        report_settings = self.document.get("report", {})
        self.baseline: str = baseline or report_settings.get("baseline") or self.policies[0]
        if self.baseline not in self.policies:
            hint = suggest(self.baseline, self.policies)
            raise InputError(f"--baseline: no policy {self.baseline!r}{hint}")
        for metric in metrics:
            self._check_metric(metric)
        named_metrics = metrics or report_settings.get("metrics")
        self.chosen = bool(named_metrics)
        expanded = [
            part
            for metric in named_metrics or self._default_metrics()
            for part in self._parts_of(metric) or [metric]
        ]
        self.metrics = list(dict.fromkeys(expanded))

    def _default_metrics(self) -> list[str]:
        if "targets_met" in self._stored_names:
            return [*DEFAULT_METRICS, "targets_met"]
        return list(DEFAULT_METRICS)

    def _parts_of(self, metric: str) -> list[str]:
        return [name for name in self._stored_names if name.startswith(f"{metric}.")]

    def _check_metric(self, metric: str) -> None:
        if metric in self._stored_names or self._parts_of(metric):
            return
        if metric in FIGURES_WITH_PARTS:
            raise InputError(f"--metric: no stored run has any figure in {metric!r}")
        if metric not in METRICS:
            hint = suggest(metric, [*METRICS, *self._stored_names])
            raise InputError(f"--metric: unknown metric {metric!r}{hint}")

    def total(self, metric: str) -> float:
        """Add up a count, such as `evicted`, over all stored runs of the grid."""
        by_key = {row.key: row.result for row in self.rows if row.result}
        return sum(result.get(metric, 0) for result in by_key.values())

    def point_of(self, row: Row) -> Point:
        """Give the point of the grid at which one of `rows` lies."""
        return tuple(as_text(value) for value in row.point.values())

    def values(self, point: Point, policy: str, metric: str) -> dict[int, float]:
        """Look up a metric in a policy's runs at one point.

        Args:
            point: One of `points`.
            policy: One of `policies`.
            metric: The name of a metric, such as `profit`.

        Returns:
            The metric by seed, for the runs that have a value of it.
        """
        by_seed = {}
        for seed, figures in self._figures.get((point, policy), {}).items():
            value = figure_of(figures, metric)
            if value is not None:
                by_seed[seed] = value
        return by_seed

    def mean(self, point: Point, policy: str, metric: str) -> Interval | None:
        """Compute a metric's mean over the seeds.

        Args:
            point: One of `points`.
            policy: One of `policies`.
            metric: The name of a metric, such as `profit`.

        Returns:
            The mean with its 95 % interval, or None if no run has a value.
        """
        return interval(self.values(point, policy, metric).values())

    def difference(self, point: Point, policy: str, metric: str) -> Interval | None:
        """Compute a policy's lead over the baseline, paired by seed.

        Both ran on the same workloads, so pairing cancels the spread between workloads.

        Args:
            point: One of `points`.
            policy: One of `policies`.
            metric: The name of a metric, such as `profit`.

        Returns:
            The mean of policy minus baseline, with its 95 % interval. It is None for the baseline
            itself, and if no seed has a value for both.
        """
        if policy == self.baseline:
            return None
        values = self.values(point, policy, metric)
        baseline_values = self.values(point, self.baseline, metric)
        shared_seeds = [seed for seed in values if seed in baseline_values]
        return interval(values[seed] - baseline_values[seed] for seed in shared_seeds)

    def failures(self) -> list[Row]:
        """List the failed runs. A run that fills several cells of the grid is listed once."""
        by_key = {row.key: row for row in self.rows if row.error}
        return list(by_key.values())

    def remarks(self) -> list[str]:
        """Word what a reader must know before trusting the means, a sentence for each thing."""
        pending = {row.key for row in self.rows if not row.settings}
        set_aside = self.total("recoveries_set_aside")
        counts = {
            "Runs that failed, left out of the means": len(self.failures()),
            "Recoveries set aside, as they overbooked a further resource": set_aside,
            "Runs still to do (repeat the sweep)": len(pending),
            "Stored runs of other settings or versions, not shown": self.others,
        }
        return [f"{what}: {count:,}." for what, count in counts.items() if count]
