"""Draws the network for `svne embed` and `svne stress`."""

import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from svne_framework import Network
from svne_framework.reports import Picture, map_positions, report_notes
from svne_framework.toolkit import Floats

from .canvas import COLOURS, as_bytes, house_style
from .map_labels import cut_links, names_of, place_names

# Darker is worse, in greyscale too.
SHADES = ListedColormap(matplotlib.colormaps["YlOrRd"](np.linspace(0.2, 1, 64)))
IDLE_LINK_COLOUR = "#c8c8c8"
PATH_STYLE: dict[str, Any] = {
    "color": COLOURS[0],
    "linewidth": 1.5,
    "zorder": 3,
    "path_effects": [patheffects.withStroke(linewidth=2.3, foreground="white")],
}
DETOUR_STYLE: dict[str, Any] = {
    "color": COLOURS[2],
    "zorder": 3.5,
    "linewidth": 2.8,
    "linestyle": (0, (1.3, 1.3)),
}
HOST_STYLE: dict[str, Any] = {
    "marker": "s",
    "color": COLOURS[0],
    "fillstyle": "none",
    "markersize": 11,
    "markeredgewidth": 1.5,
}
DOWN_STYLE: dict[str, Any] = {
    "marker": "X",
    "color": "black",
    "markeredgecolor": "white",
    "markersize": 12,
}
# With more sites than this, the picture is larger.
CROWDED = 100
# Parallel circuits are drawn as arcs this far apart, on a map that is 1 wide.
ARC_GAP = 0.05
ARC_POINTS = 17


def draw_map(picture: Picture, kind: str) -> bytes:
    """Draw the coloured network, with a request on top of it.

    Args:
        picture: What to draw.
        kind: The file format: `png`, `svg` or `pdf`.

    Returns:
        The content of the file.
    """
    names = names_of(picture)
    texts = [picture.title, picture.measure, picture.caption, *names.values()]
    with house_style(texts) as legible:
        points = positions(picture.network)
        lines = link_lines(picture.network, points)
        scale = ScalarMappable(Normalize(0, picture.top), SHADES)

        figure, axes = _empty_map(points, legible(picture.title))
        _draw_links(axes, picture, lines, scale)
        _draw_sites(axes, picture, points, scale)
        legend_keys = _draw_paths(axes, picture, lines)
        legend_keys += _draw_markers(axes, picture, points, lines)
        figure.colorbar(scale, ax=axes, label=legible(picture.measure), shrink=0.6, aspect=30)
        if picture.caption:
            figure.legend(
                handles=legend_keys,
                title=legible(picture.caption),
                loc="outside lower center",
                ncols=4,
                frameon=False,
            )

        # Names are placed in pixels, so the layout must be final before they are.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        legible_names = {site: legible(name) for site, name in names.items()}
        left_out = place_names(axes, picture, points, legible_names)
        if left_out:
            report_notes([f"names left out of the picture for lack of room: {len(left_out)}"])
        return as_bytes(figure, kind)


def positions(network: Network) -> Floats:
    """Place each site in the unit square, as on the planner's page but with y upwards."""
    is_geographic = network.substrate.coordinates == "geographic"
    points = map_positions(network.locations[: network.sites], is_geographic, network.spans)
    points[:, 1] = points[:, 1].max() - points[:, 1]
    return points


def link_lines(network: Network, points: Floats) -> list[Floats]:
    """List the points of each link's line: straight, or an arc among parallel circuits."""
    along = np.linspace(0, 1, ARC_POINTS)[:, None]
    lines = []
    for link, (source, target) in enumerate(np.sort(network.spans).tolist()):
        circuits = network.between(source, target)
        if len(circuits) == 1:
            lines.append(points[[source, target]])
            continue
        start = points[source]
        end = points[target]
        gap = min(ARC_GAP, math.dist(start, end) / len(circuits) / 2)
        places_from_middle = circuits.index(link) - (len(circuits) - 1) / 2
        bulge = gap * places_from_middle * _unit_normal(start, end)
        lines.append(start + along * (end - start) + 4 * along * (1 - along) * bulge)
    return lines


def _unit_normal(start: Floats, end: Floats) -> Floats:
    dx, dy = end - start
    normal: Floats = np.array([-dy, dx]) / (math.hypot(dx, dy) or 1.0)
    return normal


def _empty_map(points: Floats, title: str) -> tuple[Figure, Axes]:
    """Make a figure in the proportions of the network."""
    width, height = np.ptp(points, axis=0) + 0.2
    inches = 7.5 if len(points) <= CROWDED else 11
    figure = Figure((1.2 + inches * max(width / 1.2, 0.7), 1 + inches * height / 1.2))
    figure.set_layout_engine("constrained")
    axes = figure.subplots()
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(title, wrap=True)
    axes.margins(0.07)
    return figure, axes


def _colours(values: Floats, scale: ScalarMappable, idle_colour: str) -> list[Any]:
    return [SHADES(scale.norm(value)) if value > 0 else idle_colour for value in values]


def _draw_links(axes: Axes, picture: Picture, lines: list[Floats], scale: ScalarMappable) -> None:
    values = np.array([picture.link_values.get(link, 0.0) for link in range(len(lines))])
    thinning = min(1.0, 15 / math.sqrt(len(lines) + 1))
    widths = thinning * np.where(values > 0, 4 + 3.5 * values / picture.top, 1.0)
    order = values.argsort(kind="stable")  # the worst are drawn last, on top
    collection = LineCollection(
        [lines[link] for link in order],
        colors=_colours(values[order], scale, IDLE_LINK_COLOUR),
        linewidths=widths[order],
    )
    axes.add_collection(collection)


def _draw_sites(axes: Axes, picture: Picture, points: Floats, scale: ScalarMappable) -> None:
    values = np.array([picture.node_values.get(site, 0.0) for site in range(len(points))])
    shrinking = min(1.0, 100 / len(points))
    sizes = shrinking * np.where(values > 0, 50 + 90 * values / picture.top, 22)
    order = values.argsort(kind="stable")  # the worst are drawn last, on top
    x, y = points[order].T
    colours = _colours(values[order], scale, "white")
    axes.scatter(x, y, s=sizes[order], c=colours, ec="#444444", zorder=4)


def _draw_paths(axes: Axes, picture: Picture, lines: list[Floats]) -> list[Line2D]:
    """Draw the request's paths, with its detours on top, and return their legend keys."""
    legend_keys = []
    for label, style, paths in (
        ("paths", PATH_STYLE, picture.paths),
        ("detours, standby and new paths", DETOUR_STYLE, picture.detours),
    ):
        if not paths:
            continue
        used_links = {link for path in paths for link in picture.network.links_of(path)}
        axes.add_collection(LineCollection([lines[link] for link in sorted(used_links)], **style))
        legend_keys.append(Line2D([], [], label=label, **style))
    return legend_keys


def _draw_markers(
    axes: Axes, picture: Picture, points: Floats, lines: list[Floats]
) -> list[Line2D]:
    """Mark the request's hosts and what is down, and return the markers' legend keys."""
    host_points = points[list(picture.guests)]
    cut_points = [_middle(lines[link]) for link in cut_links(picture)]
    down_points = np.vstack([*cut_points, points[sorted(picture.down_nodes)]])
    legend_keys = []
    for label, style, marked in (
        ("hosts", HOST_STYLE, host_points),
        ("down", DOWN_STYLE, down_points),
    ):
        if len(marked):
            legend_keys += axes.plot(*marked.T, linestyle="", label=label, zorder=5, **style)
    return legend_keys


def _middle(line: Floats) -> Floats:
    """Find a line's middle point, or the mean of its two middle points."""
    middle: Floats = (line[len(line) // 2] + line[(len(line) - 1) // 2]) / 2
    return middle
