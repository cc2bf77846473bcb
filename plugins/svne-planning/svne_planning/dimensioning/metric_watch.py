"""The loads in the states that the search watches, kept up to date as the metrics change."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from ..model.network import Outage
from ..model.problem import Problem
from .metric_router import Singles, TreeRouter, Trees

# Trees are routed in batches of about this many arcs in all, which fit the processor's cache.
BATCH_ARCS = 60_000
LEAST_BATCH = 96
# One state's trees of unsplittable demands have at most this many arcs in all. The search takes
# the smaller demands beyond that as splittable; the check of its result does not.
MOST_UNSPLITTABLE_ARCS = 1_000_000
# An arc without capacity gets this share of the smallest one, so that less load there is a gain.
TOKEN_CAPACITY = 1e-3
# Single precision may lengthen a delay by this share.
DELAY_SLACK = 1e-6
# The work in about microseconds, beside routing: for a batch, and for each arc of each tree.
WORK_OF_A_BATCH = 150.0
WORK_OF_AN_ARC = 0.009


class State(NamedTuple):
    """An outage with one traffic matrix, and the demands that were late in it before tuning."""

    outage: Outage
    matrix: int
    late: Ints


class Traffic:
    """The demands as trees: one for each target, and one for each unsplittable demand.

    Args:
        problem: The network and its demands.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        demands = problem.demands
        sites = problem.network.site_count
        back = np.flatnonzero(demands.both_ways)
        # A two-way demand has two legs, each routed from its own end.
        self._demand = np.concatenate([np.arange(len(demands)), back])
        self._source = np.concatenate([demands.source, demands.target[back]])
        target = np.concatenate([demands.target, demands.source[back]])
        whole = np.flatnonzero(~demands.splittable[self._demand])
        whole = whole[np.argsort(-demands.amount[self._demand[whole]], kind="stable")]
        whole = whole[: MOST_UNSPLITTABLE_ARCS // problem.network.arc_count]
        key = target.copy()
        key[whole] = sites + whole
        keys, first_leg, self._tree = np.unique(key, return_index=True, return_inverse=True)
        self.target: Ints = target[first_leg]
        self.is_whole: Bools = keys >= sites
        self.has_delay_bounds = bool(np.isfinite(demands.max_delay).any())

    def offered(self, state: State) -> Floats:
        """Return the traffic that each site (rows) sends into each tree (columns)."""
        matrices = self._problem.matrices
        amount = self._problem.demands.amount if matrices is None else matrices[state.matrix]
        offered = np.zeros((self._problem.network.site_count, len(self.target)))
        np.add.at(offered, (self._source, self._tree), amount[self._demand])
        return offered

    def allowed_delay(self, state: State) -> Floats:
        """Return the delay that each site (rows) may have in each tree (columns)."""
        max_delay = self._problem.demands.max_delay * (1 + DELAY_SLACK)
        max_delay[state.late] = np.inf
        allowed = np.full((self._problem.network.site_count, len(self.target)), np.inf)
        np.minimum.at(allowed, (self._source, self._tree), max_delay[self._demand])
        return allowed


class Trial(NamedTuple):
    """What several sets of metrics would do in some states.

    Attributes:
        utilisation: The utilisations, with the shape (sets, states, arcs).
        makes_late: Whether each set makes a demand late that must be in time.
    """

    utilisation: Floats
    makes_late: Bools


class Watch:
    """The trees of some states under the current metrics.

    A change of metrics routes only those trees again in which a changed arc is, or becomes, part
    of a shortest path.

    Args:
        problem: The network and its demands.
        router: Routes the trees, and counts the work.
        traffic: The demands as trees.
        states: The states to watch.
        metric: The first metrics, which are whole.

    Attributes:
        metric: The current metrics.
        is_up: Whether each arc works, with the shape (arcs, states).
        distance: The distances, with the shape (sites, states, trees).
        flow: The loads, with the shape (arcs, states, trees).
        utilisation: The utilisations of the real capacity, with the shape (states, arcs).
    """

    def __init__(
        self,
        problem: Problem,
        router: TreeRouter,
        traffic: Traffic,
        states: Sequence[State],
        metric: Floats,
    ) -> None:
        network = problem.network
        self.network = network
        self.router = router
        self._traffic = traffic
        self.metric = metric
        self.all_states = np.arange(len(states))
        self.is_up = np.column_stack([network.arcs_up(state.outage) for state in states])
        self._barrier = np.where(self.is_up, 0, np.inf).astype(np.float32)
        token = TOKEN_CAPACITY * network.capacity[network.capacity > 0].min(initial=1e30)
        self._capacity = np.maximum(network.capacity, token) / network.max_utilisation
        offered = [traffic.offered(state) for state in states]
        self._offered = np.stack(offered, axis=1, dtype=np.float32)
        self._allowed_delay = None
        if traffic.has_delay_bounds:
            allowed = [traffic.allowed_delay(state) for state in states]
            self._allowed_delay = np.stack(allowed, axis=1, dtype=np.float32)
        self.distance = np.zeros(self._offered.shape, dtype=np.float32)
        self.flow = np.zeros((network.arc_count, *self._offered.shape[1:]), dtype=np.float32)
        self.utilisation = np.zeros((len(states), network.arc_count))
        self._update(metric, np.ones((1, *self._offered.shape[1:]), dtype=bool))

    @property
    def peak(self) -> float:
        """The highest utilisation in any watched state."""
        return float(self.utilisation.max())

    def try_out(self, metrics: Floats, states: Ints) -> Trial:
        """Find what each row of `metrics` would do in the `states` at these positions."""
        choice, position, tree = np.nonzero(self._affected(metrics, states))
        state = states[position]
        change = np.zeros((self.network.arc_count, len(metrics) * len(states)), dtype=np.float32)
        column = choice * len(states) + position
        makes_late = np.zeros(len(metrics), dtype=bool)
        for batch, trees in self._routed(metrics, choice, state, tree):
            difference = trees.flow - _columns(self.flow, state[batch], tree[batch])
            columns, starts = np.unique(column[batch], return_index=True)
            change[:, columns] += np.add.reduceat(difference, starts, axis=1)
            if trees.delay is not None and self._allowed_delay is not None:
                allowed = _columns(self._allowed_delay, state[batch], tree[batch])
                makes_late[choice[batch][(trees.delay > allowed).any(axis=0)]] = True
        gain = change.T.reshape(len(metrics), len(states), -1) / self._capacity
        return Trial(self.utilisation[states] + gain, makes_late)

    def move_to(self, metric: Floats) -> None:
        """Make `metric` the current metrics."""
        self._update(metric, self._affected(metric[None], self.all_states))

    def _update(self, metric: Floats, is_affected: Bools) -> None:
        choice, state, tree = np.nonzero(is_affected)
        for batch, trees in self._routed(metric[None], choice, state, tree):
            self.distance[:, state[batch], tree[batch]] = trees.distance
            self.flow[:, state[batch], tree[batch]] = trees.flow
        self.metric = metric
        self.utilisation = np.einsum("ast->sa", self.flow) / self._capacity
        self.router.work += WORK_OF_AN_ARC * self.flow.size / 10

    def _affected(self, metrics: Floats, states: Ints) -> Bools:
        """Tell which trees each row of `metrics` may change, in the shape (rows, states, trees)."""
        choice, arc = np.nonzero(metrics != self.metric)
        lower = np.minimum(metrics[choice, arc], self.metric[arc]).astype(np.float32)
        length = lower[:, None] + self._barrier[arc[:, None], states]
        over_arc = self.distance[self.network.head[arc, None], states] + length[:, :, None]
        is_shortest = over_arc <= self.distance[self.network.tail[arc, None], states]
        is_shortest &= np.isfinite(over_arc)
        is_affected = np.zeros((len(metrics), *is_shortest.shape[1:]), dtype=bool)
        if len(choice):
            choices, starts = np.unique(choice, return_index=True)
            is_affected[choices] = np.logical_or.reduceat(is_shortest, starts, axis=0)
        self.router.work += WORK_OF_A_BATCH + WORK_OF_AN_ARC * is_shortest.size
        return is_affected

    def _routed(
        self, metrics: Floats, choice: Ints, state: Ints, tree: Ints
    ) -> Iterator[tuple[slice, Trees]]:
        """Route each `tree` in its `state` by its `choice` of the `metrics`, a batch at a time."""
        by_arc = np.ascontiguousarray(metrics.T, dtype=np.float32)
        size = max(LEAST_BATCH, BATCH_ARCS // self.network.arc_count)
        for start in range(0, len(tree), size):
            batch = slice(start, start + size)
            metric = by_arc.take(choice[batch], axis=1)
            metric += self._barrier.take(state[batch], axis=1)
            self.router.work += WORK_OF_A_BATCH + WORK_OF_AN_ARC * metric.size
            trees = self.router.route(
                metric,
                self._traffic.target[tree[batch]],
                _columns(self._offered, state[batch], tree[batch]),
                self._traffic.is_whole[tree[batch]],
                with_delay=self._traffic.has_delay_bounds,
            )
            yield batch, trees


def _columns(values: Singles, state: Ints, tree: Ints) -> Singles:
    """Return `values[:, state, tree]`, but faster."""
    columns: Singles = values.reshape(len(values), -1).take(state * values.shape[2] + tree, axis=1)
    return columns
