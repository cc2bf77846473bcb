"""The cheapest embedding of one request, as a mixed-integer program."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from svne_framework import Flow, Network, Placement, Request
from svne_framework.toolkit import Bools, Floats, LinearProgram, Rows, solver_unit

DUST = 1e-9
Term = tuple[int, float]
"""A variable and its coefficient."""


class Optimum(NamedTuple):
    """An embedding. It is not `proven` cheapest if the time ran out."""

    hosts: Placement
    flows: list[Flow]
    proven: bool


def cheapest_embedding(
    network: Network, request: Request, eligible: Bools, room: Floats, seconds: float
) -> Optimum | None:
    """None if the request does not fit. Raises TimeoutError if time finds no embedding at all.

    x(m, w) is 1 if virtual node m sits on w, and f(v, a) is the share of link v = (s, t) on arc a:

        minimise    Σ_v Σ_a b(v) · f(v, a)
        subject to  Σ_w x(m, w) = 1,  Σ_m x(m, w) ≤ 1                  a host each, and distinct
                    f(v, out of w) − f(v, into w) = x(s, w) − x(t, w)  conservation
                    Σ_v b(v) · f(v, both arcs of l) ≤ room(l)          capacity
                    Σ_a delay(a) · f(v, a) ≤ max_delay(v)
                    f(v, out of w) ≥ x(s, w)                           implied, but tightens the LP

    f is binary where the request is unsplittable, and also where v has a delay bound: shares on
    arcs could bound only the mean delay of several paths.
    """
    x = {(m, w): column for column, (m, w) in enumerate(np.argwhere(eligible).tolist())}
    cost, binary = [0.0] * len(x), list(range(len(x)))
    at_most: list[tuple[list[Term], float]] = []
    equal: list[tuple[list[Term], float]] = []
    for m, row in enumerate(eligible):
        equal.append(([(x[m, w], 1.0) for w in row.nonzero()[0].tolist()], 1.0))
    for w, row in enumerate(eligible.T):
        at_most.append(([(x[m, w], 1.0) for m in row.nonzero()[0].tolist()], 1.0))

    unit = solver_unit(max([link.bandwidth for link in request.links], default=0.0) or 1.0)
    loads: list[list[Term]] = [[] for _ in room]
    f: dict[int, dict[tuple[int, int], int]] = {}
    for v, (link, (s, t)) in enumerate(zip(request.links, request.ends(), strict=True)):
        if not link.bandwidth:
            continue
        whole = not request.splittable or link.max_delay is not None
        usable = room >= link.bandwidth * (1 - DUST if whole else DUST)
        arcs = [(u, w) for ends in network.ends[usable].tolist() for u, w in (ends, ends[::-1])]
        own = f[v] = {arc: len(cost) + position for position, arc in enumerate(arcs)}
        cost += [link.bandwidth / unit] * len(own)
        binary += own.values() if whole else ()
        for (u, w), column in own.items():
            loads[network.neighbours[u][w]].append((column, link.bandwidth / unit))
        for w, around in enumerate(network.neighbours):
            out = [(own[w, u], -1.0) for u in around if (w, u) in own]
            into = [(own[u, w], 1.0) for u in around if (u, w) in own]
            source = [(x[s, w], 1.0)] if (s, w) in x else []
            target = [(x[t, w], -1.0)] if (t, w) in x else []
            equal.append((out + into + source + target, 0.0))
            if source:
                at_most.append((out + source, 0.0))
        if link.max_delay is not None:
            tick = solver_unit(link.max_delay or 1.0)
            delays = [(column, network.delay_of(arc) / tick) for arc, column in own.items()]
            at_most.append((delays, link.max_delay / tick))
    at_most += zip(loads, (room / unit).tolist(), strict=True)

    solution = LinearProgram(cost, _rows(at_most), _rows(equal)).solve_binary(binary, seconds)
    if solution is None:
        return None
    hosts = tuple(w for (_, w), column in x.items() if solution.x[column])
    ends, flows = request.ends(hosts), []
    for v, own in f.items():
        shares = list(_paths({arc: solution.x.item(c) for arc, c in own.items()}, *ends[v]))
        scale = request.links[v].bandwidth / sum(share for _, share in shares)
        flows += [Flow(v, path, scale * share) for path, share in shares]
    return Optimum(hosts, flows, solution.proven)


def _rows(constraints: list[tuple[list[Term], float]]) -> Rows:
    entries = [(row, *term) for row, (terms, _) in enumerate(constraints) for term in terms]
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    return Rows(rows, columns, values, [bound for _, bound in constraints])


def _paths(
    shares: dict[tuple[int, int], float], source: int, target: int
) -> Iterator[tuple[tuple[int, ...], float]]:
    """Take a flow apart into simple paths. Any cycle in it is left behind."""
    while shares := {arc: share for arc, share in shares.items() if share > DUST}:
        paths: dict[int, tuple[int, ...]] = {source: (source,)}
        while onward := {w: (*paths[u], w) for u, w in shares if u in paths and w not in paths}:
            paths |= onward
        if target not in paths:
            return
        width = min(shares[arc] for arc in pairwise(paths[target]))
        for arc in pairwise(paths[target]):
            shares[arc] -= width
        yield paths[target], width
