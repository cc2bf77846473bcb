"""A request's allocation while the adaptive recovery is changing it."""

from svne_framework import Allocation, Embedding, Flow


class Draft:
    """An allocation that can be changed one virtual link at a time.

    Args:
        embedding: The request as it runs now.
        flows: Its flows, without stale detours.

    Attributes:
        hosts: The host of each virtual node, with the migrations so far.
        new_flows: The flows that replace the old ones, by the index of their virtual link.
    """

    def __init__(self, embedding: Embedding, flows: list[Flow]) -> None:
        self.embedding = embedding
        self.request = embedding.request
        self.hosts = embedding.allocation.hosts
        self.new_flows: dict[int, list[Flow]] = {}
        self._old_flows = flows
        self._known_positions: dict[int, list[int]] = {}

    def ends(self, index: int) -> tuple[int, int]:
        """Return the hosts at the two ends of the virtual link with this index."""
        link = self.request.links[index]
        ids = [node.id for node in self.request.nodes]
        return self.hosts[ids.index(link.source)], self.hosts[ids.index(link.target)]

    def links_at(self, node: int) -> list[int]:
        """List the indices of the virtual links that end at a virtual node."""
        return [index for index, ends in enumerate(self.request.ends()) if node in ends]

    def flows_of(self, index: int) -> list[Flow]:
        """Return the flows that the virtual link with this index now has."""
        if index in self.new_flows:
            return self.new_flows[index]
        return [self._old_flows[position] for position in self._positions(index)]

    def allocation(self) -> Allocation:
        """Return the changed allocation.

        Flows keep their positions where they can, which spares the ledger a full check.
        """
        flows = self._old_flows.copy()
        vacant = []
        for index, new_flows in self.new_flows.items():
            positions = self._positions(index)
            for position, flow in zip(positions, new_flows, strict=False):
                flows[position] = flow
            flows += reversed(new_flows[len(positions) :])
            vacant += positions[len(new_flows) :]
        for position in sorted(vacant, reverse=True):
            del flows[position]
        return Allocation(self.hosts, tuple(flows))

    def _positions(self, index: int) -> list[int]:
        """List the positions of a virtual link's flows among the old flows."""
        if index not in self._known_positions:
            self._known_positions[index] = [
                position for position, flow in enumerate(self._old_flows) if flow.link == index
            ]
        return self._known_positions[index]
