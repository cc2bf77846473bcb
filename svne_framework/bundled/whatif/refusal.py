"""Works out what would have to change for a refused request to fit."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from svne_framework import Network, Placement, Rejection, Request, View, VirtualNode
from svne_framework.batch import Engine
from svne_framework.toolkit import Floats, ShortestPaths, distinct_hosts

from .naming import link_keys, with_unit
from .shortfall import shortfall

# Refusals by a policy's own rule, which more primary bandwidth would not end.
NOT_FOR_ROOM = ("backup", "bridge", "unprotected", "wasteful", "time limit")
USES_ALL_ROOM = "compact+adaptive"


class ShortLink(NamedTuple):
    """A link that lacks `short` of primary room, which `add` more capacity would give it."""

    link: int
    room: float
    short: float
    add: float | None
    """None if the link has no primary quota at all."""


@dataclass(frozen=True)
class Refusal:
    """The policy's reason, and what to change."""

    cause: str
    detail: str
    advice: list[str] = field(default_factory=list)
    hosts: dict[str, int] = field(default_factory=dict)
    """The placement that `short_links` is about."""
    short_links: list[ShortLink] = field(default_factory=list)

    def to_dict(self, network: Network) -> dict[str, Any]:
        """Ready for JSON."""
        return {
            "reason": self.cause,
            "detail": self.detail,
            "advice": self.advice,
            "hosts_tried": {name: network.ids[host] for name, host in self.hosts.items()},
            "short_links": [s._asdict() | link_keys(network, s.link) for s in self.short_links],
        }


def explain(
    request: Request, rejection: Rejection, tried: Placement | None, engine: Engine
) -> Refusal:
    """Call it right after the refusal."""
    view, reason = engine.view, (rejection.cause, rejection.detail)
    if homeless := [row for row, hosts in enumerate(view.eligible(request)) if not hosts.any()]:
        return Refusal(*reason, [_why_no_host(request, row, view) for row in homeless])
    try:
        hosts = tried or distinct_hosts(request, view)
    except Rejection as lack:
        needs = " or ".join(["CPU", *request.resources])
        return Refusal(
            *reason, [f"{lack.detail}; widen their bounds, or add {needs} to more hosts"]
        )
    named = {node.id: host for node, host in zip(request.nodes, hosts, strict=True)}
    by_choice = rejection.cause in NOT_FOR_ROOM
    # A policy may decline before it looks for room; a lack of it is worth knowing all the same.
    if by_choice and not tried and view.eligible(request).sum() > len(hosts):
        return Refusal(*reason, [], named)
    advice, demands, routes, selected = [], [], [], engine.paths
    for index, (link, ends) in enumerate(zip(request.links, request.ends(hosts), strict=True)):
        if link.bandwidth and (paths := selected.between(*ends, link.max_delay)):
            demands.append(link.bandwidth)
            routes.append([view.network.links_of(path) for path in paths])
        elif link.bandwidth:
            advice.append(_why_no_path(request, index, hosts, view.network))
    lacks = shortfall(demands, routes, view.primary_room, request.splittable)
    short = _short_links(lacks, view)
    advice += [_what_to_add(entry, view.network) for entry in short]
    fits = f"it would fit as shown; try another policy, such as {USES_ALL_ROOM}"
    return Refusal(*reason, advice or [fits] * (not by_choice), named, short)


def _why_no_host(request: Request, row: int, view: View) -> str:
    node, network = request.nodes[row], view.network
    if allowed := network.allowed(request)[row].nonzero()[0].tolist():
        return _what_hosts_lack(node, allowed, view)
    hosts = [network.index[name] for name in node.candidates or ()]
    if node.candidates is not None and not hosts:
        return f"{node.id!r} has an empty list of candidates"
    hosts = hosts or [*range(network.sites)]
    gaps = network.distances_from(np.array(node.location))[hosts]
    if np.isnan(gaps).all():
        return f"{node.id!r} has a max_distance, and no host it may use has coordinates"
    return (
        f"{node.id!r} has no host within {node.max_distance:g}; the nearest it may use is "
        f"{network.labels[hosts[np.nanargmin(gaps)]]}, so raise max_distance to "
        f"{_up(np.nanmin(gaps))}"
    )


def _what_hosts_lack(node: VirtualNode, allowed: list[int], view: View) -> str:
    """On the host that lacks the least, as a share of each need."""
    needs = [("CPU", node.cpu, view.cpu)]
    needs += [(k, need, view.resources.get(k, 0 * view.cpu)) for k, need in node.resources.items()]

    def lacks(host: int) -> list[tuple[str, float, float]]:
        return [(kind, need, need - free[host]) for kind, need, free in needs if free[host] < need]

    best = min(allowed, key=lambda host: sum(gap / need for _, need, gap in lacks(host)))
    wanted = " and ".join(f"{_up(need)} {kind}" for kind, need, _ in lacks(best))
    gaps = " and ".join(_up(gap) for *_, gap in lacks(best))
    return (
        f"{node.id!r} needs {wanted}, and the best host it may use, "
        f"{view.network.labels[best]}, is short by {gaps}"
    )


def _why_no_path(request: Request, index: int, hosts: Placement, network: Network) -> str:
    link, ends = request.links[index], request.ends(hosts)[index]
    fastest = ShortestPaths(network, network.delay + 1e-300, np.array(ends)).distance[0, 1]
    subject = f"virtual link {link.source}–{link.target} runs from " + " to ".join(
        network.labels[h] for h in ends
    )
    if fastest == math.inf:
        return f"{subject}, which no path joins"
    if link.max_delay is None or fastest <= link.max_delay:
        return f"{subject}, for which the path selector offers no path"
    unit = network.physical.units.delay
    least, bound = with_unit(_up(fastest), unit), with_unit(f"{link.max_delay:g}", unit)
    return f"{subject}, which takes at least {least}; its max_delay is {bound}"


def _short_links(lacks: Floats, view: View) -> list[ShortLink]:
    found = []
    for link in sorted(lacks.nonzero()[0].tolist(), key=lambda link: -lacks[link]):
        capacity, room, short = (
            a.item(link) for a in (view.network.bandwidth, view.primary_room, lacks)
        )
        alpha = view.primary_quota.item(link) / capacity if capacity else 1.0
        found.append(ShortLink(link, room, short, short / alpha if alpha else None))
    return found


def _what_to_add(entry: ShortLink, network: Network) -> str:
    unit = network.physical.units.bandwidth
    short, add = with_unit(_up(entry.short), unit), with_unit(_up(entry.add or 0.0), unit)
    remedy = "raise its alpha" if entry.add is None else f"add {add} to its capacity"
    return f"link {network.link_name(entry.link)} is short by {short}: {remedy}"


def _up(amount: float) -> str:
    """Four digits, rounded up, so that following the advice is enough."""
    step = 10.0 ** (math.floor(math.log10(amount)) - 3) if amount > 1e-200 else 1.0
    return f"{math.ceil(amount / step - 1e-7) * step:,.12g}"
