"""What an agent sees while it places a request, the same in training and in a run."""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from svne_framework import Network, Request, View
from svne_framework.toolkit import Floats, ShortestPaths

Observation = dict[str, NDArray[Any]]
# Hops count up to this many in `distance`, and so does a host that cannot be reached.
FAR = 8


class Observer:
    """For one network. Amounts are shares of the largest capacity of their kind, at most 1.

    There are rows for `max_links` links and `max_nodes` virtual nodes; those not needed are empty.
    """

    def __init__(self, network: Network, max_nodes: int, max_links: int) -> None:
        self.network, self.max_nodes, self.max_links = network, max_nodes, max_links
        sites, links = network.sites, network.circuits
        self._hosting = np.array(
            [c.max() or 1.0 for c in (network.cpu, *network.resources.values())]
        )
        self._widest = network.bandwidth[:links].max(initial=0.0) or 1.0
        self._outlet = network.at_nodes(network.bandwidth)[:sites].max() or 1.0
        self._edges = np.full((max_links, 2), -1, dtype=np.int32)
        self._edges[:links] = network.spans
        self._hops: dict[int, NDArray[np.float32]] = {}

    def space(self) -> spaces.Space[Any]:
        """docs/learning.md says what each array holds."""
        sites, nodes, kinds = self.network.sites, self.max_nodes, len(self._hosting)
        shares = {
            "nodes": (sites, kinds + 1),
            "links": (self.max_links,),
            "down_nodes": (sites,),
            "down_links": (self.max_links,),
            "request": (2,),
            "request_nodes": (nodes, kinds),
            "request_links": (nodes, nodes),
            "current": (nodes,),
            "distance": (sites,),
        }
        positions = {"edges": (self.max_links, 2), "placement": (nodes,)}
        boxes: dict[str, spaces.Space[Any]] = {
            key: spaces.Box(0, 1, shape) for key, shape in shares.items()
        }
        boxes |= {
            key: spaces.Box(-1, sites - 1, shape, np.int32) for key, shape in positions.items()
        }
        return spaces.Dict(boxes)

    def begin(self, request: Request | None, view: View) -> None:
        """Look at the network and a new request; at the end of a run there is none."""
        network, sites, links = self.network, self.network.sites, self.network.circuits
        self.request, self.hosts = request, list[int]()
        free = np.column_stack([view.cpu, *view.resources.values()]) / self._hosting
        outlets = network.at_nodes(view.primary_room) / self._outlet
        fixed = self._fixed = {
            "nodes": np.column_stack([free, outlets])[:sites].astype(np.float32),
            "links": np.zeros(self.max_links, np.float32),
            "down_nodes": np.zeros(sites, np.float32),
            "down_links": np.zeros(self.max_links, np.float32),
            "request": np.zeros(2, np.float32),
            "request_nodes": np.zeros((self.max_nodes, len(self._hosting)), np.float32),
            "request_links": np.zeros((self.max_nodes, self.max_nodes), np.float32),
            "edges": self._edges,
        }
        fixed["links"][:links] = view.primary_room[:links] / self._widest
        fixed["down_nodes"][list(view.down_nodes)] = fixed["down_links"][list(view.down_links)] = 1
        if request:
            self._eligible = view.eligible(request)[:, :sites]
            self._describe(request, fixed)

    def _describe(self, request: Request, fixed: Observation) -> None:
        kinds, between = self.network.resources, fixed["request_links"]
        needs = [[node.cpu, *(node.resources.get(k, 0.0) for k in kinds)] for node in request.nodes]
        fixed["request_nodes"][: len(needs)] = np.minimum(needs / self._hosting, 1)
        for (u, v), link in zip(request.ends(), request.links, strict=True):
            between[u, v] = between[v, u] = min(
                1, between.item(u, v) + link.bandwidth / self._widest
            )
        # A lifetime has no largest value, so it is put against a run's usual mean of 1,000.
        fixed["request"][:] = request.lifetime / (request.lifetime + 1000), request.splittable

    def mask(self) -> NDArray[np.int8]:
        """1 for each host that the next virtual node may take, and last for the refusal."""
        mask = np.zeros(self.network.sites + 1, np.int8)
        if self.request:
            mask[:-1] = self._eligible[len(self.hosts)]
            mask[self.hosts] = 0
        mask[-1] = 1
        return mask

    def observe(self) -> Observation:
        """In new arrays, which the agent may keep or change."""
        seen, node = {key: array.copy() for key, array in self._fixed.items()}, len(self.hosts)
        seen["current"] = np.zeros(self.max_nodes, np.float32)
        seen["current"][node] = bool(self.request)
        seen["placement"] = np.array(self.hosts + [-1] * (self.max_nodes - node), np.int32)
        distance = seen["distance"] = np.zeros(self.network.sites, np.float32)
        pulls = seen["request_links"][node, :node].tolist()
        for host, pull in zip(self.hosts, pulls, strict=True):
            if pull:
                distance += pull / sum(pulls) * self._hops_from(host)
        np.minimum(distance, 1, out=distance)
        return seen

    def _hops_from(self, site: int) -> NDArray[np.float32]:
        if site not in self._hops:
            # All at once where that takes no longer than one.
            sites = np.arange(self.network.sites) if self.network.sites <= 200 else np.array([site])
            hops: Floats = ShortestPaths(
                self.network, np.ones(len(self.network.ends)), sites
            ).to_all
            rows = (np.minimum(hops[:, : self.network.sites], FAR) / FAR).astype(np.float32)
            self._hops |= dict(zip(sites.tolist(), rows, strict=True))
        return self._hops[site]


def host_of(action: Any, mask: NDArray[np.int8]) -> int | None:
    """The host that an action means; None for the refusal, and for anything outside the mask."""
    try:
        host = int(value := np.asarray(action).item())
    except (TypeError, ValueError, OverflowError):
        return None
    return host if host == value and 0 <= host < len(mask) - 1 and mask[host] else None
