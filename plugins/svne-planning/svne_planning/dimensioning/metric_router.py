"""ECMP for thousands of trees at once, each with its own metrics, failed links and target.

A tree is all traffic to one target. Every array has a column for each tree. The numbers have
single precision, which is exact for sums of whole metrics and good enough to compare loads.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from svne_framework.toolkit import Bools, Ints

from ..model.network import ArcNetwork

Singles = NDArray[np.float32]

# The work of routing in about microseconds: for each pass over the arcs, for each of its groups of
# arcs, and for each arc of each tree.
WORK_OF_A_PASS = 14.0
WORK_OF_A_GROUP = 2.0
WORK_OF_AN_ARC = 0.0011


class Trees(NamedTuple):
    """Routed trees.

    Attributes:
        distance: The metric from each site to the target; infinite without a path.
        flow: The load of each arc.
        delay: The delay of each site's slowest shortest path; None unless it was asked for.
    """

    distance: Singles
    flow: Singles
    delay: Singles | None


class TreeRouter:
    """Routes many trees in a few array operations, by the Bellman-Ford algorithm.

    Inside, the sites are sorted by falling degree, and the arcs come in groups: every site's first
    arc, then every site's second, and so on. So a group's tails are simply the first sites.

    Args:
        network: The network. Its metrics are not used.
    """

    def __init__(self, network: ArcNetwork) -> None:
        self.work = 0.0
        """A count of the work done so far, in about microseconds. Its users add their own."""
        degree = np.bincount(network.tail, minlength=network.site_count)
        self._site_order = np.argsort(-degree, kind="stable")
        self._site_position = np.argsort(self._site_order)
        tail = self._site_position[network.tail]
        by_tail = np.argsort(tail, kind="stable")
        group = np.arange(len(tail)) - tail[by_tail].searchsorted(tail[by_tail])
        self._arc_order = by_tail[np.argsort(group, kind="stable")]
        self._arc_position = np.argsort(self._arc_order)
        sizes = np.bincount(group).tolist()
        ends = np.cumsum(sizes).tolist()
        self._groups = [
            (size, slice(end - size, end)) for size, end in zip(sizes, ends, strict=True)
        ]
        self._tail = tail[self._arc_order]
        self._head = self._site_position[network.head[self._arc_order]]
        self._delay = network.delay[self._arc_order, None].astype(np.float32)
        ones = np.ones(len(tail), dtype=np.float32)
        arcs = np.arange(len(tail))
        shape = (network.site_count, len(tail))
        self._arcs_leaving = csr_array((ones, (self._tail, arcs)), shape=shape)
        self._arcs_entering = csr_array((ones, (self._head, arcs)), shape=shape)

    def route(
        self, metric: Singles, target: Ints, offered: Singles, is_whole: Bools, with_delay: bool
    ) -> Trees:
        """Route each tree's traffic over its shortest paths.

        Args:
            metric: Each arc's metric; infinite where the arc is down.
            target: The target of each tree.
            offered: The traffic that starts at each site.
            is_whole: Whether the tree is one unsplittable demand, which counts in full on each arc.
            with_delay: Whether the delays are wanted.

        Returns:
            The routed trees.
        """
        metric = metric[self._arc_order]
        distance = self._distances(metric, self._site_position[target])
        metric += distance[self._head]
        is_next_hop = metric == np.where(np.isfinite(distance), distance, -1)[self._tail]
        flow = self._flows(is_next_hop, offered[self._site_order], is_whole)
        delay = self._delays(is_next_hop)[self._site_position] if with_delay else None
        return Trees(distance[self._site_position], flow[self._arc_position], delay)

    def _distances(self, metric: Singles, target: Ints) -> Singles:
        distance = np.full((len(self._site_order), len(target)), np.inf, dtype=np.float32)
        distance[target, np.arange(len(target))] = 0
        while True:
            self._count_pass(metric.size, len(self._groups))
            before = distance.copy()
            for size, arcs in self._groups:
                over_arc = distance.take(self._head[arcs], axis=0)
                over_arc += metric[arcs]
                np.minimum(distance[:size], over_arc, out=distance[:size])
            if (before == distance).all():
                return distance

    def _flows(self, is_next_hop: Bools, offered: Singles, is_whole: Bools) -> Singles:
        share = is_next_hop.astype(np.float32)
        next_hops = np.maximum(self._arcs_leaving @ share, 1)
        most = None
        if is_whole.any():
            next_hops[:, is_whole] = 1
            most = np.where(is_whole, offered.max(axis=0), np.inf)
        share /= next_hops[self._tail]
        passing = offered
        while True:
            self._count_pass(share.size, 0)
            flow: Singles = passing.take(self._tail, axis=0)
            flow *= share
            now_passing = self._arcs_entering @ flow
            now_passing += offered
            if most is not None:
                np.minimum(now_passing, most, out=now_passing)
            if (now_passing == passing).all():
                return flow
            passing = now_passing

    def _delays(self, is_next_hop: Bools) -> Singles:
        arc_delay = np.where(is_next_hop, self._delay, -np.inf)
        delay = np.zeros((len(self._site_order), is_next_hop.shape[1]), dtype=np.float32)
        while True:
            self._count_pass(arc_delay.size, len(self._groups))
            before = delay.copy()
            for size, arcs in self._groups:
                np.maximum(
                    delay[:size], delay[self._head[arcs]] + arc_delay[arcs], out=delay[:size]
                )
            if (before == delay).all():
                return delay

    def _count_pass(self, arcs: int, groups: int) -> None:
        self.work += WORK_OF_A_PASS + WORK_OF_A_GROUP * groups + WORK_OF_AN_ARC * arcs
