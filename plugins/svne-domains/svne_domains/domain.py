"""A provider: it sees its own domain, and answers the broker."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from svne_framework import Flow, Request, View, VirtualLink, VirtualNode
from svne_framework.toolkit import NEARLY

from .own_policy import BUILT_IN, look_up, try_part
from .published import Leg, Part, Point, Quote, inside
from .quoting import make_quote
from .territory import Territory


@dataclass
class Draft:
    """What the providers have promised during one call of a strategy. The host books it later.

    Attributes:
        view: The network at the start of the call.
        room: The bandwidth that is left on each link.
        hosts: The host of each virtual node of the request at hand.
        flows: The flows that the providers' own policies have chosen for it.
        adopted: What the virtual nodes that moved take, by site and resource. None is the CPU.
    """

    view: View
    room: list[float]
    hosts: dict[int, int] = field(default_factory=dict)
    flows: list[Flow] = field(default_factory=list)
    adopted: dict[tuple[int, str | None], float] = field(default_factory=lambda: defaultdict(float))

    def take(self, links: Sequence[int], bandwidth: float) -> None:
        """Take `bandwidth` on those `links` that are up. A negative amount gives it back."""
        for link in links:
            if link not in self.view.down_links:
                self.room[link] = max(0.0, self.room[link] - bandwidth)


class Domain:
    """The `Provider` of one domain, for one call of a strategy. That protocol has the details.

    Args:
        territory: Its sites and links.
        draft: Where it notes what it promises.
        policy: The name of its own policy, as NODE+LINK.
        seed: The seed of that policy's random numbers.
    """

    def __init__(
        self, territory: Territory, draft: Draft, policy: str = BUILT_IN, seed: int = 0
    ) -> None:
        self.name = territory.name
        self.borders = tuple(territory.peerings)
        self._territory = territory
        self._draft = draft
        self._policy = policy
        self._seed = seed
        self._offered: list[tuple[int, ...]] = []

    def quote(self, request: Request) -> Quote:
        """Price the hosts and the transit that `request` might need."""
        return make_quote(request, self._territory, self._draft.view)

    def host(self, request: Request, part: Part) -> bool:
        """Place a part as it was ordered, or else on any hosts of the domain."""
        if len(part.at_border) == len(part.nodes):
            self._draft.hosts.update(part.at_border)
            return True
        if self._place(request, part):
            return True
        has_wishes = bool(part.at_border or part.handovers)
        return has_wishes and self._place(request, Part(part.nodes, {}, []))

    def connect(self, request: Request, links: list[int]) -> bool:
        """Route virtual links between its own hosts with its own link embedder."""
        draft = self._draft
        network = draft.view.network
        nodes = [
            VirtualNode(request.nodes[node].id, 0.0, candidates=(network.ids[host],))
            for node, host in draft.hosts.items()
            if host in self._territory.neighbours
        ]
        part = _part_of(request, nodes, [request.links[index] for index in links])
        # The hosts are given, so the quickest node embedder will do.
        _, link_embedder = self._policy.split("+")
        policy = look_up(f"first-fit+{link_embedder}")
        engine, step = try_part(part, policy, self._territory, draft.view, draft.room, self._seed)
        if step.rejection:
            return False
        local = engine.view
        for flow in local.embeddings[part.id].allocation.flows:
            route = [self._territory.links[link] for link in local.network.links_of(flow.path)]
            path = network.path_over(self._territory.sites[flow.path[0]], route)
            draft.flows.append(Flow(links[flow.link], path, flow.bandwidth, flow.role))
            draft.take(route, flow.bandwidth)
        return True

    def adopt(self, request: Request, virtual_node: int) -> Point | None:
        """Move a virtual node to the eligible host that has most CPU left."""
        draft = self._draft
        view = draft.view
        eligible = view.eligible(request)[virtual_node]
        node = request.nodes[virtual_node]
        needs: dict[str | None, float] = {None: node.cpu}
        needs.update({kind: need for kind, need in node.resources.items() if need})

        def left(site: int, kind: str | None) -> float:
            free = view.cpu if kind is None else view.resources[kind]
            return free.item(site) - draft.adopted[site, kind]

        candidates = [
            site
            for site in self._territory.sites
            if eligible[site]
            and site not in draft.hosts.values()
            and all(left(site, kind) >= need for kind, need in needs.items())
        ]
        if not candidates:
            return None
        host = max(candidates, key=lambda site: left(site, None))
        for kind, need in needs.items():
            draft.adopted[host, kind] += need
        draft.hosts[virtual_node] = host
        return self.point_of(virtual_node)

    def peerings(self, border: Point, need: float) -> list[Leg]:
        """Offer the peering links of a border site that have room."""
        room = self._draft.room
        return [leg for leg in self._territory.peerings.get(border, ()) if room[leg.ticket] >= need]

    def transit(
        self, start: Point, destination: Point, need: float, max_delay: float | None
    ) -> list[Leg]:
        """Offer the shortest way to each border site, and under a delay bound any faster one."""
        last_site = self._site_of(destination)
        legs = []
        for site, links, delay in self._ways_from(self._site_of(start), need, max_delay):
            if site == last_site or site in self._territory.peerings:
                self._offered.append(links)
                ticket = -len(self._offered)  # A peering link's ticket is never negative.
                end = destination if site == last_site else Point(site)
                legs.append(Leg(self.name, ticket, end, len(links), delay))
        return legs

    def room(self, leg: Leg) -> float:
        """Return the most bandwidth that a leg can carry."""
        return min(self._draft.room[link] for link in self.links_of(leg))

    def reserve(self, leg: Leg, bandwidth: float) -> None:
        """Set bandwidth aside on a leg."""
        self._draft.take(self.links_of(leg), bandwidth)

    # The methods from here on are no part of what the broker may ask.

    def links_of(self, leg: Leg) -> tuple[int, ...]:
        """Return the links that a `leg` of this provider takes."""
        if leg.ticket >= 0:
            return (leg.ticket,)
        return self._offered[-1 - leg.ticket]

    def point_of(self, virtual_node: int) -> Point:
        """Return the point under which the broker knows a virtual node that is hosted here."""
        host = Point(self._draft.hosts[virtual_node])
        return host if host in self._territory.peerings else inside(virtual_node)

    def repair(
        self, first_site: int, last_site: int, need: float, max_delay: float | None
    ) -> tuple[int, ...] | None:
        """Return the fewest links within the domain that join two sites with room, or None."""
        for site, links, _ in self._ways_from(first_site, need * NEARLY, max_delay):
            if site == last_site:
                return links
        return None

    def _site_of(self, point: Point) -> int:
        return point if point >= 0 else self._draft.hosts[-1 - point]

    def _ways_from(
        self, start: int, need: float, max_delay: float | None
    ) -> Iterator[tuple[int, tuple[int, ...], float]]:
        """Yield each site that can be reached, with the links and the delay, nearest first.

        Under a delay bound, a site comes again for each longer way that is faster.
        """
        room = self._draft.room
        bound = math.inf if max_delay is None else max_delay
        least_delay = {start: 0.0}
        queue: list[tuple[int, tuple[int, ...], float]] = [(start, (), 0.0)]
        for site, links, delay in queue:  # the queue grows during the loop
            for far, link, link_delay in self._territory.neighbours[site]:
                new_delay = delay + link_delay
                if far in least_delay and (max_delay is None or new_delay >= least_delay[far]):
                    continue
                if room[link] >= need and new_delay <= bound:
                    least_delay[far] = new_delay
                    queue.append((far, (*links, link), new_delay))
                    yield queue[-1]

    def _place(self, request: Request, part: Part) -> bool:
        """Run the own policy on a part, in which a node without CPU stands at each handover."""
        draft = self._draft
        ids = draft.view.network.ids
        eligible = draft.view.eligible(request)
        sites = self._territory.sites
        nodes = []
        for position in part.nodes:
            node = request.nodes[position]
            allowed = [part.at_border[position]] if position in part.at_border else sites
            candidates = tuple(ids[site] for site in allowed if eligible.item(position, site))
            nodes.append(VirtualNode(node.id, node.cpu, None, None, candidates, node.resources))
        names = {node.id for node in nodes}
        links = [link for link in request.links if link.source in names and link.target in names]

        gateways = {border: request.nodes[node].id for node, border in part.at_border.items()}
        for position, border, bandwidth, max_delay in part.handovers:
            if border not in gateways:
                gateways[border] = f"{max(names, key=len)} to {ids[border]}"  # a name not in use
                nodes.append(VirtualNode(gateways[border], 0.0, candidates=(ids[border],)))
            source = request.nodes[position].id
            links.append(VirtualLink(source, gateways[border], bandwidth, max_delay))

        local_part = _part_of(request, nodes, links)
        policy = look_up(self._policy)
        engine, step = try_part(
            local_part, policy, self._territory, draft.view, draft.room, self._seed
        )
        # Hosts whose links do not fit here may still do, with transit through other domains.
        hosts = (
            step.tried if step.rejection else engine.view.embeddings[request.id].allocation.hosts
        )
        if not hosts:
            return False
        for position, host in zip(part.nodes, hosts, strict=False):
            draft.hosts[position] = sites[host]
        return True


def _part_of(request: Request, nodes: list[VirtualNode], links: list[VirtualLink]) -> Request:
    return Request(
        request.id,
        request.arrival,
        request.lifetime,
        tuple(nodes),
        tuple(links),
        request.splittable,
    )
