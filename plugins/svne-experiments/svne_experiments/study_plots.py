"""Chooses a study's figures: each metric against each varied key, a line for each policy."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from svne_framework.batch import interval
from svne_framework.reports import column_of, printable

from .canvas import Legible
from .charts import Series, bar_chart, line_chart
from .study import Study

# What is drawn unless the user names the metrics.
USUAL_METRICS = ("profit", "acceptance_ratio", "backup_usage")
AXIS_NAMES = {
    "alpha": "α, the primary share of a link",
    "failures.gamma": "γ, failures per arrival",
    "requests.nodes": "Virtual nodes in a request",
}
PANELS_PER_FIGURE = 9


class Drawing(NamedTuple):
    """A figure of a study.

    Attributes:
        stem: The name of its files, without a suffix.
        caption: What it shows.
        figure: The figure itself.
    """

    stem: str
    caption: str
    figure: Figure


def texts_of(study: Study) -> list[str]:
    """List the user's words that the figures show, for which fonts must be found."""
    varied_values = [value for point in study.points for value in point]
    return [*study.keys, *study.policies, *study.metrics, *varied_values]


def drawings(study: Study, legible: Legible = printable) -> Iterator[Drawing]:
    """Draw the figures of a study one by one, with the user's words passed through `legible`."""
    metrics = study.metrics if study.chosen else USUAL_METRICS
    for metric in metrics:
        if not study.keys:
            means = {policy: study.mean((), policy, metric) for policy in study.policies}
            figure = bar_chart(means, metric, legible)
            yield Drawing(_in_file_name(metric), column_of(metric).label, figure)
        for key in study.keys:
            yield from _metric_against_key(study, metric, key, legible)
    if not study.chosen:
        yield from _response_time_against_size(study, legible)


def _metric_against_key(study: Study, metric: str, key: str, legible: Legible) -> Iterator[Drawing]:
    """Draw a metric against a varied key, in several figures if there are many panels."""
    key_position = study.keys.index(key)
    x_values = list(dict.fromkeys(point[key_position] for point in study.points))
    x_label = AXIS_NAMES.get(key, key)
    caption = f"{column_of(metric).label} against {key}"
    panels = list(_panels(study, metric, key).items())
    for page, first in enumerate(range(0, len(panels), PANELS_PER_FIGURE), start=1):
        stem = f"{_in_file_name(metric)}-vs-{_in_file_name(key)}"
        if page > 1:
            stem += f"-{page}"
        shown = dict(panels[first : first + PANELS_PER_FIGURE])
        yield Drawing(stem, caption, line_chart(shown, x_values, x_label, metric, legible))


def _in_file_name(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "_", name)


def _panels(study: Study, metric: str, x_key: str) -> dict[str, Series]:
    """Group the means by title, with a panel for each combination of the other varied keys."""
    panels: dict[str, Series] = {}
    for point in study.points:
        settings = zip(study.keys, point, strict=True)
        title = ", ".join(f"{key} = {value}" for key, value in settings if key != x_key)
        series = panels.setdefault(title, {})
        for policy in study.policies:
            series.setdefault(policy, []).append(study.mean(point, policy, metric))
    return panels


def _response_time_against_size(study: Study, legible: Legible) -> Iterator[Drawing]:
    """Draw the time to answer a failure against the hit request's size, if any was hit."""
    times: dict[tuple[str, int], list[float]] = {}
    for row in study.rows:
        if not row.result:
            continue
        for size, time in row.result["timing"]["response_time_by_size"].items():
            times.setdefault((row.policy, int(size)), []).append(time)
    if not times:
        return

    sizes = sorted({size for _, size in times})
    series = {}
    for policy in study.policies:
        series[policy] = [interval(times.get((policy, size), [])) for size in sizes]
    x_values = [str(size) for size in sizes]
    x_label = "Virtual nodes in the hit request"
    figure = line_chart({"": series}, x_values, x_label, "response_time", legible)
    caption = "Response time against request size, over all runs"
    yield Drawing("response_time-vs-size", caption, figure)
