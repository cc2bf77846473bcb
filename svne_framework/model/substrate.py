"""The physical network (section 3.1), as a file describes it."""

from typing import Literal

from .values import Amount, LinkName, Location, Resources, Share, Value


class SubstrateNode(Value, frozen=True):
    """A site that hosts virtual nodes. It lacks the `resources` that it does not list."""

    id: str
    cpu: Amount
    location: Location | None = None
    name: str | None = None
    resources: Resources = {}  # noqa: RUF012 - msgspec copies an empty default
    mtbf: Amount | None = None
    mttr: Amount | None = None

    def __hash__(self) -> int:
        return hash((self.id, self.cpu))


class SubstrateLink(Value, frozen=True):
    """An undirected link. `alpha` is its primary quota; None leaves that to the run.

    Links between the same two nodes are parallel circuits, and each needs an `id`.
    """

    source: str
    target: str
    bandwidth: Amount
    delay: Amount = 0.0
    alpha: Share | None = None
    id: str | None = None
    length: Amount | None = None
    """In km."""
    cost: Amount | None = None
    """Of one more unit of bandwidth."""
    modules: tuple[tuple[Amount, Amount], ...] = ()
    """The steps in which bandwidth can be bought, each as (bandwidth, cost)."""
    mtbf: Amount | None = None
    mttr: Amount | None = None


class GroupDetails(Value, frozen=True):
    """What a shared-risk group has beside its links."""

    nodes: tuple[str, ...] = ()
    mtbf: Amount | None = None
    mttr: Amount | None = None


class Units(Value, frozen=True):
    """What the amounts are in; None where no file said."""

    bandwidth: Literal["Mbit/s"] | None = None
    delay: Literal["ms"] | None = None
    time: Literal["h"] | None = None


class Substrate(Value, frozen=True):
    """Geographic locations are (longitude, latitude), with distances in km."""

    nodes: tuple[SubstrateNode, ...]
    links: tuple[SubstrateLink, ...]
    coordinates: Literal["plane", "geographic"] = "plane"
    groups: dict[str, tuple[LinkName, ...]] = {}  # noqa: RUF012
    """The links of each shared-risk group, which fail together."""
    group_details: dict[str, GroupDetails] = {}  # noqa: RUF012
    units: Units = Units()

    def __hash__(self) -> int:
        return hash((self.nodes, self.links))
