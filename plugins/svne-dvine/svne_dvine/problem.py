"""The data of D-ViNE's LP for one request. The LP itself is stated in relaxation.py."""

import numpy as np

from svne_framework import Request, View
from svne_framework.toolkit import Bools, Floats, Hosting, Ints

# This keeps the load-balancing cost of an exhausted link or node finite.
DELTA = 1e-6
# To decide ties, taking all that a host has free costs this share of one hop of the widest link.
STRAIN = 1e-3


class Problem:
    """The demands, capacities and costs of the LP.

    A host is known here by its position in `hosts`. Costs are in the solver's unit.

    Args:
        request: The request to place.
        view: The network's present state.
        balanced: Whether to divide each cost by what its link or node has free.

    Attributes:
        network: The substrate network.
        room: The primary bandwidth that is left on each substrate link, R_α.
        hosts: The substrate nodes that are eligible for at least one virtual node.
        eligible: By virtual node and host, whether the node may sit there.
        ends: The two virtual nodes of each virtual link.
        demand: The bandwidth of each virtual link.
        end_share: By virtual link and end, the link's share of all bandwidth at that node.
        usable: Whether each substrate link has room worth using.
        link_cost: The cost of a unit of bandwidth on each substrate link.
        host_cost: By virtual node and host, the cost beyond that of the node's cheapest host.
        least_host_cost: The cost of each virtual node's cheapest host, not in the solver's unit.
        unit: The cost that is 1 to the solver, whose tolerances are absolute.
    """

    def __init__(self, request: Request, view: View, balanced: bool) -> None:
        self.network = view.network
        self.room = view.primary_room
        eligible = view.eligible(request)
        self.hosts = np.flatnonzero(eligible.any(axis=0))
        self.eligible = eligible[:, self.hosts]

        self.ends, self.demand = _virtual_links(request)
        end_weights = np.where(self.demand > 0, self.demand, 1.0).repeat(2)
        node_totals = np.bincount(self.ends.ravel(), end_weights)
        self.end_share = end_weights.reshape(-1, 2) / node_totals[self.ends]
        self.usable = self._usable_links()

        link_cost = 1 / (self.room + DELTA) if balanced else np.ones(len(self.room))
        typical_link_cost = 1.0
        if balanced and self.usable.any():
            typical_link_cost = float(np.median(link_cost[self.usable]))
        self.unit = (float(self.demand.max()) * typical_link_cost) or 1.0
        self.link_cost = link_cost / self.unit

        host_cost = self._host_costs(Hosting(request, view), balanced)
        self.least_host_cost = np.where(self.eligible, host_cost, np.inf).min(axis=1)
        self.host_cost = (host_cost - self.least_host_cost[:, None]) / self.unit

    def _usable_links(self) -> Bools:
        """Mark the substrate links whose room is more than a rounding error of the demands."""
        least_demand = self.demand[self.demand > 0].min(initial=np.inf)
        usable: Bools = self.room > min(1e-9 * self.demand.max(), 1e-3 * least_demand)
        # The stub of a parallel circuit goes by that circuit's price.
        usable[self.network.circuits :] = False
        return usable

    def _host_costs(self, hosting: Hosting, balanced: bool) -> Floats:
        """Return the cost of each virtual node on each host, summed over the resources."""
        needs = hosting.needs[:, :, None]
        if balanced:
            by_resource = needs / (hosting.free[:, None, self.hosts] + DELTA)
        else:
            by_resource = needs.repeat(len(self.hosts), 2)
        costs: Floats = by_resource.sum(axis=0)
        if hosting.kinds and not balanced:
            costs += STRAIN * (self.demand.max() or 1.0) * hosting.strain()[:, self.hosts]
        return costs


def _virtual_links(request: Request) -> tuple[Ints, Floats]:
    """Return the ends and the bandwidth of the virtual links that carry traffic.

    A virtual node without traffic gets a link of no bandwidth to itself, so that it is placed too.
    """
    links = [
        (source, target, link.bandwidth)
        for (source, target), link in zip(request.ends(), request.links, strict=True)
        if link.bandwidth
    ]
    linked_nodes = {node for link in links for node in link[:2]}
    for node in range(len(request.nodes)):
        if node not in linked_nodes:
            links.append((node, node, 0.0))
    table = np.array(links, dtype=float)
    return table[:, :2].astype(np.intp), table[:, 2]
