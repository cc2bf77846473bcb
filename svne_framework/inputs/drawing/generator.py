"""Draws a substrate and requests from a scenario."""

import math
from collections.abc import Callable, Sequence

from ...model import Request, Substrate, SubstrateLink, SubstrateNode, VirtualLink, VirtualNode
from ...model.limits import within_limit
from ..scenario import RequestScenario, SubstrateScenario
from .streams import Stream

Locator = Callable[[Stream, int], Sequence[tuple[float, float] | None]]
"""Draws where each of a request's virtual nodes wants to be."""


def check_size(substrate: SubstrateScenario, requests: RequestScenario, name: str) -> None:
    """Refuse a scenario that is too large, before drawing any of it."""
    within_limit(substrate.nodes, "substrate nodes", f"{name}: substrate.nodes")
    links = substrate.nodes * (substrate.nodes - 1) / 2 * substrate.link_probability
    within_limit(links, "substrate links", f"{name}: substrate.link_probability")
    within_limit(requests.count, "requests", f"{name}: requests.count")
    low, high = requests.nodes
    within_limit(high, "nodes in a request", f"{name}: requests.nodes")
    size = (low + high) / 2
    elements = size + max(size - 1, size * (size - 1) / 2 * requests.link_probability)
    within_limit(requests.count * elements, "virtual nodes and links", f"{name}: requests.count")


def draw_substrate(scenario: SubstrateScenario, seed: int) -> Substrate:
    """A connected random graph on a square. A link's delay is its length."""
    stream = Stream(seed, "substrate")
    places = on_square(scenario.grid)(stream, scenario.nodes)
    nodes = [SubstrateNode(str(i), stream.uniform(scenario.cpu), p) for i, p in enumerate(places)]

    def waxman(u: int, v: int) -> float:
        return math.exp(-math.dist(places[u] or (), places[v] or ()) / reach)

    reach = (scenario.waxman or 1.0) * scenario.grid * math.sqrt(2)
    links = [
        SubstrateLink(
            nodes[u].id,
            nodes[v].id,
            stream.uniform(scenario.bandwidth),
            math.dist(places[u] or (), places[v] or ()),
        )
        for u, v in stream.connected_graph(
            scenario.nodes, scenario.link_probability, waxman if scenario.waxman else None
        )
    ]
    return Substrate(tuple(nodes), tuple(links))


def on_square(side: float) -> Locator:
    """Locations anywhere on the paper's grid."""
    return lambda stream, count: [
        (side * stream.unit(), side * stream.unit()) for _ in range(count)
    ]


def draw_requests(
    scenario: RequestScenario, locate: Locator, classes: Sequence[str], seed: int
) -> tuple[Request, ...]:
    """Poisson arrivals with exponential lifetimes."""
    stream, places = Stream(seed, "requests"), Stream(seed, "locations")
    kinds, delays = Stream(seed, "kinds"), Stream(seed, "delays")
    low, high = scenario.nodes
    ids = [str(i) for i in range(high)]
    reach = scenario.max_distance if math.isfinite(scenario.max_distance) else None
    requests, now = [], 0.0
    for number in range(scenario.count):
        now += stream.exponential(1 / scenario.arrival_rate)
        lifetime, size = stream.exponential(scenario.lifetime), stream.pick(range(low, high + 1))
        wanted = [None] * size if reach is None else locate(places, size)
        nodes = [
            VirtualNode(ids[i], stream.uniform(scenario.cpu), place, reach if place else None)
            for i, place in enumerate(wanted)
        ]
        links = [
            VirtualLink(
                ids[u],
                ids[v],
                stream.uniform(scenario.bandwidth),
                None if scenario.max_delay is None else delays.uniform(scenario.max_delay),
                stream.uniform(scenario.penalty),
            )
            for u, v in stream.connected_graph(size, scenario.link_probability)
        ]
        splittable, label = kinds.unit() < scenario.splittable, kinds.pick([*classes] or [None])
        requests.append(
            Request(f"r{number}", now, lifetime, tuple(nodes), tuple(links), splittable, label)
        )
    return tuple(requests)
