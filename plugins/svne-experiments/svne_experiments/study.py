"""A sweep's results, grouped for reports."""

import json
from collections.abc import Sequence
from typing import Any

from svne_framework import InputError
from svne_framework.batch import Interval, interval
from svne_framework.readers import suggest
from svne_framework.reports import COLUMNS

from .store import Row, Store

Point = tuple[str, ...]
"""Each varied key's value, as text."""


def as_text(value: Any) -> str:
    """A setting's value as it is written in a table."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def figure_of(result: dict[str, Any], metric: str) -> float | None:
    """One figure of a stored result."""
    value: float | None = result.get(metric, result["timing"].get(metric))
    return value


class Study:
    """The last grid of a store, with the baseline and the metrics to report."""

    def __init__(
        self, store: Store, baseline: str | None = None, metrics: Sequence[str] = ()
    ) -> None:
        name, self.document = store.experiment()
        self.rows, self.others = store.rows(), store.others()
        if not self.rows:
            raise InputError("the store has no grid yet; run `svne sweep` again")
        wanted = self.document.get("report", {})
        self.title: str = self.document.get("title", name)
        self.keys = list(self.rows[0].point)
        self.policies = list(dict.fromkeys(row.policy for row in self.rows))
        self.seeds = list(dict.fromkeys(row.seed for row in self.rows))
        self.points = list(dict.fromkeys(self.point_of(row) for row in self.rows))
        self.chosen = bool(metrics or wanted.get("metrics"))
        """Whether the user named the metrics."""
        self.metrics = list(
            dict.fromkeys(metrics or wanted.get("metrics") or ("profit", "acceptance_ratio"))
        )
        self.baseline: str = baseline or wanted.get("baseline") or self.policies[0]
        if self.baseline not in self.policies:
            raise InputError(
                f"--baseline: no policy {self.baseline!r}{suggest(self.baseline, self.policies)}"
            )
        for metric in self.metrics:
            if metric not in COLUMNS:
                raise InputError(f"--metric: unknown metric {metric!r}{suggest(metric, COLUMNS)}")
        self._results: dict[tuple[Point, str], dict[int, dict[str, Any]]] = {}
        for row in self.rows:
            if row.result:
                self._results.setdefault((self.point_of(row), row.policy), {})[row.seed] = (
                    row.result
                )

    def point_of(self, row: Row) -> Point:
        """Where a row lies in the grid."""
        return tuple(map(as_text, row.point.values()))

    def values(self, point: Point, policy: str, metric: str) -> dict[int, float]:
        """A metric by seed, for the runs that have it."""
        runs = self._results.get((point, policy), {}).items()
        return {seed: value for seed, run in runs if (value := figure_of(run, metric)) is not None}

    def mean(self, point: Point, policy: str, metric: str) -> Interval | None:
        """The mean over seeds, with its 95 % interval."""
        return interval(self.values(point, policy, metric).values())

    def difference(self, point: Point, policy: str, metric: str) -> Interval | None:
        """Policy minus baseline on the same workloads, which cancels the workloads' own spread."""
        own, base = (self.values(point, name, metric) for name in (policy, self.baseline))
        pairs = [own[seed] - base[seed] for seed in own if seed in base]
        return None if policy == self.baseline else interval(pairs)

    def failures(self) -> list[Row]:
        """The failed runs, each once."""
        return list({row.key: row for row in self.rows if row.error}.values())

    def remarks(self) -> list[str]:
        """What a reader must know before trusting the means."""
        counts = {
            "Runs that failed, left out of the means": len(self.failures()),
            "Runs still to do (repeat the sweep)": len(
                {r.key for r in self.rows if not r.settings}
            ),
            "Stored runs of other settings or versions, not shown": self.others,
        }
        return [f"{what}: {count:,}." for what, count in counts.items() if count]
