"""The forwarding tables of an IGP: each site's next hops on the shortest paths to each target."""

from functools import cached_property

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from ..model.network import INTACT, ArcNetwork
from ..model.paths import NO_ARC
from .next_hops import Hops, NextHops, Step, ranges
from .shortest_paths import TreesToTargets

# Lengths within this factor are equal. Only metrics with fractions are rounded at all.
EQUAL_LENGTH = 1 + 1e-12


class Forwarding:
    """The forwarding tables in one state of the network.

    The entry of `site` for the target at position `row` of `targets` is `row * sites + site`.

    Attributes:
        distance: The length of each entry's shortest paths; infinite where it has none.
        is_changed: Whether each entry's paths differ from those of the intact network.
    """

    def __init__(
        self,
        network: ArcNetwork,
        targets: Ints,
        distance: Floats,
        intact_hops: NextHops,
        is_changed: Bools,
        new_hops: NextHops | None,
    ) -> None:
        self._network = network
        self._targets = targets
        self._intact_hops = intact_hops
        self._new_hops = new_hops
        self.distance = distance
        self.is_changed = is_changed

    @classmethod
    def of_intact(cls, network: ArcNetwork, targets: Ints) -> "Forwarding":
        """Work out the tables of `network`, which has metrics, for the sites in `targets`."""
        assert network.metric is not None
        is_up = network.arcs_up(INTACT)
        metric = np.where(is_up, network.metric, np.inf)
        distance = TreesToTargets(network).distances(metric, targets).ravel()
        every_entry = np.arange(len(distance))
        hops = _on_shortest_paths(network, distance, *_hops_from(network, every_entry, is_up))
        return cls(network, targets, distance, hops, np.zeros(len(distance), dtype=bool), None)

    def after_failure(self, is_up: Bools) -> "Forwarding":
        """From the intact tables, work out those in which only the arcs of `is_up` are left.

        Only the entries with a path over a failed arc change, and they are few. Finding their new
        distances alone (Bellman and Ford) is many times as fast as starting again.
        """
        network = self._network
        assert network.metric is not None
        is_changed = self.longest_sum((~is_up).astype(float)) > 0
        entry, arc, next_entry = _hops_from(network, np.flatnonzero(is_changed), is_up)
        distance = np.where(is_changed, np.inf, self.distance)
        metric = network.metric[arc]
        while True:
            through_hop = metric + distance[next_entry]
            if (through_hop >= distance[entry]).all():
                break
            np.minimum.at(distance, entry, through_hop)
        new_hops = _on_shortest_paths(network, distance, entry, arc, next_entry)
        return Forwarding(network, self._targets, distance, self._intact_hops, is_changed, new_hops)

    def loads(self, traffic: Floats) -> Floats:
        """Return the load of each arc, given the `traffic` that starts at each entry."""
        traffic = traffic.copy()
        loads = np.zeros((self._network.arc_count, traffic.shape[1]))
        if self._new_hops is not None:
            # Changed entries lead to unchanged ones, but never the other way round.
            self._new_hops.forward(traffic, loads)
            traffic[self.is_changed] = 0.0
        self._intact_hops.forward(traffic, loads)
        return loads

    def longest_sum(self, weight: Floats) -> Floats:
        """Return for each entry the highest sum of the arcs' `weight` over any of its paths."""
        by_arc = weight[:, None]

        def step(hops: Hops, onward: Floats) -> Floats:
            return onward + by_arc.take(hops.arc, axis=0)

        return self._backward(0.0, 1, step, np.maximum)[:, 0]

    def share_delivered(self, share_passed: Floats) -> Floats:
        """Return the share of each entry's traffic that arrives.

        Each arc lets `share_passed` of its load through. Traffic over a hop arrives with the
        smaller of that arc's share and the share that arrives from the next entry.
        """

        def step(hops: Hops, onward: Floats) -> Floats:
            return hops.split * np.minimum(onward, share_passed.take(hops.arc, axis=0))

        return self._backward(1.0, share_passed.shape[1], step, np.add)

    def path_counts(self) -> Floats:
        """Return the number of each entry's equal paths."""
        return self._backward(1.0, 1, lambda hops, onward: onward, np.add)[:, 0]

    def arcs_of_any_path(self, entries: Ints) -> tuple[Ints, Ints]:
        """Return each pair of a position in `entries` and an arc on one of that entry's paths."""
        hops, first_hop, hop_count = self._hops_by_entry
        entry_count = len(self.distance)
        position = np.arange(len(entries))
        pairs = [np.zeros(0, dtype=np.intp)]
        while len(entries):
            owner, hop = ranges(first_hop[entries], hop_count[entries])
            pairs.append(position[owner] * self._network.arc_count + hops.arc[hop])
            reached = np.unique(position[owner] * entry_count + hops.next_entry[hop])
            position, entries = np.divmod(reached, entry_count)
        return np.divmod(np.unique(np.concatenate(pairs)), self._network.arc_count)

    def paths(self, entries: Ints, takes_all: Bools) -> tuple[Ints, Floats, Ints]:
        """List the paths of `entries`, which each have one: all where `takes_all`, else the first.

        Returns:
            For each path, its entry's position in `entries`, its share of the traffic, its arcs.
        """
        hops, first_hop, hop_count = self._hops_by_entry
        position = np.arange(len(entries))
        share = np.ones(len(entries))
        steps = []
        while hop_count[entries].any():
            # A path that has arrived goes on as one path, without an arc.
            has_arrived = hop_count[entries] == 0
            branches = np.where(takes_all[position] & ~has_arrived, hop_count[entries], 1)
            owner, hop = ranges(first_hop[entries], branches)
            has_arrived = has_arrived[owner]
            steps.append((owner, np.where(has_arrived, NO_ARC, hops.arc[hop])))
            entries = np.where(has_arrived, entries[owner], hops.next_entry[hop])
            share = (share / branches)[owner]
            position = position[owner]
        arcs = np.full((len(position), max(len(steps), 1)), NO_ARC)
        ancestor = np.arange(len(position))
        for column, (owner, arc) in reversed(list(enumerate(steps))):
            arcs[:, column] = arc[ancestor]
            ancestor = owner[ancestor]
        return position, share, arcs

    def _backward(self, at_target: float, columns: int, step: Step, combine: np.ufunc) -> Floats:
        values = np.zeros((len(self.distance), columns))
        rows = np.arange(len(self._targets))
        values[rows * self._network.site_count + self._targets] = at_target
        self._intact_hops.backward(values, step, combine)
        if self._new_hops is not None:
            values[self.is_changed] = 0.0
            self._new_hops.backward(values, step, combine)
        return values

    @cached_property
    def _hops_by_entry(self) -> tuple[Hops, Ints, Ints]:
        """All hops in force, with the position of each entry's first hop and its number of hops."""
        hops = self._intact_hops.hops
        if self._new_hops is not None:
            is_kept = ~self.is_changed[hops.entry]
            new = self._new_hops.hops
            hops = Hops(
                np.concatenate([hops.entry[is_kept], new.entry]),
                np.concatenate([hops.arc[is_kept], new.arc]),
                np.concatenate([hops.next_entry[is_kept], new.next_entry]),
                np.concatenate([hops.split[is_kept], new.split]),
            )
        first_hop = np.zeros(len(self.distance), dtype=np.intp)
        starts = np.flatnonzero(np.diff(hops.entry, prepend=-1))
        first_hop[hops.entry[starts]] = starts
        return hops, first_hop, np.bincount(hops.entry, minlength=len(self.distance))


def _hops_from(network: ArcNetwork, entries: Ints, is_up: Bools) -> tuple[Ints, Ints, Ints]:
    """Return every hop that `entries` could take: its entry, its arc and the entry it leads to."""
    arcs_by_tail = np.flatnonzero(is_up)
    arcs_by_tail = arcs_by_tail[np.argsort(network.tail[arcs_by_tail], kind="stable")]
    degree = np.bincount(network.tail[arcs_by_tail], minlength=network.site_count)
    site = entries % network.site_count
    owner, position = ranges((degree.cumsum() - degree)[site], degree[site])
    arc = arcs_by_tail[position]
    return entries[owner], arc, (entries - site)[owner] + network.head[arc]


def _on_shortest_paths(
    network: ArcNetwork, distance: Floats, entry: Ints, arc: Ints, next_entry: Ints
) -> NextHops:
    assert network.metric is not None
    here = distance[entry]
    there = distance[next_entry]
    is_shortest = (there < here) & (network.metric[arc] + there <= here * EQUAL_LENGTH)
    return NextHops(entry[is_shortest], arc[is_shortest], next_entry[is_shortest], len(distance))
