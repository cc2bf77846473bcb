"""The failures that `shared` guards against, and the quick proof that most links need no plan."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from svne_framework import Failure, Network, VirtualNode
from svne_framework.toolkit import Floats, ShortestPaths, components

from .scratch import needs_of

KINDS = ("link", "group", "node")


class Risk(NamedTuple):
    """What goes down together. `kind` is link, group or node."""

    kind: str
    name: str
    links: frozenset[int]
    nodes: frozenset[int] = frozenset()


class Risks:
    """Each risk goes by its position. Nothing here changes in a run."""

    def __init__(self, network: Network, kinds: Collection[str]) -> None:
        self.network, real = network, range(network.circuits)
        links = real if "link" in kinds else ()
        self.all = [Risk("link", network.link_name(link), frozenset([link])) for link in links]
        self.single = len(self.all)
        """The risks before this position are those of one link each, the link of that position."""
        for name, failure in network.groups.items() if "group" in kinds else ():
            self.all.append(Risk("group", name, *network.taken_down(failure)))
        for site in range(network.sites) if "node" in kinds else ():
            down = network.taken_down(Failure(0, 0, (), (network.ids[site],)))
            self.all.append(Risk("node", network.labels[site], *down))
        self.of_link: list[list[int]] = [[] for _ in real]
        self.of_node: dict[int, list[int]] = {}
        for position, risk in enumerate(self.all):
            for link in risk.links:
                self.of_link[link].append(position)
            for node in risk.nodes:
                self.of_node.setdefault(node, []).append(position)
        hosting = [network.cpu, *network.resources.values()] if self.of_node else []
        self.capacity = np.concatenate([network.bandwidth, *hosting])
        """By column: each link's bandwidth, then, where hosts may fail, each node's resources."""
        self._hops: dict[int, Floats] = {}
        neighbours = network.neighbours
        triangles = [
            (link, neighbours[u][middle], neighbours[v][middle])
            for link, (u, v) in enumerate(network.ends[: self.single].tolist())
            for middle in neighbours[u].keys() & neighbours[v].keys()
        ]
        self._triangles = np.array(triangles, dtype=np.intp).reshape(-1, 3).T.copy()
        self._sides: dict[int, dict[int, int]] = {}

    def two_hop_room(self, spare: Floats) -> Floats:
        """What fits around each single link on paths of two hops, which share no link."""
        link, first, second = self._triangles
        return np.bincount(link, np.minimum(spare[first], spare[second]), self.single).astype(float)

    def covering(self, links: frozenset[int], nodes: frozenset[int]) -> int | None:
        """The smallest risk that takes down all of these, if there is one."""
        found = self.of_link[min(links)] if links else range(self.single, len(self.all))
        fitting = [r for r in found if links <= self.all[r].links and nodes == self.all[r].nodes]
        return min(fitting, key=lambda r: len(self.all[r].links), default=None)

    def hosting(self, node: VirtualNode, host: int) -> dict[int, float]:
        """What a virtual node takes on a host, by column."""
        start, step = len(self.network.ends) + host, len(self.network.ids)
        return {
            start + k * step: need for k, need in enumerate(needs_of(node, self.network)) if need
        }

    def hops_from(self, site: int) -> Floats:
        """To each node, with nothing down."""
        if site not in self._hops:
            search = ShortestPaths(self.network, np.ones(len(self.network.ends)), np.array([site]))
            self._hops[site] = np.minimum(search.to_all[0], len(self.network.ids))
        return self._hops[site]

    def sides(self, risk: int) -> dict[int, int]:
        """For each node, a mark of the part of the network that this risk leaves it in."""
        if risk not in self._sides:
            network, down = self.network, self.all[risk].links
            up = [(u, v) for link, (u, v) in enumerate(network.spans.tolist()) if link not in down]
            parts = components(network.sites, up)
            self._sides[risk] = {node: part[0] for part in parts for node in part}
        return self._sides[risk]
