"""The values of a plan: a request at home, what it does at a failure, and why it cannot."""

from collections.abc import Iterable
from typing import NamedTuple

from svne_framework import Allocation, Flow, Network, Placement, Request
from svne_framework.toolkit import Bools

Loads = dict[int, float]
"""Amounts by column: see `Risks.capacity`."""


class Home(NamedTuple):
    """A request as it runs while nothing is down."""

    request: Request
    allocation: Allocation
    ends: list[tuple[int, int]]
    allowed: Bools | None
    """Where hosts may fail: as `network.allowed(request)`."""
    loads: Loads
    risks: dict[int, list[int]]
    """For each risk that hits it, the positions of the flows."""


class Restoration(NamedTuple):
    """What one request does at one failure: the flows at `dropped` give way to `flows`."""

    hosts: Placement
    dropped: list[int]
    flows: list[Flow]
    released: Loads
    taken: Loads
    refuges: dict[int, list[int]]
    """For each virtual node that must move, the hosts that could ever take it."""
    exposed: bool
    """Whether some of it is left to the failure, as nothing could protect it."""


class Exposure(NamedTuple):
    """What may be admitted unprotected: what a failure cuts off, and hosts with no refuge."""

    cuts: bool
    hosts: bool


class Weakness(NamedTuple):
    """Why a risk cannot be restored. `cut` has the links that limit it."""

    cause: str
    detail: str
    short: float = 0.0
    cut: frozenset[int] = frozenset()


def is_strict(request: Request) -> bool:
    """Whether a restoration must mind more than bandwidth."""
    return not request.splittable or any(link.max_delay is not None for link in request.links)


def loads_of(network: Network, flows: Iterable[Flow]) -> Loads:
    """What these flows put on each link."""
    loads: Loads = {}
    for flow in flows:
        for link in network.cached_links_of(flow.path):
            loads[link] = loads.get(link, 0.0) + flow.bandwidth
    return loads
