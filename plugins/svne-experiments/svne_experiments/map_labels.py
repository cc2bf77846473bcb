"""Chooses the sites that a map names, and puts each name where it covers no other."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from svne_framework.reports import Picture
from svne_framework.toolkit import Floats

# A map of up to this many sites names them all.
SMALL_MAP_SITES = 80
# A larger map names this many of the sites that are down, and this many of the worst.
NAMED_OF_EACH_KIND = 8
LONGEST_NAME = 40
# In typographic points, from a site to its name. Beyond the first, a line leads to the site.
DISTANCES = (8, 18, 30, 44, 60, 80, 105, 135)
# In degrees, the most readable first.
DIRECTIONS = (90, 270, 180, 0, 45, 135, 315, 225, 68, 112, 292, 248, 22, 158, 338, 202)
# Each site that a name hides is as bad as this many typographic points of distance.
HIDDEN_SITE_COST = 14


class Place(NamedTuple):
    """A place for a name, in typographic points from its site.

    Attributes:
        distance: How far the name's edge is from the site.
        edge: The point of that edge to which a line from the site leads.
        centre: The centre of the name.
    """

    distance: int
    edge: tuple[float, float]
    centre: tuple[float, float]


def cut_links(picture: Picture) -> list[int]:
    """List the links that are down although the sites at both their ends are up."""
    ends = picture.network.spans
    down_links = sorted(picture.down_links)
    return [link for link in down_links if picture.down_nodes.isdisjoint(ends[link])]


def names_of(picture: Picture) -> dict[int, str]:
    """Choose the names to show, by site, with the most important first.

    These are the request's hosts, what is down, the worst places and, on a small map, all others.
    """
    network = picture.network
    down_sites = sorted(picture.down_nodes)
    for link in cut_links(picture):
        down_sites += network.spans[link].tolist()

    sites = list(picture.guests)
    sites += down_sites[:NAMED_OF_EACH_KIND]
    sites += _worst_sites(picture)[:NAMED_OF_EACH_KIND]
    if network.sites <= SMALL_MAP_SITES:
        sites += range(network.sites)
    return {site: _name_of(picture, site) for site in sites}


def _worst_sites(picture: Picture) -> list[int]:
    """List the sites that have a value above 0 or a link with one, the highest value first."""
    ranked = [(value, site) for site, value in picture.node_values.items()]
    for link, value in picture.link_values.items():
        ranked += [(value, site) for site in picture.network.spans[link]]
    ranked.sort(key=lambda entry: -entry[0])
    return list(dict.fromkeys(int(site) for value, site in ranked if value > 0))


def _name_of(picture: Picture, site: int) -> str:
    """Name a site, and the virtual node on it if that is called otherwise."""
    name = picture.network.labels[site]
    virtual_node = picture.guests.get(site, name)
    if virtual_node != name:
        name = f"{name}: {virtual_node}"
    if len(name) > LONGEST_NAME:
        name = f"{name[: LONGEST_NAME - 1]}…"
    return name


def place_names(
    axes: Axes, picture: Picture, points: Floats, names: Mapping[int, str]
) -> list[int]:
    """Write the names onto a map whose layout is final.

    Args:
        axes: The map.
        picture: What the map shows.
        points: Each site's position on the map.
        names: The names by site. Earlier ones get the better places.

    Returns:
        The sites whose names found no room.
    """
    pixels = axes.transData.transform(points)
    pixels_per_point = _pixels_per_point(axes)
    marked_sites = {*picture.guests, *picture.down_nodes}
    site_boxes = []
    for site, pixel in enumerate(pixels):
        radius = 6 if site in marked_sites else 2
        site_boxes.append(Bbox([pixel, pixel]).padded(pixels_per_point * radius))

    name_boxes: list[Bbox] = []
    left_out = []
    for site, name in names.items():
        text = _write_on_site(axes, name, points[site], is_host=site in picture.guests)
        best = _best_place(axes, text, name_boxes, site_boxes)
        if best is None:
            text.remove()
            left_out.append(site)
            continue
        place, box = best
        text.set_position(place.centre)
        name_boxes.append(box)
        if place.distance > DISTANCES[0] or len(points) > SMALL_MAP_SITES:
            edge_pixel = pixels[site] + [pixels_per_point * offset for offset in place.edge]
            edge = axes.transData.inverted().transform(edge_pixel)
            x, y = zip(points[site], edge, strict=True)
            axes.plot(x, y, color="#333333", lw=0.5, zorder=6, scalex=False, scaley=False)
    return left_out


def _pixels_per_point(axes: Axes) -> float:
    return axes.figure.dpi / 72


def _write_on_site(axes: Axes, name: str, position: Floats, is_host: bool) -> Annotation:
    return axes.annotate(
        name,
        xy=(position[0], position[1]),
        xytext=(0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8 if is_host else 7,
        fontweight="bold" if is_host else "normal",
        path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")],
        zorder=7,
    )


def _best_place(
    axes: Axes, text: Annotation, name_boxes: list[Bbox], site_boxes: list[Bbox]
) -> tuple[Place, Bbox] | None:
    """Find the cheapest place on the map that covers no other name, and its box in pixels."""
    pixels_per_point = _pixels_per_point(axes)
    centred = text.get_window_extent().padded(pixels_per_point)
    best = None
    best_cost = math.inf
    for place in _places(centred.width / pixels_per_point, centred.height / pixels_per_point):
        if place.distance >= best_cost:
            break  # all further places are at least as far away
        dx, dy = place.centre
        box = centred.translated(dx * pixels_per_point, dy * pixels_per_point)
        is_inside = axes.bbox.contains(box.x0, box.y0) and axes.bbox.contains(box.x1, box.y1)
        if not is_inside or box.count_overlaps(name_boxes):
            continue
        cost = place.distance + HIDDEN_SITE_COST * box.count_overlaps(site_boxes)
        if cost < best_cost:
            best = (place, box)
            best_cost = cost
    return best


def _places(width: float, height: float) -> Iterator[Place]:
    """Yield the places for a name of this size, the nearest first."""
    for distance in DISTANCES:
        for degrees in DIRECTIONS:
            dx = math.cos(math.radians(degrees))
            dy = math.sin(math.radians(degrees))
            x = distance * dx
            y = distance * dy
            # The centre lies beyond the edge, by half the name's size along the steeper axis.
            divisor = 2 * max(abs(dx), abs(dy))
            centre = (x + width * dx / divisor, y + height * dy / divisor)
            yield Place(distance, (x, y), centre)
