"""The one place that says where each load lies in the ledger's vector."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..model import Placement, Request
from ..model.values import SLACK
from .arrays import Floats


class LoadRows:
    """The layout of the vector that holds every load of a network, in a row each.

    The blocks of rows come in the order of the first four attributes.

    Args:
        cpu: Each node's CPU capacity.
        resources: For each further resource, each node's capacity.
        bandwidth: Each link's capacity.
        node_ids: Each node's id, for messages.
        link_name: Gives a link's name, for messages.

    Attributes:
        cpu: The rows of the nodes' CPU.
        resources: For each further resource, the rows of the nodes' loads.
        primary: The rows of the links' primary loads.
        backup: The rows of the links' backup loads.
        capacity: Each row's capacity. A link's two rows both have its whole bandwidth.
        rounder: For each row, a power of two above its capacity. Adding it to an amount and
            subtracting it again rounds the amount to a grid on which every sum up to the capacity
            is exact. So loads never drift, and return to exactly zero.
    """

    def __init__(
        self,
        cpu: Floats,
        resources: Mapping[str, Floats],
        bandwidth: Floats,
        node_ids: Sequence[str],
        link_name: Callable[[int], str],
    ) -> None:
        self._node_ids = node_ids
        self._link_name = link_name
        node_count = len(cpu)
        link_count = len(bandwidth)

        self.cpu = slice(0, node_count)
        self.resources: dict[str, slice] = {}
        start = self.cpu.stop
        for kind in resources:
            self.resources[kind] = slice(start, start + node_count)
            start += node_count
        self.primary = slice(start, start + link_count)
        self.backup = slice(self.primary.stop, self.primary.stop + link_count)
        self._block_starts = np.array([0, self.cpu.stop, self.primary.start, self.backup.start])

        self.capacity: Floats = np.concatenate([cpu, *resources.values(), bandwidth, bandwidth])
        _, exponents = np.frexp(np.maximum(self.capacity, SLACK))
        self.rounder: Floats = np.ldexp(1.0, exponents + 1)

    def hosted(self, request: Request, hosts: Placement) -> tuple[list[int], list[float]]:
        """Return the rows that `request` loads on these `hosts`, and the amount for each."""
        rows = list(hosts)
        amounts = [node.cpu for node in request.nodes]
        for kind, block in self.resources.items():
            rows += [block.start + host for host in hosts]
            amounts += [node.resources.get(kind, 0.0) for node in request.nodes]
        return rows, amounts

    def pooled(self, load: Floats) -> Floats:
        """Return what counts against each capacity: a link's backup load joins its primary row."""
        total = load[: self.backup.start].copy()
        total[self.primary] += load[self.backup]
        return total

    def totals(self, load: Floats) -> tuple[float, float, float]:
        """Return the sums of all CPU, of all primary load and of all backup load."""
        if self.primary.start == self.backup.start:  # `reduceat` fails on a network without links.
            return float(load[self.cpu].sum()), 0.0, 0.0
        cpu, _, primary, backup = np.add.reduceat(load, self._block_starts).tolist()
        return cpu, primary, backup

    def name(self, row: int) -> str:
        """Return the words for a row of `pooled`, such as `the ram of node 'Oslo'`."""
        if row >= self.primary.start:
            return f"link {self._link_name(row - self.primary.start)}"
        block, node = divmod(row, len(self._node_ids))
        node_name = f"node {self._node_ids[node]!r}"
        if block == 0:
            return node_name
        kind = list(self.resources)[block - 1]
        return f"the {kind} of {node_name}"
