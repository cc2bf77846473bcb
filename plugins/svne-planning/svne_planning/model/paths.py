"""Flows on paths, held as arrays so that thousands are handled in one step."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from .network import of_reverse_arc
from .problem import ROUNDING, Demands

NO_ARC = -1
"""Fills a path's row after its last arc. As an index it finds a value appended to an array."""

CHECKSUM_BASE = 1_000_003

Path = tuple[int, ...]
"""The arcs of a path, in order from a demand's source to its target."""


class PathFlow(NamedTuple):
    """A flow that carries `amount` of one demand over the path `arcs`."""

    demand: int
    arcs: Path
    amount: float


@dataclass(frozen=True, eq=False)
class PathFlows:
    """Many flows. Flow `i` carries `amount[i]` of `demand[i]` over the arcs in row `i` of `arcs`.

    Attributes:
        demand: The demand of each flow.
        amount: The bandwidth of each flow.
        both_ways: Whether the flow also loads the other direction of each of its links.
        arcs: The paths, with the shape (flows, hops of the longest), filled up with `NO_ARC`.
    """

    demand: Ints
    amount: Floats
    both_ways: Bools
    arcs: Ints

    @classmethod
    def empty(cls) -> "PathFlows":
        """Return no flows at all."""
        no_demands = np.zeros(0, dtype=np.intp)
        return cls(no_demands, np.zeros(0), np.zeros(0, dtype=bool), np.full((0, 1), NO_ARC))

    @classmethod
    def of(cls, flows: Iterable[PathFlow], demands: Demands) -> "PathFlows":
        """Gather single `flows`, which belong to `demands`, into arrays."""
        flows = list(flows)
        most_hops = max([len(flow.arcs) for flow in flows], default=0)
        arcs = np.full((len(flows), max(most_hops, 1)), NO_ARC)
        for row, flow in enumerate(flows):
            arcs[row, : len(flow.arcs)] = flow.arcs
        demand = np.array([flow.demand for flow in flows], dtype=np.intp)
        amount = np.array([flow.amount for flow in flows], dtype=float)
        return cls(demand, amount, demands.both_ways[demand], arcs)

    @classmethod
    def joined(cls, parts: Sequence["PathFlows"]) -> "PathFlows":
        """Return the flows of all `parts` together, in their order."""
        parts = [part for part in parts if len(part)]
        if not parts:
            return cls.empty()
        if len(parts) == 1:
            return parts[0]
        demand = np.concatenate([part.demand for part in parts])
        most_hops = max(part.arcs.shape[1] for part in parts)
        arcs = np.full((len(demand), most_hops), NO_ARC)
        first_row = 0
        for part in parts:
            arcs[first_row : first_row + len(part), : part.arcs.shape[1]] = part.arcs
            first_row += len(part)
        amount = np.concatenate([part.amount for part in parts])
        both_ways = np.concatenate([part.both_ways for part in parts])
        return cls(demand, amount, both_ways, arcs)

    def __len__(self) -> int:
        return len(self.demand)

    def __iter__(self) -> Iterator[PathFlow]:
        hop_counts = (self.arcs != NO_ARC).sum(axis=1).tolist()
        rows = zip(
            self.demand.tolist(), self.arcs.tolist(), hop_counts, self.amount.tolist(), strict=True
        )
        for demand, arcs, hop_count, amount in rows:
            yield PathFlow(demand, tuple(arcs[:hop_count]), amount)

    def where(self, chosen: Bools | Ints) -> "PathFlows":
        """Return the flows that a mask or a list of positions chooses."""
        return PathFlows(
            self.demand[chosen], self.amount[chosen], self.both_ways[chosen], self.arcs[chosen]
        )

    def with_amounts(self, amount: Floats) -> "PathFlows":
        """Return the same paths with other amounts."""
        return PathFlows(self.demand, amount, self.both_ways, self.arcs)

    def carrying(self, amount: Floats) -> "PathFlows":
        """Return the same paths with other amounts, without those that then carry nothing."""
        return self.with_amounts(amount).where(amount > 0)

    def by_demand(self) -> "PathFlows":
        """Return the flows in the order of their demands, and each demand's widest first."""
        return self.where(np.lexsort((-self.amount, self.demand)))

    def by_link(self, link_count: int) -> list[Ints]:
        """Return for each of `link_count` links the positions of the flows that cross it."""
        flow, hop = np.nonzero(self.arcs != NO_ARC)
        link = self.arcs[flow, hop] // 2
        ends = np.bincount(link, minlength=link_count).cumsum()
        return np.split(flow[np.argsort(link, kind="stable")], ends[:-1])

    def sum_along(self, values: Floats) -> Floats:
        """Add up a value by arc, such as the delay, along each path from source to target."""
        total: Floats = np.append(values, 0.0)[self.arcs].sum(axis=1)
        return total

    def price(self, arc_price: Floats) -> Floats:
        """Return what a unit of each flow pays for all the arcs that it loads."""
        if not self.both_ways.any():
            return self.sum_along(arc_price)
        there_and_back = self.sum_along(arc_price + of_reverse_arc(arc_price))
        if self.both_ways.all():
            return there_and_back
        return np.where(self.both_ways, there_and_back, self.sum_along(arc_price))

    def crosses(self, marked: Bools) -> Bools:
        """Tell for each flow whether it loads any of the `marked` arcs."""
        return self.price(marked.astype(float)) > 0

    def loaded_arcs(self) -> Ints:
        """Return `arcs`, with the reverse arcs added to the row of each two-way flow."""
        if not self.both_ways.any():
            return self.arcs
        runs_back = self.both_ways[:, None] & (self.arcs != NO_ARC)
        reverse_arcs = np.where(runs_back, self.arcs ^ 1, NO_ARC)
        return np.hstack([self.arcs, reverse_arcs])

    def loads(self, arc_count: int) -> Floats:
        """Return the load that the flows put on each of `arc_count` arcs."""
        forward = self._loads_along(self.amount, arc_count)
        if not self.both_ways.any():
            return forward
        if self.both_ways.all():
            return forward + of_reverse_arc(forward)
        returning = self._loads_along(self.amount * self.both_ways, arc_count)
        return forward + of_reverse_arc(returning)

    def _loads_along(self, amount: Floats, arc_count: int) -> Floats:
        # Shifted by one, NO_ARC falls into a first bin that is dropped.
        bins = self.arcs.ravel() + 1
        loads = np.bincount(bins, amount.repeat(self.arcs.shape[1]), arc_count + 1)
        return loads[1:].astype(float, copy=False)

    def carried(self, demand_count: int) -> Floats:
        """Return the bandwidth that the flows carry for each of `demand_count` demands."""
        return np.bincount(self.demand, self.amount, demand_count).astype(float, copy=False)

    def merged(self) -> "PathFlows":
        """Return the flows with those of one demand on one path added up."""
        has_siblings = np.bincount(self.demand)[self.demand] > 1
        if not has_siblings.any():
            return self
        siblings = self.where(has_siblings)
        keys = np.column_stack([siblings.demand, siblings.arcs])
        # Sorting by a checksum brings equal paths together five times as fast as sorting by arcs.
        checksum = siblings.arcs @ CHECKSUM_BASE ** np.arange(siblings.arcs.shape[1])
        order = np.lexsort((checksum, siblings.demand))
        is_new_key = np.ones(len(order), dtype=bool)
        is_new_key[1:] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
        first_rows = np.flatnonzero(is_new_key)
        totals = np.add.reduceat(siblings.amount[order], first_rows)
        distinct = siblings.where(order[first_rows]).with_amounts(totals)
        return PathFlows.joined([self.where(~has_siblings), distinct])

    def fingerprints(self, demand_count: int) -> Floats:
        """Return for each demand a number that changes when its paths or amounts do."""
        # No two different sets of these values have the same sum.
        arc_values = np.sin(1.0 + np.arange(self.arcs.max(initial=0) + 1))
        return self.with_amounts(self.amount * self.sum_along(arc_values)).carried(demand_count)

    def minus(self, other: "PathFlows") -> "PathFlows":
        """Return by how much these flows exceed `other` on each path; it may be negative."""
        return PathFlows.joined([self, other.with_amounts(-other.amount)]).merged()


class Rerouting(NamedTuple):
    """How some flows differ from those that they started as.

    Attributes:
        changed: The demands whose paths or amounts differ, in rising order.
        flows: All flows of these demands.
    """

    changed: Ints
    flows: PathFlows

    @classmethod
    def between(cls, before: PathFlows, after: PathFlows, demands: Demands) -> "Rerouting":
        """Find what turns the flows `before` into the flows `after`, both of `demands`."""
        # Most demands stay exactly as they are. Leaving those out first is three times as fast.
        differs = before.fingerprints(len(demands)) != after.fingerprints(len(demands))
        after = after.where(differs[after.demand])
        difference = after.minus(before.where(differs[before.demand]))
        is_real = abs(difference.amount) > ROUNDING * demands.amount[difference.demand]
        is_changed = np.bincount(difference.demand[is_real], minlength=len(demands)) > 0
        return cls(np.flatnonzero(is_changed), after.where(is_changed[after.demand]).merged())

    def applied_to(self, before: PathFlows) -> PathFlows:
        """Return all flows after the rerouting, given the flows `before` it."""
        unchanged = before.where(~np.isin(before.demand, self.changed))
        return PathFlows.joined([unchanged, self.flows])
