"""Changes of a few metrics that may take traffic off a full arc.

Most are just large enough to make a detour tie with the present path, so that ECMP splits the
traffic, or one larger, so that all of it takes the detour.
"""

import math
from random import Random

import numpy as np

from svne_framework.toolkit import Floats

from .metric_start import HIGHEST_METRIC
from .metric_watch import Watch

Move = dict[int, float]
"""What to add to the metric of each of some arcs."""

# These figures were found by trial.
# The chance that traffic is turned away one more hop before the full arc.
GO_UPSTREAM = 0.5
# The chances that a move takes back an earlier change, and that it ties several next hops.
TAKE_BACK = 0.08
TIE_SEVERAL = 0.08
# The chance that a detour may start towards a site from which the traffic comes.
TURN_BACK = 0.2
# The ways to favour a detour, and their chances.
WAYS = {
    "raise the full arc": 0.3,
    "raise an arc on the path": 0.2,
    "lower the detour's first arc": 0.25,
    "lower the detour's second arc": 0.15,
    "lower and raise": 0.1,
}
# The work of making up a move, in about microseconds.
WORK_OF_A_MOVE = 25


class Moves:
    """Makes up moves.

    Args:
        watch: The current metrics and their trees.
        original: The metrics that the network has today.
        random: The source of chance.
    """

    def __init__(self, watch: Watch, original: Floats, random: Random) -> None:
        self._watch = watch
        self._original = original
        self._random = random
        network = watch.network
        self._tail: list[int] = network.tail.tolist()
        self._head: list[int] = network.head.tolist()
        self._leaving: list[list[int]] = [[] for _ in range(network.site_count)]
        for arc, tail in enumerate(self._tail):
            self._leaving[tail].append(arc)

    def relieving(self, state: int, arc: int, count: int) -> Floats:
        """Return up to `count` new sets of metrics, as rows, that may relieve `arc` in `state`."""
        watch = self._watch
        random = self._random
        changed = np.flatnonzero(watch.metric != self._original).tolist()
        flow_by_tree = watch.flow[arc, state].tolist()
        moves: dict[tuple[tuple[int, float], ...], Move] = {}
        for tree in random.choices(range(len(flow_by_tree)), flow_by_tree, k=count):
            if changed and random.random() < TAKE_BACK:
                back = random.choice(changed)
                move = {back: self._original.item(back) - watch.metric.item(back)}
            else:
                move = self._diversion(state, tree, arc)
            if move:
                moves[tuple(sorted(move.items()))] = move
        watch.router.work += WORK_OF_A_MOVE * count
        metrics = np.tile(watch.metric, (len(moves), 1))
        for row, move in enumerate(moves.values()):
            for moved, step in move.items():
                metrics[row, moved] = min(max(metrics[row, moved] + step, 1), HIGHEST_METRIC)
        return np.asarray(metrics[(metrics != watch.metric).any(axis=1)])

    def _diversion(self, state: int, tree: int, full_arc: int) -> Move:
        """Turn some of a tree's traffic onto a detour, at a site on its way to the full arc."""
        random = self._random
        path = [full_arc]
        while True:
            slack = self._slacks(state, tree, self._tail[path[-1]])
            detours = [arc for arc in slack if arc != path[-1]]
            if detours and random.random() > GO_UPSTREAM:
                break
            feeder = self._feeder(state, tree, self._tail[path[-1]])
            if feeder is None:
                break
            path.append(feeder)
        if not detours:
            return {}
        if random.random() < TIE_SEVERAL:
            return self._tie(slack, [path[-1], *random.sample(detours, min(2, len(detours)))])
        detour = min(random.choices(detours, k=2), key=slack.__getitem__)
        step = max(1, slack[detour] + random.randrange(2))
        return self._favouring(state, tree, detour, path, step)

    def _favouring(self, state: int, tree: int, detour: int, path: list[int], step: float) -> Move:
        """Make a `detour` better by `step` against a `path`, which is listed from the full arc."""
        random = self._random
        (way,) = random.choices(list(WAYS), list(WAYS.values()))
        if way == "raise the full arc":
            return {path[0]: step}
        if way == "raise an arc on the path":
            return {random.choice(path): step}
        if way == "lower the detour's second arc":
            detour = self._next_hop(state, tree, self._head[detour], otherwise=detour)
        lowered = min(step, self._watch.metric.item(detour) - 1)
        if way == "lower and raise":
            lowered = random.randint(0, int(lowered))
        # No metric falls below 1, so the path takes the rest of the step.
        return {detour: -lowered, random.choice(path): step - lowered}

    def _tie(self, slack: dict[int, float], arcs: list[int]) -> Move:
        """Make `arcs`, which leave one site, equally good, as Fortz and Thorup do."""
        metric = self._watch.metric
        lift = max(0, *(slack[arc] + 1 - metric.item(arc) for arc in arcs))
        return {arc: lift - slack[arc] for arc in arcs}

    def _slacks(self, state: int, tree: int, site: int) -> dict[int, float]:
        """Return for each usable arc from `site` how much longer than the shortest its path is."""
        watch = self._watch
        shortest = watch.distance.item(site, state, tree)
        slacks = {}
        for arc in self._leaving[site]:
            rest = watch.distance.item(self._head[arc], state, tree)
            if not watch.is_up.item(arc, state) or rest == math.inf:
                continue
            turns_back = watch.flow.item(_reverse(arc), state, tree) > 0
            if not turns_back or self._random.random() < TURN_BACK:
                slacks[arc] = watch.metric.item(arc) + rest - shortest
        return slacks

    def _next_hop(self, state: int, tree: int, site: int, otherwise: int) -> int:
        """Draw one of the next hops of `site`; at the target there is none."""
        slacks = self._slacks(state, tree, site)
        return self._random.choice([arc for arc in slacks if not slacks[arc]] or [otherwise])

    def _feeder(self, state: int, tree: int, site: int) -> int | None:
        """Draw an arc that brings the tree's traffic to `site`, the busier the likelier."""
        arcs = [_reverse(arc) for arc in self._leaving[site]]
        flows = [self._watch.flow.item(arc, state, tree) for arc in arcs]
        if not any(flows):
            return None
        return self._random.choices(arcs, flows)[0]


def _reverse(arc: int) -> int:
    """Return the other direction of the arc's link."""
    return arc - 1 if arc % 2 else arc + 1
