"""The broker, which splits requests among providers and joins the parts over peering links."""

import heapq
import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from svne_framework import Rejection, Request
from svne_framework.toolkit import NEARLY

from .partition import PriceList
from .published import Leg, Part, Point, Provider

# These only bound the time spent: the splits tried for a request, and the routes of one link.
MOST_SPLITS = 4
MOST_ROUTES = 16
# A link that may be split takes a route with room for the first of these shares that finds one.
LEAST_SHARES = (1 / 3, 1 / 20)


class End(NamedTuple):
    """Where a virtual node runs, as far as the broker knows."""

    provider: str
    point: Point


class Route(NamedTuple):
    """Bandwidth of one virtual link, reserved on legs that lead from its source to its target."""

    link: int
    legs: tuple[Leg, ...]
    bandwidth: float


class Broker:
    """Buys hosts and transit for a request. It knows nothing but what `providers` tell it."""

    def __init__(self, providers: Sequence[Provider]) -> None:
        self._providers = {provider.name: provider for provider in providers}
        self._owners = {border: owner.name for owner in providers for border in owner.borders}

    def place(self, request: Request) -> None:
        """Split `request`, and have each provider host its part.

        Raises:
            Rejection: No split was found whose parts the providers all take.
        """
        providers = list(self._providers.values())
        if len(providers) == 1:
            whole = Part(list(range(len(request.nodes))), {}, [])
            if not providers[0].host(request, whole):
                raise Rejection("part refused", "the only provider refuses the request")
            return

        quotes = {provider.name: provider.quote(request) for provider in providers}
        for _ in range(MOST_SPLITS):
            parts = PriceList(request, providers, quotes).cheapest_parts()
            refusing = [
                name for name in parts if not self._providers[name].host(request, parts[name])
            ]
            if not refusing:
                return
            for name in refusing:
                ordered_inside = len(parts[name].nodes) - len(parts[name].at_border)
                fewer = max(0, min(quotes[name].nodes_inside, ordered_inside) - 1)
                quotes[name] = quotes[name]._replace(nodes_inside=fewer)
        raise Rejection("part refused", f"provider {refusing[0]} cannot host its part")

    def route(self, request: Request, ends: Sequence[End]) -> list[Route]:
        """Have each provider route the links of its part, and buy routes for all other links.

        Args:
            request: The request to route.
            ends: Where each of its virtual nodes runs.

        Returns:
            The routes that the broker bought. The providers keep those of their parts.

        Raises:
            Rejection: A virtual link does not fit.
        """
        pairs = [(ends[u], ends[v]) for u, v in request.ends()]
        links_within: dict[str, list[int]] = {}
        to_buy = []
        for index, (source, target) in enumerate(pairs):
            if not request.links[index].bandwidth:
                continue
            if source.provider == target.provider:
                links_within.setdefault(source.provider, []).append(index)
            else:
                to_buy.append(index)
        for name, links in links_within.items():
            if self._providers[name].connect(request, links):
                continue
            if len(self._providers) == 1:
                raise Rejection("part refused", "the only provider cannot route the request")
            to_buy += links  # There may be a way through other domains.

        # What needs only one link goes first, so that longer routes cannot displace it.
        routes = []
        remainders = []
        for index in to_buy:
            rest = request.links[index].bandwidth
            for route in self._carry_directly(request, index, *pairs[index]):
                routes.append(route)
                rest -= route.bandwidth
            if rest > (1 - NEARLY) * request.links[index].bandwidth:
                remainders.append((rest, index))
        for rest, index in sorted(remainders, reverse=True):
            bought = self.carry(request, index, *pairs[index], rest)
            if bought is None:
                link = request.links[index]
                raise Rejection("bandwidth", f"no transit for {link.source}–{link.target}")
            routes += bought
        return routes

    def carry(
        self, request: Request, index: int, source: End, target: End, bandwidth: float
    ) -> list[Route] | None:
        """Buy the cheapest routes for some bandwidth of a virtual link.

        Args:
            request: The request that has the virtual link.
            index: The link's position in `request.links`.
            source: Where the routes start.
            target: Where they end.
            bandwidth: How much they must carry together.

        Returns:
            The routes, or None if they cannot carry it all. What was reserved then stays so.
        """
        max_delay = request.links[index].max_delay
        shares = LEAST_SHARES if request.splittable else (1.0,)
        routes = []
        rest = bandwidth
        for _ in range(MOST_ROUTES):
            for share in shares:
                legs = self._cheapest_legs(source, target, share * rest * NEARLY, max_delay)
                if legs:
                    break
            else:
                return None
            routes.append(self._reserve(index, legs, rest))
            rest -= routes[-1].bandwidth
            if not rest:
                return routes
        return None

    def move(self, request: Request, virtual_node: int, provider: str) -> End | None:
        """Find a new host for a virtual node: at its `provider`, or else at any other.

        Returns:
            Where the virtual node now is, or None if no provider takes it.
        """
        for name in dict.fromkeys([provider, *self._providers]):
            point = self._providers[name].adopt(request, virtual_node)
            if point is not None:
                return End(name, point)
        return None

    def _carry_directly(
        self, request: Request, index: int, source: End, target: End
    ) -> list[Route]:
        """Reserve what fits of a virtual link on the peering links that join its two ends."""
        link = request.links[index]
        least_share = LEAST_SHARES[-1] if request.splittable else NEARLY
        provider = self._providers[source.provider]
        routes = []
        rest = link.bandwidth
        for leg in provider.peerings(source.point, least_share * link.bandwidth):
            is_in_time = link.max_delay is None or leg.delay <= link.max_delay
            if rest and leg.end == target.point and is_in_time:
                routes.append(self._reserve(index, (leg,), rest))
                rest -= routes[-1].bandwidth
        return routes

    def _reserve(self, index: int, legs: tuple[Leg, ...], wanted: float) -> Route:
        """Reserve as much of the `wanted` bandwidth as the legs have room for."""
        room = min(self._providers[leg.seller].room(leg) for leg in legs)
        bandwidth = wanted if room >= wanted * NEARLY else room
        for leg in legs:
            self._providers[leg.seller].reserve(leg, bandwidth)
        return Route(index, legs, bandwidth)

    def _cheapest_legs(
        self, source: End, target: End, need: float, max_delay: float | None
    ) -> tuple[Leg, ...]:
        """Find the cheapest legs with room for `need` within a delay bound, or return none.

        This is an A* search, in which a point is visited again only by a faster route.
        """
        bound = math.inf if max_delay is None else max_delay / NEARLY
        last_provider = self._providers[target.provider]
        last_legs = last_provider.peerings(target.point, need)
        last_legs += last_provider.transit(target.point, source.point, need, None)
        if not last_legs:
            return ()
        beside_target = {leg.end for leg in last_legs if leg.price == 1}

        least_delay: dict[Point, float] = {}
        order = count()
        # Entries sort by their least total price, and then by how much of it is still to come.
        queue: list[tuple[int, int, int, float, Point, tuple[Leg, ...]]] = []
        queue.append((0, 0, next(order), 0.0, source.point, ()))
        while queue:
            least_total, to_come, _, delay, point, legs = heapq.heappop(queue)
            if point == target.point:
                return legs
            if point in least_delay and (max_delay is None or delay >= least_delay[point]):
                continue
            least_delay[point] = delay

            provider = self._providers[self._owners.get(point, source.provider)]
            offers = provider.peerings(point, need)
            has_just_entered = not legs or legs[-1].seller != provider.name
            if has_just_entered:
                delay_left = None if max_delay is None else bound - delay
                offers += provider.transit(point, target.point, need, delay_left)
            price = least_total - to_come
            for leg in offers:
                new_delay = delay + leg.delay
                if new_delay > bound:
                    continue
                if leg.end == target.point:
                    rest = 0
                elif leg.end in beside_target:
                    rest = 1
                else:
                    rest = 2
                total = price + leg.price + rest
                heapq.heappush(queue, (total, rest, next(order), new_delay, leg.end, (*legs, leg)))
        return ()
