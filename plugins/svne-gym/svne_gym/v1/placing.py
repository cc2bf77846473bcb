"""One request that an agent places node by node, the same in training and in a run."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from svne_framework import Request, View
from svne_framework.toolkit import NEARLY, Floats

from ..observation import MOST_HOPS, Observation, host_of
from .network_arrays import NetworkArrays, padded
from .request_arrays import needs_of, request_arrays
from .sizes import Sizes

# Stands for a bound of 0, which cannot be divided by.
LEAST_BOUND = 1e-100

NO_REQUEST = Request("", 0, 0, (), ())
"""What is shown once a run is over."""


class Placing:
    """The observations, the masks and the hosts of one request.

    Attributes:
        request: The request.
        view: The network as it is without the request.
        hosts: The hosts that the agent has chosen so far.
        is_refused: Whether the agent has refused the request.
        mask: It holds 1 for each site that the next virtual node may take, and for refusing.
    """

    def __init__(self, request: Request, view: View, network: NetworkArrays, sizes: Sizes) -> None:
        self.request = request
        self.view = view
        self.hosts: list[int] = []
        self.is_refused = False
        self._network = network
        self._sizes = sizes
        self._unchanging = network.arrays(view) | request_arrays(request, view, network, sizes)
        self._needs = needs_of(request, view)
        self._free = network.free_resources(view)
        self._eligible = view.eligible(request)[:, : view.network.sites]
        self._bounds = _delay_bounds(request)
        self.mask = self._next_mask()

    @property
    def is_decided(self) -> bool:
        """Whether the request is refused, or each of its virtual nodes has a host."""
        return self.is_refused or len(self.hosts) == len(self.request.nodes)

    def take(self, action: Any) -> None:
        """Place the next virtual node. The last action, and any outside the mask, refuses."""
        host = host_of(action, self.mask)
        if host is None:
            self.is_refused = True
        else:
            self._free[host] -= self._needs[len(self.hosts)]
            self.hosts.append(host)
        self.mask = self._next_mask()

    def observe(self) -> Observation:
        """Return the next virtual node's observation, in new arrays that the agent may change."""
        sizes = self._sizes
        node = len(self.hosts)
        observation = {name: array.copy() for name, array in self._unchanging.items()}
        observation["action_mask"] = self.mask.copy()
        observation["nodes"] = self._network.site_rows(self.view, self._free)
        observation["placement"] = np.array(self.hosts + [-1] * (sizes.nodes - node), np.int32)
        observation["current"] = np.zeros(sizes.nodes, np.float32)
        observation["current"][node] = not self.is_decided
        observation["distance"] = padded(self._distance_to_neighbours(node), sizes.sites)
        observation["slack"] = padded(self._slack(node), sizes.sites)
        return observation

    def _next_mask(self) -> NDArray[np.int8]:
        mask = np.zeros(self._sizes.sites + 1, np.int8)
        mask[-1] = 1
        if self.is_decided:
            return mask
        node = len(self.hosts)
        allowed = self._eligible[node].copy()
        for host in self.hosts:
            has_room = (self._free[host] >= self._needs[node] * NEARLY).all()
            allowed[host] &= self.request.colocate and has_room
        mask[: len(allowed)] = allowed
        return mask

    def _distance_to_neighbours(self, node: int) -> Floats:
        """Average each site's hops to a virtual node's placed neighbours, weighted by bandwidth."""
        distance = np.zeros(self.view.network.sites)
        bandwidths = self._unchanging["request_links"][node, :node].tolist()
        for host, bandwidth in zip(self.hosts, bandwidths, strict=True):
            if bandwidth:
                hops = np.minimum(self._network.hops.from_site(host), MOST_HOPS)
                distance += bandwidth / sum(bandwidths) * hops / MOST_HOPS
        return np.minimum(distance, 1)

    def _slack(self, node: int) -> Floats:
        """Return for each site the share of the tightest delay bound that is left, at best."""
        slack = np.ones(self.view.network.sites)
        for stops, bound in self._bounds:
            if node in stops:
                delay = self._least_delay(stops, node)
                slack = np.minimum(slack, 1 - np.minimum(delay, bound) / bound)
        return slack

    def _least_delay(self, stops: list[int], node: int) -> Floats:
        """Add up the fastest paths between the stops with known hosts, for each site of `node`."""
        host_of_stop = dict(enumerate(self.hosts))
        for stop in stops:
            choices = np.flatnonzero(self._eligible[stop])
            if stop > node and len(choices) == 1:
                host_of_stop[stop] = choices.item()

        delays = self._network.delays
        total = np.zeros(self.view.network.sites)
        known_stops = [stop for stop in stops if stop == node or stop in host_of_stop]
        for first, second in pairwise(known_stops):
            if first == second:
                continue
            if first == node:
                total += delays.from_site(host_of_stop[second])
            elif second == node:
                total += delays.from_site(host_of_stop[first])
            else:
                total += delays.from_site(host_of_stop[first])[host_of_stop[second]]
        return total


def _delay_bounds(request: Request) -> list[tuple[list[int], float]]:
    """List each bound of a virtual link or a chain, with the virtual nodes that it passes."""
    bounds = []
    for ends, link in zip(request.ends(), request.links, strict=True):
        if link.max_delay is not None and link.bandwidth:
            bounds.append((list(ends), max(link.max_delay, LEAST_BOUND)))
    position_of = {node.id: position for position, node in enumerate(request.nodes)}
    for chain in request.chains:
        stops = [position_of[name] for name in chain.nodes]
        bounds.append((stops, max(chain.max_delay, LEAST_BOUND)))
    return bounds
