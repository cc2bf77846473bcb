"""The records that the ledger keeps of a request, and the errors with which it refuses one."""

from typing import NamedTuple

from ..contract import Floats, Ints
from ..model import Allocation, Request


class ViolationError(Exception):
    """A strategy's proposal breaks a rule of the model."""


class ResourceError(ViolationError):
    """A strategy's proposal overbooks a resource other than CPU and bandwidth."""


class ChainError(ViolationError):
    """A strategy's proposal exceeds the delay bound of a service chain."""


class Loads(NamedTuple):
    """Amounts to add to rows of the ledger, which `LoadRows` lays out. A row may repeat."""

    rows: Ints
    rounded: Floats
    """The amounts on a grid on which sums are exact, so that the ledger never drifts."""
    amounts: Floats


class Reservation(NamedTuple):
    """What an allocation's hosts and flows hold, without its detours.

    A recovery seldom changes this part, so the old and the new booking can share it.
    """

    ends: list[tuple[int, int]]
    """The two hosts of each virtual link."""
    routes: list[tuple[int, ...]]
    """The substrate links of each flow."""
    links: frozenset[int]
    """Every substrate link under a flow."""
    loads: Loads
    primary: list[float]
    """Each virtual link's primary bandwidth."""
    standby: dict[int, float]
    """The bandwidth of backup flows, for the virtual links that have any."""
    unmet: list[int]
    """The virtual links whose primary flows do not add up to their bandwidth."""
    inside_hosts: list[int]
    """The virtual links with both ends on one host, which have no flow."""
    flows_by_link: dict[int, list[int]]
    """The cache of `crossing`, which one failure calls several times."""

    def crossing(self, down: frozenset[int]) -> list[int]:
        """Return the positions of the flows that cross any of the links in `down`, in order."""
        positions: list[int] = []
        for link in down & self.links:
            if link not in self.flows_by_link:
                self.flows_by_link[link] = [
                    position for position, route in enumerate(self.routes) if link in route
                ]
            positions += self.flows_by_link[link]
        if len(positions) > 1:
            return sorted(set(positions))
        return positions


class Booking(NamedTuple):
    """An allocation that has passed the checks, with the loads that it puts on the network."""

    request: Request
    allocation: Allocation
    reservation: Reservation
    links: frozenset[int]
    """Every substrate link under a flow or a detour."""
    detours: Loads | None
    bounded: Request | None = None
    """The request with its chains' bounds split among its links, if a strategy needs that."""

    @property
    def plain(self) -> Reservation:
        """The reservation, under its earlier name."""
        return self.reservation
