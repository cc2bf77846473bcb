"""Names each number of a stored run, so that a report can show any of them."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from svne_framework import Result

Figures = dict[str, float | None]
"""A run's numbers by name. A part of a figure has a dotted name, such as `rejections.cpu`."""

FIGURES_WITH_PARTS = (
    "rejections",
    "resource_utilisation",
    "reports",
    "backup_usage_over_time",
    "response_time_by_size",
)
METRICS = (
    *(field.name for field in fields(Result) if field.name not in ("policy", "timing")),
    "cpu_time",
    "response_time",
    "response_time_by_size",
)
# A stored run leaves these counts out if they are 0, and so it does with a cause of rejection.
COUNTS_LEFT_OUT = ("with_target", "recoveries_set_aside")


def is_metric(name: str) -> bool:
    """Tell whether some run could have a figure of this name."""
    figure, _, _ = name.partition(".")
    return name in METRICS or figure in FIGURES_WITH_PARTS


def figures_of(result: dict[str, Any]) -> Figures:
    """Give each number of a stored result by its name, the measured times too."""
    figures: Figures = dict.fromkeys(COUNTS_LEFT_OUT, 0)
    for name, value in (result | result["timing"]).items():
        if name != "timing":
            figures.update(_numbers_in(name, value))
    return figures


def figure_of(figures: Figures, metric: str) -> float | None:
    """Look up one number of a run. It is None if the run has none."""
    return figures.get(metric, 0 if metric.startswith("rejections.") else None)


def _numbers_in(name: str, value: Any) -> Iterator[tuple[str, float | None]]:
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _numbers_in(f"{name}.{key}", part)
    elif isinstance(value, list):
        for position, part in enumerate(value, start=1):
            yield from _numbers_in(f"{name}.{position}", part)
    elif not isinstance(value, str):
        yield name, value
