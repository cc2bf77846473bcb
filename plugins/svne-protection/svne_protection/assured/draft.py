"""The flows that a request has so far, and the room that they leave."""

import numpy as np

from svne_framework import Flow, Path, Placement, Request, View
from svne_framework.toolkit import NEARLY, Floats

from .bound import Routes
from .risks import Risks
from .search import cheapest_path

# A stub is no hop, but the search needs positive prices.
STUB_PRICE = 1e-3
MOST_PRIMARY_FLOWS = 8


class Draft:
    """The primary flows and the standbys of one request, before it is booked.

    Attributes:
        primaries: By virtual link, its primary flows.
        standbys: By virtual link, its standby paths. Each can carry the whole link.
        routes: By virtual link, the risks of its primary flows together, and of each standby.
    """

    def __init__(self, request: Request, hosts: Placement, view: View, risks: Risks) -> None:
        self.request = request
        self.network = view.network
        self.risks = risks
        self.primaries: dict[int, list[Flow]] = {}
        self.standbys: dict[int, list[Path]] = {}
        self.routes: dict[int, Routes] = {}
        self._ends = request.ends(hosts)
        self._free = view.free.copy()
        self._free_before = view.free.sum()
        self._primary_room = view.primary_room.copy()

    @property
    def booked(self) -> float:
        """The bandwidth that all flows take, on all their hops."""
        return float(self._free_before - self._free.sum())

    def flows(self) -> list[Flow]:
        """Return all primary flows and standbys."""
        flows = []
        for index, primaries in self.primaries.items():
            flows += primaries
            bandwidth = self.request.links[index].bandwidth
            flows += [Flow(index, path, bandwidth, "backup") for path in self.standbys[index]]
        return flows

    def add_primaries(self, index: int, surcharges: Floats) -> bool:
        """Route a virtual link on one path, or else split it if it may be. Tell whether it fits."""
        left = self.request.links[index].bandwidth
        flows: list[Flow] = []
        while left > 0:
            room = np.minimum(self._primary_room, self._free)
            path = self._cheapest(index, room, left, surcharges)
            amount = left
            if path is None and self.request.splittable and len(flows) < MOST_PRIMARY_FLOWS - 1:
                path = self._cheapest(index, room, left / MOST_PRIMARY_FLOWS, surcharges)
                if path is not None:
                    amount = min(room[list(self.network.links_of(path))].tolist())
            if path is None:
                return False
            links = list(self.network.links_of(path))
            self._primary_room[links] -= amount
            self._free[links] -= amount
            flows.append(Flow(index, path, amount))
            left -= amount
        self.primaries[index] = flows
        self.standbys[index] = []
        self._update_routes(index)
        return True

    def find_standby(self, index: int, surcharges: Floats) -> Path | None:
        """Find the cheapest path that has room for the whole of a virtual link."""
        return self._cheapest(index, self._free, self.request.links[index].bandwidth, surcharges)

    def has_room(self, index: int, path: Path) -> bool:
        """Tell whether a standby of a virtual link still fits on a path."""
        need = self.request.links[index].bandwidth * NEARLY
        return all(self._free.item(link) >= need for link in self.network.cached_links_of(path))

    def cost_of(self, index: int, path: Path) -> float:
        """Return the bandwidth that a standby of a virtual link books on all its hops."""
        return self.request.links[index].bandwidth * len(self.network.cached_links_of(path))

    def add_standby(self, index: int, path: Path) -> None:
        """Give a virtual link a further standby."""
        self._free[list(self.network.links_of(path))] -= self.request.links[index].bandwidth
        self.standbys[index].append(path)
        self._update_routes(index)

    def remove_standby(self, index: int, path: Path) -> None:
        """Take one of a virtual link's standbys back."""
        self._free[list(self.network.links_of(path))] += self.request.links[index].bandwidth
        self.standbys[index].remove(path)
        self._update_routes(index)

    def _update_routes(self, index: int) -> None:
        of_path = self.risks.of_path
        of_primaries = frozenset().union(*[of_path(flow.path) for flow in self.primaries[index]])
        self.routes[index] = (of_primaries, *map(of_path, self.standbys[index]))

    def _cheapest(self, index: int, room: Floats, need: float, surcharges: Floats) -> Path | None:
        # A price on load would spread flows, and leave no link with room for a wide standby.
        prices = 1 + surcharges
        prices[room < need * NEARLY] = np.inf
        prices[self.network.circuits :] = STUB_PRICE
        max_delay = self.request.links[index].max_delay
        return cheapest_path(self.network, self._ends[index], prices, max_delay)
