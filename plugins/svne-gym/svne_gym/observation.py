"""What an agent sees while it places a request, the same in training and in a run."""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from svne_framework import Network, Request, View
from svne_framework.toolkit import Floats, ShortestPaths

Observation = dict[str, NDArray[Any]]
"""Arrays by name. docs/learning.md says what each holds."""

# Hops count up to this many in `distance`, and so does a host that cannot be reached.
MOST_HOPS = 8
# A lifetime has no largest value, so it is put against the usual mean.
USUAL_LIFETIME = 1000
# Up to this many sites, finding the hops from all of them takes no longer than from one.
SMALL_NETWORK_SITES = 200


class Observer:
    """The maker of observations and action masks for one network.

    Amounts are shares of the largest capacity of their kind, and at most 1.

    Args:
        network: The substrate network.
        max_nodes: The number of rows for virtual nodes. Spare rows are empty.
        max_links: The number of rows for substrate links. Spare rows are empty.

    Attributes:
        request: The request that is being placed; None at the end of a run.
        hosts: The hosts of its virtual nodes so far. The caller appends each one that it chooses.
    """

    def __init__(self, network: Network, max_nodes: int, max_links: int) -> None:
        self.network = network
        self.max_nodes = max_nodes
        self.max_links = max_links
        self.request: Request | None = None
        self.hosts: list[int] = []

        capacities = [network.cpu, *network.resources.values()]
        self._largest_capacities = np.array([capacity.max() or 1.0 for capacity in capacities])
        link_bandwidth = network.bandwidth[: network.circuits]
        self._largest_link_bandwidth = link_bandwidth.max(initial=0.0) or 1.0
        site_bandwidth = network.at_nodes(network.bandwidth)[: network.sites]
        self._largest_site_bandwidth = site_bandwidth.max() or 1.0
        self._edges = np.full((max_links, 2), -1, dtype=np.int32)
        self._edges[: network.circuits] = network.spans
        self._hops_by_site: dict[int, NDArray[np.float32]] = {}

    def space(self) -> spaces.Space[Any]:
        """Describe the shape and range of each array of an observation."""
        sites = self.network.sites
        resource_count = len(self._largest_capacities)
        shapes_of_shares = {
            "nodes": (sites, resource_count + 1),
            "links": (self.max_links,),
            "down_nodes": (sites,),
            "down_links": (self.max_links,),
            "request": (2,),
            "request_nodes": (self.max_nodes, resource_count),
            "request_links": (self.max_nodes, self.max_nodes),
            "current": (self.max_nodes,),
            "distance": (sites,),
        }
        shapes_of_positions = {"edges": (self.max_links, 2), "placement": (self.max_nodes,)}
        boxes: dict[str, spaces.Space[Any]] = {}
        for name, shape in shapes_of_shares.items():
            boxes[name] = spaces.Box(0, 1, shape)
        for name, shape in shapes_of_positions.items():
            boxes[name] = spaces.Box(-1, sites - 1, shape, np.int32)
        return spaces.Dict(boxes)

    def begin(self, request: Request | None, view: View) -> None:
        """Look at the network and a new request. At the end of a run, `request` is None."""
        self.request = request
        self.hosts = []
        # These arrays stay the same until the request is decided.
        self._unchanging = {
            **self._network_arrays(view),
            **self._request_arrays(request),
            "edges": self._edges,
        }
        if request is not None:
            self._eligible = view.eligible(request)[:, : self.network.sites]

    def _network_arrays(self, view: View) -> Observation:
        sites = self.network.sites
        link_count = self.network.circuits
        free_resources = np.column_stack([view.cpu, *view.resources.values()])
        resource_shares = free_resources / self._largest_capacities
        bandwidth_shares = self.network.at_nodes(view.primary_room) / self._largest_site_bandwidth
        nodes = np.column_stack([resource_shares, bandwidth_shares])[:sites].astype(np.float32)

        links = np.zeros(self.max_links, np.float32)
        links[:link_count] = view.primary_room[:link_count] / self._largest_link_bandwidth
        down_nodes = np.zeros(sites, np.float32)
        down_nodes[list(view.down_nodes)] = 1
        down_links = np.zeros(self.max_links, np.float32)
        down_links[list(view.down_links)] = 1
        return {"nodes": nodes, "links": links, "down_nodes": down_nodes, "down_links": down_links}

    def _request_arrays(self, request: Request | None) -> Observation:
        summary = np.zeros(2, np.float32)
        nodes = np.zeros((self.max_nodes, len(self._largest_capacities)), np.float32)
        links = np.zeros((self.max_nodes, self.max_nodes), np.float32)
        if request is not None:
            summary[0] = request.lifetime / (request.lifetime + USUAL_LIFETIME)
            summary[1] = request.splittable

            demands = []
            for node in request.nodes:
                further = [node.resources.get(kind, 0.0) for kind in self.network.resources]
                demands.append([node.cpu, *further])
            nodes[: len(demands)] = np.minimum(demands / self._largest_capacities, 1)

            for (source, target), link in zip(request.ends(), request.links, strict=True):
                # Parallel virtual links add up.
                share = links.item(source, target) + link.bandwidth / self._largest_link_bandwidth
                links[source, target] = links[target, source] = min(1, share)
        return {"request": summary, "request_nodes": nodes, "request_links": links}

    def mask(self) -> NDArray[np.int8]:
        """Mark with 1 each host that the next virtual node may take, and last the refusal."""
        mask = np.zeros(self.network.sites + 1, np.int8)
        if self.request is not None:
            next_node = len(self.hosts)
            mask[:-1] = self._eligible[next_node]
            mask[self.hosts] = 0
        mask[-1] = 1
        return mask

    def observe(self) -> Observation:
        """Make the next virtual node's observation, in new arrays that the agent may change."""
        next_node = len(self.hosts)
        current = np.zeros(self.max_nodes, np.float32)
        current[next_node] = self.request is not None
        unplaced = [-1] * (self.max_nodes - next_node)

        observation = {name: array.copy() for name, array in self._unchanging.items()}
        observation["current"] = current
        observation["placement"] = np.array(self.hosts + unplaced, np.int32)
        observation["distance"] = self._distance_to_neighbours(next_node)
        return observation

    def _distance_to_neighbours(self, node: int) -> NDArray[np.float32]:
        """Average each site's hops to a virtual node's placed neighbours, weighted by bandwidth."""
        distance = np.zeros(self.network.sites, np.float32)
        bandwidths = self._unchanging["request_links"][node, :node].tolist()
        total_bandwidth = sum(bandwidths)
        for host, bandwidth in zip(self.hosts, bandwidths, strict=True):
            if bandwidth:
                distance += bandwidth / total_bandwidth * self._hops_from(host)
        np.minimum(distance, 1, out=distance)
        return distance

    def _hops_from(self, site: int) -> NDArray[np.float32]:
        """Give the hops from one site to each, as shares of `MOST_HOPS`."""
        if site not in self._hops_by_site:
            network = self.network
            is_small = network.sites <= SMALL_NETWORK_SITES
            origins = np.arange(network.sites) if is_small else np.array([site])
            hops: Floats = ShortestPaths(network, np.ones(len(network.ends)), origins).to_all
            shares = np.minimum(hops[:, : network.sites], MOST_HOPS) / MOST_HOPS
            self._hops_by_site.update(zip(origins.tolist(), shares.astype(np.float32), strict=True))
        return self._hops_by_site[site]


def host_of(action: Any, mask: NDArray[np.int8]) -> int | None:
    """Give the host that an action means; None for the refusal and anything outside the mask."""
    try:
        value = np.asarray(action).item()
        host = int(value)
    except (TypeError, ValueError, OverflowError):
        return None
    refusal = len(mask) - 1
    is_site = host == value and 0 <= host < refusal
    return host if is_site and mask[host] else None
