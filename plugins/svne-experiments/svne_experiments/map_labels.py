"""Chooses the nodes that a map names, and puts each name where it covers no other."""

import math
from collections.abc import Iterator, Mapping
from itertools import islice

from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from svne_framework.reports import Picture
from svne_framework.toolkit import Floats

MOST_LABELS, WORST_NAMED, LONGEST = 80, 8, 40
# In points, from a node to its name. Beyond the first, a line leads to the node.
DISTANCES = (8, 18, 30, 44, 60, 80, 105, 135)
# In degrees, the most readable first.
DIRECTIONS = (90, 270, 180, 0, 45, 135, 315, 225, 68, 112, 292, 248, 22, 158, 338, 202)
# What a place costs: each node that it hides is as bad as this many points of distance.
HIDDEN_NODE = 14


def names_of(picture: Picture) -> dict[int, str]:
    """The hosts, what is down and the worst places, in that order; on a small map, all nodes."""
    network, links, nodes = picture.network, picture.link_values, picture.node_values
    ranked = [(value, node) for node, value in nodes.items()]
    ranked += [(value, node) for link, value in links.items() for node in network.spans[link]]
    ranked.sort(key=lambda entry: -entry[0])
    worst = dict.fromkeys(int(node) for value, node in ranked if value > 0)
    cut = [network.spans[k].tolist() for k in sorted(picture.down_links)]
    ends = [node for pair in cut if picture.down_nodes.isdisjoint(pair) for node in pair]
    down = [*sorted(picture.down_nodes), *ends][:WORST_NAMED]
    rest = range(network.sites if network.sites <= MOST_LABELS else 0)
    names = {}
    for node in [*picture.guests, *down, *islice(worst, WORST_NAMED), *rest]:
        name = network.labels[node]
        guest = picture.guests.get(node, name)
        text = name if guest == name else f"{name}: {guest}"
        names[node] = text if len(text) <= LONGEST else f"{text[: LONGEST - 1]}…"
    return names


def place_names(axes: Axes, picture: Picture, at: Floats, names: Mapping[int, str]) -> list[int]:
    """Call once the layout is final. Returns the nodes whose names found no room."""
    point, pixels = axes.figure.dpi / 72, axes.transData.transform(at)
    marked = {*picture.guests, *picture.down_nodes}
    dots = [Bbox([xy, xy]).padded(point * (6 if n in marked else 2)) for n, xy in enumerate(pixels)]
    taken: list[Bbox] = []
    left_out = []
    for node, name in names.items():
        text = axes.annotate(
            name,
            (at[node, 0], at[node, 1]),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8 if node in picture.guests else 7,
            fontweight="bold" if node in picture.guests else "normal",
            path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")],
            zorder=7,
        )
        centred = text.get_window_extent().padded(point)
        best = None
        for distance, tip, shift in _places(centred.width / point, centred.height / point):
            if best and distance >= best[0]:
                break
            box = centred.translated(shift[0] * point, shift[1] * point)
            inside = axes.bbox.contains(box.x0, box.y0) and axes.bbox.contains(box.x1, box.y1)
            if inside and not box.count_overlaps(taken):
                cost = distance + HIDDEN_NODE * box.count_overlaps(dots)
                if not best or cost < best[0]:
                    best = cost, distance, tip, shift, box
        if not best:
            text.remove()
            left_out.append(node)
            continue
        _, distance, tip, shift, box = best
        text.set_position(shift)
        taken.append(box)
        if distance > DISTANCES[0] or len(at) > MOST_LABELS:
            end = axes.transData.inverted().transform(pixels[node] + [point * v for v in tip])
            x, y = zip(at[node], end, strict=True)
            axes.plot(x, y, color="#333333", lw=0.5, zorder=6, scalex=False, scaley=False)
    return left_out


def _places(
    width: float, height: float
) -> Iterator[tuple[int, tuple[float, float], tuple[float, float]]]:
    """Nearest first: the distance, where the name's edge is, and where its centre is."""
    for distance in DISTANCES:
        for angle in map(math.radians, DIRECTIONS):
            dx, dy = math.cos(angle), math.sin(angle)
            x, y, reach = distance * dx, distance * dy, 2 * max(abs(dx), abs(dy))
            yield distance, (x, y), (x + width * dx / reach, y + height * dy / reach)
