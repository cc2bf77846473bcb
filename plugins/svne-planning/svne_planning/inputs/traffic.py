"""Takes a traffic matrix by direction.

The host folds a matrix into one two-way request for each pair of sites, and applies the settings
to these. Here each such request is split into its directions again, which keep all else that it
has, such as its penalty. Each takes its own delay bound from the traffic.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from svne_framework import Demand, Network, Placement, Rejection, Request, VirtualLink, Workload
from svne_framework.batch import lists_both_directions, tightest_bounds
from svne_framework.reports import count

from .case import Directions

Pair = tuple[str, str]

# Amounts that differ by less than this share are the same amount, rounded differently.
SAME_AMOUNT = 1e-9


class Matrix(NamedTuple):
    """The traffic that a workload's requests were folded from.

    Attributes:
        rows: The demands as they are listed, at the size of the requests.
        request_ids: The requests that stand for these demands.
        changed_ids: The requests that were folded from the traffic, but no longer agree with it.
    """

    rows: tuple[Demand, ...]
    request_ids: frozenset[str]
    changed_ids: frozenset[str]


class SplitRequests(NamedTuple):
    """Requests of which some go one way, with their hosts by id and the ids of those."""

    requests: tuple[Request, ...]
    hosts: dict[str, Placement | Rejection]
    one_way: frozenset[str]


def find_matrix(workload: Workload, folded_ids: frozenset[str]) -> Matrix:
    """Match the requests of `folded_ids` with the workload's traffic.

    In a stored workload the two may disagree. If all requests differ by one factor, as after
    `--scale`, the traffic follows them. Otherwise a request that differs stands for itself.
    """
    amounts = _amounts_by_direction(workload.traffic)
    factors = {}
    for request in workload.requests:
        if request.id in folded_ids:
            link = request.links[0]
            forward = amounts[link.source, link.target]
            backward = amounts.get((link.target, link.source), 0.0)
            factors[request.id] = link.bandwidth / max(forward, backward)

    changed = frozenset(name for name, factor in factors.items() if not _is_same(factor, 1.0))
    if len(changed) == len(factors) > 1:
        factor = max(factors.values())
        if _is_same(factor, min(factors.values())):
            return Matrix(scaled_traffic(workload.traffic, factor), changed, frozenset())
    return Matrix(workload.traffic, frozenset(factors) - changed, changed)


def scaled_traffic(traffic: Sequence[Demand], factor: float) -> tuple[Demand, ...]:
    """Return the demands, each multiplied by `factor`."""
    return tuple(replace(demand, bandwidth=factor * demand.bandwidth) for demand in traffic)


def listed_directions(traffic: Sequence[Demand]) -> Directions:
    """Tell how traffic is taken if neither a flag nor its file says."""
    return "one-way" if lists_both_directions(traffic) else "each-way"


def choose_directions(workload: Workload, directed: bool, fold: bool) -> Directions:
    """Tell how a `workload`'s traffic is taken: by `directed` or `fold`, its file, or its rows."""
    if directed:
        return "one-way"
    if fold:
        return "folded"
    return workload.traffic_directions or listed_directions(workload.traffic)


def needs_splitting(directions: Directions | None, network: Network) -> bool:
    """Tell whether the two directions of a pair of sites must be requests of their own."""
    if directions == "each-way":
        # Over unequal capacities, the best way there may not be the best way back.
        return any(link.is_asymmetric for link in network.physical.links)
    return directions == "one-way"


def split_by_direction(
    requests: Sequence[Request],
    hosts: Mapping[str, Placement | Rejection],
    matrix: Matrix,
    directions: Directions | None,
    network: Network,
) -> SplitRequests:
    """Replace each request of the matrix by a request named `A→B` for each direction with traffic.

    Args:
        requests: All requests, with the traffic folded.
        hosts: Their hosts, by id.
        matrix: The traffic, and the requests that stand for it.
        directions: Under `each-way`, both directions get the pair's amount.
        network: The network, for the names of its sites.
    """
    amounts = _amounts_by_direction(matrix.rows)
    bounds = tightest_bounds(matrix.rows)
    labels = dict(zip(network.ids, network.labels, strict=True))
    taken_ids = {request.id for request in requests} - matrix.request_ids
    split: list[Request] = []
    split_hosts: dict[str, Placement | Rejection] = {}
    for request in requests:
        if request.id not in matrix.request_ids:
            split.append(request)
            split_hosts[request.id] = hosts[request.id]
            continue
        link = request.links[0]
        for source, target in (link.source, link.target), (link.target, link.source):
            amount = link.bandwidth if directions == "each-way" else amounts.get((source, target))
            if not amount:
                continue
            name = f"{labels[source]}→{labels[target]}"
            while name in taken_ids or name in split_hosts:
                name += " (traffic)"
            one_way_link = replace(link, source=source, target=target, bandwidth=amount)
            if directions == "one-way" and _has_bound_of_traffic(link, bounds):
                one_way_link = replace(one_way_link, max_delay=bounds.get((source, target)))
            split.append(replace(request, id=name, links=(one_way_link,)))
            split_hosts[name] = hosts[request.id]
    return SplitRequests(tuple(split), split_hosts, frozenset(split_hosts.keys() - taken_ids))


def _has_bound_of_traffic(link: VirtualLink, bounds: Mapping[Pair, float]) -> bool:
    """Tell whether a link's delay bound was folded from the traffic, and not set by hand."""
    pairs = (link.source, link.target), (link.target, link.source)
    folded = min((bounds[pair] for pair in pairs if pair in bounds), default=None)
    return link.max_delay == folded


def direction_notes(matrix: Matrix, directions: Directions | None, is_split: bool) -> list[str]:
    """Return the sentences that say how the traffic was taken.

    Args:
        matrix: The traffic matrix.
        directions: How its rows were taken; None if there is no matrix.
        is_split: Whether its two directions became requests of their own.
    """
    notes = []
    if directions == "one-way":
        notes.append("Each row of the traffic goes one way, from its source to its target.")
    elif directions == "folded":
        notes.append(
            "The traffic is folded: each pair of sites needs its larger direction both ways, "
            "and each link has its smaller capacity both ways."
        )
    elif directions == "each-way":
        note = (
            "The traffic lists each pair of sites once, so each amount is carried both ways; "
            "with --directed a row goes one way only."
        )
        if is_split:
            note += (
                " As some link's two capacities differ, each direction is a demand of its own, "
                "and may take its own route."
            )
        notes.append(note)
    if matrix.changed_ids:
        notes.append(
            f"The file's traffic disagrees with {count(len(matrix.changed_ids), 'request')} "
            "folded from it; such a request needs its own bandwidth both ways."
        )
    return notes


def _amounts_by_direction(traffic: Sequence[Demand]) -> dict[Pair, float]:
    amounts: dict[Pair, float] = {}
    for demand in traffic:
        pair = demand.source, demand.target
        amounts[pair] = amounts.get(pair, 0.0) + demand.bandwidth
    return amounts


def _is_same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=SAME_AMOUNT)
