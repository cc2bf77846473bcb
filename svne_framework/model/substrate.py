"""The physical network (section 3.1), as a file describes it."""

from typing import Literal

from msgspec.structs import replace

from .values import Amount, LinkName, Location, Metric, Resources, Share, Value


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
    """A link, which works both ways. `alpha` is its primary quota; None leaves that to the run.

    Links between the same two nodes are parallel circuits, and each needs an `id`.
    """

    source: str
    target: str
    bandwidth: Amount
    delay: Amount = 0.0
    alpha: Share | None = None
    id: str | None = None
    length: Amount | None = None
    """The length of its route, in km."""
    cost: Amount | None = None
    """The price of one more unit of bandwidth."""
    modules: tuple[tuple[Amount, Amount], ...] = ()
    """The steps in which bandwidth can be bought, each as (bandwidth, cost)."""
    mtbf: Amount | None = None
    mttr: Amount | None = None
    bandwidth_by_direction: tuple[Amount, Amount] | None = None
    """The capacities from `source` and from `target`, if they differ. See `capacities`."""
    metric: Metric | None = None
    """The IGP's cost from `source` to `target`."""
    metric_by_direction: tuple[Metric, Metric] | None = None
    """The metrics from `source` and from `target`, if they differ. See `metrics`."""

    @property
    def capacities(self) -> tuple[float, float]:
        """The capacity from `source` to `target`, and the capacity back.

        `bandwidth` is the smaller of the two. Once it is replaced by another amount, that amount
        holds both ways.
        """
        by_direction = self.bandwidth_by_direction
        if by_direction is None or min(by_direction) != self.bandwidth:
            return self.bandwidth, self.bandwidth
        return by_direction

    @property
    def is_asymmetric(self) -> bool:
        """Whether the two directions differ in capacity."""
        forward, backward = self.capacities
        return bool(forward != backward)

    def with_capacities(self, forward: float, backward: float) -> "SubstrateLink":
        """Return the link with the capacity `forward` from `source`, and `backward` to it."""
        by_direction = None if forward == backward else (forward, backward)
        return replace(self, bandwidth=min(forward, backward), bandwidth_by_direction=by_direction)

    @property
    def metrics(self) -> tuple[float, float] | None:
        """The IGP metric from `source` to `target`, and the metric back; None if it has none.

        `metric` is the first of the two. Once it is replaced by another, that one holds both ways.
        """
        if self.metric is None:
            return None
        by_direction = self.metric_by_direction
        if by_direction is None or by_direction[0] != self.metric:
            return self.metric, self.metric
        return by_direction

    def with_metrics(self, forward: float, backward: float) -> "SubstrateLink":
        """Return the link with the IGP metric `forward` from `source`, and `backward` to it."""
        by_direction = None if forward == backward else (forward, backward)
        return replace(self, metric=forward, metric_by_direction=by_direction)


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
    """The physical network: its sites, its links and its shared-risk groups.

    Geographic locations are (longitude, latitude), with distances in km.
    """

    nodes: tuple[SubstrateNode, ...]
    links: tuple[SubstrateLink, ...]
    coordinates: Literal["plane", "geographic"] = "plane"
    groups: dict[str, tuple[LinkName, ...]] = {}  # noqa: RUF012
    """The links of each shared-risk group, which fail together."""
    group_details: dict[str, GroupDetails] = {}  # noqa: RUF012
    units: Units = Units()

    def __hash__(self) -> int:
        return hash((self.nodes, self.links))
