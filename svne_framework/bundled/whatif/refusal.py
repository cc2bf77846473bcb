"""Works out what would have to change for a refused request to fit."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from svne_framework import Network, Placement, Rejection, Request, View, VirtualLink, VirtualNode
from svne_framework.batch import Engine
from svne_framework.toolkit import (
    Floats,
    ShortestPaths,
    chain_delay,
    distinct_hosts,
    match_by_rank,
    with_link_bounds,
)

from .naming import link_keys, with_unit
from .service import is_late
from .shortfall import shortfall

# Refusals by a policy's own rule, which more primary bandwidth would not end.
NOT_FOR_ROOM = ("backup", "bridge", "unprotected", "wasteful", "time limit", "availability")
# The policy to suggest where the network has room that another leaves unused.
USES_ALL_ROOM = "compact+adaptive"


class ShortLink(NamedTuple):
    """A link with too little room for a refused request.

    Attributes:
        link: Its position.
        room: The primary bandwidth that it has left.
        short: The primary bandwidth that it lacks.
        add: The capacity that would give it that much; None if it has no primary quota at all.
    """

    link: int
    room: float
    short: float
    add: float | None


@dataclass(frozen=True)
class Refusal:
    """Why a request was refused, and what to change.

    Attributes:
        cause: The policy's reason, in a word or two.
        detail: What the policy said besides.
        advice: What would let the request fit.
        hosts: The placement that `short_links` is about, by virtual node.
        short_links: The links with too little room, those that lack most first.
    """

    cause: str
    detail: str
    advice: list[str] = field(default_factory=list)
    hosts: dict[str, int] = field(default_factory=dict)
    short_links: list[ShortLink] = field(default_factory=list)

    def to_dict(self, network: Network) -> dict[str, Any]:
        """Return the refusal as `svne embed --json` prints it, with the ids of the `network`."""
        return {
            "reason": self.cause,
            "detail": self.detail,
            "advice": self.advice,
            "hosts_tried": {name: network.ids[host] for name, host in self.hosts.items()},
            "short_links": [
                entry._asdict() | link_keys(network, entry.link) for entry in self.short_links
            ],
        }


def explain(
    request: Request, rejection: Rejection, tried: Placement | None, engine: Engine
) -> Refusal:
    """Work out why a request was refused, and what would let it fit.

    Args:
        request: The request.
        rejection: The policy's reason.
        tried: A placement that the policy tried, if it came that far.
        engine: The run, right after the refusal.
    """
    view = engine.view
    refusal = Refusal(rejection.cause, rejection.detail)
    eligible = view.eligible(request)
    without_host = [row for row, hosts in enumerate(eligible) if not hosts.any()]
    if without_host:
        return replace(refusal, advice=[_why_no_host(request, row, view) for row in without_host])
    try:
        hosts = tried or _any_placement(request, view)
    except Rejection as too_few_hosts:
        resources = " or ".join(["CPU", *request.resources])
        remedy = f"widen their bounds, or add {resources} to more hosts"
        return replace(refusal, advice=[f"{too_few_hosts.detail}; {remedy}"])

    host_of = {node.id: host for node, host in zip(request.nodes, hosts, strict=True)}
    by_own_rule = rejection.cause in NOT_FOR_ROOM
    # A policy may decline before it looks for room. A lack of room is worth knowing all the same,
    # but not at hosts that are only one choice among several.
    if by_own_rule and not tried and eligible.sum() > len(hosts):
        return replace(refusal, hosts=host_of)
    advice, short_links = _what_links_need(request, hosts, engine)
    if not advice and not by_own_rule:
        advice = [f"it would fit as shown; try another policy, such as {USES_ALL_ROOM}"]
    return replace(refusal, advice=advice, hosts=host_of, short_links=short_links)


def _any_placement(request: Request, view: View) -> Placement:
    """Find hosts for a request that the policy did not place.

    Raises:
        Rejection: If none were found.
    """
    try:
        return distinct_hosts(request, view)
    except Rejection:
        if not request.colocate:
            raise
    return match_by_rank(request, view, [node.cpu for node in request.nodes], view.cpu)


def _what_links_need(
    request: Request, hosts: Placement, engine: Engine
) -> tuple[list[str], list[ShortLink]]:
    """Return the advice on routing between these hosts, and the links that lack room."""
    view = engine.view
    if request.chains:
        least_delays = _least_delays(request, hosts, view.network)
        if slow_chains := _slow_chains(request, least_delays, view.network):
            return slow_chains, []
        if math.inf not in least_delays.values():
            request = with_link_bounds(request, least_delays)

    advice = []
    demands = []
    routes = []
    for link, ends in zip(request.links, request.ends(hosts), strict=True):
        if not link.bandwidth or ends[0] == ends[1]:
            continue
        paths = engine.paths.between(*ends, link.max_delay)
        if paths:
            demands.append(link.bandwidth)
            routes.append([view.network.links_of(path) for path in paths])
        else:
            advice.append(_why_no_path(link, ends, view.network))
    lacking = shortfall(demands, routes, view.primary_room, request.splittable)
    short_links = _short_links(lacking, view)
    advice += [_what_to_add(entry, view.network) for entry in short_links]
    return advice, short_links


def _why_no_host(request: Request, row: int, view: View) -> str:
    node = request.nodes[row]
    network = view.network
    allowed = np.flatnonzero(network.allowed(request)[row]).tolist()
    if allowed:
        return _what_hosts_lack(node, allowed, view)
    if node.candidates is None:
        hosts = list(range(network.sites))
    elif node.candidates:
        hosts = [network.index[name] for name in node.candidates]
    else:
        return f"{node.id!r} has an empty list of candidates"
    distances = network.distances_from(np.array(node.location))[hosts]
    if np.isnan(distances).all():
        return f"{node.id!r} has a max_distance, and no host it may use has coordinates"
    nearest = network.labels[hosts[np.nanargmin(distances)]]
    return (
        f"{node.id!r} has no host within {node.max_distance:g}; the nearest it may use is "
        f"{nearest}, so raise max_distance to {_rounded_up(np.nanmin(distances))}"
    )


class _Lack(NamedTuple):
    """A resource of which a host has less than a virtual node needs."""

    resource: str
    need: float
    short: float


def _what_hosts_lack(node: VirtualNode, allowed: list[int], view: View) -> str:
    """Say what is lacking on the host that lacks the least, as a share of each need."""
    needs = [("CPU", node.cpu, view.cpu)]
    for resource, need in node.resources.items():
        needs.append((resource, need, view.resources.get(resource, np.zeros_like(view.cpu))))

    def lacks_on(host: int) -> list[_Lack]:
        return [
            _Lack(resource, need, need - free[host])
            for resource, need, free in needs
            if free[host] < need
        ]

    best = min(allowed, key=lambda host: sum(lack.short / lack.need for lack in lacks_on(host)))
    wanted = " and ".join(f"{_rounded_up(lack.need)} {lack.resource}" for lack in lacks_on(best))
    short = " and ".join(_rounded_up(lack.short) for lack in lacks_on(best))
    return (
        f"{node.id!r} needs {wanted}, and the best host it may use, "
        f"{view.network.labels[best]}, is short by {short}"
    )


def _least_delay(ends: tuple[int, int], network: Network) -> float:
    # The search needs positive lengths, and a link's delay may be 0.
    search = ShortestPaths(network, network.delay + 1e-300, np.array(ends))
    return search.distance.item(0, 1)


def _least_delays(request: Request, hosts: Placement, network: Network) -> dict[int, float]:
    """Return the delay of the fastest path of each virtual link that needs one."""
    return {
        index: _least_delay((source, target), network)
        for index, (source, target) in enumerate(request.ends(hosts))
        if source != target and request.links[index].bandwidth
    }


def _slow_chains(request: Request, least_delays: dict[int, float], network: Network) -> list[str]:
    """Name each chain that even the fastest paths cannot keep within its bound."""
    unit = network.physical.units.delay
    advice = []
    for chain in request.chains:
        delay = chain_delay(request, chain, least_delays)
        if delay < math.inf and is_late(delay, chain.max_delay):
            least = with_unit(_rounded_up(delay), unit)
            bound = with_unit(f"{chain.max_delay:g}", unit)
            advice.append(
                f"on these hosts, the chain from {chain.nodes[0]} to {chain.nodes[-1]} takes at "
                f"least {least}; its max_delay is {bound}"
            )
    return advice


def _why_no_path(link: VirtualLink, ends: tuple[int, int], network: Network) -> str:
    least_delay = _least_delay(ends, network)
    start, end = (network.labels[host] for host in ends)
    subject = f"virtual link {link.source}–{link.target} runs from {start} to {end}"
    if least_delay == math.inf:
        return f"{subject}, which no path joins"
    if link.max_delay is None or least_delay <= link.max_delay:
        return f"{subject}, for which the path selector offers no path"
    unit = network.physical.units.delay
    least = with_unit(_rounded_up(least_delay), unit)
    bound = with_unit(f"{link.max_delay:g}", unit)
    return f"{subject}, which takes at least {least}; its max_delay is {bound}"


def _short_links(lacking: Floats, view: View) -> list[ShortLink]:
    short_links = []
    for link in np.flatnonzero(lacking).tolist():
        capacity = view.network.bandwidth.item(link)
        short = lacking.item(link)
        # Only the share alpha of any added capacity is for primary flows.
        alpha = view.primary_quota.item(link) / capacity if capacity else 1.0
        add = short / alpha if alpha else None
        short_links.append(ShortLink(link, view.primary_room.item(link), short, add))
    return sorted(short_links, key=lambda entry: -entry.short)


def _what_to_add(entry: ShortLink, network: Network) -> str:
    unit = network.physical.units.bandwidth
    short = with_unit(_rounded_up(entry.short), unit)
    if entry.add is None:
        remedy = "raise its alpha"
    else:
        remedy = f"add {with_unit(_rounded_up(entry.add), unit)} to its capacity"
    return f"link {network.link_name(entry.link)} is short by {short}: {remedy}"


def _rounded_up(amount: float) -> str:
    """Write four digits, rounded up, so that following the advice is enough."""
    step = 10.0 ** (math.floor(math.log10(amount)) - 3) if amount > 1e-200 else 1.0
    return f"{math.ceil(amount / step - 1e-7) * step:,.12g}"
