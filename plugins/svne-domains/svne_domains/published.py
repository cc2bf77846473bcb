"""All that passes between the broker and a provider. None of it names a site inside a domain."""

from collections.abc import Sequence
from typing import NamedTuple, NewType, Protocol

from svne_framework import Request
from svne_framework.toolkit import Floats

Point = NewType("Point", int)
"""A border site, by its number from 0 up, or else a virtual node inside a domain, as `inside`."""


def inside(virtual_node: int) -> Point:
    """Return the point that stands for a virtual node whose host is no border site."""
    return Point(-1 - virtual_node)


class Leg(NamedTuple):
    """An offer to carry traffic over one peering link, or from point to point within a domain.

    Attributes:
        seller: The name of the provider that makes the offer.
        ticket: The seller's own reference, from which the broker learns nothing of the route.
        end: The point at which the leg ends.
        price: What one unit of bandwidth costs. It is the number of links that it takes.
        delay: The delay from end to end.
    """

    seller: str
    ticket: int
    end: Point
    price: int
    delay: float


class Quote(NamedTuple):
    """A provider's answer to "what would this request cost?". Infinity stands for a refusal.

    Its places are the provider's border sites in order, and then one place for all the inside.
    Prices are in units of bandwidth times links.

    Attributes:
        hosting: The price of each virtual node at each place.
        nodes_inside: How many virtual nodes the inside could take. A border site takes one.
        transit: The price of one unit of bandwidth between each two places.
        delay: The least delay between each two places.
        peerings: For each peering link with room, its two border sites, its price and its delay.
    """

    hosting: Floats
    nodes_inside: int
    transit: Floats
    delay: Floats
    peerings: list[tuple[Point, Point, float, float]]


class Handover(NamedTuple):
    """The traffic of a virtual node that is expected to leave its domain at a border site."""

    virtual_node: int
    border: Point
    bandwidth: float
    max_delay: float | None


class Part(NamedTuple):
    """The share of a request that the broker orders from one provider.

    Attributes:
        nodes: The virtual nodes, by position in the request.
        at_border: The border site at which a virtual node was ordered, for those that were.
        handovers: Where the traffic of the other virtual nodes leaves the domain.
    """

    nodes: list[int]
    at_border: dict[int, Point]
    handovers: list[Handover]


class Provider(Protocol):
    """What the broker may ask of a provider."""

    @property
    def name(self) -> str:
        """The name of its domain."""

    @property
    def borders(self) -> Sequence[Point]:
        """Its sites that have a peering link."""

    def quote(self, request: Request) -> Quote:
        """Tell which virtual nodes of `request` it could host, and what hosts and transit cost."""

    def host(self, request: Request, part: Part) -> bool:
        """Place a `part` of `request` with its own policy, and tell whether that worked."""

    def connect(self, request: Request, links: list[int]) -> bool:
        """Route `links`, whose ends it hosts, with its own policy; tell whether that worked."""

    def adopt(self, request: Request, virtual_node: int) -> Point | None:
        """Take a virtual node whose host has failed, and return its new point, or None."""

    def peerings(self, border: Point, need: float) -> list[Leg]:
        """Offer the peering links of a `border` site that have room for `need`."""

    def transit(
        self, start: Point, destination: Point, need: float, max_delay: float | None
    ) -> list[Leg]:
        """Offer legs from `start` to its border sites, and to `destination` if it has that."""

    def room(self, leg: Leg) -> float:
        """Return the most bandwidth that one of its legs can carry."""

    def reserve(self, leg: Leg, bandwidth: float) -> None:
        """Set `bandwidth` aside on one of its legs."""
