"""Everything a run is given: substrate, requests, failures and prices."""

from collections.abc import Iterable
from typing import Literal

from .request import Request, VirtualLink
from .substrate import Substrate
from .values import Amount, LinkName, Resources, Value

TrafficDirections = Literal["one-way", "folded"]
"""Each demand goes one way only, or each pair's larger demand goes both ways."""


class Failure(Value, frozen=True):
    """Takes links and nodes down for `duration`. A node takes its links with it."""

    time: Amount
    duration: Amount
    links: tuple[LinkName, ...] = ()
    nodes: tuple[str, ...] = ()


class Economics(Value, frozen=True):
    """Prices and penalties (section 3.5)."""

    bandwidth_price: Amount = 1.0
    cpu_price: Amount = 1.0
    penalty_scale: Amount = 1.0
    migration_cost: Amount = 0.0
    service_classes: dict[str, Amount] = {}  # noqa: RUF012 - msgspec copies an empty default
    resource_prices: Resources = {}  # noqa: RUF012

    def revenue_rate(self, request: Request) -> float:
        """Equation (5), for one unit of time."""
        rate = self.bandwidth_price * request.bandwidth + self.cpu_price * request.cpu
        for kind, amount in request.resources.items():
            rate += self.resource_prices.get(kind, 1.0) * amount
        return rate

    def unit_penalty(self, request: Request, link: VirtualLink) -> float:
        """S_j(v) / b(v) of equation (6): the cost of one unit missing for one unit of time."""
        if not link.bandwidth:
            return 0.0
        name = request.service_class
        factor = 1.0 if name is None else self.service_classes.get(name, 1.0)
        return self.penalty_scale * factor * link.penalty / link.bandwidth


class Demand(Value, frozen=True):
    """An entry of a traffic matrix: `bandwidth` from one site to another, in that direction."""

    source: str
    target: str
    bandwidth: Amount


def lists_both_directions(traffic: Iterable[Demand]) -> bool:
    """Tell whether `traffic` lists some pair of sites both ways. A demand of 0 counts."""
    listed = set()
    for demand in traffic:
        if demand.source != demand.target and (demand.target, demand.source) in listed:
            return True
        listed.add((demand.source, demand.target))
    return False


class Workload(Value, frozen=True):
    """The whole input of a run."""

    substrate: Substrate
    requests: tuple[Request, ...]
    failures: tuple[Failure, ...] = ()
    economics: Economics = Economics()
    traffic: tuple[Demand, ...] = ()
    """The network file's own demands. They are kept, and run only once folded into requests."""
    traffic_directions: TrafficDirections | None = None
    """How a plan takes `traffic`, where that cannot be told from the pairs that it lists."""
