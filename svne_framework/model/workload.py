"""Everything a run is given: substrate, requests, failures and prices."""

from collections.abc import Iterable
from typing import Literal

from .request import Request, VirtualLink
from .substrate import Substrate
from .values import Amount, LinkName, Resources, Value

TrafficDirections = Literal["one-way", "folded"]
"""Each demand goes one way only, or each pair's larger demand goes both ways."""


class Failure(Value, frozen=True):
    """An outage of links and nodes for some time.

    Attributes:
        time: When it begins.
        duration: How long it lasts.
        links: The links that fail, each by its id or by its two nodes.
        nodes: The ids of the nodes that fail. A node takes its links with it.
    """

    time: Amount
    duration: Amount
    links: tuple[LinkName, ...] = ()
    nodes: tuple[str, ...] = ()


class Economics(Value, frozen=True):
    """Prices and penalties (section 3.5).

    Attributes:
        bandwidth_price: The revenue for one unit of bandwidth and of time.
        cpu_price: The revenue for one unit of CPU and of time.
        penalty_scale: A factor on every penalty.
        migration_cost: The cost of moving one virtual node.
        service_classes: By the name of a service class, a further factor on its penalties.
        resource_prices: By the name of a further resource, its price. It is 1 where not listed.
    """

    bandwidth_price: Amount = 1.0
    cpu_price: Amount = 1.0
    penalty_scale: Amount = 1.0
    migration_cost: Amount = 0.0
    service_classes: dict[str, Amount] = {}  # noqa: RUF012 - msgspec copies an empty default
    resource_prices: Resources = {}  # noqa: RUF012

    def revenue_rate(self, request: Request) -> float:
        """Return what `request` earns in one unit of time, by equation (5)."""
        rate = self.bandwidth_price * request.bandwidth + self.cpu_price * request.cpu
        for kind, amount in request.resources.items():
            rate += self.resource_prices.get(kind, 1.0) * amount
        return rate

    def unit_penalty(self, request: Request, link: VirtualLink) -> float:
        """Return the cost of one unit missing for one unit of time: S_j(v) / b(v) of (6)."""
        if not link.bandwidth:
            return 0.0
        name = request.service_class
        factor = 1.0 if name is None else self.service_classes.get(name, 1.0)
        return self.penalty_scale * factor * link.penalty / link.bandwidth


class Demand(Value, frozen=True):
    """An entry of a traffic matrix: `bandwidth` from one site to another, in that direction.

    If it has a `max_delay`, only a path within that delay can carry it.
    """

    source: str
    target: str
    bandwidth: Amount
    max_delay: Amount | None = None


def tightest_bounds(traffic: Iterable[Demand]) -> dict[tuple[str, str], float]:
    """Return the smallest delay bound from each source to each target that has any.

    The bound of a demand of 0 does not count, as nothing has to keep it.
    """
    bounds: dict[tuple[str, str], float] = {}
    for demand in traffic:
        if demand.max_delay is not None and demand.bandwidth:
            pair = demand.source, demand.target
            bounds[pair] = min(demand.max_delay, bounds.get(pair, demand.max_delay))
    return bounds


def lists_both_directions(traffic: Iterable[Demand]) -> bool:
    """Tell whether `traffic` lists some pair of sites both ways. A demand of 0 counts."""
    listed = set()
    for demand in traffic:
        if demand.source != demand.target and (demand.target, demand.source) in listed:
            return True
        listed.add((demand.source, demand.target))
    return False


class Workload(Value, frozen=True):
    """The whole input of a run.

    Attributes:
        substrate: The physical network.
        requests: The virtual networks that arrive.
        failures: The outages.
        economics: The prices and penalties.
        traffic: The network file's own demands. They run only once folded into requests.
        traffic_directions: How a plan takes `traffic`, where the pairs that it lists do not tell.
    """

    substrate: Substrate
    requests: tuple[Request, ...]
    failures: tuple[Failure, ...] = ()
    economics: Economics = Economics()
    traffic: tuple[Demand, ...] = ()
    traffic_directions: TrafficDirections | None = None
