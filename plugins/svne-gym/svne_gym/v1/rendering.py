"""Shows the state of an episode as a picture or as a text."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from svne_framework import Network, View
from svne_framework.reports import amount, map_positions, printable
from svne_framework.toolkit import Floats

from .placing import NO_REQUEST, Placing

Colour = tuple[int, ...]

# In pixels. A video needs frames of one size.
WIDTH = 640
HEIGHT = 512
MARGIN = 44
SITE_RADIUS = 7
RING_RADIUS = 11
# Names would hide a larger network.
MOST_SITES_NAMED = 30

EMPTY = (205, 215, 225)
FULL = (0, 60, 130)
DOWN = (213, 60, 0)
ALLOWED = (0, 158, 115)
CHOSEN = (230, 159, 0)
LEGEND = "Darker is fuller, and red is down. Green may host the next node; orange hosts one."


def as_text(placing: Placing) -> str:
    """Write a heading, and a line for each site with its action, its room and its state."""
    view = placing.view
    network = view.network
    names = [printable(label) for label in network.labels[: network.sites]]
    width = max(map(len, [*names, "Site"]))
    bandwidth = network.at_nodes(view.primary_room)

    lines = [_heading(placing), f"Action  {'Site':{width}}   Free CPU  Bandwidth"]
    for site, name in enumerate(names):
        states = [f"hosts {printable(guest)}" for guest in _guests(placing, site)]
        if site in view.down_nodes:
            states.append("down")
        if placing.mask[site]:
            states.append("allowed")
        room = f"{amount(view.cpu[site]):>9}  {amount(bandwidth[site]):>9}"
        lines.append(f"{site:6}  {name:{width}}  {room}  {', '.join(states)}".rstrip())
    if view.down_links:
        down = ", ".join(network.link_name(link) for link in sorted(view.down_links))
        lines.append(f"Links that are down: {printable(down)}")
    return "\n".join(lines) + "\n"


def as_picture(placing: Placing) -> NDArray[np.uint8]:
    """Draw the network as a map, with the shape (height, width, 3)."""
    image = Image.new("RGB", (WIDTH, HEIGHT), "white")
    canvas = ImageDraw.Draw(image)
    points = _points(placing.view.network)
    _draw_links(canvas, placing.view, points)
    _draw_sites(canvas, placing, points)
    canvas.text((8, 6), _heading(placing), "black")
    canvas.text((8, HEIGHT - 18), LEGEND, "grey")
    return np.array(image)


def _heading(placing: Placing) -> str:
    view = placing.view
    request = placing.request
    if request is NO_REQUEST:
        return f"Time {amount(view.time)}: the run is over."
    return (
        f"Time {amount(view.time)}: node {len(placing.hosts) + 1} of {len(request.nodes)} of "
        f"request {printable(request.id)}. Requests left: {view.requests_left:,}."
    )


def _guests(placing: Placing, site: int) -> list[str]:
    nodes = placing.request.nodes
    return [nodes[node].id for node, host in enumerate(placing.hosts) if host == site]


@lru_cache(maxsize=1)
def _points(network: Network) -> Floats:
    """Return each site's pixel, with the map in the middle of the picture."""
    is_geographic = network.physical.coordinates == "geographic"
    positions = map_positions(network.locations[: network.sites], is_geographic, network.spans)
    extent = positions.max(axis=0)
    room = np.array([WIDTH, HEIGHT]) - 2 * MARGIN
    scale = (room / np.maximum(extent, 1e-9)).min()
    points: Floats = MARGIN + (room - extent * scale) / 2 + positions * scale
    return points


def _draw_links(canvas: ImageDraw.ImageDraw, view: View, points: Floats) -> None:
    network = view.network
    # A link that is down comes last, so that no parallel circuit hides it.
    for link in sorted(range(network.circuits), key=lambda link: link in view.down_links):
        colour = _shade(view.free[link], network.bandwidth[link])
        if link in view.down_links:
            colour = DOWN
        canvas.line(points[network.spans[link]].ravel().tolist(), colour, width=2)


def _draw_sites(canvas: ImageDraw.ImageDraw, placing: Placing, points: Floats) -> None:
    view = placing.view
    network = view.network
    for site, (x, y) in enumerate(points.tolist()):
        colour = DOWN if site in view.down_nodes else _shade(view.cpu[site], network.cpu[site])
        canvas.ellipse(_square_around(x, y, SITE_RADIUS), colour, "black")
        if site in placing.hosts or placing.mask[site]:
            ring = CHOSEN if site in placing.hosts else ALLOWED
            canvas.ellipse(_square_around(x, y, RING_RADIUS), outline=ring, width=3)
        if network.sites <= MOST_SITES_NAMED:
            canvas.text((x, y + RING_RADIUS), printable(network.labels[site]), "black", anchor="ma")


def _square_around(x: float, y: float, radius: float) -> list[float]:
    return [x - radius, y - radius, x + radius, y + radius]


def _shade(free: float, capacity: float) -> Colour:
    used = 1 - free / capacity if capacity else 0.0
    return tuple(round(low + used * (high - low)) for low, high in zip(EMPTY, FULL, strict=True))
