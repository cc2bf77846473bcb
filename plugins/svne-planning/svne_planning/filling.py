"""Routes demands greedily over the room that is left. This settles most failures without an LP."""

import math

import numpy as np

from svne_framework.toolkit import Floats

from .problem import DUST, Problem
from .routes import NONE, Routes, joined
from .search import Searcher

# These were found by trial on generated networks and on rf1755. They decide only how often an LP is
# needed. A full link costs this many hops more, and its price rises with this power of its load.
CONGESTION, POWER = 6.0, 4
# The first routing goes in this many batches, each of which sees the load of those before it.
BATCHES = 12
# Each round fills a link at least. After this many, an LP is quicker.
ROUNDS = 30
# Among routes of as many hops the quicker wins: the slowest link costs this much of a hop more.
SLOWNESS = 0.01


def hop_prices(problem: Problem, room: Floats) -> Floats:
    """About a hop a link, and more where little of it is left."""
    used = np.clip(1 - room / np.where(problem.capacity > 0, problem.capacity, 1.0), 0.0, 2.0)
    slow = problem.delay / (problem.delay.max(initial=0.0) or 1.0)
    prices: Floats = 1 + SLOWNESS * slow + CONGESTION * used**POWER
    return prices


def spread(searcher: Searcher) -> Routes:
    """One short route for each demand that has any. It minds congestion, but may overload links."""
    problem, parts = searcher.problem, []
    order, load = np.argsort(-problem.amount, kind="stable"), np.zeros(len(problem.ends))
    done = problem.amount[order].cumsum() / problem.amount.sum()
    for batch in np.split(order, np.unique(done.searchsorted(np.arange(1, BATCHES) / BATCHES))):
        price = np.where(problem.capacity > 0, hop_prices(problem, problem.capacity - load), np.inf)
        parts.append(searcher.cheapest(price, batch))
        load += parts[-1].loads(len(load))
    return joined(*parts)


def fill(searcher: Searcher, room: Floats, missing: Floats) -> Routes:
    """Routes for what is `missing`, dearest first. Both arrays are left at what remains.

    An unsplittable demand must miss all of itself or nothing, and gets a whole route or none.
    """
    problem, parts = searcher.problem, [Routes.of()]
    (waiting,) = (missing > DUST * problem.amount).nonzero()
    waiting = waiting[np.argsort(-problem.worth[waiting], kind="stable")]
    if len(whole := waiting[~problem.splittable[waiting]]):
        parts.append(_whole(searcher, room, missing, whole.tolist()))
    waiting = waiting[problem.splittable[waiting]]
    for _ in range(ROUNDS):
        if not len(waiting):
            break
        price = np.where(room > DUST * problem.capacity, hop_prices(problem, room), np.inf)
        routes = searcher.cheapest(price, waiting)
        routes = _fitted(routes._replace(amount=missing[routes.demand]), room)
        missing[routes.demand] -= routes.amount
        parts.append(routes.carrying(routes.amount))
        waiting = routes.demand[missing[routes.demand] > DUST * problem.amount[routes.demand]]
    return joined(*parts)


def _fitted(routes: Routes, room: Floats) -> Routes:
    """The routes cut down to the room, first come first served. `room` loses what they take."""
    scarce = routes.loads(len(room)) > room
    if scarce.any():
        (rivals,), left = routes.crossing(scarce).nonzero(), room.tolist()
        amounts, is_scarce = routes.amount[rivals].tolist(), np.append(scarce, False)
        own = routes.links[rivals]
        own = -np.sort(-np.where(is_scarce[own], own, NONE), axis=1)
        own = own[:, : (own != NONE).sum(axis=1).max(initial=1)]
        left.append(math.inf)
        for position, links in enumerate(own.tolist()):
            amount = amounts[position] = max(0.0, min(amounts[position], *[left[s] for s in links]))
            for link in links if amount else ():
                left[link] -= amount
        routes.amount[rivals] = amounts
    room -= routes.loads(len(room))
    return routes


def _whole(searcher: Searcher, room: Floats, missing: Floats, demands: list[int]) -> Routes:
    problem, found = searcher.problem, []
    for demand in sorted(demands, key=lambda demand: -problem.amount.item(demand)):
        amount = problem.amount.item(demand)
        price = np.where(room >= amount * (1 - DUST), hop_prices(problem, room), np.inf)
        if missing[demand] >= amount and (links := searcher.one(price.tolist(), demand)):
            found.append((demand, links, amount))
            room[list(links)] -= amount
            missing[demand] = 0.0
    return Routes.of(found)


def widest(searcher: Searcher, room: Floats, demand: int) -> tuple[tuple[int, ...], float]:
    """The one route in time that carries the most of a demand, and how much."""
    amount, best = searcher.problem.amount.item(demand), (tuple[int, ...](), 0.0)
    widths = np.unique(np.minimum(room[room > DUST * amount], amount)).tolist()
    while widths:
        width = widths[middle := len(widths) // 2]
        if links := searcher.one(np.where(room >= width, 1.0, np.inf).tolist(), demand):
            best, widths = (links, width), widths[middle + 1 :]
        else:
            widths = widths[:middle]
    return best
