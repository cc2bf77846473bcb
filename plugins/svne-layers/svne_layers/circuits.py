"""Turns an embedded request into sites and circuits, and tells which of them are down."""

import math
from typing import NamedTuple

from svne_framework import Embedding, Flow, Network, SubstrateLink, SubstrateNode, View
from svne_framework.toolkit import NEARLY


class Loss(NamedTuple):
    """The ids of the upper circuits and sites that are down."""

    circuits: tuple[str, ...]
    sites: tuple[str, ...]


class Overlay:
    """An embedded request, seen as a network of its own.

    Args:
        embedding: The request with its hosts and flows, while nothing has failed.
        network: The lower network.

    Attributes:
        sites: A site for each virtual node.
        circuits: A circuit for each primary flow, and for each virtual link inside one host.
    """

    def __init__(self, embedding: Embedding, network: Network) -> None:
        self._request = embedding.request
        self._network = network
        hosts = [network.physical.nodes[host] for host in embedding.allocation.hosts]
        self.sites = tuple(
            SubstrateNode(node.id, node.cpu, host.location, resources=node.resources)
            for node, host in zip(self._request.nodes, hosts, strict=True)
        )
        self._flows: dict[str, Flow] = {}
        flows = [*embedding.allocation.flows, *_inside_hosts(embedding)]
        for flow in sorted(flows, key=lambda flow: flow.link):
            if flow.role == "primary":
                self._flows[self._unused_id(flow)] = flow
        self.circuits = tuple(self._circuit(name, flow) for name, flow in self._flows.items())

    def loss(self, view: View) -> Loss:
        """Find what the lower policy leaves short, in the state `view` of the lower network.

        A circuit is either up or down, so one that is only partly restored counts as down.
        """
        embedding = view.embeddings.get(self._request.id)
        if embedding is None:  # it was evicted
            return Loss(tuple(self._flows), tuple(site.id for site in self.sites))
        short: set[str] = set()
        for link, missing in embedding.missing:
            short.update(self._short_circuits(link, missing, embedding, view))
        hosts = zip(self.sites, embedding.allocation.hosts, strict=True)
        return Loss(
            circuits=tuple(name for name in self._flows if name in short),
            sites=tuple(site.id for site, host in hosts if host in view.down_nodes),
        )

    def _short_circuits(
        self, link: int, missing: float, embedding: Embedding, view: View
    ) -> list[str]:
        """Choose the circuits of one virtual link that bear the bandwidth which it lacks."""
        circuits = {name: flow for name, flow in self._flows.items() if flow.link == link}
        broken_paths = {
            flow.path
            for flow in embedding.allocation.flows
            if flow.link == link and flow.role == "primary" and _is_broken(flow, view)
        }
        short = [name for name, flow in circuits.items() if flow.path in broken_paths]

        # A recovery may have moved or dropped flows. Further circuits then go down, first those
        # whose own path is cut, until the upper layer has no more than the lower one supplies.
        others = [name for name in circuits if name not in short]
        others.sort(key=lambda name: not _is_broken(circuits[name], view))
        for name in others:
            if math.fsum(circuits[down].bandwidth for down in short) >= missing * (1 - 1e-6):
                break
            short.append(name)
        return short

    def _unused_id(self, flow: Flow) -> str:
        """Name a circuit `a-b` after its ends, and further ones `a-b/2`, `a-b/3` and so on."""
        link = self._request.links[flow.link]
        name = f"{link.source}-{link.target}"
        number = 1
        while name in self._flows:
            number += 1
            name = f"{link.source}-{link.target}/{number}"
        return name

    def _circuit(self, name: str, flow: Flow) -> SubstrateLink:
        network = self._network
        link = self._request.links[flow.link]
        hops = [network.physical.links[hop] for hop in _links_of(flow, network)]
        lengths = [hop.length for hop in hops]
        known_lengths = [length for length in lengths if length is not None]
        return SubstrateLink(
            link.source,
            link.target,
            bandwidth=float(flow.bandwidth),
            delay=float(sum(hop.delay for hop in hops)),
            id=name,
            length=math.fsum(known_lengths) if known_lengths == lengths else None,
        )


def _inside_hosts(embedding: Embedding) -> list[Flow]:
    """Stand in for each virtual link inside one host, by a flow whose path is that host alone."""
    request = embedding.request
    return [
        Flow(index, (source,), request.links[index].bandwidth)
        for index, (source, target) in enumerate(request.ends(embedding.allocation.hosts))
        if source == target and request.links[index].bandwidth
    ]


def _links_of(flow: Flow, network: Network) -> tuple[int, ...]:
    return network.links_of(flow.path) if len(flow.path) > 1 else ()


def _is_broken(flow: Flow, view: View) -> bool:
    """Tell whether a flow crosses a link that is down, without intact detours for all of it."""
    links_of = view.network.links_of
    for link in view.down_links.intersection(_links_of(flow, view.network)):
        detoured = math.fsum(
            detour.bandwidth
            for detour in flow.detours
            if detour.around == link and view.down_links.isdisjoint(links_of(detour.path))
        )
        if detoured < flow.bandwidth * NEARLY:
            return True
    return False
