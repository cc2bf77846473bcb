"""Cut inequalities: what crosses a cut must fit on its links. They cost no LP to find."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from svne_framework.toolkit import Bools, Floats

from .problem import DUST, Problem
from .situations import Situation

# Cuts are listed up to this many a site, and while the table of cuts by demands stays this small.
CUTS_A_SITE, ENTRIES = 200, 20_000_000
# In links: enough to vary the sets that grow from one site, and too little to make them ragged.
NOISE = 2.5


class Cuts:
    """Many ways to part the sites in two, and what each situation sends across them."""

    def __init__(self, problem: Problem, situations: Sequence[Situation]) -> None:
        sides = _sides(problem, max(problem.sites, ENTRIES // len(problem.amount)))
        self._links = (sides[:, problem.ends[:, 0]] != sides[:, problem.ends[:, 1]]).astype(float)
        crossing = (sides[:, problem.pairs[:, 0]] != sides[:, problem.pairs[:, 1]]).astype(float)
        amounts = np.zeros((len(situations), len(problem.amount)))
        for row, situation in zip(amounts, situations, strict=True):
            row[situation.wanted] = situation.searcher.problem.amount[situation.wanted]
        self._usable = np.array([situation.usable for situation in situations], dtype=float)
        fixed = np.array([situation.fixed for situation in situations])
        self._needs = amounts @ crossing.T + fixed @ self._links.T

    def violated(self, capacity: Floats, most: int) -> tuple[Floats, Floats]:
        """The inequalities that these capacities break worst, at most one a cut."""
        offered = (self._usable * capacity) @ self._links.T
        short = (self._needs - offered) / np.where(self._needs > 0, self._needs, np.inf)
        worst, cuts = short.argmax(axis=0), np.arange(short.shape[1])
        score = short[worst, cuts]
        cuts = np.lexsort((self._links.sum(axis=1), -score))[:most]
        cuts = cuts[score[cuts] > 100 * DUST]
        return self._links[cuts] * self._usable[worst[cuts]], self._needs[worst[cuts], cuts]


def _sides(problem: Problem, most: int) -> Bools:
    """Single sites, sets grown from each, and the sites nearer to one than to another."""
    size, (u, v), rng = problem.sites, problem.ends.T.astype(np.int32), np.random.default_rng(0)
    linked = np.zeros((size, size))
    np.add.at(linked, (u, v), 1.0)
    linked += linked.T
    found, rows, most = [np.eye(size, dtype=bool)], np.arange(size), min(most, CUTS_A_SITE * size)
    hops = shortest_path(csr_array(linked), unweighted=True)
    found += [hops[u] < hops[v], hops[u] <= hops[v]]
    # Each set takes the neighbour that adds the fewest links to its cut, give or take some noise.
    for _ in range(-(-most // size**2)):
        inside = np.eye(size, dtype=bool)
        for _ in range(min(size // 2, most // size)):
            towards = inside @ linked
            growth = linked.sum(axis=0) - 2 * towards + NOISE * rng.random((size, size))
            inside = inside.copy()
            inside[rows, np.where(inside | (towards == 0), np.inf, growth).argmin(axis=1)] = True
            found.append(inside)
    sides = np.concatenate(found)
    _, first = np.unique(np.packbits(sides ^ sides[:, :1], axis=1), axis=0, return_index=True)
    return sides[np.sort(first)[:most]]
