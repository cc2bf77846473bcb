"""The broker's choice of a provider for each virtual node, from the providers' quotes alone.

A *seat* is a place for one virtual node: a border site, or one of the like places inside a domain.
The choice keeps the sum of hosting prices and of bandwidth × transit price low, by local search.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svne_framework import Rejection, Request
from svne_framework.toolkit import Floats

from .published import Handover, Part, Point, Provider, Quote

# The price between seats that nothing joins, or that are too far apart for a delay bound.
LAST_RESORT = 1e3
# The local search makes at most this many changes for each virtual node.
CHANGES_PER_NODE = 3


class Seat(NamedTuple):
    """A place for one virtual node. Its `border` is None if it is inside the provider's domain."""

    provider: str
    border: Point | None


class PriceList:
    """The quotes of all providers for one request, joined over the peering links.

    Args:
        request: The request to split.
        providers: The providers.
        quotes: Each provider's quote, by name.
    """

    def __init__(
        self, request: Request, providers: Sequence[Provider], quotes: dict[str, Quote]
    ) -> None:
        self.request = request
        self.seats: list[Seat] = []
        blocks = []
        for provider in providers:
            quote = quotes[provider.name]
            seats_inside = min(quote.nodes_inside, len(request.nodes))
            places = [*range(len(provider.borders)), *[len(provider.borders)] * seats_inside]
            first = len(self.seats)
            self.seats += [Seat(provider.name, border) for border in provider.borders]
            self.seats += [Seat(provider.name, None)] * seats_inside
            blocks.append((quote, places, slice(first, len(self.seats))))

        size = len(self.seats)
        self.hosting = np.empty((len(request.nodes), size))
        price = np.full((size, size), LAST_RESORT)
        delay = np.full((size, size), np.inf)
        seat_of = {seat.border: position for position, seat in enumerate(self.seats)}
        for quote, places, block in blocks:
            self.hosting[:, block] = quote.hosting[:, places]
            price[block, block] = np.minimum(quote.transit[places][:, places], LAST_RESORT)
            delay[block, block] = quote.delay[places][:, places]
            for near, far, peering_price, peering_delay in quote.peerings:
                pair = seat_of[near], seat_of[far]
                price[pair] = min(price.item(pair), peering_price)
                delay[pair] = min(delay.item(pair), peering_delay)

        self.traffic = np.zeros((len(request.nodes), len(request.nodes)))
        self.max_delay = np.full_like(self.traffic, np.inf)
        for (u, v), link in zip(request.ends(), request.links, strict=True):
            self.traffic[u, v] += link.bandwidth
            if link.bandwidth and link.max_delay is not None:
                self.max_delay[u, v] = min(self.max_delay[u, v], link.max_delay)
        self.traffic = self.traffic + self.traffic.T
        self.max_delay = np.minimum(self.max_delay, self.max_delay.T)
        self.has_delay_bounds = bool(np.isfinite(self.max_delay).any())

        borders = [position for position, seat in enumerate(self.seats) if seat.border is not None]
        self.price = _least_sums(price, borders)
        self.delay = _least_sums(delay, borders) if self.has_delay_bounds else delay

    def cheapest_parts(self) -> dict[str, Part]:
        """Split the request, and return the part of each provider that gets one.

        Raises:
            Rejection: The providers offer too few seats for the virtual nodes.
        """
        chosen = self._seat_greedily()
        for _ in range(CHANGES_PER_NODE * len(chosen)):
            if not self._improve(chosen):
                break

        parts: dict[str, Part] = {}
        for node, position in enumerate(chosen):
            seat = self.seats[position]
            part = parts.setdefault(seat.provider, Part([], {}, []))
            part.nodes.append(node)
            if seat.border is None:
                part.handovers.extend(self._handovers(node, chosen))
            elif self._foreign_neighbours(node, chosen):
                part.at_border[node] = seat.border
        return parts

    def _costs(self, nodes: list[int], seated: list[int], seats: list[int]) -> Floats:
        """Return the cost of each of `nodes` on each seat, with the `seated` nodes on `seats`."""
        traffic = self.traffic[nodes][:, seated]
        costs: Floats = self.hosting[nodes] + traffic @ self.price[seats]
        if self.has_delay_bounds:
            is_late = self.delay[seats] > self.max_delay[nodes][:, seated, None]
            costs += LAST_RESORT * (traffic[:, :, None] * is_late).sum(axis=1)
        return costs

    def _seat_greedily(self) -> list[int]:
        """Seat the busiest node first, each on the cheapest seat that is free or can be vacated."""
        occupants: dict[int, int] = {}
        choices: dict[int, list[int]] = {}
        centrality = self.price.mean(axis=1)
        for node in np.argsort(-self.traffic.sum(axis=1), kind="stable").tolist():
            seated = list(occupants.values())
            traffic_to_come = self.traffic[node].sum() - self.traffic[node, seated].sum()
            costs = self._costs([node], seated, list(occupants))[0] + traffic_to_come * centrality
            offered = np.isfinite(costs).sum()
            choices[node] = np.argsort(costs, kind="stable")[:offered].tolist()
            if not _take_seat(node, choices, occupants):
                raise Rejection("hosts taken", "the providers offer too few hosts")
        return sorted(occupants, key=occupants.__getitem__)

    def _improve(self, chosen: list[int]) -> bool:
        """Make the move or the swap that saves most, and tell whether there was one."""
        nodes = list(range(len(chosen)))
        costs = self._costs(nodes, nodes, chosen)
        present = costs[nodes, chosen]
        change = costs - present[:, None]
        # On a taken seat two nodes swap, and the cost between them stays as it is.
        between = self.price[chosen][:, chosen]
        if self.has_delay_bounds:
            between += LAST_RESORT * (self.delay[chosen][:, chosen] > self.max_delay)
        one_way = change[:, chosen]
        change[:, chosen] = one_way + one_way.T + 2 * self.traffic * between

        node, seat = divmod(int(change.argmin()), len(self.seats))
        if change[node, seat] >= -1e-9 * present.sum():
            return False
        if seat in chosen:
            chosen[chosen.index(seat)] = chosen[node]
        chosen[node] = seat
        return True

    def _foreign_neighbours(self, node: int, chosen: list[int]) -> list[int]:
        """List the virtual nodes at other providers with which a node has traffic."""
        provider = self.seats[chosen[node]].provider
        neighbours = self.traffic[node].nonzero()[0].tolist()
        return [other for other in neighbours if self.seats[chosen[other]].provider != provider]

    def _handovers(self, node: int, chosen: list[int]) -> list[Handover]:
        """Choose the border site for each link from a node inside a domain to another provider."""
        start = chosen[node]
        exits = {
            position: seat.border
            for position, seat in enumerate(self.seats)
            if seat.provider == self.seats[start].provider and seat.border is not None
        }
        if not exits:
            return []
        positions = list(exits)
        handovers = []
        for other in self._foreign_neighbours(node, chosen):
            prices = self.price[start, positions] + self.price[positions, chosen[other]]
            best = positions[prices.argmin()]
            max_delay = None
            if np.isfinite(self.max_delay[node, other]):
                left = self.max_delay[node, other] - self.delay[best, chosen[other]]
                max_delay = max(0.0, float(left))
            bandwidth = self.traffic.item(node, other)
            handovers.append(Handover(node, exits[best], bandwidth, max_delay))
        return handovers


def _least_sums(lengths: Floats, borders: list[int]) -> Floats:
    """Return the length of the shortest way between all seats over `borders` (Floyd–Warshall)."""
    np.fill_diagonal(lengths, 0.0)
    for border in borders:
        np.minimum(lengths, lengths[:, border, None] + lengths[border], out=lengths)
    return lengths


def _take_seat(newcomer: int, choices: dict[int, list[int]], occupants: dict[int, int]) -> bool:
    """Seat a node, if need be by moving others along an augmenting path. Tell if that worked."""
    # Each entry has a node that needs a seat, and the seats that others would take before it.
    queue: list[tuple[int, dict[int, int]]] = [(newcomer, {})]
    asked: set[int] = set()
    for node, moves in queue:  # the queue grows during the loop
        for seat in choices[node]:
            if seat not in occupants:
                occupants.update(moves | {seat: node})
                return True
            if seat not in asked:
                asked.add(seat)
                queue.append((occupants[seat], moves | {seat: node}))
    return False
