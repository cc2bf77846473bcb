"""The single failures that `shared` protects against: links, risk groups (SRLGs) and nodes."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from svne_framework import Network, VirtualNode
from svne_framework.toolkit import Floats, Ints, ShortestPaths, components, list_failures

from .damage import needs_of

KINDS = ("link", "group", "node")


class Risk(NamedTuple):
    """The links and nodes that go down together in one failure.

    Attributes:
        kind: One of "link", "group" and "node".
        name: The name of that link, group or node, for messages.
        links: The links that go down.
        nodes: The nodes that go down.
    """

    kind: str
    name: str
    links: frozenset[int]
    nodes: frozenset[int] = frozenset()


class Risks:
    """The risks of one network, which do not change during a run.

    Args:
        network: The substrate network.
        kinds: The kinds of failure to protect against, out of `KINDS`.

    Attributes:
        all: Every risk. Elsewhere a risk is known by its position in this list.
        single_links: The number of risks of kind "link". They come first, and each has the
            position of its link.
        of_link: For each link, the risks that take it down.
        of_node: For each node that may fail, the risks that take it down.
        capacity: The capacity of each resource. The resources are each link's bandwidth and then,
            where hosts may fail, each node's CPU and each node's amount of every further kind.
    """

    def __init__(self, network: Network, kinds: Collection[str]) -> None:
        self.network = network
        self.all = _list_risks(network, kinds)
        self.single_links = network.circuits if "link" in kinds else 0
        self.of_link: list[list[int]] = [[] for _ in range(network.circuits)]
        self.of_node: dict[int, list[int]] = {}
        for position, risk in enumerate(self.all):
            for link in risk.links:
                self.of_link[link].append(position)
            for node in risk.nodes:
                self.of_node.setdefault(node, []).append(position)
        capacities = [network.bandwidth]
        if self.of_node:
            capacities += [network.cpu, *network.resources.values()]
        self.capacity = np.concatenate(capacities)
        self._triangles = _list_triangles(network, self.single_links)
        self._hops_from: dict[int, Floats] = {}
        self._component_of: dict[int, dict[int, int]] = {}

    def two_hop_room(self, spare: Floats) -> Floats:
        """Return how much of the `spare` capacity leads around each single link in two hops.

        Such paths share no link, so their widths simply add up.
        """
        link, first, second = self._triangles
        widths = np.minimum(spare[first], spare[second])
        return np.bincount(link, widths, self.single_links).astype(float)

    def covering(self, links: frozenset[int], nodes: frozenset[int]) -> int | None:
        """Find the smallest risk that takes down all these links and just these nodes, if any."""
        candidates: Iterable[int] = range(self.single_links, len(self.all))
        if links:
            candidates = self.of_link[min(links)]
        covering = [
            risk
            for risk in candidates
            if links <= self.all[risk].links and nodes == self.all[risk].nodes
        ]
        return min(covering, key=lambda risk: len(self.all[risk].links), default=None)

    def node_loads(self, node: VirtualNode, host: int) -> dict[int, float]:
        """Return what a virtual node takes on a host, by the resource's position in `capacity`."""
        cpu_position = len(self.network.ends) + host
        node_count = len(self.network.ids)
        needs = needs_of(node, self.network)
        return {cpu_position + kind * node_count: need for kind, need in enumerate(needs) if need}

    def hops_from(self, site: int) -> Floats:
        """Return the number of hops from a site to each node while nothing is down."""
        if site not in self._hops_from:
            network = self.network
            search = ShortestPaths(network, np.ones(len(network.ends)), np.array([site]))
            self._hops_from[site] = np.minimum(search.to_all[0], len(network.ids))
        return self._hops_from[site]

    def component_of(self, risk: int) -> dict[int, int]:
        """Label the sites so that two have the same label if they stay connected under a risk."""
        if risk not in self._component_of:
            down = self.all[risk].links
            spans = self.network.spans.tolist()
            surviving = [(u, v) for link, (u, v) in enumerate(spans) if link not in down]
            parts = components(self.network.sites, surviving)
            self._component_of[risk] = {site: part[0] for part in parts for site in part}
        return self._component_of[risk]


def _list_risks(network: Network, kinds: Collection[str]) -> list[Risk]:
    """List the risks of these kinds: every link in its order, then the groups, then the nodes."""
    risks = []
    for kind in KINDS:
        if kind in kinds:
            for failure in list_failures(network, kind):
                risks.append(Risk(kind, failure.name, failure.links, failure.sites))
    return risks


def _list_triangles(network: Network, link_count: int) -> Ints:
    """List the detours of two hops around the first links, in three rows: link, first, second."""
    neighbours = network.neighbours
    triangles = [
        (link, neighbours[u][middle], neighbours[v][middle])
        for link, (u, v) in enumerate(network.ends[:link_count].tolist())
        for middle in neighbours[u].keys() & neighbours[v].keys()
    ]
    return np.array(triangles, dtype=np.intp).reshape(-1, 3).T.copy()
