"""A virtual network request (section 3.2)."""

from itertools import pairwise

from .values import Amount, Location, Resources, Share, Value


class VirtualNode(Value, frozen=True):
    """A node of a request, which needs a substrate node as its host.

    Attributes:
        id: Its name, which is unique within the request.
        cpu: The CPU that it needs. This may be 0.
        location: The point from which `max_distance` is measured.
        max_distance: How far from `location` its host may be, or None for anywhere.
        candidates: The ids of the only substrate nodes that may host it, or None for all.
        resources: What it needs of further resources, such as `{"ram": 16}`.
    """

    id: str
    cpu: Amount
    location: Location | None = None
    max_distance: Amount | None = None
    candidates: tuple[str, ...] | None = None
    resources: Resources = {}  # noqa: RUF012 - msgspec copies an empty default

    def __hash__(self) -> int:
        return hash((self.id, self.cpu))


class VirtualLink(Value, frozen=True):
    """A link of a request, which needs bandwidth between the hosts of its two ends.

    Attributes:
        source: The id of the virtual node at one end.
        target: The id of the virtual node at the other end.
        bandwidth: The bandwidth that it needs. If this is 0, it needs no flow.
        max_delay: The most delay that the path of any of its flows may have, or None for no bound.
        penalty: What losing all of its bandwidth costs for one unit of time; losing a part costs
            in proportion. `view.unit_penalty` also applies the workload's scale and the factor of
            the request's service class.
    """

    source: str
    target: str
    bandwidth: Amount
    max_delay: Amount | None = None
    penalty: Amount = 1.0


class Chain(Value, frozen=True):
    """A service chain: virtual nodes that traffic passes in order, within a delay bound.

    Each hop counts with the slowest flow, primary or backup, of the virtual links that join its
    two nodes. A hop without a flow, as between two nodes on one host, takes no time.

    Attributes:
        nodes: The ids of two or more virtual nodes. A virtual link joins each to the next.
        max_delay: The most delay that all hops may have together.
    """

    nodes: tuple[str, ...]
    max_delay: Amount


class Request(Value, frozen=True):
    """A virtual network that a customer wants for some time. It is accepted whole or refused.

    Attributes:
        id: Its name, which is unique within the workload.
        arrival: The time at which it is asked for.
        lifetime: How long it stays if it is accepted.
        nodes: Its virtual nodes. Each gets a different host, unless `colocate` is set.
        links: Its virtual links. There may be none.
        splittable: Whether a virtual link may be split over several primary flows.
        service_class: The key of its penalty factor in `Economics.service_classes`, if it has one.
        colocate: Whether its nodes may share a host. A virtual link with both ends on one host has
            no flow, and is supplied while that host is up.
        chains: Its service chains, each with a delay bound from end to end.
        availability: The share of time for which it asks to be whole, such as 0.999, or None.
    """

    id: str
    arrival: Amount
    lifetime: Amount
    nodes: tuple[VirtualNode, ...]
    links: tuple[VirtualLink, ...]
    splittable: bool = True
    service_class: str | None = None
    colocate: bool = False
    chains: tuple[Chain, ...] = ()
    availability: Share | None = None

    @property
    def cpu(self) -> float:
        """The CPU of all virtual nodes together."""
        return sum([node.cpu for node in self.nodes])

    @property
    def resources(self) -> dict[str, float]:
        """For each further resource, what all virtual nodes need together."""
        total: dict[str, float] = {}
        for node in self.nodes:
            if node.resources:  # Most nodes have none, and this test is quicker than a loop.
                for kind, amount in node.resources.items():
                    total[kind] = total.get(kind, 0.0) + amount
        return total

    @property
    def bandwidth(self) -> float:
        """The bandwidth of all virtual links together."""
        return sum([link.bandwidth for link in self.links])

    def ends(self, hosts: tuple[int, ...] | None = None) -> list[tuple[int, int]]:
        """Return the source and the target of each virtual link, in the order of `links`.

        Args:
            hosts: The host of each virtual node. If it is given, the ends are these hosts.
                Otherwise they are positions in `nodes`.

        Raises:
            ValueError: There are more or fewer hosts than virtual nodes.
        """
        places = range(len(self.nodes)) if hosts is None else hosts
        place_of = {node.id: place for node, place in zip(self.nodes, places, strict=True)}
        return [(place_of[link.source], place_of[link.target]) for link in self.links]

    def hops_of(self, chain: Chain) -> list[list[int]]:
        """Return the virtual links of each hop of a `chain`, as positions in `links`.

        A hop has every virtual link that joins its two nodes, in either direction.
        """
        links_between: dict[frozenset[str], list[int]] = {}
        for position, link in enumerate(self.links):
            links_between.setdefault(frozenset((link.source, link.target)), []).append(position)
        return [links_between.get(frozenset(hop), []) for hop in pairwise(chain.nodes)]
