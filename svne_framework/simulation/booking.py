"""Checks one allocation against the model, and turns it into the loads it puts on the network."""

import math
import operator
from collections.abc import Iterable
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from ..contract import Floats, Ints, Network
from ..model import Allocation, Detour, Flow, Placement, Request
from ..model.values import TOLERANCE

# Half the model's tolerance, so that what is booked here passes any other check of a trace.
SLACK = TOLERANCE / 2


class ViolationError(Exception):
    """A proposal breaks a rule of the model."""


class ResourceError(ViolationError):
    """It overbooks a resource other than CPU and bandwidth."""


class Loads(NamedTuple):
    """Amounts by row of the ledger; see `LoadRows`."""

    rows: Ints
    amounts: Floats


class Reservation(NamedTuple):
    """An allocation without its detours, which is the part that a failure seldom changes."""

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
        if not allowed[row, host]:
            raise ViolationError(
                f"host {network.ids[host]!r} is outside the location bound or the candidates "
                f"of virtual node {request.nodes[row].id!r}; choose from view.eligible(request)"
            )
    return hosts


def make_booking(
    network: Network, request: Request, hosts: Placement, flows: Iterable[Flow], admission: bool
) -> Booking:
    """Check flows between checked hosts. An admission must meet each virtual link exactly."""
    ends, virtual_links, links_of = request.ends(hosts), request.links, network.cached_links_of
    given, parts, standby = [0.0] * len(ends), [0] * len(ends), dict[int, float]()
    routes, kept, widths, pools = [], [], [], []
    first_primary, first_backup = network.rows.primary.start, network.rows.backup.start
    try:
        for flow in flows:
            if type(flow) is not Flow:
                raise ViolationError(f"expected a Flow, not {flow!r:.60}")
            if (
                type(flow.path) is not tuple
                or type(flow.bandwidth) is not float
                or flow.detours != ()
            ):
                flow = _copied(flow)  # noqa: PLW2901
            index, path, bandwidth = flow.link, flow.path, flow.bandwidth
            if not 0 <= index < len(ends):
                raise ViolationError(f"the request has no virtual link {index}")
            if not 0 <= bandwidth < math.inf:
                raise ViolationError(f"a flow of virtual link {index} has bandwidth {bandwidth}")
            routes.append(links_of(path))
            if (path[0], path[-1]) != ends[index] and (path[-1], path[0]) != ends[index]:
                raise ViolationError(f"path {path} does not join the hosts of virtual link {index}")
            bound = virtual_links[index].max_delay
            if bound is not None and network.delay_of(path) > bound + SLACK * max(1.0, bound):
                raise ViolationError(f"path {path} exceeds the max_delay of virtual link {index}")
            if flow.role == "primary":
                given[index] += bandwidth
                parts[index] += 1
                pools.append(first_primary)
            elif flow.role == "backup":
                standby[index] = standby.get(index, 0.0) + bandwidth
                pools.append(first_backup)
            else:
                raise ViolationError(f"a flow's role is 'primary' or 'backup', not {flow.role!r}")
            widths.append(bandwidth)
            kept.append(flow)
    except (ValueError, TypeError, AttributeError) as error:
        raise ViolationError(f"malformed flow: {error}") from None
    if not request.splittable and max(parts, default=0) > 1:
        raise ViolationError("it splits a link of a request whose `splittable` is false")
    unmet = [
        index
        for index, link in enumerate(virtual_links)
        if (gap := abs(given[index] - link.bandwidth)) > SLACK and gap > SLACK * link.bandwidth
    ]
    if admission and unmet:
        link = virtual_links[unmet[0]]
        raise ViolationError(
            f"virtual link {unmet[0]} ({link.source}–{link.target}) gets {given[unmet[0]]:g} "
            f"of its bandwidth {link.bandwidth:g}"
        )
    # The hosts are entries of one row each, in the pool that starts at 0.
    links, (seats, demands) = [*chain.from_iterable(routes)], network.rows.hosted(request, hosts)
    lengths = np.array([1] * len(seats) + [*map(len, routes)])
    rows = np.array(seats + links) + np.array([0] * len(seats) + pools).repeat(lengths)
    amounts = np.array(demands + widths, dtype=float).repeat(lengths)
    plain = Reservation(routes, frozenset(links), Loads(rows, amounts), given, standby, unmet, {})
    return _with_detours(network, request, Allocation(hosts, tuple(kept)), plain)


def rebook(
    network: Network, request: Request, old: Booking | None, allocation: Allocation
) -> Booking:
    """Check a recovery's allocation. If only detours differ, only those are checked anew."""
    if not isinstance(allocation, Allocation):
        raise ViolationError(f"expected an Allocation or None, not {allocation!r:.60}")
    if not old or allocation.hosts is not old.allocation.hosts:
        hosts = check_placement(network, request, allocation.hosts)
        return make_booking(network, request, hosts, allocation.flows, False)
    flows, before = list(allocation.flows), old.allocation.flows
    if len(flows) == len(before):
        for position in compress(range(len(flows)), map(operator.is_not, flows, before)):
            flow, was = flows[position], before[position]
            if type(flow) is not Flow or flow.with_detours(was.detours) != was:
                break
            flows[position] = _copied(was.with_detours(flow.detours))
        else:
            return _with_detours(
                network, request, Allocation(allocation.hosts, tuple(flows)), old.plain
            )
    return make_booking(network, request, allocation.hosts, flows, False)


def _with_detours(
    network: Network, request: Request, allocation: Allocation, plain: Reservation
) -> Booking:
    links: list[int] = []
    widths: list[float] = []
    flows = allocation.flows
    for position in compress(range(len(flows)), map(operator.attrgetter("detours"), flows)):
        for detour in flows[position].detours:
            links += (own := _check_detour(network, detour, plain.routes[position]))
            widths += [detour.bandwidth] * len(own)
    if not links:
        return Booking(request, allocation, plain, plain.links, None)
    first_backup = network.rows.backup.start
    detours = Loads(np.array([first_backup + link for link in links]), np.array(widths))
    return Booking(request, allocation, plain, plain.links.union(links), detours)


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
