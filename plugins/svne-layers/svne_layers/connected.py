"""The link embedder `connected`: survivable routing of a logical topology."""

import math
from collections.abc import Sequence

from svne_framework import (
    Flow,
    LinkEmbedder,
    Paths,
    Placement,
    Rejection,
    Request,
    View,
    option,
)

from .connected_risks import Part, RequestGraph, Risks
from .connected_search import Routing, cheapest_path


class ConnectedEmbedder(LinkEmbedder):
    """Routes a request so that no one failure of a link or risk group splits it, without standby.

    The problem is that of Modiano and Narula-Tam (2002); the search is a heuristic of our own.
    Virtual nodes that links of positive bandwidth connect stay connected, unless the failure takes
    their own host. A bridge of a splittable request takes two paths, with half of its bandwidth
    on each. Every other virtual link takes one path.
    """

    name = "connected"
    attempts: int = option(8, "how often the search starts afresh before it refuses", minimum=1)
    rounds: int = option(30, "how often one attempt reroutes the links in conflict", minimum=1)

    _risks: Risks | None = None

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        if self._risks is None:
            self._risks = Risks(view.network)
        graph = RequestGraph(_parts_of(request, hosts))
        routing = self._search(self._risks, graph, view)

        flows = []
        for position, part in enumerate(graph.parts):
            routing.shorten(position)
            path = view.network.path_over(part.source, routing.paths[position])
            flows.append(Flow(part.link, path, part.bandwidth))
        return flows

    def _search(self, risks: Risks, graph: RequestGraph, view: View) -> Routing:
        """Return a routing that no risk splits, or raise `Rejection`."""
        room = view.primary_room.tolist()
        parts = graph.parts
        order = sorted(range(len(parts)), key=lambda part: -parts[part].bandwidth)
        rejection = Rejection("bandwidth", "the virtual links do not fit together")
        examined: set[int] = set()
        for _ in range(self.attempts):
            routing = Routing(risks, graph, room)
            unrouted = next((part for part in order if not routing.reroute(part)), None)
            if unrouted is not None:
                _require_path(risks, parts[unrouted], room, view)
            else:
                splitting = routing.splitting_risks()
                # A risk that splits every routing splits this one, so only these need a look.
                for risk in splitting:
                    if risk not in examined:
                        _require_way_around(risks, risk, graph, view)
                        examined.add(risk)
                splitting = self._negotiate(routing, splitting)
                if not splitting:
                    return routing
                name = risks.failures[splitting[0]].name
                rejection = Rejection("would split", f"the last routing tried splits at {name}")
            self.rng.shuffle(order)
        raise rejection

    def _negotiate(self, routing: Routing, splitting: list[int]) -> list[int]:
        """Reroute the parts in conflict at rising penalties. Return the risks that still split."""
        for _ in range(self.rounds):
            if not splitting:
                break
            for risk in splitting:
                routing.raise_penalty(risk, self.rng.random())
            in_conflict = routing.parts_lost_to(splitting)
            self.rng.shuffle(in_conflict)
            for part in in_conflict:
                routing.reroute(part)
            splitting = routing.splitting_risks()
        return splitting


def _parts_of(request: Request, hosts: Placement) -> list[Part]:
    """Return a part for each virtual link that needs bandwidth, and two for each bridge.

    Raises:
        Rejection: The request has a bridge, and is not splittable.
    """
    whole_links = []
    for index, (source, target) in enumerate(request.ends(hosts)):
        link = request.links[index]
        if link.bandwidth > 0:
            whole_links.append(Part(index, source, target, link.bandwidth, link.max_delay))

    graph = RequestGraph(whole_links)
    parts = []
    for position, part in enumerate(whole_links):
        is_bridge = graph.splits(frozenset([position])) > 0
        if not is_bridge:
            parts.append(part)
        elif request.splittable:
            half = part._replace(bandwidth=part.bandwidth / 2)
            parts += [half, half]
        else:
            link = request.links[part.link]
            raise Rejection(
                "request bridge",
                f"only {link.source}–{link.target} joins its two sides, and it may not be split",
            )
    return parts


def _require_path(risks: Risks, part: Part, room: Sequence[float], view: View) -> None:
    """Raise `Rejection` if a part has no path even when it is routed first."""
    if cheapest_path(risks, part, room, {}):
        return
    labels = view.network.labels
    detail = f"between {labels[part.source]} and {labels[part.target]}"
    ample_room = [0.0 if link in view.down_links else math.inf for link in range(len(room))]
    if cheapest_path(risks, part, ample_room, {}):
        raise Rejection("bandwidth", f"no path has room {detail}")
    if cheapest_path(risks, part._replace(max_delay=None), ample_room, {}):
        raise Rejection("delay", f"no path is fast enough {detail}")
    raise Rejection("no path", f"no path is up {detail}")


def _require_way_around(risks: Risks, risk: int, graph: RequestGraph, view: View) -> None:
    """Raise `Rejection` if a risk splits the request however it is routed."""
    failure = risks.failures[risk]
    if graph.splits(frozenset(), failure.sites):
        raise Rejection("cut group", f"{failure.name} takes hosts that hold the request together")
    lost_links = failure.links | view.down_links
    spans = [span for link, span in enumerate(risks.spans) if link not in lost_links]
    if graph.splits_over(range(view.network.sites), spans, failure.sites):
        cause = "bridge" if failure.kind == "link" else "cut group"
        raise Rejection(cause, f"no path between some of the hosts avoids {failure.name}")
