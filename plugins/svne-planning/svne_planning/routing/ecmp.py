"""IGP routing: the shortest paths by metric, split evenly over each site's next hops (ECMP).

Each parallel circuit is a next hop of its own. A two-way demand is routed from each of its ends.
Traffic is offered to its paths whatever their capacity, so a load may exceed it. What is lost is:

- all of a demand that has no path;
- all of a demand whose slowest equal path is over its delay bound, as any flow may land on that;
- what overloaded arcs drop. An arc cuts all its traffic by the same share, and traffic that crosses
  several such arcs is cut by the fullest alone.

An unsplittable demand may land on any one of its equal paths, so it counts in full on each.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from ..model.network import INTACT, Outage
from ..model.outcomes import Headroom, Outcome, PeakLoads
from ..model.paths import PathFlows
from ..model.problem import ROUNDING, TOLERANCE, Problem
from .dominance import matrices_to_try
from .forwarding import Forwarding
from .next_hops import apply_at

# Equal paths can be countless. No more than these are listed, with nothing down and under failures.
MOST_PATHS_INTACT = 300_000
MOST_PATHS_UNDER_FAILURES = 20_000
# The work of one outage in about microseconds: of itself, and for each entry and matrix.
WORK_OF_AN_OUTAGE = 700
WORK_OF_AN_ENTRY = 0.12


class Legs(NamedTuple):
    """The directions of the demands: first each demand's own, and then those back.

    Attributes:
        demand: The demand of each leg.
        entry: The entry of the forwarding tables at which it starts.
    """

    demand: Ints
    entry: Ints


class IgpRouting:
    """The `Routing` of a network that follows its metrics. In a series it tries all matrices.

    Args:
        problem: The network, which has metrics, and its demands.
        list_paths: Whether the intact outcome and `with_paths` list any paths.
        most_sufferers: How many of the demands that miss most an outcome lists; None for all.
    """

    def __init__(
        self, problem: Problem, *, list_paths: bool = False, most_sufferers: int | None = None
    ) -> None:
        self.problem = problem
        self.work = 0.0
        self._list_paths = list_paths
        self._most_sufferers = most_sufferers
        network = problem.network
        demands = problem.demands
        # Amounts have a row for each demand, and a column for each matrix that is tried.
        if problem.matrices is None:
            self._matrices = None
            self._amounts = demands.amount[:, None]
        else:
            self._matrices = matrices_to_try(problem.matrices)
            self._amounts = np.ascontiguousarray(problem.matrices[self._matrices].T)

        self._two_way = np.flatnonzero(demands.both_ways)
        source = np.concatenate([demands.source, demands.target[self._two_way]])
        target = np.concatenate([demands.target, demands.source[self._two_way]])
        targets, row = np.unique(target, return_inverse=True)
        demand = np.concatenate([np.arange(len(demands)), self._two_way])
        self._legs = Legs(demand, row * network.site_count + source)
        self._forwarding = Forwarding.of_intact(network, targets)

        is_split = demands.splittable[demand]
        self._unsplit_legs = np.flatnonzero(~is_split)
        self._traffic = np.zeros((len(self._forwarding.distance), self._amounts.shape[1]))
        apply_at(np.add, self._traffic, self._legs.entry[is_split], self._amounts[demand[is_split]])
        self._has_delay_bounds = bool(np.isfinite(demands.max_delay).any())

    def route_intact(self) -> Outcome:
        """See `Routing`."""
        return self._intact

    def route_under(self, outage: Outage) -> Outcome:
        """See `Routing`."""
        forwarding = self._forwarding.after_failure(self.problem.network.arcs_up(outage))
        return self._outcome(outage, forwarding)

    def with_paths(self, outcomes: Sequence[Outcome]) -> list[Outcome]:
        """See `DefersPaths`. A path's amount is what it is offered."""
        listed = list(outcomes)
        if not self._list_paths or self._intact.changed is None:
            return listed
        own_entry = self._legs.entry[: len(self.problem.demands)]
        paths_left = MOST_PATHS_UNDER_FAILURES
        for position, outcome in enumerate(outcomes):
            forwarding = self._forwarding.after_failure(
                self.problem.network.arcs_up(outcome.outage)
            )
            is_changed = forwarding.is_changed[own_entry] | (outcome.matrix != self._intact.matrix)
            listed[position] = self._with_paths(outcome, forwarding, is_changed, paths_left)
            if listed[position].changed is None:
                break
            paths_left -= len(listed[position].flows)
        return listed

    def headroom(self) -> Headroom:
        """See `Routing`."""
        is_cut_off, is_late = self._without_a_timely_path(self._forwarding)
        if self._amounts[is_cut_off | is_late].any():
            return Headroom(0.0, 0.0)
        loads = self._intact.loads if self._intact.peak is None else self._intact.peak.loads
        is_loaded = loads > 0
        factors = self.problem.network.capacity[is_loaded] / loads[is_loaded]
        factor = float(factors.min(initial=np.inf))
        return Headroom(factor, factor)

    @cached_property
    def _intact(self) -> Outcome:
        outcome = self._outcome(INTACT, self._forwarding)
        if not self._list_paths:
            return outcome
        every_demand = np.ones(len(self.problem.demands), dtype=bool)
        return self._with_paths(outcome, self._forwarding, every_demand, MOST_PATHS_INTACT)

    def _outcome(self, outage: Outage, forwarding: Forwarding) -> Outcome:
        network = self.problem.network
        self.work += WORK_OF_AN_OUTAGE + WORK_OF_AN_ENTRY * self._traffic.size
        loads = forwarding.loads(self._traffic)
        unsplit_legs, unsplit_arcs = self._arcs_of_unsplit_legs(forwarding)
        apply_at(np.add, loads, unsplit_arcs, self._amounts[self._legs.demand[unsplit_legs]])

        is_overloaded = loads > network.capacity[:, None] * (1 + TOLERANCE)
        share_lost = np.zeros(self._amounts.shape)
        if is_overloaded.any():
            share_passed = np.ones(loads.shape)
            np.divide(network.capacity[:, None], loads, out=share_passed, where=is_overloaded)
            delivered = forwarding.share_delivered(share_passed).take(self._legs.entry, axis=0)
            apply_at(np.minimum, delivered, unsplit_legs, share_passed[unsplit_arcs])
            # Even splits do not always add up to exactly 1.
            share_lost = self._worse_direction(np.where(delivered < 1 - 1e-12, 1 - delivered, 0.0))
        is_stranded = self.problem.demands.stranded_by(outage)
        is_cut_off, is_late = self._without_a_timely_path(forwarding)
        share_lost[is_cut_off | is_late] = 1.0
        share_lost[is_stranded] = 0.0
        missing = share_lost * self._amounts

        losses = missing.sum(axis=0)
        column = self._worst_column(losses, loads)
        amounts = self._amounts[:, column]
        cut_off = float(amounts[is_cut_off & ~is_stranded].sum())
        listed, unlisted = self._sufferers(missing[:, column])
        matrix = None if self._matrices is None else self._matrices.item(column)
        return Outcome(
            outage=outage,
            lost=losses.item(column),
            bound=losses.item(column),
            stranded=float(amounts[is_stranded].sum()),
            missing=listed,
            full_arcs=np.flatnonzero(is_overloaded[:, column]).tolist(),
            cut_links=sorted(outage.links) if cut_off else [],
            loads=loads[:, column].copy(),
            changed=None,
            flows=PathFlows.empty(),
            late=float(amounts[is_late].sum()),
            cut_off=cut_off,
            unlisted=unlisted,
            matrix=matrix,
            peak=self._peak_loads(loads),
        )

    def _arcs_of_unsplit_legs(self, forwarding: Forwarding) -> tuple[Ints, Ints]:
        """Return each pair of an unsplittable leg and an arc that it may land on."""
        if not len(self._unsplit_legs):
            return self._unsplit_legs, self._unsplit_legs
        position, arc = forwarding.arcs_of_any_path(self._legs.entry[self._unsplit_legs])
        self.work += WORK_OF_AN_OUTAGE + len(arc)
        return self._unsplit_legs[position], arc

    def _worse_direction(self, by_leg: Floats) -> Floats:
        """Turn values by leg into values by demand, each the higher of its two directions."""
        demand_count = len(self.problem.demands)
        by_demand = by_leg[:demand_count]
        by_demand[self._two_way] = np.maximum(by_demand[self._two_way], by_leg[demand_count:])
        return by_demand

    def _without_a_timely_path(self, forwarding: Forwarding) -> tuple[Bools, Bools]:
        """Tell which demands have no path, and which others have one that is too slow."""
        demands = self.problem.demands
        is_cut_off = np.isinf(forwarding.distance[self._legs.entry[: len(demands)]])
        if not self._has_delay_bounds:
            return is_cut_off, np.zeros(len(demands), dtype=bool)
        slowest = forwarding.longest_sum(self.problem.network.delay)[self._legs.entry]
        slowest = self._worse_direction(slowest)
        if self.problem.chains is not None:
            return is_cut_off, self.problem.chains.late(slowest, demands.max_delay)
        return is_cut_off, slowest > demands.max_delay * (1 + ROUNDING)

    def _worst_column(self, losses: Floats, loads: Floats) -> int:
        """Return the matrix that loses most, and among equal ones that with the fullest arc."""
        if len(losses) == 1:
            return 0
        peaks = self.problem.network.utilisation(loads.T).max(axis=1)
        return int(np.lexsort((-peaks, -losses))[0])

    def _peak_loads(self, loads: Floats) -> PeakLoads | None:
        if self._matrices is None:
            return None
        return PeakLoads(loads.max(axis=1), self._matrices[loads.argmax(axis=1)])

    def _sufferers(self, missing: Floats) -> tuple[dict[int, float], int]:
        """Return what the demands that are listed miss, and the number of those that are not."""
        short = np.flatnonzero(missing)
        unlisted = 0
        if self._most_sufferers is not None and len(short) > self._most_sufferers:
            unlisted = len(short) - self._most_sufferers
            short = np.sort(short[np.argpartition(missing[short], unlisted)[unlisted:]])
        return dict(zip(short.tolist(), missing[short].tolist(), strict=True)), unlisted

    def _with_paths(
        self, outcome: Outcome, forwarding: Forwarding, is_changed: Bools, most_paths: int
    ) -> Outcome:
        """Add the paths of the demands of `is_changed`, unless they are more than `most_paths`."""
        demands = self.problem.demands
        amounts = demands.amount
        if self.problem.matrices is not None:
            amounts = self.problem.matrices[outcome.matrix]
        entry = self._legs.entry[: len(demands)]
        routed = np.flatnonzero(
            is_changed & np.isfinite(forwarding.distance[entry]) & (amounts > 0)
        )
        takes_all = demands.splittable[routed]
        if np.where(takes_all, forwarding.path_counts()[entry[routed]], 1).sum() > most_paths:
            return outcome
        position, share, arcs = forwarding.paths(entry[routed], takes_all)
        demand = routed[position]
        flows = PathFlows(demand, share * amounts[demand], demands.both_ways[demand], arcs)
        return replace(outcome, changed=np.flatnonzero(is_changed), flows=flows)
