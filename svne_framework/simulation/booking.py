"""Checks one allocation against the model, and turns it into the loads it puts on the network.

Every flow of every request passes through here, and again at each failure that hits it. So the
checks of one flow stand in one loop, and `compress(count(), map(...))` picks positions out of a
list without a loop in Python.
"""

import itertools
import math
import operator
from collections.abc import Iterable, Sequence
from itertools import compress, count

import numpy as np

from ..contract import Floats, Ints, Network, View
from ..model import Allocation, Detour, Flow, Placement, Request
from ..model.values import SLACK
from ..toolkit.chains import chain_delay, slowest_flows
from .reservation import Booking, ChainError, Loads, Reservation, ViolationError


def check_placement(network: Network, request: Request, proposal: Iterable[int]) -> Placement:
    """Check that each virtual node has a host within its bounds, which it shares only if it may.

    Args:
        network: The substrate network.
        request: The request to place.
        proposal: A host's position for each virtual node.

    Returns:
        The hosts as a tuple of plain integers.

    Raises:
        ViolationError: If the placement breaks a rule.
    """
    try:
        hosts = tuple(map(operator.index, proposal))
    except TypeError:
        raise ViolationError(
            f"a placement is a sequence of node positions, not {proposal!r:.60}; "
            "yield one list of hosts for each placement"
        ) from None
    if len(hosts) != len(request.nodes):
        raise ViolationError(f"{len(hosts)} hosts for {len(request.nodes)} virtual nodes")
    if len(set(hosts)) < len(hosts) and not request.colocate:
        raise ViolationError("two virtual nodes share a host")
    allowed = network.allowed(request)
    for virtual_node, host in enumerate(hosts):
        if not 0 <= host < len(network.ids):
            raise ViolationError(f"there is no node at position {host}")
        if not allowed.item(virtual_node, host):
            name = request.nodes[virtual_node].id
            raise ViolationError(
                f"host {network.ids[host]!r} is outside the location bound or the candidates "
                f"of virtual node {name!r}; choose from view.eligible(request)"
            )
    return hosts


def check_shared_hosts(request: Request, hosts: Placement, view: View) -> None:
    """Check that each host has room for all the virtual nodes that a placement puts on it.

    Raises:
        ViolationError: If one has not.
    """
    network = view.network
    rows, amounts = network.rows.hosted(request, hosts)
    needed = np.bincount(rows, amounts, network.rows.primary.start)
    free = np.concatenate([view.cpu, *view.resources.values()])
    capacity = network.rows.capacity[: len(free)]
    overbooked = needed > free + SLACK / 2 * np.maximum(capacity, 1.0)
    if overbooked.any():
        row = int(overbooked.argmax())
        raise ViolationError(
            f"it overbooks {network.rows.name(row)}: the virtual nodes that share it "
            f"need {needed[row]:g}, and {free[row]:g} is free"
        )


def make_booking(
    network: Network, request: Request, hosts: Placement, flows: Iterable[Flow]
) -> Booking:
    """Check the flows of a new request, which must give each virtual link exactly its bandwidth.

    Args:
        network: The substrate network.
        request: The request to admit.
        hosts: Its placement, which `check_placement` has passed.
        flows: The link embedder's proposal.

    Returns:
        The booking. Whether the network has room for it is for the ledger to say.

    Raises:
        ViolationError: If a flow breaks a rule.
    """
    booking = _book_flows(network, request, hosts, list(flows), None)
    reservation = booking.reservation
    if reservation.unmet:
        index = reservation.unmet[0]
        link = request.links[index]
        raise ViolationError(
            f"virtual link {index} ({link.source}–{link.target}) gets "
            f"{reservation.primary[index]:g} of its bandwidth {link.bandwidth:g}"
        )
    return booking


def rebook(
    network: Network, request: Request, old: Booking | None, allocation: Allocation
) -> Booking:
    """Check a recovery's allocation. On the same hosts, only the flows that differ are checked.

    Args:
        network: The substrate network.
        request: The request to change.
        old: What the request holds now, if anything.
        allocation: The recovery's proposal. It may leave virtual links short of bandwidth.

    Returns:
        The booking that would replace `old`.

    Raises:
        ViolationError: If the allocation breaks a rule.
    """
    if not isinstance(allocation, Allocation):
        raise ViolationError(f"expected an Allocation or None, not {allocation!r:.60}")
    hosts = allocation.hosts
    flows = list(allocation.flows)
    if old is None or hosts is not old.allocation.hosts:
        hosts = check_placement(network, request, hosts)
        return _book_flows(network, request, hosts, flows, None)

    old_flows = old.allocation.flows
    if len(flows) != len(old_flows):
        return _book_flows(network, request, hosts, flows, old)
    for position in _changed_positions(flows, old_flows):
        flow = flows[position]
        old_flow = old_flows[position]
        if type(flow) is not Flow or flow.with_detours(old_flow.detours) != old_flow:
            return _book_flows(network, request, hosts, flows, old)
        flows[position] = _immutable_copy(old_flow.with_detours(flow.detours))
    # Only detours differ, so the old reservation still holds.
    return _book_detours(network, request, Allocation(hosts, tuple(flows)), old.reservation)


def _changed_positions(flows: list[Flow], old_flows: tuple[Flow, ...]) -> list[int]:
    """Return the positions at which `flows` has another object than `old_flows`, or a new one."""
    replaced = compress(count(), map(operator.is_not, flows, old_flows))
    added = range(len(old_flows), len(flows))
    return [*replaced, *added]


def _book_flows(
    network: Network, request: Request, hosts: Placement, flows: list[Flow], old: Booking | None
) -> Booking:
    """Check the flows, except those that `old` has already, and work out all their loads."""
    unchecked: Sequence[int]
    if old is None:
        ends = request.ends(hosts)
        routes = []
        unchecked = range(len(flows))
    else:
        ends = old.reservation.ends
        routes = old.reservation.routes[: len(flows)]
        unchecked = _changed_positions(flows, old.allocation.flows)
    routes += [()] * (len(flows) - len(routes))
    try:
        _check_flows(network, request, ends, unchecked, flows, routes)
    except (ValueError, TypeError, AttributeError) as error:
        raise ViolationError(f"malformed flow: {error}") from None

    primary, standby = _bandwidth_by_role(request, flows)
    if not request.splittable:
        _check_unsplit(flows)
    if request.chains:
        _check_chains(network, request, flows)
    wanted = [link.bandwidth for link in request.links]
    inside_hosts = []
    if request.colocate:
        inside_hosts = [index for index, (source, target) in enumerate(ends) if source == target]
        for index in inside_hosts:
            wanted[index] = 0.0
    inexact = compress(count(), map(operator.ne, primary, wanted))
    unmet = [
        index
        for index in inexact
        if abs(primary[index] - wanted[index]) > SLACK * max(1.0, wanted[index])
    ]
    hops = list(itertools.chain.from_iterable(routes))
    loads = _loads_of_flows(network, request, hosts, flows, routes, hops, bool(standby))
    reservation = Reservation(
        ends, routes, frozenset(hops), loads, primary, standby, unmet, inside_hosts, {}
    )
    return _book_detours(network, request, Allocation(hosts, tuple(flows)), reservation)


def _check_flows(
    network: Network,
    request: Request,
    ends: list[tuple[int, int]],
    positions: Sequence[int],
    flows: list[Flow],
    routes: list[tuple[int, ...]],
) -> None:
    """Check the flows at these positions, make them immutable, and fill in their `routes`."""
    virtual_links = request.links
    links_of = network.cached_links_of
    for position in positions:
        flow = flows[position]
        if type(flow) is not Flow:
            raise ViolationError(f"expected a Flow, not {flow!r:.60}")
        if type(flow.path) is not tuple or type(flow.bandwidth) is not float or flow.detours != ():
            flow = _immutable_copy(flow)
            flows[position] = flow
        index = flow.link
        path = flow.path
        if not 0 <= index < len(ends):
            raise ViolationError(f"the request has no virtual link {index}")
        if not 0 <= flow.bandwidth < math.inf:
            raise ViolationError(f"a flow of virtual link {index} has bandwidth {flow.bandwidth}")
        if request.colocate and ends[index][0] == ends[index][1]:
            raise ViolationError(
                f"virtual link {index} has both ends on one host, and takes no flow"
            )
        routes[position] = links_of(path)
        bound = virtual_links[index].max_delay
        if (path[0], path[-1]) != ends[index] and (path[-1], path[0]) != ends[index]:
            raise ViolationError(f"path {path} does not join the hosts of virtual link {index}")
        if bound is not None and network.delay_of(path) > bound + SLACK * max(1.0, bound):
            raise ViolationError(f"path {path} exceeds the max_delay of virtual link {index}")


def _check_chains(network: Network, request: Request, flows: list[Flow]) -> None:
    delays = slowest_flows(network, flows)
    for chain in request.chains:
        delay = chain_delay(request, chain, delays)
        if delay > chain.max_delay + SLACK * max(1.0, chain.max_delay):
            raise ChainError(
                f"the chain from {chain.nodes[0]!r} to {chain.nodes[-1]!r} takes {delay:g}, "
                f"which exceeds its max_delay of {chain.max_delay:g}"
            )


def _bandwidth_by_role(request: Request, flows: list[Flow]) -> tuple[list[float], dict[int, float]]:
    """Return what the primary flows and what the backup flows give each virtual link."""
    primary = [0.0] * len(request.links)
    standby: dict[int, float] = {}
    for flow in flows:
        if flow.role == "primary":
            primary[flow.link] += flow.bandwidth
        elif flow.role == "backup":
            standby[flow.link] = standby.get(flow.link, 0.0) + flow.bandwidth
        else:
            raise ViolationError(f"a flow's role is 'primary' or 'backup', not {flow.role!r}")
    return primary, standby


def _check_unsplit(flows: list[Flow]) -> None:
    served_links = [flow.link for flow in flows if flow.role == "primary"]
    if len(set(served_links)) < len(served_links):
        raise ViolationError("it splits a link of a request whose `splittable` is false")


def _loads_of_flows(
    network: Network,
    request: Request,
    hosts: Placement,
    flows: list[Flow],
    routes: list[tuple[int, ...]],
    hops: list[int],
    has_standby: bool,
) -> Loads:
    """Return a load for each demand on a host, and then one for each hop of each flow."""
    layout = network.rows
    host_rows, host_demands = layout.hosted(request, hosts)
    rows = np.array(host_rows + hops, np.intp)
    rows[len(host_rows) :] += layout.primary.start
    # A demand on a host loads one row, and a flow loads as many rows as it has hops.
    repeats = [1] * len(host_rows) + list(map(len, routes))
    if has_standby:
        is_backup = [False] * len(host_rows) + [flow.role == "backup" for flow in flows]
        rows[np.repeat(is_backup, repeats)] += layout.backup.start - layout.primary.start
    amounts = np.array(host_demands + [flow.bandwidth for flow in flows], float)
    return _rounded_loads(network, rows, amounts.repeat(repeats))


def _book_detours(
    network: Network, request: Request, allocation: Allocation, reservation: Reservation
) -> Booking:
    """Check the allocation's detours, and complete its booking with their loads."""
    hops: list[int] = []
    bandwidths: list[float] = []
    flows = allocation.flows
    with_detours = compress(count(), map(operator.attrgetter("detours"), flows))
    for position in with_detours:
        for detour in flows[position].detours:
            detour_links = _check_detour(network, detour, reservation.routes[position])
            hops += detour_links
            bandwidths += [detour.bandwidth] * len(detour_links)
    if not hops:
        return Booking(request, allocation, reservation, reservation.links, None)
    first_backup_row = network.rows.backup.start
    rows = np.array([first_backup_row + link for link in hops])
    loads = _rounded_loads(network, rows, np.array(bandwidths))
    return Booking(request, allocation, reservation, reservation.links.union(hops), loads)


def _check_detour(network: Network, detour: Detour, route: tuple[int, ...]) -> tuple[int, ...]:
    """Check that a detour joins the ends of a link on its flow's route, and return its links."""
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


def _rounded_loads(network: Network, rows: Ints, amounts: Floats) -> Loads:
    # Adding and subtracting a large power of two rounds to the grid of `LoadRows.rounder`.
    rounder = network.rows.rounder[rows]
    return Loads(rows, (amounts + rounder) - rounder, amounts)


def _immutable_copy(flow: Flow) -> Flow:
    """Return the flow in immutable parts, so that its author cannot change it once it is booked."""
    detours = [
        Detour(detour.around, tuple(detour.path), float(detour.bandwidth))
        for detour in flow.detours
    ]
    return Flow(flow.link, tuple(flow.path), float(flow.bandwidth), flow.role, tuple(detours))
