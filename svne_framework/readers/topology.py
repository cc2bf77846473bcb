"""A network as a file gives it: with gaps, self-loops and repeated links."""

from dataclasses import dataclass, field
from typing import NamedTuple
from unicodedata import normalize

from ..model import Substrate
from ..model.errors import InputError, suggest
from ..model.limits import within_limit
from ..model.values import LARGEST


class Site(NamedTuple):
    """A node with whatever the file knows of it."""

    cpu: float | None
    location: tuple[float, float] | None
    name: str | None


@dataclass
class Span:
    """All the rows of a file that join one pair of nodes."""

    source: str
    target: str
    delay: float | None = None
    alpha: float | None = None
    rows: list[list[float | None]] = field(default_factory=lambda: [[], []])
    """The capacities listed from source to target, and the other way."""

    @property
    def totals(self) -> list[float]:
        """The summed capacity of each direction that has any."""
        known = [[amount for amount in row if amount is not None] for row in self.rows]
        return [sum(row) for row in known if row]

    @property
    def bandwidth(self) -> float | None:
        """Parallel links add up; the two directions of one link do not."""
        return max(self.totals, default=None)


class Topology:
    """Collects a file's nodes and links into a simple graph, and counts what that takes.

    With `directed`, rows A–B and B–A are the two directions of one link, not parallel links.
    `place` is where a row stands in the file, for errors: "line 12".
    """

    def __init__(self, name: str, *, geographic: bool = False, directed: bool = False) -> None:
        self.name, self.geographic, self.directed = name, geographic, directed
        self.sites: dict[str, Site] = {}
        self.spans: dict[tuple[str, str], Span] = {}
        self._loops = 0
        self.remarks: list[str] = []

    @classmethod
    def of(cls, substrate: Substrate, name: str) -> "Topology":
        """A substrate as a topology with no gaps."""
        topology = cls(name, geographic=substrate.coordinates == "geographic")
        for node in substrate.nodes:
            topology.add_node(node.id, "", cpu=node.cpu, location=node.location, name=node.name)
        for link in substrate.links:
            topology.add_link(
                link.source,
                link.target,
                "",
                bandwidth=link.bandwidth,
                delay=link.delay,
                alpha=link.alpha,
            )
        return topology

    def add_node(
        self,
        node: str,
        place: str,
        *,
        cpu: float | None = None,
        location: tuple[float, float] | None = None,
        name: str | None = None,
    ) -> None:
        """Add a node. Leave out what the file does not say."""
        node = normalize("NFC", node)  # an accent has two spellings that look the same
        if node in self.sites:
            raise self._error(place, f"node {node!r} is listed twice")
        within_limit(len(self.sites) + 1, "substrate nodes", self.name)
        self._check(place, "cpu", cpu)
        axes = (
            {"longitude": 360, "latitude": 90} if self.geographic else {"x": LARGEST, "y": LARGEST}
        )
        for value, (axis, bound) in zip(location or (), axes.items(), strict=False):
            self._check(place, axis, value, -bound, bound)
        self.sites[node] = Site(cpu, location, None if name == node else name)

    def add_link(
        self,
        source: str,
        target: str,
        place: str,
        *,
        bandwidth: float | None = None,
        delay: float | None = None,
        alpha: float | None = None,
    ) -> None:
        """Add a link between two nodes that were added before."""
        source, target = normalize("NFC", source), normalize("NFC", target)
        for end in (source, target):
            if end not in self.sites:
                raise self._error(place, f"a link to no node: {end!r}{suggest(end, self.sites)}")
        within_limit(len(self.spans) + 1, "substrate links", self.name)
        self._check(place, "bandwidth", bandwidth)
        self._check(place, "delay", delay)
        self._check(place, "alpha", alpha, 0, 1)
        if source == target:
            self._loops += 1
            return
        span = self.spans.setdefault(
            (min(source, target), max(source, target)), Span(source, target)
        )
        span.rows[self.directed and source != span.source].append(bandwidth)
        # Traffic may take any of the merged links, so only the slowest delay is safe.
        span.delay = max((d for d in (span.delay, delay) if d is not None), default=None)
        span.alpha = alpha if span.alpha is None else span.alpha

    def notes(self) -> list[str]:
        """A line for each kind of change made to the file's graph."""
        spans = self.spans.values()
        counts = {
            "self-loops dropped": self._loops,
            "nodes without any link": len(
                self.sites.keys() - {end for pair in self.spans for end in pair}
            ),
            "parallel links merged, capacities added": sum(
                max(map(len, span.rows)) - 1 for span in spans
            ),
            "links listed in both directions, counted once": sum(all(s.rows) for s in spans),
            "links whose directions differ, larger capacity kept": sum(
                len(set(span.totals)) > 1 for span in spans
            ),
        }
        return self.remarks + [f"{what}: {count:,}" for what, count in counts.items() if count]

    def _check(
        self, place: str, what: str, value: float | None, low: float = 0, high: float = LARGEST
    ) -> None:
        if value is not None and not low <= value <= high:
            raise self._error(place, f"{what} must be from {low:g} to {high:g}, got {value:g}")

    def _error(self, place: str, cause: str) -> InputError:
        return InputError(f"{self.name}, {place}: {cause}")
