"""Checks one allocation against the model, and turns it into the loads it puts on the network."""

import math
import operator
from collections.abc import Iterable
from itertools import chain, compress, count
from typing import NamedTuple

import numpy as np

from ..contract import Floats, Ints, Network
from ..model import Allocation, Detour, Flow, Placement, Request
from ..model.values import SLACK


class ViolationError(Exception):
    """A proposal breaks a rule of the model."""


class ResourceError(ViolationError):
    """It overbooks a resource other than CPU and bandwidth."""


class Loads(NamedTuple):
    """Amounts by row of the ledger; see `LoadRows`."""

    rows: Ints
    rounded: Floats
    amounts: Floats


class Reservation(NamedTuple):
    """An allocation without its detours, which is the part that a failure seldom changes."""

    ends: list[tuple[int, int]]
    routes: list[tuple[int, ...]]
    """The links of each flow."""
    links: frozenset[int]
    loads: Loads
    primary: list[float]
    """Each virtual link's primary bandwidth."""
    standby: dict[int, float]
    unmet: list[int]
    """The virtual links whose primary flows do not add up to their bandwidth."""
    known_crossings: dict[int, list[int]]

    def crossing(self, down: frozenset[int]) -> list[int]:
        """The positions of the flows over these links. Kept, as one failure asks several times."""
        found: list[int] = []
        for link in down & self.links:
            if link not in self.known_crossings:
                own = [position for position, route in enumerate(self.routes) if link in route]
                self.known_crossings[link] = own
            found += self.known_crossings[link]
        return sorted(set(found)) if found[1:] else found


class Booking(NamedTuple):
    """A valid allocation."""

    request: Request
    allocation: Allocation
    plain: Reservation
    links: frozenset[int]
    """Every link under a flow or a detour."""
    detours: Loads | None


def check_placement(network: Network, request: Request, proposal: Iterable[int]) -> Placement:
    """Distinct hosts, one a virtual node, each within its bounds."""
    try:
        hosts = tuple(map(operator.index, proposal))
    except TypeError:
        raise ViolationError(
            f"a placement is a sequence of node positions, not {proposal!r:.60}; "
            "yield one list of hosts for each placement"
        ) from None
    if len(hosts) != len(request.nodes):
        raise ViolationError(f"{len(hosts)} hosts for {len(request.nodes)} virtual nodes")
    if len(set(hosts)) < len(hosts):
        raise ViolationError("two virtual nodes share a host")
    allowed = network.allowed(request)
    for row, host in enumerate(hosts):
        if not 0 <= host < len(network.ids):
            raise ViolationError(f"there is no node at position {host}")
        if not allowed.item(row, host):
            raise ViolationError(
                f"host {network.ids[host]!r} is outside the location bound or the candidates "
                f"of virtual node {request.nodes[row].id!r}; choose from view.eligible(request)"
            )
    return hosts


def make_booking(
    network: Network, request: Request, hosts: Placement, flows: Iterable[Flow]
) -> Booking:
    """Check an admission's flows between checked hosts. They must meet each link exactly."""
    booking = _booked(network, request, hosts, list(flows), None)
    if booking.plain.unmet:
        link = request.links[index := booking.plain.unmet[0]]
        raise ViolationError(
            f"virtual link {index} ({link.source}–{link.target}) gets "
            f"{booking.plain.primary[index]:g} of its bandwidth {link.bandwidth:g}"
        )
    return booking


def rebook(
    network: Network, request: Request, old: Booking | None, allocation: Allocation
) -> Booking:
    """Check a recovery's allocation. On the same hosts, only what differs is checked anew."""
    if not isinstance(allocation, Allocation):
        raise ViolationError(f"expected an Allocation or None, not {allocation!r:.60}")
    hosts, flows = allocation.hosts, list(allocation.flows)
    if not old or hosts is not old.allocation.hosts:
        return _booked(network, request, check_placement(network, request, hosts), flows, None)
    if len(flows) == len(before := old.allocation.flows):
        for position in _differing(flows, before):
            flow, was = flows[position], before[position]
            if type(flow) is not Flow or flow.with_detours(was.detours) != was:
                break
            flows[position] = _copied(was.with_detours(flow.detours))
        else:
            return _with_detours(network, request, Allocation(hosts, tuple(flows)), old.plain)
    return _booked(network, request, hosts, flows, old)


def _differing(flows: list[Flow], before: tuple[Flow, ...]) -> list[int]:
    changed = compress(count(), map(operator.is_not, flows, before))
    return [*changed, *range(len(before), len(flows))]


def _booked(
    network: Network, request: Request, hosts: Placement, flows: list[Flow], old: Booking | None
) -> Booking:
    ends, virtual_links = old.plain.ends if old else request.ends(hosts), request.links
    routes, links_of = old.plain.routes[: len(flows)] if old else [], network.cached_links_of
    routes += [()] * (len(flows) - len(routes))
    try:
        for position in _differing(flows, old.allocation.flows) if old else range(len(flows)):
            if type(flow := flows[position]) is not Flow:
                raise ViolationError(f"expected a Flow, not {flow!r:.60}")
            index, path, bandwidth = flow.link, flow.path, flow.bandwidth
            if type(path) is not tuple or type(bandwidth) is not float or flow.detours != ():
                flow = flows[position] = _copied(flow)
                path, bandwidth = flow.path, flow.bandwidth
            if not 0 <= index < len(ends):
                raise ViolationError(f"the request has no virtual link {index}")
            if not 0 <= bandwidth < math.inf:
                raise ViolationError(f"a flow of virtual link {index} has bandwidth {bandwidth}")
            routes[position], bound = links_of(path), virtual_links[index].max_delay
            if (path[0], path[-1]) != ends[index] and (path[-1], path[0]) != ends[index]:
                raise ViolationError(f"path {path} does not join the hosts of virtual link {index}")
            if bound is not None and network.delay_of(path) > bound + SLACK * max(1.0, bound):
                raise ViolationError(f"path {path} exceeds the max_delay of virtual link {index}")
    except (ValueError, TypeError, AttributeError) as error:
        raise ViolationError(f"malformed flow: {error}") from None
    given = [0.0] * len(ends)
    standby: dict[int, float] = {}
    for flow in flows:
        if flow.role == "primary":
            given[flow.link] += flow.bandwidth
        elif flow.role == "backup":
            standby[flow.link] = standby.get(flow.link, 0.0) + flow.bandwidth
        else:
            raise ViolationError(f"a flow's role is 'primary' or 'backup', not {flow.role!r}")
    served = () if request.splittable else [f.link for f in flows if f.role == "primary"]
    if len(set(served)) < len(served):
        raise ViolationError("it splits a link of a request whose `splittable` is false")
    wanted = [link.bandwidth for link in virtual_links]
    unmet = [
        index
        for index in compress(count(), map(operator.ne, given, wanted))
        if abs(given[index] - wanted[index]) > SLACK * max(1.0, wanted[index])
    ]
    # The hosts come first, as entries of one row each.
    layout, links = network.rows, [*chain.from_iterable(routes)]
    seats, demands = layout.hosted(request, hosts)
    rows, lengths = np.array(seats + links, np.intp), [1] * len(seats) + [*map(len, routes)]
    rows[len(seats) :] += layout.primary.start
    if standby:
        stands_by = np.repeat([False] * len(seats) + [f.role == "backup" for f in flows], lengths)
        rows[stands_by] += layout.backup.start - layout.primary.start
    amounts = np.array(demands + [flow.bandwidth for flow in flows], float).repeat(lengths)
    loads = _loads(network, rows, amounts)
    plain = Reservation(ends, routes, frozenset(links), loads, given, standby, unmet, {})
    return _with_detours(network, request, Allocation(hosts, tuple(flows)), plain)


def _with_detours(
    network: Network, request: Request, allocation: Allocation, plain: Reservation
) -> Booking:
    links: list[int] = []
    widths: list[float] = []
    flows = allocation.flows
    for position in compress(count(), map(operator.attrgetter("detours"), flows)):
        for detour in flows[position].detours:
            links += (own := _check_detour(network, detour, plain.routes[position]))
            widths += [detour.bandwidth] * len(own)
    if not links:
        return Booking(request, allocation, plain, plain.links, None)
    first_backup = network.rows.backup.start
    detours = _loads(network, np.array([first_backup + link for link in links]), np.array(widths))
    return Booking(request, allocation, plain, plain.links.union(links), detours)


def _loads(network: Network, rows: Ints, amounts: Floats) -> Loads:
    rounder = network.rows.rounder[rows]
    return Loads(rows, (amounts + rounder) - rounder, amounts)


def _copied(flow: Flow) -> Flow:
    """The flow in immutable parts, so that its author cannot change it once it is booked."""
    detours = tuple([Detour(d.around, tuple(d.path), float(d.bandwidth)) for d in flow.detours])
    return Flow(flow.link, tuple(flow.path), float(flow.bandwidth), flow.role, detours)


def _check_detour(network: Network, detour: Detour, route: tuple[int, ...]) -> tuple[int, ...]:
    try:
        links = network.cached_links_of(detour.path)
    except ValueError as error:
        raise ViolationError(f"malformed detour: {error}") from None
    if detour.around not in route:
        raise ViolationError(f"a detour goes around link {detour.around}, which is not on its flow")
    sites = network.sites_of(detour.path)
    if not links or detour.around not in network.between(sites[0], sites[-1]):
        raise ViolationError(f"detour {detour.path} does not join the ends of link {detour.around}")
    if not 0 <= detour.bandwidth < math.inf:
        raise ViolationError(f"a detour has bandwidth {detour.bandwidth}")
    return links
