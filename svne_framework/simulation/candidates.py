"""Stands between the path selector and the strategies: checks its paths, and caches them."""

import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ..contract import PathSelector, View
from ..model import Path
from ..model.values import SLACK
from ..registry import Entry
from .blame import blame
from .reservation import ViolationError

# A selector may yield paths without end.
MOST_PATHS = 10_000
# Beyond this the cache is emptied, so that memory does not grow with the run.
CACHED_PAIRS = 20_000

Pair = tuple[int, int, float | None]
"""A source, a target and the bound on the delay between them."""


class LazyPaths:
    """A pair's candidate paths. Those after the first are selected only if they are asked for."""

    __slots__ = ("candidates", "first", "pair")

    def __init__(self, candidates: "Candidates", pair: Pair, first: Path) -> None:
        self.candidates = candidates
        self.pair = pair
        self.first = first

    def __iter__(self) -> Iterator[Path]:
        yield self.first
        yield from self.candidates.between(*self.pair)[1:]


class Candidates:
    """The `Paths` that a run hands to its strategies. Call `look_at` before each strategy runs.

    Args:
        selector: The run's path selector.
        entry: Where the selector came from, to blame it for a bad path.
    """

    view: View

    def __init__(self, selector: PathSelector, entry: Entry) -> None:
        self._selector = selector
        self._entry = entry
        self._all_paths: dict[Pair, tuple[Path, ...]] = {}
        self._first_paths: dict[Pair, Path | None] = {}
        self._detours: dict[int, tuple[Path, ...]] = {}
        self.subject = ""
        """What the strategies are working on, for error messages."""
        self.precomputing = 0.0
        """CPU seconds spent on detours, which the paper computes before any failure."""

    def look_at(self, view: View, subject: str) -> None:
        """Move on to a new state of the network, and forget the paths that depend on the old."""
        self.view = view.__copy__()
        self.subject = subject
        is_static = self._selector.static
        if not is_static:
            self._detours.clear()
        if not is_static or len(self._all_paths) + len(self._first_paths) > CACHED_PAIRS:
            self._all_paths.clear()
            self._first_paths.clear()

    def between(self, source: int, target: int, max_delay: float | None = None) -> Sequence[Path]:
        """Return the candidate paths from `source` to `target`, those with fewest hops first."""
        pair = (source, target, max_delay)
        paths = self._all_paths.get(pair)
        if paths is None:
            # Paths are selected in one direction only, so that both directions agree.
            if source > target:
                paths = tuple([path[::-1] for path in self.between(target, source, max_delay)])
            else:
                paths = self._select(source, target, max_delay, MOST_PATHS)
            self._all_paths[pair] = paths
        return paths

    def lazily(self, source: int, target: int, max_delay: float | None = None) -> Iterable[Path]:
        """Return the paths of `between`, but select the later ones only if they are reached."""
        pair = (source, target, max_delay)
        known_paths = self._all_paths.get(pair)
        if known_paths:
            return known_paths
        first = self._first_path(source, target, max_delay)
        if not first:
            return ()
        return LazyPaths(self, pair, first)

    def around(self, link: int) -> Sequence[Path]:
        """Return the candidate detours that join the ends of `link` without using it."""
        if link not in self._detours:
            if link >= self.view.network.circuits:
                return ()  # a stub, which joins a parallel circuit to its site, never fails
            start = time.process_time()
            self._detours[link] = self._select_detours(link)
            if self._selector.static:
                self.precomputing += time.process_time() - start
        return self._detours[link]

    def _first_path(self, source: int, target: int, max_delay: float | None) -> Path | None:
        pair = (source, target, max_delay)
        first = self._first_paths.get(pair)
        if first:
            return first
        if not self._selector.shortest_first or pair in self._all_paths:
            paths = self.between(source, target, max_delay)
            first = paths[0] if paths else None
        elif source > target:
            way_back = self._first_path(target, source, max_delay)
            first = way_back[::-1] if way_back else None
        else:
            paths = self._select(source, target, max_delay, 1)
            first = paths[0] if paths else None
        self._first_paths[pair] = first
        return first

    def _select(
        self, source: int, target: int, max_delay: float | None, most_paths: int
    ) -> tuple[Path, ...]:
        if source == target:
            return ()  # a virtual link inside one host takes no path
        try:
            proposed = self._selector.select(source, target, max_delay, self.view)
            return self._checked(islice(proposed, most_paths), source, target, max_delay)
        except Exception as error:
            blame(error, self._entry, self.subject, self.view.time)

    def _select_detours(self, link: int) -> tuple[Path, ...]:
        network = self.view.network
        source, target = network.spans[link].tolist()
        try:
            proposed: Iterable[Sequence[int]]
            proposed = islice(self._selector.detours(link, self.view), MOST_PATHS)
            far_end = network.ends.item(link, 1)
            if far_end != target:
                # A parallel circuit ends at a junction, and so may the selector's detours.
                proposed = ([node for node in path if node != far_end] for path in proposed)
            detours = self._checked(proposed, source, target, None)
            if any(link in network.cached_links_of(path) for path in detours):
                raise ViolationError("a detour uses the link that it goes around")
        except Exception as error:
            blame(error, self._entry, self.subject, self.view.time)
        return detours

    def _checked(
        self, proposed: Iterable[Sequence[int]], source: int, target: int, bound: float | None
    ) -> tuple[Path, ...]:
        """Check the paths, and return each once, starting at `source`, with fewest hops first."""
        network = self.view.network
        hops: dict[Path, int] = {}
        for path in map(tuple, proposed):
            try:
                links = network.cached_links_of(path)
            except ValueError as error:
                raise ViolationError(str(error)) from None
            if (path[0], path[-1]) not in ((source, target), (target, source)):
                raise ViolationError(f"path {path} does not join nodes {source} and {target}")
            if bound is not None and network.delay_of(path) > bound + SLACK * max(1.0, bound):
                raise ViolationError(f"path {path} exceeds max_delay {bound:g}")
            from_source = path if path[0] == source else path[::-1]
            hops[from_source] = len(links)
        return tuple(sorted(hops, key=hops.__getitem__))
