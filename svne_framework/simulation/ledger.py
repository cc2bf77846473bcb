"""The ledger records what each request holds and what is down. It books a change whole or not."""

import copy
from collections.abc import Mapping
from typing import Self

import numpy as np

from ..contract import Bools, Floats, Network, frozen
from ..model import Economics, Embedding, Failure
from ..model.values import SLACK, TOLERANCE
from .reservation import Booking, Loads, ResourceError, ViolationError


class Ledger:
    """The state of the network in a run.

    `load` holds every load, laid out as `network.rows` says. It is replaced and never written to,
    so views and trial copies share it safely.

    Args:
        network: The substrate network.
        economics: The prices, which views pass on to the strategies.
        alpha: The share of each link for primary flows, unless the link states its own.
    """

    def __init__(self, network: Network, economics: Economics, alpha: float) -> None:
        self.network = network
        self.economics = economics
        self.time = 0.0
        self.requests_left = 0
        shares = [alpha if link.alpha is None else link.alpha for link in network.substrate.links]
        self.primary_quota: Floats = frozen(np.array(shares, dtype=float) * network.bandwidth)
        self.backup_quota: Floats = frozen(network.bandwidth - self.primary_quota)
        capacity = network.rows.capacity
        self.load: Floats = frozen(np.zeros(len(capacity)))
        self.bookings: dict[str, Booking] = {}
        self.embeddings: dict[str, Embedding] = {}
        self.down_links: frozenset[int] = frozenset()
        self.down_nodes: frozenset[int] = frozenset()
        # The links and nodes of each failure in progress. Failures may overlap on one link.
        self._failures: list[tuple[frozenset[int], frozenset[int]]] = []
        # A stress test fails each link in a copy of one ledger. The copies share this index until
        # they change, and the first failure fills it. None means that it would not pay.
        self._requests_by_link: dict[int, list[str]] | None = None
        # The slack forgives a solver's rounding errors.
        self._limit = capacity + SLACK * np.maximum(capacity, 1.0)
        self._quota_limit = self.primary_quota + SLACK * np.maximum(self.primary_quota, 1.0)

    def copy(self) -> Self:
        """Return an independent ledger in the same state."""
        if self._requests_by_link is None:
            self._requests_by_link = {}
        copied = copy.copy(self)
        copied.bookings = dict(self.bookings)
        copied.embeddings = dict(self.embeddings)
        return copied

    def lift_primary_quota(self) -> None:
        """Let admissions use all free bandwidth, as a recovery that re-embeds may."""
        self.primary_quota = self.network.bandwidth
        self._quota_limit = self._limit[self.network.rows.primary]

    def admit(self, booking: Booking) -> None:
        """Book a new request.

        Raises:
            ViolationError: If it uses what is down, or exceeds a capacity or a primary quota.
        """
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
        """Replace what some requests hold, all at once.

        Args:
            changes: By request id, the new booking, or None to release the request.
            admission: Whether the primary quotas apply, as they do to a new request.
            hosts_may_be_down: Whether a virtual node may move onto a host that is down.

        Raises:
            ViolationError: If the changes do not fit. The ledger is then as it was.
        """
        released: list[Loads] = []
        taken: list[Loads] = []
        for request_id, new in changes.items():
            old = self.bookings.get(request_id)
            if new and self.down_nodes and not hosts_may_be_down:
                self._check_hosts_are_up(new, old)
            only_detours_change = old and new and old.reservation is new.reservation
            if old and not only_detours_change:
                released.append(old.reservation.loads)
            if old and old.detours:
                released.append(old.detours)
            if new and not only_detours_change:
                taken.append(new.reservation.loads)
            if new and new.detours:
                taken.append(new.detours)

        load = self.load.copy()
        for loads in released:
            np.subtract.at(load, loads.rows, loads.rounded)
        for loads in taken:
            np.add.at(load, loads.rows, loads.rounded)
        if taken:
            self._check_capacity(load)
            if admission:
                self._check_primary_quota(load)

        self.load = frozen(load)
        self._requests_by_link = None
        for request_id, new in changes.items():
            if new:
                self.bookings[request_id] = new
                self._update_embedding(request_id)
            else:
                del self.bookings[request_id]
                del self.embeddings[request_id]

    def switch(
        self, failure: Failure, down: bool
    ) -> tuple[frozenset[int], frozenset[int], dict[str, Embedding]]:
        """Begin or end a failure.

        Args:
            failure: What fails or is repaired.
            down: True as the failure begins, and False as it ends.

        Returns:
            The links and the nodes whose state changes, and by id the requests that run on them,
            as they were before the change.
        """
        failures = self._failures.copy()  # copies of the ledger share the old list
        if down:
            failures.append(self.network.taken_down(failure))
        else:
            failures.remove(self.network.taken_down(failure))
        self._failures = failures

        down_links = frozenset([link for links, _ in failures for link in links])
        down_nodes = frozenset([node for _, nodes in failures for node in nodes])
        changed_links = down_links ^ self.down_links
        changed_nodes = down_nodes ^ self.down_nodes
        self.down_links = down_links
        self.down_nodes = down_nodes

        affected = {}
        for request_id in self._running_on(changed_links, changed_nodes):
            affected[request_id] = self.embeddings[request_id]
            self._update_embedding(request_id)
        return changed_links, changed_nodes, affected

    def losses(self, booking: Booking, down: frozenset[int], standby: bool) -> dict[int, float]:
        """Work out what a request's flows fail to carry while some links are down.

        Args:
            booking: What the request holds.
            down: The links that are down.
            standby: Whether to count its backup flows as well as its primary ones.

        Returns:
            By virtual link, the bandwidth that crosses those links and that no detour carries.
        """
        lost: dict[int, float] = {}
        flows = booking.allocation.flows
        routes = booking.reservation.routes
        links_of = self.network.cached_links_of
        for position in booking.reservation.crossing(down):
            flow = flows[position]
            if not standby and flow.role != "primary":
                continue
            carried = 0.0
            if flow.detours:
                # The flow carries as much as gets around the worst of its failed links.
                detoured = dict.fromkeys(down.intersection(routes[position]), 0.0)
                for detour in flow.detours:
                    if detour.around in detoured and down.isdisjoint(links_of(detour.path)):
                        detoured[detour.around] += detour.bandwidth
                carried = min(flow.bandwidth, *detoured.values())
            lost[flow.link] = lost.get(flow.link, 0.0) + flow.bandwidth - carried
        return lost

    def _running_on(self, links: frozenset[int], nodes: frozenset[int]) -> list[str]:
        """Return the ids of the requests that use any of these links or hosts, oldest first."""
        index = self._requests_by_link
        if index is None or len(links) != 1 or nodes:
            return [
                request_id
                for request_id, booking in self.bookings.items()
                if not booking.links.isdisjoint(links)
                or (nodes and not nodes.isdisjoint(booking.allocation.hosts))
            ]
        if not index:
            for request_id, booking in self.bookings.items():
                for link in booking.links:
                    index.setdefault(link, []).append(request_id)
        (failed_link,) = links
        return index.get(failed_link, [])

    def _update_embedding(self, request_id: str) -> None:
        """Record what strategies see of a request: its allocation and the bandwidth it misses."""
        booking = self.bookings[request_id]
        reservation = booking.reservation
        missing = []
        if reservation.unmet or not self.down_links.isdisjoint(reservation.links):
            lost = dict.fromkeys(reservation.unmet, 0.0)
            lost.update(self.losses(booking, self.down_links, standby=True))
            for index in sorted(lost):
                wanted = booking.request.links[index].bandwidth
                reserved = reservation.primary[index] + reservation.standby.get(index, 0.0)
                carried = max(0.0, reserved - lost[index])
                if wanted > carried + TOLERANCE * max(1.0, carried):
                    missing.append((index, wanted - carried))
        if reservation.inside_hosts and self.down_nodes:
            missing = sorted(missing + self._lost_inside_hosts(booking))
        self.embeddings[request_id] = Embedding(booking.request, booking.allocation, tuple(missing))

    def _lost_inside_hosts(self, booking: Booking) -> list[tuple[int, float]]:
        """Return the virtual links that lie inside a host that is down, with their bandwidths."""
        lost = []
        for index in booking.reservation.inside_hosts:
            host, _ = booking.reservation.ends[index]
            bandwidth = booking.request.links[index].bandwidth
            if host in self.down_nodes and bandwidth > TOLERANCE:
                lost.append((index, bandwidth))
        return lost

    def _check_hosts_are_up(self, new: Booking, old: Booking | None) -> None:
        """Refuse to put a virtual node on a failed host. One that is there already may stay."""
        for virtual_node, host in enumerate(new.allocation.hosts):
            if host not in self.down_nodes:
                continue
            if old is None or old.allocation.hosts[virtual_node] != host:
                raise ViolationError(f"host {self.network.ids[host]!r} is down")

    def _check_capacity(self, load: Floats) -> None:
        rows = self.network.rows
        total = rows.pooled(load)
        overbooked: Bools = total > self._limit[: len(total)]
        if not np.count_nonzero(overbooked):  # quicker than any() on a short array
            return
        row = int(overbooked.argmax())
        cause = f"it overbooks {rows.name(row)}: {total[row]:g} of {self._limit[row]:.5g}"
        is_further_resource = rows.cpu.stop <= row < rows.primary.start
        if is_further_resource:
            raise ResourceError(cause)
        raise ViolationError(cause)

    def _check_primary_quota(self, load: Floats) -> None:
        primary_rows = self.network.rows.primary
        primary = load[primary_rows]
        overbooked: Bools = primary > self._quota_limit
        if not np.count_nonzero(overbooked):
            return
        # A recovery may have filled a link beyond its quota. Only adding to that is a fault.
        overbooked &= primary > self.load[primary_rows]
        if overbooked.any():
            link = int(overbooked.argmax())
            raise ViolationError(
                f"it overbooks the primary quota of link {self.network.link_name(link)}: "
                f"{primary[link]:g} of {self.primary_quota[link]:g}; keep to view.primary_room"
            )
