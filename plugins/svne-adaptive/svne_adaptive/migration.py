"""Migration of a virtual node away from a failed host, and back after the repair."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from svne_framework import Flow, Placement, View
from svne_framework.toolkit import Bools, Floats, ShortestPaths

from .damage import free_on_hosts, held_by, needs_of
from .draft import Draft
from .restoration import Restorer
from .router import PathFlows
from .tolerances import CLEARLY_MORE, IN_FULL

# Only the nearest hosts are tried, as each try routes all of the virtual node's links.
HOSTS_TRIED = 4
# In the search for them, a link with next to no room counts as this many hops; one with enough, 1.
NARROW_HOPS = 2

FlowsByLink = dict[int, list[Flow]]
"""The flows of some of a request's virtual links, by the index of the link."""


class Service(NamedTuple):
    """What the flows at a virtual node achieve. In a comparison, the penalty counts first.

    Attributes:
        penalty_saved: The penalty that they avoid in a unit of time.
        bandwidth: The bandwidth that they carry.
    """

    penalty_saved: float
    bandwidth: float


class Migrator:
    """Moves virtual nodes in one call of the recovery, where that saves more than it costs.

    Args:
        view: The network's present state.
        restorer: It routes the links of a node that moves.
        expected_outage: How long a failed host is expected to stay down.
    """

    def __init__(self, view: View, restorer: Restorer, expected_outage: float) -> None:
        self.view = view
        self.restorer = restorer
        self.router = restorer.router
        self.expected_outage = expected_outage

    @cached_property
    def _free(self) -> Floats:
        return free_on_hosts(self.view)

    def migrate(self, draft: Draft, node: int, home: int | None = None) -> None:
        """Move one virtual node, if the penalty that this saves covers the migration's cost.

        Args:
            draft: The request's allocation, which is changed if the node moves.
            node: The virtual node's position in the request.
            home: The repaired host that the node came from, which is then the only one tried.
                Without it, the node is on a failed host, and the nearest hosts are tried.
        """
        view = self.view
        request = draft.request
        links = sorted(draft.links_at(node), key=lambda index: -view.unit_penalty(request, index))
        old_flows = {index: draft.flows_of(index) for index in links}
        self.router.release(_held_by_all(old_flows))
        present = self._service(draft, old_flows)

        time_left = request.arrival + request.lifetime - view.time
        usable = self._usable_hosts(draft, node)
        if home is None:
            candidates = self._nearest_hosts(draft, node, links, usable)
            to_beat = Service(-1.0, -1.0)  # any host beats one that is down
            horizon = min(self.expected_outage, time_left)
        else:
            candidates = [home] if usable[home] else []
            to_beat = Service(present.penalty_saved * CLEARLY_MORE, math.inf)
            horizon = time_left

        if move := self._best_move(draft, node, links, candidates, to_beat):
            hosts, new_flows, service = move
            saving = (service.penalty_saved - present.penalty_saved) * horizon
            if saving >= view.migration_cost:
                draft.hosts = hosts
                draft.new_flows.update(new_flows)
                self._free[hosts[node]] -= needs_of(request.nodes[node], view.network)
                self.router.book(_held_by_all(new_flows))
                return
        self.router.book(_held_by_all(old_flows))

    def _best_move(
        self, draft: Draft, node: int, links: list[int], candidates: list[int], to_beat: Service
    ) -> tuple[Placement, FlowsByLink, Service] | None:
        """Route the node's links from each candidate host in turn, leaving nothing booked."""
        request = draft.request
        wanted = sum(request.links[index].bandwidth for index in links)
        best = None
        for host in candidates:
            hosts = (*draft.hosts[:node], host, *draft.hosts[node + 1 :])
            ends = request.ends(hosts)
            flows = {
                index: self.restorer.restore(request, index, ends[index], []) for index in links
            }
            self.router.release(_held_by_all(flows))
            service = self._service(draft, flows)
            if service > to_beat:
                best = (hosts, flows, service)
                to_beat = service
            if service.bandwidth >= wanted * IN_FULL:
                break
        return best

    def _service(self, draft: Draft, flows_by_link: FlowsByLink) -> Service:
        penalties = []
        bandwidths = []
        for index, flows in flows_by_link.items():
            carried = self.restorer.carried(flows)
            penalties.append(self.view.unit_penalty(draft.request, index) * carried)
            bandwidths.append(carried)
        return Service(sum(penalties), sum(bandwidths))

    def _usable_hosts(self, draft: Draft, node: int) -> Bools:
        """Mark the hosts that are up, allowed, large enough and not yet used by the request."""
        network = self.view.network
        has_room = (self._free >= needs_of(draft.request.nodes[node], network)).all(axis=1)
        usable: Bools = network.allowed(draft.request)[node] & has_room
        usable[[*draft.hosts, *self.view.down_nodes]] = False
        return usable

    def _nearest_hosts(self, draft: Draft, node: int, links: list[int], usable: Bools) -> list[int]:
        """List the few usable hosts that are nearest to a virtual node's neighbours."""
        (hosts,) = usable.nonzero()
        if len(hosts) > 1 and links:
            ends = draft.request.ends()
            demands = [draft.request.links[index].bandwidth for index in links]
            neighbours = [other_end(ends[index], node) for index in links]
            neighbour_hosts = np.array([draft.hosts[neighbour] for neighbour in neighbours])
            room = np.array(self.router.room)
            fitting_share = np.clip(room / (max(demands) or 1.0), 0, 1)
            price = np.where(room > 0, NARROW_HOPS - fitting_share, np.inf)
            distance = ShortestPaths(self.view.network, price, neighbour_hosts).to_all[:, hosts]
            # A neighbour out of reach counts as further than any path, so the others still count.
            cost = demands @ np.minimum(distance, NARROW_HOPS * len(self._free))
            hosts = hosts[cost.argsort(kind="stable")]
        nearest: list[int] = hosts[:HOSTS_TRIED].tolist()
        return nearest


def other_end(ends: tuple[int, int], end: int) -> int:
    """Return the one of a link's two `ends` that is not `end`."""
    source, target = ends
    return target if end == source else source


def _held_by_all(flows_by_link: FlowsByLink) -> PathFlows:
    return held_by([flow for flows in flows_by_link.values() for flow in flows])
