"""The search for paths with which no one failure splits a request: rip up and reroute.

Each part in turn takes its cheapest path, given the others. A hop costs 1, and a risk costs its
penalty if the request would split further by losing this part too. While a risk splits the
request its penalty grows, so the parts that have another way give way.
"""

import math
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush

from svne_framework.toolkit import NEARLY

from .connected_risks import Part, RequestGraph, Risks

Links = tuple[int, ...]

FIRST_PENALTY = 2.0
PENALTY_GROWTH = 1.5
# A penalty stops growing here, where a hop still counts in a sum of floats.
MOST_PENALTY = 1e9


def cheapest_path(
    risks: Risks, part: Part, room: Sequence[float], penalties: Mapping[int, float]
) -> Links | None:
    """Find a cheap path with room for a part, within its delay bound.

    This is Dijkstra's search, in which a site is visited again only by a faster path. It finds a
    path if there is one. A path pays for a risk once, however many of the group's links it takes,
    so with groups the path need not be the cheapest.

    Args:
        risks: The substrate and its risks.
        part: What to route.
        room: What each link has left.
        penalties: What it costs to run each risk. The others are free.

    Returns:
        The links from the part's source to its target, or None if there is no path.
    """
    need = part.bandwidth * NEARLY
    bound = math.inf if part.max_delay is None else part.max_delay / NEARLY
    least_delay = [math.inf] * len(risks.exits)
    queue: list[tuple[float, float, int, Links, frozenset[int]]]
    queue = [(0.0, 0.0, part.source, (), frozenset(penalties))]
    while queue:
        cost, delay, site, links, unpaid = heappop(queue)
        if site == part.target:
            return links
        if delay >= least_delay[site]:
            continue
        least_delay[site] = delay
        for link, neighbour in risks.exits[site]:
            # Without a bound, all paths count as equally fast, and no site is visited twice.
            next_delay = 0.0 if part.max_delay is None else delay + risks.delay[link]
            if room[link] < need or next_delay > bound or next_delay >= least_delay[neighbour]:
                continue
            due = unpaid & risks.of_link[link]
            next_cost = cost + 1
            next_unpaid = unpaid
            if due:
                next_cost += sum(penalties[risk] for risk in due)
                next_unpaid = unpaid - due
            heappush(queue, (next_cost, next_delay, neighbour, (*links, link), next_unpaid))
    return None


class Routing:
    """One attempt to route a request. It always keeps to the room and the delay bounds.

    Attributes:
        paths: The links of each part that has a path.
    """

    def __init__(self, risks: Risks, graph: RequestGraph, room: Sequence[float]) -> None:
        self.paths: dict[int, Links] = {}
        self._risks = risks
        self._graph = graph
        self._room = list(room)
        self._penalty: dict[int, float] = {}
        # For each risk, the parts that it takes down. A risk that takes a site may take a host.
        self._lost_parts: dict[int, frozenset[int]] = {
            risk: frozenset() for risk, failure in enumerate(risks.failures) if failure.sites
        }

    def reroute(self, part: int) -> bool:
        """Give a part its cheapest path in place of any that it has, and tell if there is one."""
        old_path = self._rip_up(part)
        penalties = {
            risk: self._penalty.get(risk, FIRST_PENALTY) for risk in self._risks_to_avoid(part)
        }
        path = self._search(part, penalties) or old_path
        if path is None:
            return False
        self._lay(part, path)
        return True

    def shorten(self, part: int) -> None:
        """Move a part to a path of fewer hops, if one is found that splits nothing."""
        path = self._rip_up(part)
        if path is None:
            return
        to_avoid = self._risks_to_avoid(part)
        other = self._search(part, dict.fromkeys(to_avoid, MOST_PENALTY))
        if other and len(other) < len(path) and self._risks.along(other).isdisjoint(to_avoid):
            path = other
        self._lay(part, path)

    def splitting_risks(self) -> list[int]:
        """Return the risks that split the request as it is routed now, in order."""
        return sorted(
            risk
            for risk, lost_parts in self._lost_parts.items()
            if self._graph.splits(lost_parts, self._risks.failures[risk].sites)
        )

    def parts_lost_to(self, risks: Sequence[int]) -> list[int]:
        """Return the parts that any of `risks` takes down, in order."""
        return sorted({part for risk in risks for part in self._lost_parts[risk]})

    def raise_penalty(self, risk: int, chance: float) -> None:
        """Make a risk dearer. `chance`, from 0 to 1, varies the step so that no cycle repeats."""
        penalty = self._penalty.get(risk, FIRST_PENALTY)
        self._penalty[risk] = min(penalty * (PENALTY_GROWTH + chance), MOST_PENALTY)

    def _risks_to_avoid(self, part: int) -> list[int]:
        """Return the risks that would split the request further if they took this part too."""
        to_avoid = []
        for risk, lost_parts in self._lost_parts.items():
            sites = self._risks.failures[risk].sites
            splits_now = self._graph.splits(lost_parts, sites)
            if self._graph.splits(lost_parts | {part}, sites) > splits_now:
                to_avoid.append(risk)
        return to_avoid

    def _search(self, part: int, penalties: Mapping[int, float]) -> Links | None:
        return cheapest_path(self._risks, self._graph.parts[part], self._room, penalties)

    def _lay(self, part: int, path: Links) -> None:
        self.paths[part] = path
        for link in path:
            self._room[link] -= self._graph.parts[part].bandwidth
        for risk in self._risks.along(path):
            self._lost_parts[risk] = self._lost_parts.get(risk, frozenset()) | {part}

    def _rip_up(self, part: int) -> Links | None:
        """Take a part off its path, and return that path if it had one."""
        path = self.paths.pop(part, None)
        if path is None:
            return None
        for link in path:
            self._room[link] += self._graph.parts[part].bandwidth
        for risk in self._risks.along(path):
            self._lost_parts[risk] -= {part}
        return path
