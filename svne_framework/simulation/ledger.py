"""The books: who holds what, and what is down. A change is booked whole or not at all."""

import copy
from collections.abc import Mapping
from typing import Self

import numpy as np

from ..contract import Bools, Floats, Network, frozen
from ..model import Economics, Embedding, Failure
from ..model.values import SLACK, TOLERANCE
from .booking import Booking, Loads, ResourceError, ViolationError


class Ledger:
    """`load` holds every load, laid out as `network.rows` says.

    It is replaced and never written to, so views and trial copies share it safely.
    """

    def __init__(self, network: Network, economics: Economics, alpha: float) -> None:
        self.network, self.economics = network, economics
        self.time = 0.0
        shares = [alpha if link.alpha is None else link.alpha for link in network.substrate.links]
        self.primary_quota: Floats = frozen(np.array(shares, dtype=float) * network.bandwidth)
        self.backup_quota: Floats = frozen(network.bandwidth - self.primary_quota)
        capacity = network.rows.capacity
        self.load: Floats = frozen(np.zeros(len(capacity)))
        self.bookings: dict[str, Booking] = {}
        self.embeddings: dict[str, Embedding] = {}
        self.down_links: frozenset[int] = frozenset()
        self.down_nodes: frozenset[int] = frozenset()
        self._failures: list[tuple[frozenset[int], frozenset[int]]] = []
        # By link, who crosses it. Copies share it until they change, and a failure fills it.
        self._crossers: dict[int, list[str]] | None = None
        self._limit = capacity + SLACK * np.maximum(capacity, 1.0)
        self._quota_limit = self.primary_quota + SLACK * np.maximum(self.primary_quota, 1.0)

    def copy(self) -> Self:
        """An independent ledger in the same state."""
        if self._crossers is None:
            self._crossers = {}
        twin = copy.copy(self)
        twin.bookings, twin.embeddings = dict(self.bookings), dict(self.embeddings)
        return twin

    def lift_primary_quota(self) -> None:
        """Let admissions use all free bandwidth, as a recovery that re-embeds may."""
        self.primary_quota = self.network.bandwidth
        self._quota_limit = self._limit[self.network.rows.primary]

    def admit(self, booking: Booking) -> None:
        """Book a new request, within the primary quotas and on links that are up."""
        if self.down_links and not self.down_links.isdisjoint(booking.links):
            name = self.network.link_name(min(self.down_links & booking.links))
            raise ViolationError(f"a flow crosses link {name}, which is down")
        self.apply({booking.request.id: booking}, admission=True)

    def apply(
        self,
        changes: Mapping[str, Booking | None],
        *,
        admission: bool = False,
        hosts_may_be_down: bool = False,
    ) -> None:
        """Replace what these requests hold; None releases. A violation changes nothing."""
        gone: list[Loads] = []
        come: list[Loads] = []
        for name, booking in changes.items():
            old = self.bookings.get(name)
            if booking and self.down_nodes and not hosts_may_be_down:
                self._check_hosts_are_up(booking, old)
            kept = old and booking and old.plain is booking.plain
            for loads, own in ((gone, old), (come, booking)):
                if own and not kept:
                    loads.append(own.plain.loads)
                if own and own.detours:
                    loads.append(own.detours)
        load = self.load.copy()
        for rows, rounded, _ in gone:
            np.subtract.at(load, rows, rounded)
        for rows, rounded, _ in come:
            np.add.at(load, rows, rounded)
        if come:
            self._check_capacity(load, admission)
        self.load, self._crossers = frozen(load), None
        for name, booking in changes.items():
            if booking:
                self.bookings[name] = booking
                self._appraise(name)
            else:
                del self.bookings[name], self.embeddings[name]

    def switch(
        self, failure: Failure, down: bool
    ) -> tuple[frozenset[int], frozenset[int], dict[str, Embedding]]:
        """Begin or end a failure: the links and nodes that change, and who ran on them, as then."""
        # A list, as failures may overlap on one link; and a new one, as copies share it.
        going_on = self._failures = self._failures.copy()
        (going_on.append if down else going_on.remove)(self.network.taken_down(failure))
        down_links = frozenset([link for links, _ in going_on for link in links])
        down_nodes = frozenset([node for _, nodes in going_on for node in nodes])
        links, nodes = down_links ^ self.down_links, down_nodes ^ self.down_nodes
        self.down_links, self.down_nodes = down_links, down_nodes
        affected = {name: self.embeddings[name] for name in self._running_on(links, nodes)}
        for name in affected:
            self._appraise(name)
        return links, nodes, affected

    def _running_on(self, links: frozenset[int], nodes: frozenset[int]) -> list[str]:
        if self._crossers is None or len(links) != 1 or nodes:
            return [
                name
                for name, booking in self.bookings.items()
                if not booking.links.isdisjoint(links)
                or (nodes and not nodes.isdisjoint(booking.allocation.hosts))
            ]
        if not self._crossers:
            for name, booking in self.bookings.items():
                for link in booking.links:
                    self._crossers.setdefault(link, []).append(name)
        return self._crossers.get(min(links), [])

    def losses(self, booking: Booking, down: frozenset[int], standby: bool) -> dict[int, float]:
        """By virtual link, what its flows fail to carry while these links are down."""
        lost: dict[int, float] = {}
        flows, routes = booking.allocation.flows, booking.plain.routes
        links_of = self.network.cached_links_of
        for position in booking.plain.crossing(down):
            flow = flows[position]
            if standby or flow.role == "primary":
                carried = 0.0
                if flow.detours:
                    around = dict.fromkeys(down.intersection(routes[position]), 0.0)
                    for detour in flow.detours:
                        if detour.around in around and down.isdisjoint(links_of(detour.path)):
                            around[detour.around] += detour.bandwidth
                    carried = min(flow.bandwidth, *around.values())
                lost[flow.link] = lost.get(flow.link, 0.0) + flow.bandwidth - carried
        return lost

    def _appraise(self, name: str) -> None:
        booking, missing = self.bookings[name], []
        plain, links = booking.plain, booking.request.links
        if plain.unmet or not self.down_links.isdisjoint(plain.links):
            lost = dict.fromkeys(plain.unmet, 0.0) | self.losses(booking, self.down_links, True)
            for index in sorted(lost):
                given = max(0.0, plain.primary[index] + plain.standby.get(index, 0.0) - lost[index])
                if links[index].bandwidth > given + TOLERANCE * max(1.0, given):
                    missing.append((index, links[index].bandwidth - given))
        self.embeddings[name] = Embedding(booking.request, booking.allocation, tuple(missing))

    def _check_hosts_are_up(self, booking: Booking, old: Booking | None) -> None:
        for row, host in enumerate(booking.allocation.hosts):
            if host in self.down_nodes and not (old and old.allocation.hosts[row] == host):
                raise ViolationError(f"host {self.network.ids[host]!r} is down")

    def _check_capacity(self, load: Floats, admission: bool) -> None:
        network, rows = self.network, self.network.rows
        total = rows.pooled(load)
        over: Bools = total > self._limit[: len(total)]
        if np.count_nonzero(over):
            row = int(over.argmax())
            where, limit = rows.name(row), self._limit[row]
            kind = ResourceError if rows.cpu.stop <= row < rows.primary.start else ViolationError
            raise kind(f"it overbooks {where}: {total[row]:g} of {limit:.5g}")
        primary = load[rows.primary]
        if admission and np.count_nonzero(over := primary > self._quota_limit):
            over &= primary > self.load[rows.primary]
            if over.any():
                link = int(over.argmax())
                raise ViolationError(
                    f"it overbooks the primary quota of link {network.link_name(link)}: "
                    f"{primary[link]:g} of {self.primary_quota[link]:g}; keep to view.primary_room"
                )
