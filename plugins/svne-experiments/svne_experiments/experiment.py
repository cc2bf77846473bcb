"""The experiment file: a scenario, and the grid to run on it."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from svne_framework import InputError
from svne_framework.batch import Job, plan
from svne_framework.readers import Source, suggest, within_limit
from svne_framework.reports import COLUMNS

SETTING_TABLES = ("substrate", "requests", "failures", "economics")
# Each top-level key, its types, and how an error describes them.
KEYS: dict[str, tuple[tuple[type, ...], str]] = {
    "version": ((int,), "1"),
    "title": ((str,), "a text"),
    "policies": ((list,), "a list of policies"),
    "seeds": ((int, list), "a count or a list"),
    "alpha": ((int, float), "a number"),
    "paths": ((str,), "a path selector's name"),
    "workload": ((str,), "a file or a network's name"),
    "time_limit": ((int, float), "a number of seconds"),
} | dict.fromkeys((*SETTING_TABLES, "options", "vary", "report"), ((dict,), "a table"))
# The keys that are arguments of a run, and not settings.
ARGUMENTS = ("alpha", "paths", "workload")


@dataclass(frozen=True)
class Cell:
    """One run of the grid: the value of each varied key, and the job."""

    point: dict[str, Any]
    job: Job


class Experiment:
    """A checked experiment file."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.source = Source(path)
        document = self.document = self.source.toml()
        for key, value in document.items():
            if key not in KEYS:
                hint = (
                    suggest(key, KEYS)
                    if not isinstance(value, dict) or "did" in suggest(key, KEYS)
                    else "; a strategy's options go under [options]"
                )
                raise self._error(f"unknown key {key!r}{hint}")
            if type(value) not in KEYS[key][0]:
                raise self._error(f"{key}: expected {KEYS[key][1]}, got {value!r:.40}")
        if document.get("version", 1) != 1:
            raise self._error(f"this release reads version 1, not {document['version']}")
        policies = document.get("policies")
        if not policies or not all(isinstance(policy, str) for policy in policies):
            raise self._error('policies: expected a list such as ["greedy+hybrid", "greedy+blind"]')
        self.vary = dict(_flat(document.get("vary", {})))
        for key, values in self.vary.items():
            if not isinstance(values, list) or not values:
                raise self._error(f"vary.{key}: expected a list of values, got {values!r:.40}")
            if any(value in values[:position] for position, value in enumerate(values)):
                raise self._error(f"vary.{key}: a value is listed twice")
            if key in ARGUMENTS and any(type(value) not in KEYS[key][0] for value in values):
                raise self._error(f"vary.{key}: each value must be {KEYS[key][1]}")
        self.seeds = document.get("seeds", 5)
        runs = len(policies) * (self.seeds if isinstance(self.seeds, int) else len(self.seeds))
        within_limit(runs * math.prod(map(len, self.vary.values())), "runs", self.source.name)
        self._check_report(document.get("report", {}))

    def cells(self, plugins: Iterable[str | os.PathLike[str] | type] = ()) -> list[Cell]:
        """Every run of the grid. Each point is checked before any of them runs."""
        document, folder, cells = self.document, self.source.path.parent, list[Cell]()
        fixed = {
            f"{table}.{key}": value
            for table in SETTING_TABLES
            for key, value in document.get(table, {}).items()
        }
        fixed |= dict(_flat(document.get("options", {})))
        fixed |= {key: document[key] for key in ARGUMENTS if key in document}
        plugins = list(plugins)
        for values in itertools.product(*self.vary.values()):
            point = dict(zip(self.vary, values, strict=True))
            settings = fixed | point
            workload = settings.pop("workload", None)
            arguments = {key: settings.pop(key) for key in ARGUMENTS if key in settings}
            if workload is not None and os.path.exists(Source(folder / workload).path):
                workload = folder / workload
            try:
                jobs = plan(
                    workload,
                    document["policies"],
                    self.seeds,
                    settings=settings,
                    plugins=plugins,
                    folder=folder,
                    quick=False,
                    **arguments,
                )
                if not cells:
                    jobs[0].workload()  # for its notes, and any fault that only drawing shows
            except InputError as error:
                raise self._error(str(error)) from None
            cells += [Cell(point, job) for job in jobs]
        names = [cell.job.policy.name for cell in cells]
        if (baseline := document.get("report", {}).get("baseline", names[0])) not in names:
            raise self._error(
                f"report.baseline: no policy {baseline!r}{suggest(str(baseline), names)}"
            )
        return cells

    def _check_report(self, report: dict[str, Any]) -> None:
        for key in report.keys() - {"baseline", "metrics"}:
            raise self._error(f"report: unknown key {key!r}{suggest(key, ('baseline', 'metrics'))}")
        metrics = report.get("metrics", [])
        for metric in map(str, metrics if isinstance(metrics, list) else [[metrics]]):
            if metric not in COLUMNS:
                raise self._error(
                    f"report.metrics: unknown metric {metric}{suggest(metric, COLUMNS)}"
                )

    def _error(self, cause: str) -> InputError:
        return self.source.error(None, cause)


def _flat(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads an unquoted `failures.gamma` as a table in a table."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
