"""Checks one allocation against the model, and turns it into the loads it puts on the network."""

import math
import operator
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..model import Allocation, Detour, Floats, Flow, Ints, Network, Placement, Request
from ..model.values import TOLERANCE

# Half the model's tolerance, so that what is booked here passes any other check of a trace.
SLACK = TOLERANCE / 2


class ViolationError(Exception):
    """A proposal breaks a rule of the model."""


class Booking(NamedTuple):
    """A valid allocation. `rows` index the ledger's loads: CPU, then primary, then backup."""

    request: Request
    allocation: Allocation
    routes: list[tuple[int, ...]]
    """The links of each flow."""
    links: frozenset[int]
    """Every link under a flow or a detour."""
    rows: Ints
    amounts: Floats
    whole: bool
    """Whether the primary flows meet every virtual link exactly."""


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
    network: Network, request: Request, hosts: Placement, flows: Sequence[Flow], admission: bool
) -> Booking:
    """Check flows between checked hosts. An admission must meet each virtual link exactly."""
    first_primary = len(network.ids)
    first_backup = first_primary + len(network.ends)
    ends, virtual_links, links_of = request.ends(hosts), request.links, network.links_of
    given, parts = [0.0] * len(ends), [0] * len(ends)
    primary: list[int] = []
    backup: list[int] = []
    amounts = [node.cpu for node in request.nodes]
    backup_amounts: list[float] = []
    routes, kept = [], []
    try:
        for flow in flows:
            if type(flow) is not Flow:
                raise ViolationError(f"expected a Flow, not {flow!r:.60}")
            if type(flow.path) is not tuple or type(flow.bandwidth) is not float or flow.detours:
                flow = _copied(flow)  # noqa: PLW2901
            index, path, bandwidth = flow.link, flow.path, flow.bandwidth
            if not 0 <= index < len(ends):
                raise ViolationError(f"the request has no virtual link {index}")
            if not 0 <= bandwidth < math.inf:
                raise ViolationError(f"a flow of virtual link {index} has bandwidth {bandwidth}")
            route = links_of(path)
            if (path[0], path[-1]) != ends[index] and (path[-1], path[0]) != ends[index]:
                raise ViolationError(f"path {path} does not join the hosts of virtual link {index}")
            bound = virtual_links[index].max_delay
            if bound is not None and network.delay_of(path) > bound + SLACK * max(1.0, bound):
                raise ViolationError(f"path {path} exceeds the max_delay of virtual link {index}")
            if flow.role == "primary":
                given[index] += bandwidth
                parts[index] += 1
                primary += route
                amounts += [bandwidth] * len(route)
            elif flow.role == "backup":
                backup += route
                backup_amounts += [bandwidth] * len(route)
            else:
                raise ViolationError(f"a flow's role is 'primary' or 'backup', not {flow.role!r}")
            for detour in flow.detours:
                backup += _check_detour(network, detour, route)
                backup_amounts += [detour.bandwidth] * (len(detour.path) - 1)
            routes.append(route)
            kept.append(flow)
    except (ValueError, TypeError, AttributeError) as error:
        raise ViolationError(f"malformed flow: {error}") from None
    if not request.splittable and max(parts, default=0) > 1:
        raise ViolationError("it splits a link of a request whose `splittable` is false")
    whole = True
    for index, link in enumerate(virtual_links):
        if (gap := abs(given[index] - link.bandwidth)) > SLACK and gap > SLACK * link.bandwidth:
            whole = False
            if admission:
                raise ViolationError(
                    f"virtual link {index} ({link.source}–{link.target}) gets {given[index]:g} "
                    f"of its bandwidth {link.bandwidth:g}"
                )
    rows = np.array([*hosts, *primary, *backup], dtype=np.intp)
    rows[len(hosts) :] += first_primary
    if backup:
        rows[-len(backup) :] += first_backup - first_primary
    return Booking(
        request,
        Allocation(hosts, tuple(kept)),
        routes,
        frozenset(primary + backup),
        rows,
        np.array(amounts + backup_amounts, dtype=float),
        whole,
    )


def _copied(flow: Flow) -> Flow:
    """The flow in immutable parts, so that its author cannot change it once it is booked."""
    detours = tuple([Detour(d.around, tuple(d.path), float(d.bandwidth)) for d in flow.detours])
    return Flow(flow.link, tuple(flow.path), float(flow.bandwidth), flow.role, detours)


def _check_detour(network: Network, detour: Detour, route: tuple[int, ...]) -> tuple[int, ...]:
    links = network.links_of(detour.path)
    if detour.around not in route:
        raise ViolationError(f"a detour goes around link {detour.around}, which is not on its flow")
    if network.neighbours[detour.path[0]].get(detour.path[-1]) != detour.around:
        raise ViolationError(f"detour {detour.path} does not join the ends of link {detour.around}")
    if not 0 <= detour.bandwidth < math.inf:
        raise ViolationError(f"a detour has bandwidth {detour.bandwidth}")
    return links
