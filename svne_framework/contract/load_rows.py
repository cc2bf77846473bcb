"""The one place that says where each load lies in the ledger's vector."""

from typing import TYPE_CHECKING

import numpy as np

from ..model import Placement, Request

if TYPE_CHECKING:
    from .network import Floats, Network


class LoadRows:
    """A row for each node's CPU, then for each link's primary load, then for its backup load."""

    def __init__(self, network: "Network") -> None:
        self._network = network
        nodes, links = len(network.ids), len(network.ends)
        self.cpu = slice(0, nodes)
        self.primary = slice(nodes, nodes + links)
        self.backup = slice(nodes + links, nodes + 2 * links)
        self.capacity: Floats = np.concatenate([network.cpu, network.bandwidth, network.bandwidth])

    def hosted(self, request: Request, hosts: Placement) -> tuple[list[int], list[float]]:
        """The rows that a placement loads, and by how much."""
        return [*hosts], [node.cpu for node in request.nodes]

    def pooled(self, load: "Floats") -> "Floats":
        """What counts against each capacity: a link's backup load joins its primary row."""
        total = load[: self.backup.start].copy()
        total[self.primary] += load[self.backup]
        return total

    def totals(self, load: "Floats") -> tuple[float, float, float]:
        """All CPU, all primary load and all backup load."""
        if self.primary.start == self.backup.start:
            return float(load[self.cpu].sum()), 0.0, 0.0
        sums = np.add.reduceat(load, (0, self.primary.start, self.backup.start)).tolist()
        return sums[0], sums[1], sums[2]

    def name(self, row: int) -> str:
        """What a row of `pooled` stands for."""
        if row >= self.primary.start:
            return f"link {self._network.link_name(row - self.primary.start)}"
        return f"node {self._network.ids[row]!r}"
