"""Many routes at once, as arrays."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints

from .problem import Problem

NONE = -1
"""Fills a route's row after its last link. As an index it finds what `padded` appends."""


class Route(NamedTuple):
    """Carries `amount` of a demand over `links`, in order from its first site to its second."""

    links: tuple[int, ...]
    amount: float


class Routes(NamedTuple):
    """Route i carries `amount[i]` of `demand[i]` over `links[i]`, from either end to the other."""

    demand: Ints
    amount: Floats
    links: Ints
    """Shape (routes, hops of the longest)."""

    @classmethod
    def of(cls, rows: Iterable[tuple[int, Sequence[int], float]] = ()) -> "Routes":
        """From (demand, links, amount) rows."""
        rows = list(rows)
        links = np.full((len(rows), max([len(row[1]) for row in rows], default=1)), NONE)
        for position, (_, own, _) in enumerate(rows):
            links[position, : len(own)] = own
        demand = np.array([row[0] for row in rows], dtype=np.intp)
        return cls(demand, np.array([row[2] for row in rows], dtype=float), links)

    def where(self, chosen: Bools | Ints) -> "Routes":
        """Some of them."""
        return Routes(self.demand[chosen], self.amount[chosen], self.links[chosen])

    def carrying(self, amount: Floats) -> "Routes":
        """The same routes with these amounts, without those that carry nothing."""
        return self._replace(amount=amount).where(amount > 0)

    def along(self, values: Floats) -> Floats:
        """For each route, the sum of a value over its links."""
        total: Floats = padded(values, 0.0)[self.links].sum(axis=1)
        return total

    def crossing(self, links: Bools) -> Bools:
        """Which routes use any of these links."""
        return np.asarray(np.append(links, False)[self.links].any(axis=1))

    def loads(self, links: int) -> Floats:
        """What they put on each link."""
        weights = self.amount.repeat(self.links.shape[1])
        return np.bincount(self.links.ravel() + 1, weights, links + 1)[1:].astype(float)

    def carried(self, demands: int) -> Floats:
        """What they carry of each demand."""
        return np.bincount(self.demand, self.amount, demands).astype(float, copy=False)

    def merged(self) -> "Routes":
        """With each demand's routes over the same links as one."""
        if not (shared := np.bincount(self.demand)[self.demand] > 1).any():
            return self
        several = self.where(shared)
        keys = np.column_stack([several.demand, np.sort(several.links, axis=1)])
        order = np.lexsort(keys.T)
        starts = np.flatnonzero(np.diff(keys[order], axis=0, prepend=NONE - 1).any(axis=1))
        summed = np.add.reduceat(several.amount[order], starts)
        return joined(self.where(~shared), several.where(order[starts])._replace(amount=summed))

    def by_demand(self, problem: Problem) -> dict[int, list[Route]]:
        """Each demand's routes from its first site to its second, widest first."""
        order = np.lexsort((-self.amount, self.demand))
        demand, amount, links = self.where(order)
        forward = (problem.ends[links[:, 0]] == problem.pairs[demand, :1]).any(axis=1)
        hops, found = (links != NONE).sum(axis=1), dict[int, list[Route]]()
        for row in zip(*(a.tolist() for a in (demand, amount, links, hops, forward)), strict=True):
            own = row[2][: row[3]]
            found.setdefault(row[0], []).append(Route(tuple(own if row[4] else own[::-1]), row[1]))
        return found


def joined(*parts: Routes) -> Routes:
    """All of these as one."""
    demand = np.concatenate([part.demand for part in parts])
    links, start = np.full((len(demand), max(part.links.shape[1] for part in parts)), NONE), 0
    for part in parts:
        links[start : start + len(part.links), : part.links.shape[1]] = part.links
        start += len(part.links)
    return Routes(demand, np.concatenate([part.amount for part in parts]), links)


def padded(values: Floats, last: float) -> Floats:
    """Values by link, and one more for NONE."""
    return np.concatenate([values, [last]])
