"""The physical network (section 3.1), as a file describes it."""

from typing import Literal

from msgspec.structs import replace

from .values import Amount, LinkName, Location, Metric, Resources, Share, Value


class SubstrateNode(Value, frozen=True):
    """A site of the physical network, which can host virtual nodes.

    Attributes:
        id: The unique name by which links, requests and failures refer to it.
        cpu: Its CPU capacity.
        location: Its (x, y) or its (longitude, latitude), as `Substrate.coordinates` says.
        name: A name to show in reports in place of the id.
        resources: Its capacity of further resources, such as `{"ram": 64}`. It has none of a
            resource that it does not list.
        mtbf: Its mean time between failures, if that is known.
        mttr: Its mean time to repair, if that is known.
        domain: The provider that owns it, in a network of several providers.
    """

    id: str
    cpu: Amount
    location: Location | None = None
    name: str | None = None
    resources: Resources = {}  # noqa: RUF012 - msgspec copies an empty default
    mtbf: Amount | None = None
    mttr: Amount | None = None
    domain: str | None = None

    def __hash__(self) -> int:
        return hash((self.id, self.cpu))


class SubstrateLink(Value, frozen=True):
    """A link of the physical network, which works both ways.

    Attributes:
        source: The id of the node at one end.
        target: The id of the node at the other end.
        bandwidth: Its capacity. In a run, the flows of both directions count against it.
        delay: The delay from one end to the other.
        alpha: The share of its bandwidth that primary flows may take. None leaves that to the run.
        id: Its name. Links between the same two nodes are parallel circuits, and each needs one.
        length: The length of its route, in km.
        cost: The price of one more unit of bandwidth.
        modules: The steps in which bandwidth can be bought, each as (bandwidth, cost).
        mtbf: Its mean time between failures, if that is known.
        mttr: Its mean time to repair, if that is known.
        bandwidth_by_direction: The capacities from `source` and from `target`, if they differ.
            Read them through `capacities`.
        metric: The IGP's cost from `source` to `target`.
        metric_by_direction: The metrics from `source` and from `target`, if they differ. Read
            them through `metrics`.
    """

    source: str
    target: str
    bandwidth: Amount
    delay: Amount = 0.0
    alpha: Share | None = None
    id: str | None = None
    length: Amount | None = None
    cost: Amount | None = None
    modules: tuple[tuple[Amount, Amount], ...] = ()
    mtbf: Amount | None = None
    mttr: Amount | None = None
    bandwidth_by_direction: tuple[Amount, Amount] | None = None
    metric: Metric | None = None
    metric_by_direction: tuple[Metric, Metric] | None = None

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
    """What a shared-risk group (SRLG) has beside its links.

    Attributes:
        nodes: The ids of the nodes that fail with the group.
        mtbf: The group's mean time between failures, if that is known.
        mttr: The group's mean time to repair, if that is known.
    """

    nodes: tuple[str, ...] = ()
    mtbf: Amount | None = None
    mttr: Amount | None = None


class Risk(Value, frozen=True):
    """Links and nodes that fail together, independently of all other risks.

    Attributes:
        unavailability: The share of time that they are down for this cause, in the long run.
        links: The links, named as in a shared-risk group.
        nodes: The ids of the nodes. Each takes its links with it.
    """

    unavailability: Share
    links: tuple[LinkName, ...] = ()
    nodes: tuple[str, ...] = ()


class Units(Value, frozen=True):
    """The units of a substrate's amounts. Each is None if no file gave a unit.

    Attributes:
        bandwidth: The unit of capacities and demands.
        delay: The unit of delays and their bounds.
        time: The unit of times, such as `mtbf` and `mttr`.
    """

    bandwidth: Literal["Mbit/s"] | None = None
    delay: Literal["ms"] | None = None
    time: Literal["h"] | None = None


class LowerSite(Value, frozen=True):
    """A site of the layer below the network, such as an optical node.

    Attributes:
        id: Its unique name in that layer.
        name: A name to show in reports in place of the id.
        location: Its (x, y) or its (longitude, latitude), as `LowerLayer.coordinates` says.
        group: The name of the risk group that it became, or None if nothing depends on it.
        nodes: The ids of the network's sites that stand at it, and fail with it.
        mtbf: Its mean time between failures, if that is known.
        mttr: Its mean time to repair, if that is known.
        shared_risks: The risk groups of its own layer that it is in.
    """

    id: str
    name: str | None = None
    location: Location | None = None
    group: str | None = None
    nodes: tuple[str, ...] = ()
    mtbf: Amount | None = None
    mttr: Amount | None = None
    shared_risks: tuple[str, ...] = ()


class LowerLink(Value, frozen=True):
    """A link of the layer below the network, such as a fibre.

    Attributes:
        source: The id of the lower site at one end.
        target: The id of the lower site at the other end.
        id: Its name, if it has one.
        group: The name of the risk group that it became, or None if no route crosses it.
        delay: Its delay, if that is known.
        length: Its length in km, if that is known.
        mtbf: Its mean time between failures, if that is known.
        mttr: Its mean time to repair, if that is known.
        shared_risks: The risk groups of its own layer that it is in, such as ducts.
    """

    source: str
    target: str
    id: str | None = None
    group: str | None = None
    delay: Amount | None = None
    length: Amount | None = None
    mtbf: Amount | None = None
    mttr: Amount | None = None
    shared_risks: tuple[str, ...] = ()


class LowerLayer(Value, frozen=True):
    """The network that carries a substrate's links. Its risks are among `Substrate.groups`.

    Attributes:
        sites: Its sites.
        links: Its links.
        unrouted: The substrate's links that have no route in it, named as in a group.
        coordinates: What its locations are, as for a substrate.
        shared_risk_rates: The failure rates of its own risk groups, where they have any.
    """

    sites: tuple[LowerSite, ...]
    links: tuple[LowerLink, ...]
    unrouted: tuple[LinkName, ...] = ()
    coordinates: Literal["plane", "geographic"] = "plane"
    shared_risk_rates: dict[str, GroupDetails] = {}  # noqa: RUF012


class Substrate(Value, frozen=True):
    """The physical network: its sites, its links and its shared-risk groups.

    Attributes:
        nodes: The sites. A strategy knows each by its position in this list.
        links: The links. A strategy knows each by its position in this list.
        coordinates: "plane" if locations are (x, y). "geographic" if they are (longitude,
            latitude), and distances are in km.
        groups: For each shared-risk group (SRLG), the links that fail together. Each is named by
            its id, or by a pair of node ids, which means every link between the two.
        group_details: The nodes and failure rates of the groups that have any.
        units: The units of the amounts.
        lower: The layer below, over which the links are routed, if one was given.
        risks: The risks from which the run's failures were drawn. They are kept only if a request
            has an `availability`, and then go before any `mtbf` and `mttr`.
    """

    nodes: tuple[SubstrateNode, ...]
    links: tuple[SubstrateLink, ...]
    coordinates: Literal["plane", "geographic"] = "plane"
    groups: dict[str, tuple[LinkName, ...]] = {}  # noqa: RUF012
    group_details: dict[str, GroupDetails] = {}  # noqa: RUF012
    units: Units = Units()
    lower: LowerLayer | None = None
    risks: tuple[Risk, ...] | None = None

    def __hash__(self) -> int:
        return hash((self.nodes, self.links))
