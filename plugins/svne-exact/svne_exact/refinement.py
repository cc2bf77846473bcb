"""Solves the MILP anew, in stricter terms, until its answer keeps every rule of the model."""

from collections import Counter

import numpy as np

from svne_framework import Network, Path, Rejection, Request, SolverError
from svne_framework.toolkit import Bools, Floats

from .milp import DUST, FAINT, Optimum, Terms, solve

# The share by which an answer may exceed a room or a delay bound: within what the ledger takes.
NOISE = 3e-7
# The share of an overbooked link that is held back from the next solve, beyond twice the excess.
MARGIN = 1e-6
RETRIES = 4
# Past this many paths within its delay bound, a link takes just one. A count, so that runs repeat.
MOST_PATHS = 20_000


def cheapest_embedding(
    network: Network,
    request: Request,
    eligible: Bools,
    room: Floats,
    seconds: float,
    strain: Floats | None = None,
) -> Optimum | None:
    """None if the request does not fit. Raises TimeoutError if time finds no embedding at all.

    Shares on arcs bound only a link's mean delay. That is a relaxation, so its optimum stands if
    every path is in time. A link with a late path then chooses among all its paths that are.
    """
    demands = {v: link.bandwidth for v, link in enumerate(request.links) if link.bandwidth}
    least, largest = min(demands.values(), default=0.0), max(demands.values(), default=0.0)
    wide = bool(room[room >= DUST * least].min(initial=least) < FAINT * largest)
    terms = Terms(room, wide, {}, frozenset(() if request.splittable else demands), strain)
    for _ in range(RETRIES + 2 * len(demands)):
        try:
            optimum = solve(network, request, eligible, terms, seconds)
        except SolverError:
            if terms.relative:
                break
            terms = terms._replace(relative=True)
            continue
        if optimum is None:
            if request.splittable and terms.single:
                detail = f"a link has over {MOST_PATHS:,} paths in time, so no split was tried"
                raise Rejection("bandwidth", f"no embedding was found; {detail}")
            return None
        load, late = np.zeros(len(room)), set()
        for flow in optimum.flows:
            load[list(network.links_of(flow.path))] += flow.bandwidth
            bound = request.links[flow.link].max_delay
            if bound is not None and network.delay_of(flow.path) > bound * (1 + NOISE):
                late.add(flow.link)
        parts, over = Counter(f.link for f in optimum.flows), load > room * (1 + NOISE)
        whole = all(parts[v] == 1 if v in terms.single else parts[v] for v in demands)
        if late - terms.single:
            for v in sorted(late - terms.single):
                paths = _paths_in_time(network, request, v, eligible, room)
                if paths is None:
                    terms = terms._replace(single=terms.single | {v})
                else:
                    terms.listed[v] = paths
        elif whole and not late and not over.any():
            return optimum
        elif not terms.relative:
            terms = terms._replace(relative=True)
        else:
            less = np.maximum(terms.room * (1 - MARGIN) - 2 * (load - room), 0.0)
            terms = terms._replace(room=np.where(over, less, terms.room))
    raise Rejection("precision", "the amounts are too far apart for the solver")


def _paths_in_time(
    network: Network, request: Request, v: int, eligible: Bools, room: Floats
) -> list[Path] | None:
    """Every path that virtual link v could take within its delay bound; None if too many."""
    link, (s, t) = request.links[v], request.ends()[v]
    usable, delay = (room >= link.bandwidth * DUST).tolist(), network.delay.tolist()
    stack: list[tuple[Path, float]] = [((w,), 0.0) for w in eligible[s].nonzero()[0].tolist()]
    found, bound = list[Path](), (link.max_delay or 0.0) / (1 - DUST)
    for _ in range(MOST_PATHS):
        if not stack:
            return found
        path, spent = stack.pop()
        if path[1:] and eligible[t, path[-1]]:
            found.append(path)
        for w, used in network.neighbours[path[-1]].items():
            if usable[used] and w not in path and spent + delay[used] <= bound:
                stack.append(((*path, w), spent + delay[used]))
    return None
