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
        room, free, ends = view.primary_room.tolist(), view.free.tolist(), request.ends(hosts)
        most, links_of = self.paths if request.splittable else 2, view.network.cached_links_of
        flows = []
        for index, link in widest_first(request):
            chosen = _least_booking(view, link, ends[index], room, free, most)
            chosen = chosen or _pair(view, link, ends[index], room, free, paths)
            if not chosen:
                raise refusal(view, link, ends[index], "has too few disjoint paths with room")
            width = link.bandwidth / (len(chosen) - 1)
            for path in chosen:
                standby = path is chosen[-1]
                flows.append(Flow(index, path, width, "backup" if standby else "primary"))
                for step in links_of(path):
                    free[step] -= width
                    room[step] = min(room[step], free[step]) if standby else room[step] - width
        return flows


def _least_booking(
    view: View,
    link: VirtualLink,
    ends: tuple[int, int],
    room: list[float],
    free: list[float],
    most: int,
) -> list[Path]:
    """The primary paths and then the standby; empty if no k fits."""
    links_of, best, least = view.network.cached_links_of, list[Path](), math.inf
    hops: list[int] = []
    for k in range(most, 1, -1):
        # Wider paths are no more, and no shorter, than the narrower ones of the last search.
        if k < most and (len(hops) < k - 1 or sum(hops[:k]) / (k - 1) > least):
            continue
        width = link.bandwidth / (k - 1)
        found = list(islice(disjoint_paths(view, ends, room, width, link.max_delay), k - 1))
        if len(found) == k - 1:
            found += _standby(view, link, ends, free, found)
        hops = [len(links_of(path)) for path in found]
        if len(found) == k and (booked := sum(hops) / (k - 1)) <= least:
            best, least = found, booked
    return best


def _standby(
    view: View, link: VirtualLink, ends: tuple[int, int], free: list[float], primaries: list[Path]
) -> list[Path]:
    spare, width = free.copy(), link.bandwidth / len(primaries)
    for path in primaries:
        for step in view.network.cached_links_of(path):
            spare[step] = 0.0
    standby = fewest_hops(view.network, *ends, spare, width, link.max_delay)
    return [standby] if standby else []


def _pair(
    view: View,
    link: VirtualLink,
    ends: tuple[int, int],
    room: list[float],
    free: list[float],
    paths: Paths,
) -> list[Path]:
    """Two paths by way of another candidate, as the shortest path may cut off every second one."""
    for path in paths.lazily(*ends, link.max_delay):
        fits = min(room[step] for step in view.network.links_of(path)) >= link.bandwidth * NEARLY
        if fits and (standby := _standby(view, link, ends, free, [path])):
            return [path, *standby]
    return []


class SimpleRecovery(RecoveryPolicy):
    """Computes nothing: the standby path stands in for the one that is cut."""

    name = "simple"
    citation = CITATION
    triggers = ()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        return {}
