"""A virtual network request (section 3.2)."""

from .values import Amount, Location, Resources, Value


class VirtualNode(Value, frozen=True):
    """Needs `cpu` on a host within `max_distance` of `location` and among `candidates`."""

    id: str
    cpu: Amount
    location: Location | None = None
    max_distance: Amount | None = None
    candidates: tuple[str, ...] | None = None
    resources: Resources = {}  # noqa: RUF012 - msgspec copies an empty default

    def __hash__(self) -> int:
        return hash((self.id, self.cpu))


class VirtualLink(Value, frozen=True):
    """Needs `bandwidth` within `max_delay`; losing all of it costs `penalty` a unit of time."""

    source: str
    target: str
    bandwidth: Amount
    max_delay: Amount | None = None
    penalty: Amount = 1.0


class Request(Value, frozen=True):
    """A virtual network, wanted from `arrival` for `lifetime`."""

    id: str
    arrival: Amount
    lifetime: Amount
    nodes: tuple[VirtualNode, ...]
    links: tuple[VirtualLink, ...]
    splittable: bool = True
    service_class: str | None = None

    @property
    def cpu(self) -> float:
        """The CPU of all virtual nodes."""
        return sum([node.cpu for node in self.nodes])

    @property
    def resources(self) -> dict[str, float]:
        """The further resources of all virtual nodes."""
        total: dict[str, float] = {}
        for own in [node.resources for node in self.nodes if node.resources]:
            for kind, amount in own.items():
                total[kind] = total.get(kind, 0.0) + amount
        return total

    @property
    def bandwidth(self) -> float:
        """The bandwidth of all virtual links."""
        return sum([link.bandwidth for link in self.links])

    def ends(self, hosts: tuple[int, ...] | None = None) -> list[tuple[int, int]]:
        """Each virtual link's two ends: as positions in `nodes`, or as hosts under a placement."""
        places = range(len(self.nodes)) if hosts is None else hosts
        at = {node.id: place for node, place in zip(self.nodes, places, strict=True)}
        return [(at[link.source], at[link.target]) for link in self.links]
