"""Whether the network or the policy is at fault where a way around exists."""

from collections.abc import Mapping

from svne_framework import Failure, View
from svne_framework.batch import Engine
from svne_framework.toolkit import fewest_hops

from .service import ROUNDING


def has_room(view: View, harmed: Mapping[str, set[int]]) -> bool:
    """Whether these virtual links, by request, fit anew on what is free, within their terms.

    They give back what they hold, and nothing else moves. True means that paths were found;
    the search is greedy, so False proves nothing.
    """
    network, room, demands = view.network, view.free.tolist(), []
    for name, links in harmed.items():
        request, allocation = view.embeddings[name].request, view.embeddings[name].allocation
        ends = request.ends(allocation.hosts)
        demands += [(request.links[k], ends[k], request.splittable) for k in sorted(links)]
        for flow in [flow for flow in allocation.flows if flow.link in links]:
            held = [(flow.path, flow.bandwidth), *((d.path, d.bandwidth) for d in flow.detours)]
            for path, width in held:
                for link in network.cached_links_of(path):
                    room[link] += width * (link not in view.down_links)
    for demand, pair, splittable in sorted(demands, key=lambda d: (d[2], -d[0].bandwidth)):
        left, dust = demand.bandwidth, ROUNDING * demand.bandwidth
        while left > dust:
            found = fewest_hops(network, *pair, room, left, demand.max_delay)
            if not found and splittable:
                found = fewest_hops(network, *pair, room, dust, demand.max_delay)
            if not found:
                return False
            route = network.cached_links_of(found)
            width = min(left, *(room[link] for link in route))
            for link in route:
                room[link] -= width
            left -= width
    return True


def without_backup_quota(engine: Engine, failure: Failure) -> View:
    """A copy of the run after this failure, had its recovery been allowed all that is free."""
    copy = engine.fork(backup_quota=False)
    copy.fail(failure)
    return copy.view
