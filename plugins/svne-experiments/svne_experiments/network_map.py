"""Draws the network for `svne embed` and `svne stress`."""

import math
from itertools import pairwise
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
from svne_framework.reports import Picture, report_notes
from svne_framework.toolkit import Floats

from .canvas import COLOURS, as_bytes, house_style
from .map_labels import names_of, place_names

# Darker is worse, in greyscale too.
SHADES = ListedColormap(matplotlib.colormaps["YlOrRd"](np.linspace(0.2, 1, 64)))
IDLE = "#c8c8c8"
PATH: dict[str, Any] = {
    "color": COLOURS[0],
    "linewidth": 1.5,
    "zorder": 3,
    "path_effects": [patheffects.withStroke(linewidth=2.3, foreground="white")],
}
DETOUR: dict[str, Any] = {
    "color": COLOURS[2],
    "zorder": 3.5,
    "linewidth": 2.8,
    "linestyle": (0, (1.3, 1.3)),
}
HOST: dict[str, Any] = {
    "marker": "s",
    "color": COLOURS[0],
    "fillstyle": "none",
    "ms": 11,
    "mew": 1.5,
}
DOWN: dict[str, Any] = {"marker": "X", "color": "black", "mec": "white", "ms": 12}
# With more nodes than this, the picture is larger.
CROWDED = 100
# Parallel circuits are arcs this far apart, of this many points; the map is 1 wide.
ARC_GAP, ARC_POINTS = 0.05, 17


def draw_map(picture: Picture, kind: str) -> bytes:
    """The picture as `png`, `svg` or `pdf`."""
    names = names_of(picture)
    texts = [picture.title, picture.measure, picture.caption, *names.values()]
    with house_style(texts) as legible:
        at = positions(picture.network)
        width, height = np.ptp(at, axis=0) + 0.2
        inches = 7.5 if len(at) <= CROWDED else 11
        figure = Figure((1.2 + inches * max(width / 1.2, 0.7), 1 + inches * height / 1.2))
        figure.set_layout_engine("constrained")
        axes, scale = figure.subplots(), ScalarMappable(Normalize(0, picture.top), SHADES)
        axes.set_axis_off()
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_title(legible(picture.title), wrap=True)
        axes.margins(0.07)
        lines = courses(picture.network, at)
        _network(axes, picture, at, lines, scale)
        keys = _request(axes, picture, at, lines)
        figure.colorbar(scale, ax=axes, label=legible(picture.measure), shrink=0.6, aspect=30)
        if picture.caption:
            caption = legible(picture.caption)
            figure.legend(
                handles=keys, title=caption, loc="outside lower center", ncols=4, frameon=False
            )
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        if left_out := place_names(axes, picture, at, {n: legible(t) for n, t in names.items()}):
            report_notes([f"names left out of the picture for lack of room: {len(left_out)}"])
        return as_bytes(figure, kind)


def positions(network: Network) -> Floats:
    """In the unit square. Nodes without coordinates go where springs pull them."""
    import networkx as nx

    at = network.locations[: network.sites].copy()
    known = ~np.isnan(at[:, 0])
    graph = nx.empty_graph(len(at))
    graph.add_edges_from(network.spans.tolist())
    if known.sum() < 2 or not np.ptp(at[known], axis=0).any():
        # Joined for the layout only, or loose parts would drift far off.
        graph.add_edges_from(pairwise([min(part) for part in nx.connected_components(graph)]))
        small = 2 < len(at) <= 300
        places = nx.kamada_kawai_layout(graph) if small else nx.spring_layout(graph, seed=0)
        return _fitted(np.array([places[node] for node in graph]))
    if network.substrate.coordinates == "geographic":
        # Cut the globe at the widest gap, so that a network across the Pacific stays whole.
        east = np.sort(at[known, 0] % 360)
        west_edge = east[(np.diff(east, append=east[0] + 360).argmax() + 1) % len(east)]
        at[:, 0] = (at[:, 0] % 360 - west_edge) % 360 * math.cos(math.radians(at[known, 1].mean()))
    at[known] = _fitted(at[known])
    if not known.all():
        at[~known] = np.random.default_rng(0).uniform(0, at[known].max(axis=0), ((~known).sum(), 2))
        start, fixed = dict(enumerate(at)), known.nonzero()[0].tolist()
        places = nx.spring_layout(graph, 0.03, start, fixed, iterations=100, seed=0)
        at = np.clip(np.array([places[node] for node in graph]), -0.1, 1.1)
    return at


def courses(network: Network, at: Floats) -> list[Floats]:
    """The points of each link: straight, or an arc of its own among parallel circuits."""
    along, lines = np.linspace(0, 1, ARC_POINTS)[:, None], []
    for link, (u, v) in enumerate(np.sort(network.spans).tolist()):
        circuits = network.between(u, v)
        gap = min(ARC_GAP, math.dist(at[u], at[v]) / len(circuits) / 2)
        bulge = gap * (circuits.index(link) - (len(circuits) - 1) / 2) * _normal(at[[u, v]])
        arc = at[u] + along * (at[v] - at[u]) + 4 * along * (1 - along) * bulge
        lines.append(arc if circuits[1:] else at[[u, v]])
    return lines


def _normal(line: Floats) -> Floats:
    dx, dy = line[-1] - line[0]
    normal: Floats = np.array([-dy, dx]) / (math.hypot(dx, dy) or 1.0)
    return normal


def _fitted(points: Floats) -> Floats:
    fitted: Floats = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    return fitted


def _network(
    axes: Axes, picture: Picture, at: Floats, lines: list[Floats], scale: ScalarMappable
) -> None:
    def colours(values: Floats, idle: str) -> list[Any]:
        return [SHADES(scale.norm(value)) if value > 0 else idle for value in values]

    values = np.array([picture.link_values.get(link, 0.0) for link in range(len(lines))])
    order, thick = values.argsort(kind="stable"), min(1.0, 15 / math.sqrt(len(lines) + 1))
    widths = thick * np.where(values > 0, 4 + 3.5 * values / picture.top, 1.0)
    drawn = [lines[link] for link in order]
    axes.add_collection(
        LineCollection(drawn, colors=colours(values[order], IDLE), linewidths=widths[order])
    )
    values = np.array([picture.node_values.get(node, 0.0) for node in range(len(at))])
    sizes = min(1.0, 100 / len(at)) * np.where(values > 0, 50 + 90 * values / picture.top, 22)
    order = values.argsort(kind="stable")  # the worst on top
    x, y = at[order].T
    axes.scatter(x, y, s=sizes[order], c=colours(values[order], "white"), ec="#444444", zorder=4)


def _request(axes: Axes, picture: Picture, at: Floats, lines: list[Floats]) -> list[Line2D]:
    """Paths run down the middle of their links, and detours on top. Returns the legend's keys."""
    keys, ends = [], picture.network.spans
    for label, style, paths in (
        ("paths", PATH, picture.paths),
        ("detours, standby and new paths", DETOUR, picture.detours),
    ):
        if paths:
            used = sorted({link for path in paths for link in picture.network.links_of(path)})
            axes.add_collection(LineCollection([lines[link] for link in used], **style))
            keys.append(Line2D([], [], label=label, **style))
    cuts = [
        link for link in sorted(picture.down_links) if picture.down_nodes.isdisjoint(ends[link])
    ]
    middles = [
        (lines[k][len(lines[k]) // 2] + lines[k][(len(lines[k]) - 1) // 2]) / 2 for k in cuts
    ]
    down = np.vstack([*middles, at[sorted(picture.down_nodes)]])
    for label, style, points in (("hosts", HOST, at[[*picture.guests]]), ("down", DOWN, down)):
        if len(points):
            keys += axes.plot(*points.T, linestyle="", label=label, zorder=5, **style)
    return keys
