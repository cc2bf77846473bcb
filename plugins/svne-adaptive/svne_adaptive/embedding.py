"""The link embedder `adaptive`: routing at congestion prices, with admission control."""

from functools import cached_property, partial

from svne_framework import Flow, LinkEmbedder, Paths, Placement, Rejection, Request, View, option
from svne_framework.toolkit import Floats, Hosting, advice_in

from .forecast import Forecast
from .link_prices import transit_tolls
from .router import Router, total_bandwidth
from .tolerances import NEGLIGIBLE, NO_SHORTFALL
from .waste import extra_hop_bandwidth, protected_waste, unprotected_waste

Remainders = list[tuple[float, int]]
"""A list of bandwidths that are still to be carried, each with the index of its virtual link."""


class AdaptiveEmbedder(LinkEmbedder):
    """Congestion-priced paths; refuses a request that wastes more than it earns.

    Args:
        seed: The seed that every strategy takes. This one draws no random numbers.
        **options: Values for `congestion` and `thrift`, which are described below.
    """

    name = "adaptive"
    default_recovery = "adaptive"
    congestion: float = option(1.0, "a full link costs 1 + this many hops", minimum=0, maximum=1e3)
    thrift: float = option(3.0, "the weight of waste; 0 accepts all that fits", minimum=0)

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Route a request over direct links first, and then over the cheapest paths.

        Args:
            request: The request to route.
            hosts: The host of each of its virtual nodes.
            view: The network's present state.
            paths: The run's candidate paths, which this embedder does not use.

        Returns:
            Flows that carry every virtual link in full.

        Raises:
            Rejection: A virtual link does not fit, or the request wastes more than it earns.
        """
        advice_in(view).screen = self._screen
        per_extra_hop, host_waste = self._waste_terms(request, view)
        tolls = partial(transit_tolls, view)
        router = Router(view.network, view.primary_room, self.congestion, tolls)
        ends = request.ends(hosts)
        flows, remainders = _route_directly(router, request, ends)

        # What is left needs a second hop, so a refusal is often plain before any path is sought.
        least_extra = sum([bandwidth for bandwidth, _ in remainders])
        self._refuse_if_wasteful(request, view, host_waste + per_extra_hop * least_extra)

        flows += _route_remainders(router, request, ends, remainders)
        extra = extra_hop_bandwidth(flows, view)
        self._refuse_if_wasteful(request, view, host_waste + per_extra_hop * extra)
        return flows

    def flows_within(
        self, room: Floats, request: Request, hosts: Placement, view: View
    ) -> list[Flow]:
        """Route a request within given bandwidths, without tolls or the waste rule.

        Args:
            room: The bandwidth that may be used on each link.
            request: The request to route.
            hosts: The host of each of its virtual nodes.
            view: The network's present state.

        Returns:
            Flows that carry every virtual link in full.

        Raises:
            Rejection: A virtual link does not fit.
        """
        router = Router(view.network, room, self.congestion)
        ends = request.ends(hosts)
        flows, remainders = _route_directly(router, request, ends)
        return flows + _route_remainders(router, request, ends, remainders)

    def refuse_waste(self, request: Request, flows: list[Flow], view: View) -> None:
        """Apply the waste rule in its form for a network that keeps spare capacity.

        Args:
            request: The request that asks to be admitted.
            flows: Its working paths.
            view: The network's present state.

        Raises:
            Rejection: The request wastes more than it earns.
        """
        load = self._forecast.during(request, view)
        self._refuse_if_wasteful(request, view, protected_waste(request, flows, view, load))

    @cached_property
    def _forecast(self) -> Forecast:
        return Forecast()

    def _screen(self, request: Request, view: View) -> None:
        """Refuse a request that no placement could make worth its CPU."""
        _, host_waste = self._waste_terms(request, view)
        self._refuse_if_wasteful(request, view, host_waste)

    def _waste_terms(self, request: Request, view: View) -> tuple[float, float]:
        if not self.thrift:
            return 0.0, 0.0
        return unprotected_waste(request, view, self._forecast.during(request, view))

    def _refuse_if_wasteful(self, request: Request, view: View, waste: float) -> None:
        hosted = Hosting(request, view).needs.sum() if view.network.resources else request.cpu
        earned = request.bandwidth + hosted
        weighted_waste = self.thrift * waste
        if weighted_waste > earned:
            raise Rejection(
                "wasteful",
                f"at this load it would keep at least {weighted_waste:.4g} from others "
                f"and earn {earned:.4g}; {self.name}.thrift=0 accepts it if it fits",
            )


def _route_directly(
    router: Router, request: Request, ends: list[tuple[int, int]]
) -> tuple[list[Flow], Remainders]:
    """Route all that can go in one hop. It goes first, so that transit cannot displace it."""
    flows = []
    remainders = []
    for index, link in enumerate(request.links):
        rest = link.bandwidth
        direct = router.carry_directly(ends[index], rest, link.max_delay, request.splittable)
        for path, amount in direct:
            flows.append(Flow(index, path, amount))
            rest -= amount
        if rest > NEGLIGIBLE * link.bandwidth:
            remainders.append((rest, index))
    return flows, remainders


def _route_remainders(
    router: Router, request: Request, ends: list[tuple[int, int]], remainders: Remainders
) -> list[Flow]:
    """Route what the direct links left over longer paths, the largest bandwidth first."""
    flows = []
    for rest, index in sorted(remainders, reverse=True):
        link = request.links[index]
        path_flows = router.carry(ends[index], rest, link.max_delay, request.splittable)
        if total_bandwidth(path_flows) < rest * (1 - NO_SHORTFALL):
            raise Rejection("bandwidth", f"no room for virtual link {link.source}–{link.target}")
        for path, amount in path_flows:
            flows.append(Flow(index, path, amount))
    return flows
