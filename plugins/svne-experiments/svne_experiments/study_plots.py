"""A study's figures: each metric against each varied key, a line for each policy."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator, NullFormatter

from svne_framework.batch import Interval, interval
from svne_framework.reports import COLUMNS, printable

from .canvas import COLOURS, DASHES, MARKERS
from .study import Study

USUAL_METRICS = ("profit", "acceptance_ratio", "backup_usage")
AXIS_NAMES = {
    "alpha": "α, the primary share of a link",
    "failures.gamma": "γ, failures per arrival",
    "requests.nodes": "Virtual nodes in a request",
}
PANELS_A_FIGURE = 9
Series = dict[str, list[Interval | None]]
"""For each policy, a value at each x."""


class Drawing(NamedTuple):
    """A figure, the stem of its files' names, and what it shows."""

    stem: str
    caption: str
    figure: Figure


def texts_of(study: Study) -> list[str]:
    """The user's words that the figures show."""
    return [*study.keys, *study.policies, *(value for point in study.points for value in point)]


def drawings(study: Study, legible: Callable[[str], str] = printable) -> Iterator[Drawing]:
    """Where several keys vary, each combination of the others gets a panel."""
    for metric in study.metrics if study.chosen else USUAL_METRICS:
        if not study.keys:
            yield Drawing(metric, COLUMNS[metric].label, _bars(study, metric, legible))
        for axis, key in enumerate(study.keys):
            xs = list(dict.fromkeys(point[axis] for point in study.points))
            panels: dict[str, Series] = {}
            for point in study.points:
                title = ", ".join(
                    f"{k} = {v}" for k, v in zip(study.keys, point, strict=True) if k != key
                )
                for policy in study.policies:
                    panels.setdefault(title, {}).setdefault(policy, []).append(
                        study.mean(point, policy, metric)
                    )
            stem, titles = f"{metric}-vs-{re.sub(r'[^A-Za-z0-9_-]', '_', key)}", list(panels)
            for page, start in enumerate(range(0, len(titles), PANELS_A_FIGURE), start=1):
                shown = {title: panels[title] for title in titles[start : start + PANELS_A_FIGURE]}
                figure = _lines(shown, xs, AXIS_NAMES.get(key, key), metric, legible)
                yield Drawing(
                    stem + f"-{page}" * (page > 1), f"{COLUMNS[metric].label} against {key}", figure
                )
    if not study.chosen:
        yield from _response_by_size(study, legible)


def _response_by_size(study: Study, legible: Callable[[str], str]) -> Iterator[Drawing]:
    times: dict[int, dict[str, list[float]]] = {}
    for row in study.rows:
        for size, time in (
            row.result["timing"]["response_time_by_size"].items() if row.result else ()
        ):
            times.setdefault(int(size), {}).setdefault(row.policy, []).append(time)
    if sizes := sorted(times):
        series = {p: [interval(times[size].get(p, ())) for size in sizes] for p in study.policies}
        figure = _lines(
            {"": series},
            list(map(str, sizes)),
            "Virtual nodes in the hit request",
            "response_time",
            legible,
        )
        yield Drawing(
            "response_time-vs-size", "Response time against request size, over all runs", figure
        )


def _lines(
    panels: dict[str, Series],
    xs: Sequence[str],
    x_label: str,
    metric: str,
    legible: Callable[[str], str],
) -> Figure:
    columns = min(len(panels), 2 if len(panels) == 4 else 3)
    rows = math.ceil(len(panels) / columns)
    policies = len(next(iter(panels.values())))
    figure = Figure(
        (2 + 3.3 * columns, 0.5 + 2.9 * rows + 0.2 * math.ceil(policies / 3)), layout="constrained"
    )
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    numeric = all(re.fullmatch(r"-?\d[\d.e+-]*", x) for x in xs)
    at = [float(x) for x in xs] if numeric else [float(position) for position in range(len(xs))]
    scale = COLUMNS[metric].scale
    for axes, (title, series) in zip(grid, panels.items(), strict=False):
        for n, (policy, found) in enumerate(series.items()):
            points = sorted(
                (x, v.mean * scale, (v.margin or 0) * scale)
                for x, v in zip(at, found, strict=True)
                if v
            )
            x, y, margin = zip(*points, strict=True) if points else ((), (), ())
            axes.errorbar(
                x,
                y,
                margin or None,
                label=legible(policy),
                color=COLOURS[n % len(COLOURS)],
                marker=MARKERS[n % len(MARKERS)],
                linestyle=DASHES[n % len(DASHES)],
                markerfacecolor="white" if n % 2 else None,
                markersize=5,
                linewidth=1.3,
                elinewidth=0.7,
                capsize=2,
            )
        if not numeric:
            axes.set_xticks(at, list(map(legible, xs)))
        elif min(at) > 0 and max(at) >= 100 * min(at):
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
        elif all(x.is_integer() for x in at):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(title=legible(title), xlabel=legible(x_label))
        axes.grid(alpha=0.3)
    for axes in grid[len(panels) :]:
        axes.remove()
    for axes in grid[::columns]:
        axes.set_ylabel(_label(metric))
    _scale_y(
        grid[0],
        metric,
        [v.mean for series in panels.values() for found in series.values() for v in found if v],
    )
    figure.legend(
        *grid[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=3,
        frameon=False,
        handlelength=3,
        columnspacing=1,
    )
    return figure


def _scale_y(axes: Axes, metric: str, means: list[float]) -> None:
    if metric == "response_time" and means and min(means) > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    elif metric != "availability" and min(means, default=0) >= 0:
        axes.set_ylim(bottom=0)
    if COLUMNS[metric].digits is None and max(map(abs, means), default=0) >= 1e4:
        axes.yaxis.set_major_formatter(EngFormatter())


def _bars(study: Study, metric: str, legible: Callable[[str], str]) -> Figure:
    figure = Figure((5.3, 1 + 0.35 * len(study.policies)), layout="constrained")
    axes, scale = figure.subplots(), COLUMNS[metric].scale
    found = [
        study.mean((), policy, metric) or Interval(math.nan, None, 0) for policy in study.policies
    ]
    means, margins = [v.mean * scale for v in found], [(v.margin or 0) * scale for v in found]
    axes.barh(range(len(found)), means, xerr=margins, color=COLOURS[6], capsize=3)
    axes.set_yticks(range(len(found)), list(map(legible, study.policies)))
    axes.set(xlabel=_label(metric), ylim=(len(found) - 0.4, -0.6))
    if any(abs(mean) >= 1e4 for mean in means):
        axes.xaxis.set_major_formatter(EngFormatter())
    return figure


def _label(metric: str) -> str:
    column = COLUMNS[metric]
    return column.label + f" ({column.unit})" * bool(column.unit)
