"""The one place that says where each load lies in the ledger's vector."""

from typing import TYPE_CHECKING

import numpy as np

from ..model import Placement, Request
from ..model.values import SLACK

if TYPE_CHECKING:
    from .network import Floats, Network


class LoadRows:
    """Each node's CPU, then each further resource; each link's primary, then its backup load."""

    def __init__(self, network: "Network") -> None:
        self._network = network
        nodes, links = len(network.ids), len(network.ends)
        self.cpu = slice(0, nodes)
        self.resources = {
            kind: slice(k * nodes, (k + 1) * nodes) for k, kind in enumerate(network.resources, 1)
        }
        hosted = nodes * (1 + len(self.resources))
        self.primary = slice(hosted, hosted + links)
        self.backup = slice(hosted + links, hosted + 2 * links)
        self.capacity: Floats = np.concatenate(
            [network.cpu, *network.resources.values(), network.bandwidth, network.bandwidth]
        )
        # Adding and subtracting this power of two rounds an amount to a grid on which every
        # sum up to the capacity is exact. So loads never drift, and return to exactly zero.
        self.rounder: Floats = np.ldexp(1.0, np.frexp(np.maximum(self.capacity, SLACK))[1] + 1)
        self._starts = np.array([0, nodes, hosted, hosted + links])

    def hosted(self, request: Request, hosts: Placement) -> tuple[list[int], list[float]]:
        """The rows that a placement loads, and by how much."""
        rows, amounts = [*hosts], [node.cpu for node in request.nodes]
        for kind, block in self.resources.items():
            rows += [block.start + host for host in hosts]
            amounts += [node.resources.get(kind, 0.0) for node in request.nodes]
        return rows, amounts

    def pooled(self, load: "Floats") -> "Floats":
        """What counts against each capacity: a link's backup load joins its primary row."""
        total = load[: self.backup.start].copy()
        total[self.primary] += load[self.backup]
        return total

    def totals(self, load: "Floats") -> tuple[float, float, float]:
        """All CPU, all primary load and all backup load."""
        if self.primary.start == self.backup.start:
            return float(load[self.cpu].sum()), 0.0, 0.0
        cpu, _, primary, backup = np.add.reduceat(load, self._starts).tolist()
        return cpu, primary, backup

    def name(self, row: int) -> str:
        """What a row of `pooled` stands for."""
        if row >= self.primary.start:
            return f"link {self._network.link_name(row - self.primary.start)}"
        block, node = divmod(row, self.cpu.stop)
        kind = f"the {[*self.resources][block - 1]} of " if block else ""
        return f"{kind}node {self._network.ids[node]!r}"
