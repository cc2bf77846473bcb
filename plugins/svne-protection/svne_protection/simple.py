"""Multipath protection: k disjoint paths, of which any k − 1 carry the whole virtual link."""

import math
from itertools import islice

from svne_framework import (
    Allocation,
    Event,
    Flow,
    LinkEmbedder,
    Path,
    Paths,
    Placement,
    RecoveryPolicy,
    Request,
    View,
    VirtualLink,
    option,
)
from svne_framework.toolkit import NEARLY, fewest_hops

from .routing import disjoint_paths, refusal, widest_first

CITATION = "after Khan, Shahriar, Ahmed and Boutaba, SiMPLE, 2015 (from its summary)"


class SimpleEmbedder(LinkEmbedder):
    """Splits each link over k disjoint paths, one as standby, for the k that books least."""

    name = "simple"
    citation = CITATION
    default_recovery = "simple"
    paths: int = option(8, "the most paths of a virtual link, with its standby", minimum=2)

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Route and protect one virtual link after another, widest first.

        Args:
            request: The request to route.
            hosts: The host of each virtual node.
            view: The network's present state.
            paths: The candidate paths, which are tried where the shortest paths give no pair.

        Returns:
            For each virtual link, k − 1 primary flows and a standby, whose role is "backup".

        Raises:
            Rejection: A virtual link has no two disjoint paths with room.
        """
        room = view.primary_room.tolist()
        free = view.free.tolist()
        ends = request.ends(hosts)
        most_paths = self.paths if request.splittable else 2
        links_of = view.network.cached_links_of
        flows = []
        for index, link in widest_first(request):
            chosen = _least_booking(view, link, ends[index], room, free, most_paths)
            if not chosen:
                chosen = _pair_from_candidates(view, link, ends[index], room, free, paths)
            if not chosen:
                raise refusal(view, link, ends[index], "has too few disjoint paths with room")
            *primaries, standby = chosen
            bandwidth = link.bandwidth / len(primaries)
            for path in primaries:
                flows.append(Flow(index, path, bandwidth, "primary"))
                for hop in links_of(path):
                    free[hop] -= bandwidth
                    room[hop] -= bandwidth
            # A standby takes free bandwidth, but does not count against the primary quota.
            flows.append(Flow(index, standby, bandwidth, "backup"))
            for hop in links_of(standby):
                free[hop] -= bandwidth
                room[hop] = min(room[hop], free[hop])
        return flows


def _least_booking(
    view: View,
    link: VirtualLink,
    ends: tuple[int, int],
    room: list[float],
    free: list[float],
    most_paths: int,
) -> list[Path]:
    """Return the k disjoint paths that book least, with the standby last; none if no k fits."""
    links_of = view.network.cached_links_of
    best: list[Path] = []
    least_booked = math.inf
    hops: list[int] = []
    for k in range(most_paths, 1, -1):
        # A smaller k needs wider paths, which are no more and no shorter than the last search's.
        if k < most_paths and (len(hops) < k - 1 or sum(hops[:k]) / (k - 1) > least_booked):
            continue
        bandwidth = link.bandwidth / (k - 1)
        paths = list(islice(disjoint_paths(view, ends, room, bandwidth, link.max_delay), k - 1))
        if len(paths) == k - 1:
            standby = _standby(view, link, ends, free, paths)
            if standby:
                paths.append(standby)
        hops = [len(links_of(path)) for path in paths]
        booked = sum(hops) / (k - 1)
        if len(paths) == k and booked <= least_booked:
            best = paths
            least_booked = booked
    return best


def _standby(
    view: View, link: VirtualLink, ends: tuple[int, int], free: list[float], primaries: list[Path]
) -> Path | None:
    """Find the shortest path that avoids the primaries' links and could replace one of them."""
    disjoint_room = free.copy()
    for path in primaries:
        for hop in view.network.cached_links_of(path):
            disjoint_room[hop] = 0.0
    bandwidth = link.bandwidth / len(primaries)
    return fewest_hops(view.network, *ends, disjoint_room, bandwidth, link.max_delay)


def _pair_from_candidates(
    view: View,
    link: VirtualLink,
    ends: tuple[int, int],
    room: list[float],
    free: list[float],
    paths: Paths,
) -> list[Path]:
    """Return the first candidate path that has room and a standby, and that standby; else none.

    The shortest path may cut off every second path, where a longer one would not.
    """
    for path in paths.lazily(*ends, link.max_delay):
        bottleneck = min(room[hop] for hop in view.network.links_of(path))
        if bottleneck >= link.bandwidth * NEARLY:
            standby = _standby(view, link, ends, free, [path])
            if standby:
                return [path, standby]
    return []


class SimpleRecovery(RecoveryPolicy):
    """Computes nothing: the standby path stands in for the one that is cut."""

    name = "simple"
    citation = CITATION
    triggers = ()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        """Return no changes. With no triggers, the simulation never calls this."""
        return {}
