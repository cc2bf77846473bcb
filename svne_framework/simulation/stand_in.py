"""Shows a request without its shared hosts or its chains, to a strategy that does not know them.

The virtual nodes on one host become one node, and the links among them vanish. A chain's bound is
split among its links. Whatever is valid for such a stand-in is valid for the request itself.
"""

import operator
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
from msgspec.structs import replace

from ..contract import Network
from ..model import Allocation, Chain, Embedding, Flow, Placement, Request, VirtualNode
from .reservation import ViolationError


class StandIn:
    """A simpler request, and the way between its positions and those of the real one.

    Args:
        network: The substrate network.
        request: The real request, or a copy in which `with_link_bounds` has replaced the chains.
        hosts: The host of each of its virtual nodes.
        merge: Whether the nodes on one host become one.

    Attributes:
        source: The request that was given.
        request: What the strategy sees.
    """

    def __init__(self, network: Network, request: Request, hosts: Placement, merge: bool) -> None:
        self.source = request
        self._merge = merge
        self._node_shown = self._grouping(hosts)
        self._real_links = list(range(len(request.links)))
        self.request = request
        if merge:
            self.request = self._merged(network, request)
        self._link_shown = {real: shown for shown, real in enumerate(self._real_links)}

    def fits(self, request: Request, hosts: Placement) -> bool:
        """Tell whether this still stands in for a `request` that is now on these `hosts`."""
        return request is self.source and self._grouping(hosts) == self._node_shown

    def shown_hosts(self, hosts: Placement) -> Placement:
        """Return the host of each node of the stand-in, given the real request's `hosts`."""
        return tuple(dict(zip(self._node_shown, hosts, strict=True)).values())

    def shown_embedding(self, embedding: Embedding) -> Embedding:
        """Return the real request's `embedding` as the strategy sees it."""
        link_shown = self._link_shown
        flows = [replace(flow, link=link_shown[flow.link]) for flow in embedding.allocation.flows]
        missing = [
            (link_shown[link], amount) for link, amount in embedding.missing if link in link_shown
        ]
        allocation = Allocation(self.shown_hosts(embedding.allocation.hosts), tuple(flows))
        return Embedding(self.request, allocation, tuple(missing))

    def real_flows(self, flows: Iterable[Flow]) -> list[Flow]:
        """Turn the stand-in's `flows` into those of the real request.

        Raises:
            ViolationError: If one of them is no flow of the stand-in.
        """
        real = []
        for flow in flows:
            if type(flow) is not Flow:
                raise ViolationError(f"expected a Flow, not {flow!r:.60}")
            if not 0 <= flow.link < len(self._real_links):
                raise ViolationError(f"the request has no virtual link {flow.link}")
            # An empty flow of a link that needs none would add to a chain's delay.
            if flow.bandwidth or self.request.links[flow.link].bandwidth:
                real.append(replace(flow, link=self._real_links[operator.index(flow.link)]))
        return real

    def real_allocation(self, allocation: Allocation) -> Allocation:
        """Turn the stand-in's `allocation` into one of the real request.

        Raises:
            ViolationError: If it is no allocation of the stand-in.
        """
        if not isinstance(allocation, Allocation):
            raise ViolationError(f"expected an Allocation or None, not {allocation!r:.60}")
        node_count = len(self.request.nodes)
        if len(allocation.hosts) != node_count:
            raise ViolationError(f"{len(allocation.hosts)} hosts for {node_count} virtual nodes")
        hosts = tuple(allocation.hosts[node] for node in self._node_shown)
        return Allocation(hosts, tuple(self.real_flows(allocation.flows)))

    def _grouping(self, hosts: Placement) -> list[int]:
        """Return, for each real node, the position of the node that stands for it."""
        if not self._merge:
            return list(range(len(hosts)))
        position_on = {host: position for position, host in enumerate(dict.fromkeys(hosts))}
        return [position_on[host] for host in hosts]

    def _merged(self, network: Network, request: Request) -> Request:
        members: dict[int, list[int]] = {}
        for real, shown in enumerate(self._node_shown):
            members.setdefault(shown, []).append(real)
        nodes = [_merged_node(network, request, group) for group in members.values()]
        id_shown = {
            node.id: nodes[shown].id
            for node, shown in zip(request.nodes, self._node_shown, strict=True)
        }

        links = []
        self._real_links = []
        for position, link in enumerate(request.links):
            source = id_shown[link.source]
            target = id_shown[link.target]
            if source != target:
                links.append(replace(link, source=source, target=target))
                self._real_links.append(position)

        chains = []
        for chain in request.chains:
            stops = tuple(stop for stop, _ in groupby(id_shown[node] for node in chain.nodes))
            if len(stops) > 1:
                chains.append(Chain(stops, chain.max_delay))
        return replace(
            request, nodes=tuple(nodes), links=tuple(links), chains=tuple(chains), colocate=False
        )


def _merged_node(network: Network, request: Request, positions: Sequence[int]) -> VirtualNode:
    """Return a node that needs what all these do, and that may only go where all of them may."""
    nodes = [request.nodes[position] for position in positions]
    if len(nodes) == 1:
        return nodes[0]
    together = replace(request, nodes=tuple(nodes))
    candidates = None
    if any(node.candidates is not None or node.max_distance is not None for node in nodes):
        allowed = network.allowed(together).all(axis=0)
        candidates = tuple(network.ids[host] for host in np.flatnonzero(allowed).tolist())
    return VirtualNode(
        nodes[0].id, together.cpu, candidates=candidates, resources=together.resources
    )
