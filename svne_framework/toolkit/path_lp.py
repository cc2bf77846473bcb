"""The path-flow LP: meet demands over candidate paths, within each link's room, at least cost."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, compress

import numpy as np

from ..contract import Floats, Network, Paths, Rejection, View
from ..model import Flow, Path, Placement, Request
from ..model.errors import SolverError
from .lp import LinearProgram, Rows, require_solver, solver_unit
from .search import NEARLY

Shares = list[list[tuple[Path, float]]]
"""For each demand, its paths and the amount on each."""

DUST = 1 - NEARLY
# Steps of the search for unsplit paths. A count, not a time, so that runs repeat.
SEARCH_STEPS = 2_000
# The share by which a solver's answer may miss a demand or a room: within what the ledger takes.
NOISE = 3e-7
# In one unit for all, the solver cannot tell a demand below this share of the largest from none.
FAINT = 1e-6
# What a whole demand or room is to the solver then, so that its tolerance is far below NOISE.
SPAN = 1024.0


def primary_flows(
    request: Request, hosts: Placement, view: View, paths: Paths, price: Floats | None = None
) -> list[Flow]:
    """All of a request's links at once, over P(v) and within R_α. Raises Rejection if none fit."""
    indices, demands, candidates = [], [], []
    for index, (link, ends) in enumerate(zip(request.links, request.ends(hosts), strict=True)):
        if link.bandwidth:
            if not (own := paths.lazily(ends[0], ends[1], link.max_delay)):
                cause = "no path" if link.max_delay is None else "delay"
                raise Rejection(
                    cause, f"virtual link {link.source}–{link.target} has no candidate path"
                )
            indices.append(index)
            demands.append(link.bandwidth)
            candidates.append(own)
    shares = path_flows(
        view.network,
        demands,
        candidates,
        view.primary_room,
        price=price,
        splittable=request.splittable,
    )
    if shares is None:
        raise Rejection("bandwidth", "the candidate paths cannot carry all virtual links")
    return [
        Flow(i, path, amount)
        for i, parts in zip(indices, shares, strict=True)
        for path, amount in parts
    ]


def path_flows(
    network: Network,
    demands: Sequence[float],
    candidates: Sequence[Iterable[Path]],
    room: Floats,
    *,
    price: Floats | None = None,
    splittable: bool = True,
) -> Shares | None:
    """Meet positive demands at least cost, or return None if they do not fit.

        minimise    Σ_v Σ_p cost(p) · b(p, v)     cost(p): hops, or Σ price[link]
        subject to  Σ_v Σ_p δ_s(p) · b(p, v) ≤ room[s]     for each link s      (9)
                    Σ_p b(p, v) = demands[v]               for each demand v    (10)

    Each demand's candidates come fewest hops first, and are iterated more than once. Raises
    Rejection if the solver finds no answer that the ledger would take.
    """
    left = room.tolist()
    bound = _cost_if_alone(network, demands, candidates, left)
    if bound is None:
        return None
    if not splittable:
        return _unsplit(network, demands, candidates, left, price)
    shares = _fill(network, demands, candidates, left, bound) if price is None else None
    if shares is None:
        shares = _solve(network, demands, [list(own) for own in candidates], room, price)
    return shares


def fill_shortest(
    network: Network, demands: Sequence[float], candidates: Sequence[Iterable[Path]], room: Floats
) -> Shares | None:
    """The optimum of `path_flows` where it is evident without a solver, and else None."""
    left = room.tolist()
    bound = _cost_if_alone(network, demands, candidates, left)
    return None if bound is None else _fill(network, demands, candidates, left, bound)


def _cost_if_alone(
    network: Network,
    demands: Sequence[float],
    candidates: Sequence[Iterable[Path]],
    room: list[float],
) -> float | None:
    """The hops × flow if no two paths competed for a link; None if even that falls short."""
    links_of, cost = network.cached_links_of, 0.0
    for demand, own in zip(demands, candidates, strict=True):
        rest = demand
        for path in own:
            amount, links = rest, links_of(path)
            for link in links:
                if room[link] < amount:  # quicker than min(), and this is the hottest loop
                    amount = room[link]
            cost += amount * len(links)
            rest -= amount
            if rest <= DUST * demand:
                break
        else:
            return None
    return cost


def _fill(
    network: Network,
    demands: Sequence[float],
    candidates: Sequence[Iterable[Path]],
    room: list[float],
    bound: float,
) -> Shares | None:
    """Fill paths of one hop, then of two, and so on: optimal if that meets the lower bound."""
    links_of, cost = network.cached_links_of, 0.0
    shares: Shares = [[] for _ in demands]
    waiting: dict[int, list[tuple[int, float, Path, Iterator[Path]]]] = {}
    for index in sorted(range(len(demands)), key=demands.__getitem__, reverse=True):
        others = iter(candidates[index])
        first = next(others)
        waiting.setdefault(len(links_of(first)), []).append((index, demands[index], first, others))
    while waiting:
        hops = min(waiting)
        for index, wanted, first, others in waiting.pop(hops):
            rest = wanted
            for path in chain((first,), others):
                links = links_of(path)
                if len(links) > hops:
                    waiting.setdefault(len(links), []).append((index, rest, path, others))
                    break
                amount = rest
                for link in links:
                    if room[link] < amount:
                        amount = room[link]
                if amount > DUST * demands[index]:
                    for link in links:
                        room[link] -= amount
                    shares[index].append((path, amount))
                    cost += amount * hops
                    rest -= amount
                    if rest <= DUST * demands[index]:
                        break
            else:
                return None
    return shares if cost * NEARLY <= bound else None


def _solve(
    network: Network,
    demands: Sequence[float],
    candidates: list[list[Path]],
    room: Floats,
    price: Floats | None,
) -> Shares | None:
    """The LP itself, over the paths that have room and the links that could fill."""
    full = frozenset(np.flatnonzero(room <= DUST * min(demands, default=0.0)).tolist())
    paths = list(chain.from_iterable(candidates))
    every = list(map(network.cached_links_of, paths))
    has_room = list(map(full.isdisjoint, every))
    routes, paths = list(compress(every, has_room)), list(compress(paths, has_room))
    columns = np.arange(len(routes))
    owner = np.repeat(np.arange(len(demands)), [len(own) for own in candidates])
    owner = owner.compress(has_room)
    hops = np.fromiter(map(len, routes), np.intp)
    link, column = np.fromiter(chain.from_iterable(routes), np.intp), np.repeat(columns, hops)
    wanted = np.array(demands, dtype=float)
    can_fill = np.bincount(link, wanted[owner[column]], len(room)) > room
    entries = can_fill[link]
    rows, places = can_fill.cumsum()[link[entries]] - 1, column[entries]
    cost = hops if price is None else np.bincount(column, price[link], len(routes))

    def shares_of(amounts: Floats) -> Shares | None:
        """None if the ledger would not take them."""
        amounts = np.where(amounts > DUST * wanted[owner], amounts, 0.0)
        gaps = np.bincount(owner, amounts, len(demands)) - wanted
        excess = np.bincount(link, amounts[column], len(room)) - room
        if (abs(gaps) > NOISE * wanted).any() or (excess > NOISE * np.maximum(room, 1.0)).any():
            return None
        shares: Shares = [[] for _ in demands]
        for position in amounts.nonzero()[0].tolist():
            shares[owner.item(position)].append((paths[position], amounts.item(position)))
        return shares

    require_solver()  # so that its absence is not taken for a failure to solve
    largest = max(demands, default=1.0)
    if min(demands, default=1.0) >= FAINT * largest:
        unit = solver_unit(largest)
        with suppress(SolverError):
            solution = LinearProgram(
                cost,
                Rows(rows, places, 1, room[can_fill] / unit),
                Rows(owner, columns, 1, wanted / unit),
            ).solve()
            if solution is None:
                return None
            if (shares := shares_of(solution.x * unit)) is not None:
                return shares
    # Each variable in units of the most that its path could carry, and each row of its own bound.
    most = wanted[owner]
    np.minimum.at(most, column, room[link])
    with suppress(SolverError):
        solution = LinearProgram(
            cost * np.maximum(most / largest, FAINT) * SPAN,
            Rows(rows, places, most[places] / room[link[entries]], np.full(can_fill.sum(), SPAN)),
            Rows(owner, columns, most / wanted[owner], np.full(len(demands), SPAN)),
        ).solve()
        if solution is None:
            return None
        if (shares := shares_of(solution.x * most / SPAN)) is not None:
            return shares
    raise Rejection("precision", "the amounts are too far apart for the solver")


def _unsplit(
    network: Network,
    demands: Sequence[float],
    candidates: Sequence[Iterable[Path]],
    room: list[float],
    price: Floats | None,
) -> Shares | None:
    """One path a demand, by branch and bound; exact if it ends within SEARCH_STEPS."""
    choices = []
    for demand, own in zip(demands, candidates, strict=True):
        routes = [(network.cached_links_of(path), path) for path in own]
        fitting = [
            (demand * (len(links) if price is None else sum(map(price.item, links))), links, path)
            for links, path in routes
            if min(map(room.__getitem__, links)) >= demand * NEARLY
        ]
        if not fitting:
            return None
        choices.append(sorted(fitting, key=lambda choice: choice[0]))
    order = sorted(range(len(demands)), key=lambda i: (len(choices[i]) > 1, -demands[i]))
    best, best_excess = None, math.inf
    # Depth first. `excess` is the cost beyond each chosen demand's own cheapest path.
    chosen: list[int] = []
    option, excess = 0, [0.0]
    for _ in range(SEARCH_STEPS + 20 * len(order)):
        if len(chosen) == len(order):
            best, best_excess = chosen.copy(), excess[-1] * NEARLY
        else:
            index = order[len(chosen)]
            own_choices, need = choices[index], demands[index]
            if option < len(own_choices):
                cost, links, _ = own_choices[option]
                if (more := excess[-1] + cost - own_choices[0][0]) < best_excess:
                    if min(map(room.__getitem__, links)) >= need * NEARLY:
                        for link in links:
                            room[link] -= need
                        chosen.append(option)
                        excess.append(more)
                        option = -1
                    option += 1
                    continue
        if not chosen or not best_excess:
            break
        option = chosen.pop() + 1
        excess.pop()
        index = order[len(chosen)]
        for link in choices[index][option - 1][1]:
            room[link] += demands[index]
    if best is None:
        return None
    picked = dict(zip(order, best, strict=True))
    return [[(choices[i][picked[i]][2], demand)] for i, demand in enumerate(demands)]
