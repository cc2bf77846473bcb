"""Draws a substrate and requests from a scenario."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from ...model import Request, Substrate, SubstrateLink, SubstrateNode, VirtualLink, VirtualNode
from ...model.limits import within_limit
from ..scenario import RequestScenario, SubstrateScenario
from .streams import Stream

Locator = Callable[[Stream, int], Sequence[tuple[float, float] | None]]
"""Draws where each of a request's virtual nodes wants to be."""


def check_size(substrate: SubstrateScenario, requests: RequestScenario, name: str) -> None:
    """Refuse a scenario that is too large, before drawing any of it.

    Raises:
        InputError: If the `substrate` or the `requests` would pass a limit. It names `name`.
    """
    within_limit(substrate.nodes, "substrate nodes", f"{name}: substrate.nodes")
    links = substrate.nodes * (substrate.nodes - 1) / 2 * substrate.link_probability
    within_limit(links, "substrate links", f"{name}: substrate.link_probability")
    within_limit(requests.count, "requests", f"{name}: requests.count")
    fewest, most = requests.nodes
    within_limit(most, "nodes in a request", f"{name}: requests.nodes")
    mean_nodes = (fewest + most) / 2
    mean_links = max(mean_nodes - 1, mean_nodes * (mean_nodes - 1) / 2 * requests.link_probability)
    elements = requests.count * (mean_nodes + mean_links)
    if requests.chains:
        _, most_functions = requests.functions
        within_limit(most_functions + 2, "nodes in a request", f"{name}: requests.functions")
        elements += requests.count * requests.chains * (sum(requests.functions) + 3)
    within_limit(elements, "virtual nodes and links", f"{name}: requests.count")


def draw_substrate(scenario: SubstrateScenario, seed: int) -> Substrate:
    """Draw a connected random graph on a square. A link's delay is its length."""
    stream = Stream(seed, "substrate")
    places = _points_on_square(scenario.grid, stream, scenario.nodes)
    nodes = [
        SubstrateNode(str(number), stream.uniform(scenario.cpu), place)
        for number, place in enumerate(places)
    ]
    # In Waxman's model, a link is less likely the longer it is against the square's diagonal.
    typical_length = (scenario.waxman or 1.0) * scenario.grid * math.sqrt(2)

    def waxman(u: int, v: int) -> float:
        return math.exp(-math.dist(places[u], places[v]) / typical_length)

    chance = waxman if scenario.waxman else None
    links = []
    for u, v in stream.connected_graph(scenario.nodes, scenario.link_probability, chance):
        bandwidth = stream.uniform(scenario.bandwidth)
        length = math.dist(places[u], places[v])
        links.append(SubstrateLink(nodes[u].id, nodes[v].id, bandwidth, length))
    return Substrate(tuple(nodes), tuple(links))


def on_square(side: float) -> Locator:
    """Return a locator that draws anywhere on a square, as the paper does on its grid."""
    return partial(_points_on_square, side)


def _points_on_square(side: float, stream: Stream, count: int) -> list[tuple[float, float]]:
    return [(side * stream.unit(), side * stream.unit()) for _ in range(count)]


def draw_requests(
    scenario: RequestScenario, locate: Locator, classes: Sequence[str], seed: int
) -> tuple[Request, ...]:
    """Draw requests with Poisson arrivals and exponential lifetimes.

    Args:
        scenario: Their number, and the ranges of their values.
        locate: Draws their nodes' locations.
        classes: The service classes, of which each request gets one if there are any.
        seed: The seed of the draws.
    """
    stream = Stream(seed, "requests")
    location_stream = Stream(seed, "locations")
    kind_stream = Stream(seed, "kinds")
    delay_stream = Stream(seed, "delays")
    fewest, most = scenario.nodes
    sizes = range(fewest, most + 1)
    ids = [str(number) for number in range(most)]
    class_choices: Sequence[str | None] = classes or [None]

    def draw_nodes(size: int) -> tuple[VirtualNode, ...]:
        places: Sequence[tuple[float, float] | None] = [None] * size
        if math.isfinite(scenario.max_distance):
            places = locate(location_stream, size)
        nodes = []
        for number, place in enumerate(places):
            max_distance = scenario.max_distance if place else None
            cpu = stream.uniform(scenario.cpu)
            nodes.append(VirtualNode(ids[number], cpu, place, max_distance))
        return tuple(nodes)

    def draw_links(size: int) -> tuple[VirtualLink, ...]:
        links = []
        for u, v in stream.connected_graph(size, scenario.link_probability):
            bandwidth = stream.uniform(scenario.bandwidth)
            max_delay = delay_stream.uniform(scenario.max_delay) if scenario.max_delay else None
            penalty = stream.uniform(scenario.penalty)
            links.append(VirtualLink(ids[u], ids[v], bandwidth, max_delay, penalty))
        return tuple(links)

    requests = []
    now = 0.0
    for number in range(scenario.count):
        now += stream.exponential(1 / scenario.arrival_rate)
        lifetime = stream.exponential(scenario.lifetime)
        size = stream.pick(sizes)
        nodes = draw_nodes(size)
        links = draw_links(size)
        splittable = kind_stream.unit() < scenario.splittable
        service_class = kind_stream.pick(class_choices)
        request = Request(f"r{number}", now, lifetime, nodes, links, splittable, service_class)
        requests.append(request)
    return tuple(requests)
