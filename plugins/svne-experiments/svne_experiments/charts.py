"""Draws means and their confidence intervals as line charts and bar charts."""

import math
import re
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator, NullFormatter

from svne_framework.batch import Interval
from svne_framework.reports import column_of

from .canvas import COLOURS, DASHES, MARKERS, Legible

Series = dict[str, list[Interval | None]]
"""For each policy, its mean at each x, or None where it has none."""

LEGEND_COLUMNS = 3
# From this size on, an axis counts in thousands and millions.
LARGE_VALUE = 1e4


def line_chart(
    panels: dict[str, Series], x_values: Sequence[str], x_label: str, metric: str, legible: Legible
) -> Figure:
    """Draw panels that share their y axis, each with a line for each policy.

    Args:
        panels: The means of each panel, by its title.
        x_values: The x of each mean. Unless all are numbers, they are spaced evenly.
        x_label: The name of the x axis.
        metric: The metric on the y axis.
        legible: The function through which the user's words must pass.

    Returns:
        The figure, with one legend below the panels.
    """
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    first_series = next(iter(panels.values()))
    legend_rows = math.ceil(len(first_series) / LEGEND_COLUMNS)
    figure = Figure((2 + 3.3 * columns, 0.5 + 2.9 * rows + 0.2 * legend_rows), layout="constrained")
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()

    is_numeric = all(re.fullmatch(r"-?\d[\d.e+-]*", value) for value in x_values)
    if is_numeric:
        positions = [float(value) for value in x_values]
    else:
        positions = [float(position) for position in range(len(x_values))]
    for axes, (title, series) in zip(grid, panels.items(), strict=False):
        for number, (policy, means) in enumerate(series.items()):
            _draw_line(axes, positions, means, metric, legible(policy), number)
        if is_numeric:
            _scale_x(axes, positions)
        else:
            axes.set_xticks(positions, [legible(value) for value in x_values])
        axes.set(title=legible(title), xlabel=legible(x_label))
        axes.grid(alpha=0.3)

    for spare_axes in grid[len(panels) :]:
        spare_axes.remove()
    for leftmost_axes in grid[::columns]:
        leftmost_axes.set_ylabel(legible(_axis_label(metric)))
    _scale_y(grid[0], metric, _all_means(panels))
    figure.legend(
        *grid[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=LEGEND_COLUMNS,
        frameon=False,
        handlelength=3,
        columnspacing=1,
    )
    return figure


def _draw_line(
    axes: Axes,
    positions: list[float],
    means: list[Interval | None],
    metric: str,
    label: str,
    number: int,
) -> None:
    """Draw one policy's means with error bars. Its `number` picks the line's style."""
    points = []
    for position, estimate in zip(positions, means, strict=True):
        if estimate is not None:
            points.append((position, *_in_shown_units(estimate, metric)))
    points.sort()
    axes.errorbar(
        x=[position for position, _, _ in points],
        y=[mean for _, mean, _ in points],
        yerr=[margin for _, _, margin in points] or None,
        label=label,
        color=COLOURS[number % len(COLOURS)],
        marker=MARKERS[number % len(MARKERS)],
        linestyle=DASHES[number % len(DASHES)],
        markerfacecolor="white" if number % 2 else None,
        markersize=5,
        linewidth=1.3,
        elinewidth=0.7,
        capsize=2,
    )


def _in_shown_units(estimate: Interval, metric: str) -> tuple[float, float]:
    """Convert a mean and its margin to the unit of the axis, such as per cent."""
    scale = column_of(metric).scale
    return estimate.mean * scale, (estimate.margin or 0) * scale


def _all_means(panels: dict[str, Series]) -> list[float]:
    means = []
    for series in panels.values():
        for estimates in series.values():
            means += [estimate.mean for estimate in estimates if estimate is not None]
    return means


def _scale_x(axes: Axes, positions: list[float]) -> None:
    if min(positions) > 0 and max(positions) >= 100 * min(positions):
        axes.set_xscale("log")
        _write_powers_plainly(axes.xaxis)
    elif all(position.is_integer() for position in positions):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _scale_y(axes: Axes, metric: str, means: list[float]) -> None:
    if metric == "response_time" and means and min(means) > 0:
        axes.set_yscale("log")
        _write_powers_plainly(axes.yaxis)
    elif metric != "availability" and min(means, default=0) >= 0:
        # Availabilities are all close to 1, so an axis from 0 would hide their differences.
        axes.set_ylim(bottom=0)
    if column_of(metric).digits is None and max(map(abs, means), default=0) >= LARGE_VALUE:
        axes.yaxis.set_major_formatter(EngFormatter())


def _write_powers_plainly(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers, as the house style sets no formulas."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def bar_chart(means: dict[str, Interval | None], metric: str, legible: Legible) -> Figure:
    """Draw a bar for each policy's mean, for a study in which nothing varies.

    Args:
        means: By policy, its mean, or None if it has none.
        metric: The metric that the bars show.
        legible: The function through which the user's words must pass.

    Returns:
        The figure, with the first policy at the top.
    """
    lengths = []
    margins = []
    for estimate in means.values():
        length, margin = _in_shown_units(estimate or Interval(math.nan, None, 0), metric)
        lengths.append(length)
        margins.append(margin)

    figure = Figure((5.3, 1 + 0.35 * len(means)), layout="constrained")
    axes = figure.subplots()
    rows = range(len(means))
    axes.barh(rows, lengths, xerr=margins, color=COLOURS[6], capsize=3)
    axes.set_yticks(rows, [legible(policy) for policy in means])
    axes.set(xlabel=legible(_axis_label(metric)), ylim=(len(means) - 0.4, -0.6))
    if any(abs(length) >= LARGE_VALUE for length in lengths):
        axes.xaxis.set_major_formatter(EngFormatter())
    return figure


def _axis_label(metric: str) -> str:
    column = column_of(metric)
    return f"{column.label} ({column.unit})" if column.unit else column.label
