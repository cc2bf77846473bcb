"""The physical network (section 3.1), as a file describes it."""

from typing import Literal

from .values import Amount, Location, Share, Value


class SubstrateNode(Value, frozen=True):
    """A site that hosts virtual nodes."""

    id: str
    cpu: Amount
    location: Location | None = None
    name: str | None = None


class SubstrateLink(Value, frozen=True):
    """An undirected link. `alpha` is its primary quota; None leaves that to the run."""

    source: str
    target: str
    bandwidth: Amount
    delay: Amount = 0.0
    alpha: Share | None = None


class Substrate(Value, frozen=True):
    """A simple graph. Geographic locations are (longitude, latitude), with distances in km."""

    nodes: tuple[SubstrateNode, ...]
    links: tuple[SubstrateLink, ...]
    coordinates: Literal["plane", "geographic"] = "plane"
