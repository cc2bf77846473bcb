"""Bounds on the share of time that each request runs in full.

Links, nodes and groups are down independently. States are tried in order of probability, and those
that were not tried make the margin between the bounds.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from svne_framework import Failure, InputError
from svne_framework.reports import count
from svne_framework.toolkit import Bools, Floats

from .brief import Brief
from .problem import INTACT, Outage
from .shopping import distance_km
from .verdict import Trier

HOURS_A_YEAR = 8760.0
# It goes on until each request's bounds lie within this share of its downtime.
MARGIN = 0.1
# By default it tries up to this many states × demands, counting a state's own work as 300 demands.
WORK, OVERHEAD = 15_000_000, 300
CAUSES = 3


class Part(NamedTuple):
    """Something that fails, and the share of time that it is down."""

    outage: Outage
    down: float


@dataclass(frozen=True, eq=False)
class Availability:
    """By request. `causes` are the likeliest states that stop it, with their probabilities."""

    low: Floats
    high: Floats
    causes: list[list[tuple[str, float]]]
    states: int

    @property
    def close(self) -> Bools:
        """Whose bounds lie within MARGIN of the downtime."""
        return self.high - self.low <= MARGIN * (1 - self.high) + 1e-12


def parts_of(brief: Brief, cuts: float | None, mttr: float | None) -> tuple[list[Part], list[str]]:
    """All that has a rate, and a line on what has none."""
    network, substrate = brief.network, brief.workload.substrate
    rated: list[tuple[Outage, float | None, float | None]] = []
    for (position, link), name in zip(enumerate(substrate.links), brief.link_names, strict=True):
        mtbf = link.mtbf
        if mtbf is None and cuts:
            km = (
                link.length
                if link.length is not None
                else distance_km(network, *network.spans[position])
            )
            mtbf = None if km is None else HOURS_A_YEAR / (cuts * km) if km else math.inf
        if position < brief.built or link.bandwidth:
            rated.append((Outage("link", name, frozenset([position])), mtbf, link.mttr))
    for node, name in zip(substrate.nodes, network.labels, strict=False):
        rated.append(
            (brief.outage("node", name, Failure(0, 0, (), (node.id,))), node.mtbf, node.mttr)
        )
    for name, failure in network.groups.items():
        own = substrate.group_details.get(name)
        means = (own.mtbf, own.mttr) if own else (None, None)
        rated.append((brief.outage("group", name, failure), *means))
    parts = []
    for outage, mtbf, own_mttr in rated:
        if mtbf is not None:
            if (repair := mttr if own_mttr is None else own_mttr) is None:
                cause = f"{outage.kind} {outage.name} has no mttr; add that column, or give --mttr"
                raise InputError(f"{brief.name}: {cause}")
            parts.append(Part(outage, repair / (mtbf + repair) if repair else 0.0))
    if not parts:
        cause = "--availability needs the columns mtbf and mttr, --rates, or --cuts with lengths"
        raise InputError(f"{brief.name}: {cause}")
    safe = [outage.kind for outage, mtbf, _ in rated if mtbf is None]
    lacking = ", ".join(count(safe.count(kind), kind) for kind in dict.fromkeys(safe))
    return parts, [f"Availability takes what has no mtbf as never failing: {lacking}."] * bool(safe)


def availability(
    brief: Brief, trier: Trier, parts: list[Part], most: int | None, tell: Callable[[str], None]
) -> Availability:
    """A request is up in a state if the routing of least loss carries all of it."""
    requests = {request.id: row for row, request in enumerate(brief.workload.requests)}
    owner = np.array([requests[request.id] for request, _, _ in brief.demands], dtype=np.intp)
    guests: dict[int, list[int]] = {}
    for name, hosts in brief.hosts.items():
        for host in hosts if isinstance(hosts, tuple) else ():
            guests.setdefault(host, []).append(requests[name])
    most = most or max(WORK // (len(owner) + OVERHEAD), 2 * len(parts))
    down, open_ = np.zeros(len(requests)), np.zeros(len(requests))
    unplaced, untried, tried = [requests[name] for name in brief.unplaced], 1.0, 0
    causes: list[list[tuple[str, float]]] = [[] for _ in requests]
    named = np.zeros(len(requests), dtype=int)
    for probability, outage in states(parts):
        finding = trier.under(outage)
        short = np.unique(owner[list(finding.missing)])
        stopped = np.array(
            [row for node in outage.nodes for row in guests.get(node, ())], dtype=np.intp
        )
        if finding.gap_cause:  # better routes might carry them
            open_[np.setdiff1d(short, stopped)] += probability
        stopped = np.unique(stopped) if finding.gap_cause else np.union1d(short, stopped)
        down[stopped] += probability
        for row in stopped[named[stopped] < CAUSES].tolist():
            causes[row].append((outage.name, probability))
        named[stopped] += 1
        untried, tried, down[unplaced] = max(0.0, untried - probability), tried + 1, 1.0
        tell(f"Availability: {tried:,} states, all but {untried:.1e} of the time")
        if tried >= most or untried <= MARGIN * down.min() - open_.max() or untried < 1e-13:
            break
    else:
        untried = 0.0
    high = np.clip(1 - down, 0.0, 1.0)
    return Availability(np.maximum(high - open_ - untried, 0.0), high, causes, tried)


def states(parts: list[Part]) -> Iterator[tuple[float, Outage]]:
    """Every state with its probability, likeliest first."""
    usual = {position for position, part in enumerate(parts) if part.down > 0.5}
    odds = [min(part.down, 1 - part.down) / max(part.down, 1 - part.down) for part in parts]
    order = sorted((p for p in range(len(parts)) if odds[p]), key=lambda p: -odds[p])
    # A state is the ranks of the parts that are not as they mostly are. It leads on to two: with
    # the next rank beside its last, and with the next in place of its last.
    queue = [(-math.prod(max(part.down, 1 - part.down) for part in parts), tuple[int, ...]())]
    while queue:
        weight, ranks = heappop(queue)
        down = [parts[p].outage for p in sorted(usual ^ {order[rank] for rank in ranks})]
        links, nodes = (
            frozenset[int]().union(*own)
            for own in ([o.links for o in down], [o.nodes for o in down])
        )
        yield (
            -weight,
            Outage("state", " + ".join(o.name for o in down) or INTACT.name, links, nodes),
        )
        if (following := ranks[-1] + 1 if ranks else 0) < len(order):
            heappush(queue, (more := weight * odds[order[following]], (*ranks, following)))
            if ranks:
                heappush(queue, (more / odds[order[ranks[-1]]], (*ranks[:-1], following)))
