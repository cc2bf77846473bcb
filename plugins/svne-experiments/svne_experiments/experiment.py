"""Reads an experiment file: a scenario, and the grid of runs to make on it."""

import difflib
import itertools
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from svne_framework import InputError
from svne_framework.batch import Job, plan
from svne_framework.readers import Source, suggest, within_limit

from .metrics import METRICS, is_metric


class Expected(NamedTuple):
    """The types that a key's value may have, and how an error describes them."""

    types: tuple[type, ...]
    description: str


TABLE = Expected((dict,), "a table")
# The tables that an experiment has in common with a scenario file.
SCENARIO_TABLES = ("substrate", "requests", "failures", "economics")
KEYS = {
    "version": Expected((int,), "1"),
    "title": Expected((str,), "a text"),
    "policies": Expected((list,), "a list of policies"),
    "seeds": Expected((int, list), "a count or a list"),
    "alpha": Expected((int, float), "a number"),
    "paths": Expected((str,), "a path selector's name"),
    "workload": Expected((str,), "a file or a network's name"),
    "time_limit": Expected((int, float), "a number of seconds"),
    **dict.fromkeys(SCENARIO_TABLES, TABLE),
    "options": TABLE,
    "vary": TABLE,
    "report": TABLE,
}
# The keys that are arguments of a run, and not settings.
ARGUMENTS = ("alpha", "paths", "workload")
REPORT_KEYS = ("baseline", "metrics")
DEFAULT_SEEDS = 5


@dataclass(frozen=True)
class Cell:
    """One run of the grid.

    Attributes:
        point: The value of each varied key.
        job: A policy and a seed at that point.
    """

    point: dict[str, Any]
    job: Job


class Experiment:
    """An experiment file whose keys and types have been checked.

    Args:
        path: The TOML file.

    Attributes:
        source: The file.
        document: Its content.
        vary: The values of each varied setting, by dotted key.
        seeds: A count of seeds, or a list of them.

    Raises:
        InputError: If the file cannot be read, or is no valid experiment.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.source = Source(path)
        self.document = self.source.toml()
        self._check_top_level()
        self.vary = dict(_dotted_items(self.document.get("vary", {})))
        self.seeds = self.document.get("seeds", DEFAULT_SEEDS)
        self._check_varied_values()
        self._check_size()
        self._check_report()

    def cells(self, plugins: Iterable[str | os.PathLike[str] | type] = ()) -> list[Cell]:
        """List every run of the grid, so that each point is checked before any of them runs.

        Args:
            plugins: Python files and classes with further strategies.

        Returns:
            The runs, by point, then by policy, then by seed.

        Raises:
            InputError: If a policy, a setting or the baseline is at fault.
        """
        plugins = list(plugins)
        fixed_settings = self._fixed_settings()
        cells: list[Cell] = []
        for values in itertools.product(*self.vary.values()):
            point = dict(zip(self.vary, values, strict=True))
            try:
                jobs = self._jobs(fixed_settings | point, plugins)
                if not cells:
                    jobs[0].workload()  # for its notes, and any fault that only drawing shows
            except InputError as error:
                raise self._error(str(error)) from None
            cells += [Cell(point, job) for job in jobs]
        self._check_baseline([cell.job.policy.name for cell in cells])
        return cells

    def _fixed_settings(self) -> dict[str, Any]:
        """Collect the settings, options and arguments outside `[vary]`, by dotted key."""
        settings = {}
        for table in SCENARIO_TABLES:
            for key, value in self.document.get(table, {}).items():
                settings[f"{table}.{key}"] = value
        settings.update(_dotted_items(self.document.get("options", {})))
        for key in ARGUMENTS:
            if key in self.document:
                settings[key] = self.document[key]
        return settings

    def _jobs(
        self, values: dict[str, Any], plugins: Iterable[str | os.PathLike[str] | type]
    ) -> list[Job]:
        """Plan the jobs of one point, from the values of its settings and arguments."""
        settings = {key: value for key, value in values.items() if key not in ARGUMENTS}
        arguments = {key: value for key, value in values.items() if key in ARGUMENTS}
        folder = self.source.path.parent
        workload = arguments.pop("workload", None)
        # A file beside the experiment comes first. Anything else may be a network's name.
        if workload is not None and os.path.exists(Source(folder / workload).path):
            workload = folder / workload
        return plan(
            workload,
            self.document["policies"],
            self.seeds,
            settings=settings,
            plugins=plugins,
            folder=folder,
            quick=False,
            **arguments,
        )

    def _check_top_level(self) -> None:
        for key, value in self.document.items():
            if key not in KEYS:
                raise self._error(f"unknown key {key!r}{_hint_for_unknown(key, value)}")
            if type(value) not in KEYS[key].types:
                raise self._error(f"{key}: expected {KEYS[key].description}, got {value!r:.40}")
        version = self.document.get("version", 1)
        if version != 1:
            raise self._error(f"this release reads version 1, not {version}")
        policies = self.document.get("policies")
        if not policies or not all(isinstance(policy, str) for policy in policies):
            raise self._error('policies: expected a list such as ["greedy+hybrid", "greedy+blind"]')

    def _check_varied_values(self) -> None:
        for key, values in self.vary.items():
            if not isinstance(values, list) or not values:
                raise self._error(f"vary.{key}: expected a list of values, got {values!r:.40}")
            if any(value in values[:position] for position, value in enumerate(values)):
                raise self._error(f"vary.{key}: a value is listed twice")
            if key in ARGUMENTS and any(type(value) not in KEYS[key].types for value in values):
                raise self._error(f"vary.{key}: each value must be {KEYS[key].description}")

    def _check_size(self) -> None:
        seed_count = self.seeds if isinstance(self.seeds, int) else len(self.seeds)
        point_count = math.prod(len(values) for values in self.vary.values())
        run_count = len(self.document["policies"]) * seed_count * point_count
        within_limit(run_count, "runs", self.source.name)

    def _check_report(self) -> None:
        report = self.document.get("report", {})
        for key in report:
            if key not in REPORT_KEYS:
                raise self._error(f"report: unknown key {key!r}{suggest(key, REPORT_KEYS)}")
        metrics = report.get("metrics", [])
        if not isinstance(metrics, list):
            raise self._unknown_metric(str([metrics]))
        for metric in map(str, metrics):
            if not is_metric(metric):
                raise self._unknown_metric(metric)

    def _unknown_metric(self, metric: str) -> InputError:
        return self._error(f"report.metrics: unknown metric {metric}{suggest(metric, METRICS)}")

    def _check_baseline(self, policies: list[str]) -> None:
        baseline = self.document.get("report", {}).get("baseline", policies[0])
        if baseline not in policies:
            hint = suggest(str(baseline), policies)
            raise self._error(f"report.baseline: no policy {baseline!r}{hint}")

    def _error(self, cause: str) -> InputError:
        return self.source.error(None, cause)


def _hint_for_unknown(key: str, value: Any) -> str:
    """Word the tail of the error about an unknown top-level key."""
    is_misspelt = bool(difflib.get_close_matches(key.casefold(), KEYS))
    if isinstance(value, dict) and not is_misspelt:
        return "; a strategy's options go under [options]"
    return suggest(key, KEYS)


def _dotted_items(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield values by dotted key, as TOML reads an unquoted `failures.gamma` as nested tables."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted_items(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
