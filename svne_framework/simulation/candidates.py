"""Stands between the path selector and its users: checks its paths, and caches them."""

import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ..contract import PathSelector, View
from ..model import Path
from ..model.values import SLACK
from ..registry import Entry
from .blame import blame
from .booking import ViolationError

MOST_PATHS = 10_000
CACHED_PAIRS = 20_000
Pair = tuple[int, int, float | None]


class LazyPaths:
    """A pair's candidate paths. Those after the first are selected only if asked for."""

    __slots__ = ("first", "pair", "paths")

    def __init__(self, paths: "Candidates", pair: Pair, first: Path) -> None:
        self.paths, self.pair, self.first = paths, pair, first

    def __iter__(self) -> Iterator[Path]:
        yield self.first
        yield from self.paths.between(*self.pair)[1:]


class Candidates:
    """The `Paths` of a run. `view` is set before each call to a strategy."""

    view: View

    def __init__(self, selector: PathSelector, entry: Entry) -> None:
        self._selector, self._entry = selector, entry
        self._between: dict[Pair, tuple[Path, ...]] = {}
        self._first: dict[Pair, Path | None] = {}
        self._around: dict[int, tuple[Path, ...]] = {}
        self.subject = ""
        self.precomputing = 0.0
        """CPU seconds spent on detours, which the paper computes before any failure."""

    def look_at(self, view: View, subject: str) -> None:
        """Move on to a new state of the network."""
        self.view, self.subject = view.__copy__(), subject
        if not self._selector.static:
            self._around.clear()
        if not self._selector.static or len(self._between) + len(self._first) > CACHED_PAIRS:
            self._between.clear()
            self._first.clear()

    def between(self, source: int, target: int, max_delay: float | None = None) -> Sequence[Path]:
        """See `Paths`."""
        found = self._between.get((source, target, max_delay))
        if found is None:
            # Selected in one direction only, so that both directions agree.
            if source > target:
                found = tuple([path[::-1] for path in self.between(target, source, max_delay)])
            else:
                found = self._select(source, target, max_delay, MOST_PATHS)
            self._between[source, target, max_delay] = found
        return found

    def _shortest(self, source: int, target: int, max_delay: float | None) -> Path | None:
        if first := self._first.get(pair := (source, target, max_delay)):
            return first
        if not self._selector.shortest_first or pair in self._between:
            first = next(iter(self.between(*pair)), None)
        elif source > target:
            first = (self._shortest(target, source, max_delay) or ())[::-1] or None
        else:
            first = next(iter(self._select(*pair, 1)), None)
        self._first[pair] = first
        return first

    def lazily(self, source: int, target: int, max_delay: float | None = None) -> Iterable[Path]:
        """See `Paths`."""
        if known := self._between.get(pair := (source, target, max_delay)):
            return known
        first = self._shortest(*pair)
        return LazyPaths(self, pair, first) if first else ()

    def around(self, link: int) -> Sequence[Path]:
        """See `Paths`."""
        if link not in self._around:
            start, network = time.process_time(), self.view.network
            if link >= network.circuits:
                return ()  # a stub never fails
            source, target = network.spans[link].tolist()
            try:
                proposed: Iterable[Sequence[int]] = islice(
                    self._selector.detours(link, self.view), MOST_PATHS
                )
                end = network.ends.item(link, 1)
                if end != target:  # a junction, at which a selector's detours may end
                    proposed = ([node for node in path if node != end] for path in proposed)
                self._around[link] = self._checked(proposed, source, target, None)
                if any(link in network.cached_links_of(path) for path in self._around[link]):
                    raise ViolationError("a detour uses the link that it goes around")
            except Exception as error:
                blame(error, self._entry, self.subject, self.view.time)
            if self._selector.static:
                self.precomputing += time.process_time() - start
        return self._around[link]

    def _select(self, source: int, target: int, bound: float | None, most: int) -> tuple[Path, ...]:
        try:
            proposed = islice(self._selector.select(source, target, bound, self.view), most)
            return self._checked(proposed, source, target, bound)
        except Exception as error:
            blame(error, self._entry, self.subject, self.view.time)

    def _checked(
        self, proposed: Iterable[Sequence[int]], source: int, target: int, bound: float | None
    ) -> tuple[Path, ...]:
        network = self.view.network
        paths = []
        for path in map(tuple, proposed):
            try:
                network.cached_links_of(path)
            except ValueError as error:
                raise ViolationError(str(error)) from None
            if (path[0], path[-1]) not in ((source, target), (target, source)):
                raise ViolationError(f"path {path} does not join nodes {source} and {target}")
            if bound is not None and network.delay_of(path) > bound + SLACK * max(1.0, bound):
                raise ViolationError(f"path {path} exceeds max_delay {bound:g}")
            paths.append(path if path[0] == source else path[::-1])
        return tuple(
            sorted(dict.fromkeys(paths), key=lambda path: len(network.cached_links_of(path)))
        )
