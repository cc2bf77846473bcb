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
from matplotlib.transforms import Bbox

from svne_framework import Network
from svne_framework.reports import Picture, literal
from svne_framework.toolkit import Floats

from .canvas import COLOURS, as_bytes, house_style

# Darker is worse, in greyscale too.
SHADES = ListedColormap(matplotlib.colormaps["YlOrRd"](np.linspace(0.2, 1, 64)))
IDLE = "#c8c8c8"
PATH: dict[str, Any] = {"color": COLOURS[0], "linewidth": 1.8}
DETOUR: dict[str, Any] = {"color": COLOURS[2], "linewidth": 1.8, "linestyle": (0, (2.5, 1.2))}
HOST: dict[str, Any] = {"marker": "s", "color": COLOURS[0], "fillstyle": "none", "ms": 11, "mew": 2}
DOWN: dict[str, Any] = {"marker": "X", "color": "black", "mec": "white", "ms": 12}
MOST_LABELS = 80
# Parallel circuits are arcs this far apart, of this many points; the map is 1 wide.
ARC_GAP, ARC_POINTS = 0.05, 17


def draw_map(picture: Picture, kind: str) -> bytes:
    """The picture as `png`, `svg` or `pdf`."""
    with house_style():
        at = positions(picture.network)
        width, height = np.ptp(at, axis=0) + 0.2
        figure = Figure((1.2 + 7.5 * max(width / 1.2, 0.7), 1 + 7.5 * height / 1.2))
        figure.set_layout_engine("constrained")
        axes, scale = figure.subplots(), ScalarMappable(Normalize(0, picture.top), SHADES)
        axes.set_axis_off()
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_title(literal(picture.title).plain, wrap=True)
        axes.margins(0.07)
        lines = courses(picture.network, at)
        _network(axes, picture, at, lines, scale)
        keys = _request(axes, picture, at, lines)
        figure.colorbar(scale, ax=axes, label=picture.measure, shrink=0.6, aspect=30)
        if picture.caption:
            caption = literal(picture.caption).plain
            figure.legend(
                handles=keys, title=caption, loc="outside lower center", ncols=4, frameon=False
            )
        _labels(figure, axes, picture, at)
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
    widths = thick * np.where(values > 0, 2.5 + 3.5 * values / picture.top, 1.0)
    drawn = [lines[link] for link in order]
    axes.add_collection(
        LineCollection(drawn, colors=colours(values[order], IDLE), linewidths=widths[order])
    )
    values = np.array([picture.node_values.get(node, 0.0) for node in range(len(at))])
    sizes = min(1.0, 100 / len(at)) * np.where(values > 0, 50 + 90 * values / picture.top, 22)
    axes.scatter(at[:, 0], at[:, 1], s=sizes, c=colours(values, "white"), ec="#444444", zorder=4)


def _request(axes: Axes, picture: Picture, at: Floats, lines: list[Floats]) -> list[Line2D]:
    """Paths run on one side of their links and detours on the other. Returns the legend's keys."""
    keys, ends = [], picture.network.spans
    for label, style, paths, side in (
        ("paths", PATH, picture.paths, 0.009),
        ("detours, standby and new paths", DETOUR, picture.detours, -0.009),
    ):
        if paths:
            used = sorted({link for path in paths for link in picture.network.links_of(path)})
            beside = [lines[link] + side * _normal(lines[link]) for link in used]
            axes.add_collection(LineCollection(beside, zorder=3, **style))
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


def _labels(figure: Figure, axes: Axes, picture: Picture, at: Floats) -> None:
    """Hosts first; each name takes the side of its node on which it covers least."""
    guests, labels = picture.guests, picture.network.labels
    others = [node for node in range(len(at)) if node not in guests and len(at) <= MOST_LABELS]
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    taken = [Bbox.from_bounds(x - 2, y - 2, 4, 4) for x, y in axes.transData.transform(at)]
    for node in [*guests, *others]:
        name, guest = labels[node], guests.get(node, labels[node])
        text = axes.annotate(
            literal(name if guest == name else f"{name}: {guest}").plain[:40],
            (at[node, 0], at[node, 1]),
            (0, 0),
            textcoords="offset points",
            fontsize=8 if node in guests else 7,
            fontweight="bold" if node in guests else "normal",
            path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")],
            zorder=6,
        )
        gap = 8 if node in guests else 5
        tried = []
        for side in (
            {"position": (0, gap), "ha": "center", "va": "bottom"},
            {"position": (0, -gap), "ha": "center", "va": "top"},
            {"position": (-gap, 0), "ha": "right", "va": "center"},
            {"position": (gap, 0), "ha": "left", "va": "center"},
        ):
            text.set(**side)
            box = text.get_window_extent()
            outside = box.x0 < 0 or box.x1 > axes.bbox.x1
            tried.append((100 * outside + box.count_overlaps(taken), side, box))
        _, side, box = min(tried, key=lambda entry: entry[0])
        text.set(**side)
        taken.append(box)
