"""A network as a file gives it: with gaps, self-loops and repeated links."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from unicodedata import normalize

from ..model import Substrate
from ..model.errors import InputError, suggest
from ..model.limits import within_limit
from ..model.notes import Note, counted
from ..model.substrate import GroupDetails
from ..model.values import LARGEST, LinkName
from .circuits import Circuit, Link, Listing, circuit_notes, circuits_of, merged, named
from .units import Unit, parse_unit


class Site(NamedTuple):
    """A node with whatever the file knows of it."""

    cpu: float | None
    location: tuple[float, float] | None
    name: str | None


class SiteDetails(NamedTuple):
    """What few files say of a node."""

    resources: dict[str, float]
    mtbf: float | None = None
    mttr: float | None = None


class Span(NamedTuple):
    """A pair of nodes that some rows of a file join, in the order of the first such row."""

    source: str
    target: str


class Topology:
    """Collects a file's nodes, links and risk groups, and counts what it takes to use them.

    With `directed`, rows A–B and B–A are the two directions of one link, not parallel links.
    `place` is where a row stands in the file, for errors: "line 12". Where the file has units,
    add amounts in Mbit/s, ms, km and hours, and name its own units with `state`.
    """

    def __init__(self, name: str, *, geographic: bool = False, directed: bool = False) -> None:
        self.name, self.geographic, self.directed = name, geographic, directed
        self.sites: dict[str, Site] = {}
        self.spans: dict[tuple[str, str], Span] = {}
        self._loops = 0
        self.remarks: list[str] = []
        self.site_details: dict[str, SiteDetails] = {}
        self.listings: dict[tuple[str, str], list[Listing]] = {}
        self.group_members: dict[str, list[LinkName]] = {}
        self.group_details: dict[str, GroupDetails] = {}
        self.stated: dict[str, set[Unit]] = {}
        """By dimension, the units that the file used. A dimension without any is absent."""
        self.hints: dict[str, list[str]] = {"bandwidth": [], "cpu": []}
        """The unused numeric attributes of links and of nodes, which might hold that capacity."""
        self.metric_fault: str | None = None
        """The place and the cause of the first value that is no metric. Then no link has one."""
        self._rows = 0
        self._named: dict[str, list[Listing]] = {}
        self._directions: set[tuple[str, str, str]] = set()

    @classmethod
    def of(cls, substrate: Substrate, name: str) -> "Topology":
        """A substrate as a topology with no gaps."""
        topology = cls(name, geographic=substrate.coordinates == "geographic")
        for node in substrate.nodes:
            topology.add_node(
                node.id,
                "",
                cpu=node.cpu,
                location=node.location,
                name=node.name,
                resources=node.resources,
                mtbf=node.mtbf,
                mttr=node.mttr,
            )
        for link in substrate.links:
            forward, backward = link.capacities
            metric, reverse_metric = link.metrics or (None, None)
            topology.add_link(
                link.source,
                link.target,
                "",
                bandwidth=forward,
                reverse=backward,
                delay=link.delay,
                alpha=link.alpha,
                circuit=link.id,
                length=link.length,
                cost=link.cost,
                modules=link.modules,
                mtbf=link.mtbf,
                mttr=link.mttr,
                metric=metric,
                reverse_metric=reverse_metric,
            )
        for group, members in substrate.groups.items():
            topology.add_group(group, "", links=members)
        topology.group_details = dict(substrate.group_details)
        for dimension in ("bandwidth", "delay", "time"):
            if unit := getattr(substrate.units, dimension):
                topology.state(parse_unit(unit, dimension))
        return topology

    def state(self, unit: Unit) -> None:
        """Record that the file gave amounts in this unit."""
        self.stated.setdefault(unit.dimension, set()).add(unit)

    def add_node(
        self,
        node: str,
        place: str,
        *,
        cpu: float | None = None,
        location: tuple[float, float] | None = None,
        name: str | None = None,
        resources: Mapping[str, float] | None = None,
        mtbf: float | None = None,
        mttr: float | None = None,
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
        if resources or mtbf is not None or mttr is not None:
            details = self.site_details[node] = SiteDetails(dict(resources or {}), mtbf, mttr)
            for what, amount in (*details.resources.items(), ("mtbf", mtbf), ("mttr", mttr)):
                self._check(place, what, amount)

    def add_link(
        self,
        source: str,
        target: str,
        place: str,
        *,
        bandwidth: float | None = None,
        delay: float | None = None,
        alpha: float | None = None,
        circuit: str | None = None,
        length: float | None = None,
        cost: float | None = None,
        modules: Iterable[tuple[float, float]] = (),
        mtbf: float | None = None,
        mttr: float | None = None,
        label: str | None = None,
        directed: bool | None = None,
        reverse: float | None = None,
        metric: float | str | None = None,
        reverse_metric: float | str | None = None,
    ) -> None:
        """Add a link between two nodes that were added before.

        Rows with different `circuit`s are different links, whatever their directions. A `label`
        only names the row, for groups and as the id of a parallel circuit. `directed` overrides
        the topology's for this row. `reverse` is the capacity from `target` to `source`, for a row
        that gives both directions. `metric` and `reverse_metric` are the IGP's, as numbers or as
        text. One that is not above 0 is no error here: see `drop_metrics`.
        """
        source, target = normalize("NFC", source), normalize("NFC", target)
        for end in (source, target):
            if end not in self.sites:
                raise self._error(place, f"a link to no node: {end!r}{suggest(end, self.sites)}")
        self._rows += 1
        within_limit(self._rows, "substrate links", self.name)
        steps, circuit = tuple(modules), circuit or None
        link = Link(
            source, target, bandwidth, delay, alpha, circuit, length, cost, steps, mtbf, mttr
        )
        for what in ("bandwidth", "delay", "length", "cost", "mtbf", "mttr"):
            self._check(place, what, getattr(link, what))
        for size, price in steps:
            self._check(place, "a module's capacity", size)
            self._check(place, "a module's cost", price)
        self._check(place, "alpha", alpha, 0, 1)
        if reverse is not None:
            self._check(place, "bandwidth", reverse)
            link = link.with_capacities(bandwidth, reverse)
        if source == target:
            self._loops += 1
            return
        if metric is not None or reverse_metric is not None:
            metrics = self._metric(place, metric), self._metric(place, reverse_metric)
            link = link.with_metrics(*metrics)
        if circuit:
            if (source, target, circuit) in self._directions:
                cause = f"the circuit {circuit!r} from {source} to {target} is listed twice"
                raise self._error(place, f"{cause}; give each circuit a name of its own")
            self._directions.add((source, target, circuit))
        pair = _pair(source, target)
        row = Listing(link, self.directed if directed is None else directed, label or None)
        self.listings.setdefault(pair, []).append(row)
        for name in filter(None, {circuit, label}):
            self._named.setdefault(name, []).append(row)
        self.spans.setdefault(pair, Span(source, target))

    def drop_metrics(self, fault: str) -> None:
        """Leave all links without metrics, because of the `fault` that one of them has.

        A `weight` may mean anything, so the fault is an error only where metrics are needed.
        """
        self.metric_fault = self.metric_fault or fault

    def _metric(self, place: str, value: float | str | None) -> float | None:
        if value is None:
            return None
        try:
            metric = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            metric = math.nan
        if 0 < metric <= LARGEST:
            return metric
        shown = f"{value!r:.40}" if math.isnan(metric) else f"{metric:g}"
        self.drop_metrics(f"{place}: a metric must be a number above 0, got {shown}")
        return None

    def add_group(
        self,
        name: str,
        place: str,
        *,
        links: Iterable[LinkName] = (),
        nodes: Iterable[str] = (),
        mtbf: float | None = None,
        mttr: float | None = None,
    ) -> None:
        """Add a shared-risk group of what was added before: links by pair, circuit or label."""
        if name in self.group_members:
            raise self._error(place, f"the group {name!r} is listed twice")
        members = list(links)
        details = GroupDetails(tuple(normalize("NFC", node) for node in nodes), mtbf, mttr)
        for link in members:
            if not (link in self._named if isinstance(link, str) else _pair(*link) in self.spans):
                raise self._error(place, f"the group {name!r} has no such link: {link!r}")
        for node in details.nodes:
            if node not in self.sites:
                raise self._error(place, f"the group {name!r} has no such node: {node!r}")
        self._check(place, "mtbf", mtbf)
        self._check(place, "mttr", mttr)
        self.group_members[name] = members
        if details != GroupDetails():
            self.group_details[name] = details

    def links(self, merge: bool = False) -> list[Link]:
        """The final links: every circuit, or with `merge` one link for each pair of nodes."""
        pairs = self._circuits()
        links = [merged(pair) for pair in pairs] if merge else named(pairs)
        if self.metric_fault:
            return [link.with_metrics(None, None) for link in links]
        return links

    def groups(self, merge: bool = False) -> dict[str, tuple[LinkName, ...]]:
        """Each group's links, as `links(merge)` names them."""
        if not self.group_members:
            return {}
        circuits = [circuit for pair in self._circuits() for circuit in pair]
        ids = {
            id(row): None if merge else link.id
            for circuit, link in zip(circuits, self.links(), strict=True)
            for row in circuit
        }

        def final(member: LinkName) -> list[LinkName]:
            if not isinstance(member, str):
                return [member]
            return [ids[id(row)] or _pair(*row.link[:2]) for row in self._named[member]]

        return {
            group: tuple(dict.fromkeys(link for member in members for link in final(member)))
            for group, members in self.group_members.items()
        }

    def notes(self, merge: bool = False) -> list[str]:
        """A line for each kind of change made to the file's graph."""
        linked = {end for pair in self.spans for end in pair}
        return [
            *self.remarks,
            *self._metric_notes(),
            *counted(
                self._loops,
                "row",
                "self-loops dropped",
                "The network leaves out {} from a site to itself.",
            ),
            *counted(
                len(self.sites.keys() - linked),
                "site",
                "nodes without any link",
                "The network has {} without any link.",
            ),
            *circuit_notes(self._circuits(), merge),
        ]

    def _metric_notes(self) -> list[str]:
        if not self.metric_fault:
            return []
        line = f"routing weights not used ({self.metric_fault})"
        return [Note(line, f"The file's routing weights are not used ({self.metric_fault}).")]

    def _circuits(self) -> list[list[Circuit]]:
        return [circuits_of(rows) for rows in self.listings.values()]

    def _check(
        self, place: str, what: str, value: float | None, low: float = 0, high: float = LARGEST
    ) -> None:
        if value is not None and not low <= value <= high:
            raise self._error(place, f"{what} must be from {low:g} to {high:g}, got {value:g}")

    def _error(self, place: str, cause: str) -> InputError:
        return InputError(f"{self.name}, {place}: {cause}")


def _pair(u: str, v: str) -> tuple[str, str]:
    return (u, v) if u < v else (v, u)
