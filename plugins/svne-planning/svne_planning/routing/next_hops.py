"""The next hops of forwarding tables, and the two ways of walking over all of them at once.

An *entry* is one site's line for one target. Its next hops lead to entries for the same target, and
never in a circle. Values by entry or by arc have a column for each traffic matrix.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats, Ints


class Hops(NamedTuple):
    """Next hops: `entry` sends the share `split` of its traffic over `arc` to `next_entry`."""

    entry: Ints
    arc: Ints
    next_entry: Ints
    split: Floats


Step = Callable[[Hops, Floats], Floats]
"""From some hops and the values at their next entries, the values that the hops pass back."""


class NextHops:
    """Next hops in levels: the hops of one level lead only to entries of lower levels.

    Args:
        entry: The entry of each hop, in rising order.
        arc: The arc of each hop.
        next_entry: The entry that each hop leads to.
        entry_count: The number of entries in the tables.
    """

    def __init__(self, entry: Ints, arc: Ints, next_entry: Ints, entry_count: int) -> None:
        hop_count = np.bincount(entry, minlength=entry_count)
        self.hops = Hops(entry, arc, next_entry, 1 / hop_count[entry][:, None])
        level_of_entry = np.zeros(entry_count, dtype=np.intp)
        level = np.zeros(len(entry), dtype=np.intp)
        while True:
            np.maximum.at(level_of_entry, entry, level_of_entry[next_entry] + 1)
            previous_level = level
            level = level_of_entry[entry]
            if np.array_equal(level, previous_level):
                break
        self._levels = []
        for number in range(1, level.max(initial=0) + 1):
            chosen = np.flatnonzero(level == number)
            self._levels.append(Hops(*(values[chosen] for values in self.hops)))  # type: ignore[arg-type]

    def forward(self, traffic: Floats, loads: Floats) -> None:
        """Send the `traffic` at each entry on towards its target, and add it to the arcs' `loads`.

        Afterwards `traffic` is all that passes each entry, its own and what has reached it.
        """
        for hops in reversed(self._levels):
            sent = traffic.take(hops.entry, axis=0) * hops.split
            apply_at(np.add, traffic, hops.next_entry, sent)
            apply_at(np.add, loads, hops.arc, sent)

    def backward(self, values: Floats, step: Step, combine: np.ufunc) -> None:
        """Work out `values` by entry from the targets back, by combining each entry's hops."""
        for hops in self._levels:
            apply_at(combine, values, hops.entry, step(hops, values.take(hops.next_entry, axis=0)))


def apply_at(combine: np.ufunc, table: Floats, rows: Ints, values: Floats) -> None:
    """Combine `values` into these `rows` of `table`. A row may be named several times."""
    if table.shape[1] == 1:
        # NumPy does this ten times as fast in one dimension.
        combine.at(table[:, 0], rows, values[:, 0])
    else:
        combine.at(table, rows, values)


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """List `count[i]` numbers from `first[i]` up, for each i. Return each one's i, and itself."""
    owner = np.arange(len(first)).repeat(count)
    start_of_owner = count.cumsum() - count
    return owner, np.arange(len(owner)) + (first - start_of_owner)[owner]
