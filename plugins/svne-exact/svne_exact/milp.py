"""The cheapest embedding of one request, as a mixed-integer program."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from svne_framework import Flow, Network, Path, Placement, Request
from svne_framework.toolkit import Bools, Floats, LinearProgram, Rows, solver_unit

DUST = 1e-9
# In one unit for all, the solver cannot tell a demand below this share of the largest from none.
FAINT = 1e-6
# A share runs up to this in relative terms, as the presolver overlooks a step of under 0.001.
SPAN = 1024.0
# There, a load or a room below this share of the other is left out, as it unsettles the solver.
NEGLIGIBLE = 1e-8
# Strain on hosts decides ties: in all it weighs at most this share of the narrowest link's hop.
TIE_BREAK = 1e-4
Term = tuple[int, float]
"""A variable and its coefficient."""


class Optimum(NamedTuple):
    """An embedding. It is not `proven` cheapest if the time ran out."""

    hosts: Placement
    flows: list[Flow]
    proven: bool


class Terms(NamedTuple):
    """How a request is put to the solver."""

    room: Floats
    relative: bool
    """Whether each link's load is in a unit of its own, and not in one for all."""
    listed: dict[int, list[Path]]
    """The virtual links that choose among these paths, and not among arcs."""
    single: frozenset[int]
    """The virtual links that take one path."""
    strain: Floats | None = None
    """From 0 to 1 for each virtual node and host; of equally cheap embeddings, the least wins."""


def solve(
    network: Network, request: Request, eligible: Bools, terms: Terms, seconds: float
) -> Optimum | None:
    """None if the request does not fit. Raises TimeoutError if time finds no embedding at all.

    x(m, w) is 1 if virtual node m sits on w, and f(v, a) is the share of link v = (s, t) on arc a:

        minimise    Σ_v Σ_a b(v) · f(v, a)
        subject to  Σ_w x(m, w) = 1,  Σ_m x(m, w) ≤ 1                  a host each, and distinct
                    f(v, out of w) − f(v, into w) = x(s, w) − x(t, w)  conservation
                    Σ_v b(v) · f(v, both arcs of l) ≤ room(l)          capacity
                    Σ_a delay(a) · f(v, a) ≤ max_delay(v)
                    f(v, out of w) ≥ x(s, w)                           implied, but tightens the LP

    f is binary for a link that takes one path; else the delay row bounds only the mean delay.
    A link with listed paths has a share for each of them, as if it were an arc from end to end.
    """
    x = {(m, w): column for column, (m, w) in enumerate(np.argwhere(eligible).tolist())}
    cost, binary = [0.0] * len(x), list(range(len(x)))
    at_most: list[tuple[list[Term], float]] = []
    equal: list[tuple[list[Term], float]] = []
    for m, row in enumerate(eligible):
        equal.append(([(x[m, w], 1.0) for w in row.nonzero()[0].tolist()], 1.0))
    for w, row in enumerate(eligible.T):
        at_most.append(([(x[m, w], 1.0) for m in row.nonzero()[0].tolist()], 1.0))

    room, largest = terms.room, max([link.bandwidth for link in request.links], default=0.0) or 1.0
    unit = solver_unit(largest)
    units = [solver_unit(own) if terms.relative else unit for own in room.tolist()]
    loads: list[list[Term]] = [[] for _ in range(network.circuits)]
    f: dict[int, dict[Path, Term]] = {}
    least, span = (NEGLIGIBLE, SPAN) if terms.relative else (DUST, 1.0)
    if terms.strain is not None:
        narrowest = min([v.bandwidth for v in request.links if v.bandwidth], default=largest)
        cost = (
            TIE_BREAK * span * narrowest / unit / len(eligible) * terms.strain[eligible]
        ).tolist()
    for v, (link, (s, t)) in enumerate(zip(request.links, request.ends(), strict=True)):
        if not link.bandwidth:
            continue
        whole = v in terms.single
        usable = room >= link.bandwidth * (1 - DUST if whole else least)
        if terms.relative and link.max_delay is not None:
            usable &= network.delay * (1 - DUST) <= link.max_delay
        usable[network.circuits :] = usable[list(network.junctions)]
        arcs = [(u, w) for ends in network.ends[usable].tolist() for u, w in (ends, ends[::-1])]
        own = f[v] = {}
        leaving: list[list[Term]] = [[] for _ in network.ids]
        entering: list[list[Term]] = [[] for _ in network.ids]
        for step in terms.listed.get(v, arcs):
            links, size = network.links_of(step), 1.0
            if v in terms.listed and not usable[list(links)].all():
                continue
            if terms.relative and not whole:  # in units of the most that fits
                size = min([1.0, *(room.item(used) / link.bandwidth for used in links)]) / SPAN
            column, amount = len(cost), size * link.bandwidth
            own[step] = column, size
            cost.append(len(links) * span * size * max(link.bandwidth, FAINT * largest) / unit)
            binary += [column] * whole
            for used in links:
                if not terms.relative or link.bandwidth > NEGLIGIBLE * room.item(used):
                    loads[used].append((column, amount / units[used]))
            leaving[step[0]].append((column, -size * span))
            entering[step[-1]].append((column, size * span))
        for w, (out, into) in enumerate(zip(leaving, entering, strict=True)):
            source = [(x[s, w], span)] if (s, w) in x else []
            target = [(x[t, w], -span)] if (t, w) in x else []
            if v in terms.listed:
                equal += [(out + source, 0.0), (into + target, 0.0)]
            else:
                equal.append((out + into + source + target, 0.0))
                if source:
                    at_most.append((out + source, 0.0))
        if link.max_delay is not None and v not in terms.listed:
            tick = solver_unit(link.max_delay or 1.0)
            delays = [(c, size * network.delay_of(arc) / tick) for arc, (c, size) in own.items()]
            at_most.append((delays, link.max_delay / tick))
    at_most += [(load, room.item(used) / units[used]) for used, load in enumerate(loads)]

    solution = LinearProgram(cost, _rows(at_most), _rows(equal)).solve_binary(binary, seconds)
    if solution is None:
        return None
    hosts = tuple(w for (_, w), column in x.items() if solution.x[column])
    ends, flows = request.ends(hosts), []
    for v, own in f.items():
        taken = {step: size * solution.x.item(column) for step, (column, size) in own.items()}
        if v in terms.listed:
            shares = [(p, b) for p, b in taken.items() if b > DUST and (p[0], p[-1]) == ends[v]]
        else:
            shares = list(_paths(taken, *ends[v]))
        scale = request.links[v].bandwidth / (sum(share for _, share in shares) or 1.0)
        flows += [Flow(v, path, scale * share) for path, share in shares]
    return Optimum(hosts, flows, solution.proven)


def _rows(constraints: list[tuple[list[Term], float]]) -> Rows:
    entries = [(row, *term) for row, (terms, _) in enumerate(constraints) for term in terms]
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    return Rows(rows, columns, values, [bound for _, bound in constraints])


def _paths(shares: dict[Path, float], source: int, target: int) -> Iterator[tuple[Path, float]]:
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
