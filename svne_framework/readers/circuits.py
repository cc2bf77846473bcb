"""Tells parallel circuits from the two directions of one link, and names them."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from ..model.notes import counted


class Link(NamedTuple):
    """A link with whatever the file knows of it; the fields are those of `SubstrateLink`."""

    source: str
    target: str
    bandwidth: float | None = None
    delay: float | None = None
    alpha: float | None = None
    id: str | None = None
    length: float | None = None
    cost: float | None = None
    modules: tuple[tuple[float, float], ...] = ()
    mtbf: float | None = None
    mttr: float | None = None
    bandwidth_by_direction: tuple[float, float] | None = None
    metric: float | None = None
    metric_by_direction: tuple[float, float] | None = None

    def metric_from(self, node: str) -> float | None:
        """Return the IGP metric in the direction that leaves `node`, if the file gives any."""
        if self.metric_by_direction is None:
            return self.metric
        forward, backward = self.metric_by_direction
        return forward if node == self.source else backward

    def with_metrics(self, forward: float | None, backward: float | None) -> "Link":
        """Return the link with these IGP metrics. An unknown one is the same as the other."""
        if forward is None or backward is None or forward == backward:
            known = backward if forward is None else forward
            return self._replace(metric=known, metric_by_direction=None)
        return self._replace(metric=forward, metric_by_direction=(forward, backward))

    def capacity_from(self, node: str) -> float | None:
        """Return the capacity in the direction that leaves `node`, if the file gives any."""
        if self.bandwidth_by_direction is None:
            return self.bandwidth
        forward, backward = self.bandwidth_by_direction
        return forward if node == self.source else backward

    def with_capacities(self, forward: float | None, backward: float | None) -> "Link":
        """Return the link with these capacities. An unknown one is the same as the other."""
        if forward is None or backward is None or forward == backward:
            known = backward if forward is None else forward
            return self._replace(bandwidth=known, bandwidth_by_direction=None)
        smaller = min(forward, backward)
        return self._replace(bandwidth=smaller, bandwidth_by_direction=(forward, backward))


class Listing(NamedTuple):
    """One row of a file: a link, or one direction of it.

    Attributes:
        link: What the row says of the link.
        directed: Whether an opposite row is the other direction of the same link.
        label: The row's name, by which a group can name it.
        groups: The risk groups that the row itself lists.
        in_service: Whether the row's status lets it carry traffic.
        cost_has_unit: Whether its cost is per Mbit/s, and not per unit of the capacities.
        route_words: The words of its route below, which the row of the way back shares.
    """

    link: Link
    directed: bool
    label: str | None
    groups: frozenset[str] = frozenset()
    in_service: bool = True
    cost_has_unit: bool = False
    route_words: frozenset[str] = frozenset()

    def priced_per(self, mbps: float) -> "Listing":
        """Return the row with its cost per Mbit/s, where a bare cost pays for so many `mbps`."""
        if self.cost_has_unit or not self.link.cost:
            return self
        link = self.link._replace(cost=self.link.cost / mbps)
        return self._replace(link=link, cost_has_unit=True)


Circuit = list[Listing]
"""A link's one row, or those of its two directions."""


def circuits_of(rows: Sequence[Listing]) -> list[Circuit]:
    """Return the circuits that the rows of one pair of nodes describe, in the file's order."""
    if len(rows) == 1:
        return [[rows[0]]]
    circuits = {position: [row] for position, row in enumerate(rows)}
    # The rows that are most alike find each other first, so that their order does not matter.
    if any(row.route_words for row in rows):
        _join_opposites(circuits, lambda row: (row.link.bandwidth, row.route_words, row.in_service))
        _join_opposites(circuits, lambda row: (row.route_words, row.in_service))
    _join_opposites(circuits, lambda row: (row.link.bandwidth, row.groups, row.in_service))
    _join_opposites(circuits, lambda row: (row.groups, row.in_service))
    _join_opposites(circuits, lambda row: row.link.bandwidth)
    _join_opposites(circuits, lambda row: None)
    return list(circuits.values())


def _join_opposites(circuits: dict[int, Circuit], likeness: Callable[[Listing], Hashable]) -> None:
    """Join each lone direction to the first opposite one of the same circuit and `likeness`."""
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    for position, circuit in list(circuits.items()):
        row = circuit[0]
        if len(circuit) > 1 or not (row.directed or row.link.id):
            continue
        mark = row.link.id, likeness(row)
        opposites = waiting[row.link.target, mark]
        if opposites:
            circuits[opposites.popleft()] += circuits.pop(position)
        else:
            waiting[row.link.source, mark].append(position)


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def joined(circuit: Circuit) -> Link:
    """Make one link of a circuit's rows, with each direction's own capacity and metric."""
    links = [row.link for row in circuit]
    first = links[0]
    if len(links) == 1:
        return first

    def stated_from(node: str) -> float | None:
        stating = [link for link in links if link.source == node or link.bandwidth_by_direction]
        return min(_known(link.capacity_from(node) for link in stating), default=None)

    def metric_from(node: str) -> float | None:
        stating = [link for link in links if link.source == node or link.metric_by_direction]
        return min(_known(link.metric_from(node) for link in stating), default=None)

    link = _worst_of(links).with_metrics(metric_from(first.source), metric_from(first.target))
    return link.with_capacities(stated_from(first.source), stated_from(first.target))


def merged(circuits: Sequence[Circuit]) -> Link:
    """Make one link of parallel circuits, whose capacities add up in each direction.

    It has the lowest of their metrics, which is the one that routers go by.
    """
    links = [joined(circuit) for circuit in circuits]
    first = links[0]

    def total_from(node: str) -> float | None:
        capacities = _known(link.capacity_from(node) for link in links)
        return sum(capacities) if capacities else None

    def lowest_metric_from(node: str) -> float | None:
        return min(_known(link.metric_from(node) for link in links), default=None)

    link = _worst_of(links)._replace(id=None)
    link = link.with_metrics(lowest_metric_from(first.source), lowest_metric_from(first.target))
    return link.with_capacities(total_from(first.source), total_from(first.target))


def _worst_of(links: Sequence[Link]) -> Link:
    """Return the first link with the worst of each value but the capacity and the metric."""
    return links[0]._replace(
        delay=max(_known(link.delay for link in links), default=None),
        alpha=next(iter(_known(link.alpha for link in links)), None),
        length=max(_known(link.length for link in links), default=None),
        cost=max(_known(link.cost for link in links), default=None),
        modules=next((link.modules for link in links if link.modules), ()),
        mtbf=min(_known(link.mtbf for link in links), default=None),
        mttr=max(_known(link.mttr for link in links), default=None),
    )


def named(pairs: Sequence[Sequence[Circuit]]) -> list[Link]:
    """Return the links of all `pairs` of nodes. Parallel ones get an id, and no id stands twice."""
    uses = Counter(_wanted_id(circuit, pair) for pair in pairs for circuit in pair)
    links = []
    for pair in pairs:
        first = pair[0][0].link
        for number, circuit in enumerate(pair, start=1):
            link = joined(circuit)
            name = _wanted_id(circuit, pair)
            needs_new_id = len(pair) > 1 if name is None else uses[name] > 1
            if needs_new_id:
                name = f"{first.source}-{first.target}/{link.id or number}"
                while uses[name]:
                    name += "'"
                uses[name] = 1
            links.append(link if name == link.id else link._replace(id=name))
    return links


def _wanted_id(circuit: Circuit, pair: Sequence[Circuit]) -> str | None:
    """Return the id that the file gives a circuit. A label serves only among parallel ones."""
    row = circuit[0]
    if row.link.id:
        return row.link.id
    return row.label if len(pair) > 1 else None


def _differ_in_metric(circuits: Sequence[Circuit]) -> bool:
    links = [joined(circuit) for circuit in circuits]
    ends = links[0].source, links[0].target
    return any(len({link.metric_from(end) for link in links}) > 1 for end in ends)


def circuit_notes(pairs: Sequence[Sequence[Circuit]], merge: bool) -> list[str]:
    """Return the notes on how the rows of all `pairs` became links, with or without `merge`."""
    if merge:
        notes = counted(
            sum(len(pair) - 1 for pair in pairs),
            "parallel circuit",
            "parallel links merged, capacities added",
            "Merging added {} to the first between the same sites, direction by direction.",
        )
        notes += counted(
            sum(_differ_in_metric(pair) for pair in pairs),
            "link",
            "merged links whose circuits differ in metric, given the lowest",
            "The circuits merged into {} differ in metric. The lowest holds for all their "
            "capacity, although routers would not use the other circuits.",
        )
    else:
        notes = counted(
            sum(len(pair) for pair in pairs if len(pair) > 1),
            "parallel circuit",
            "parallel circuits, each of which fails alone",
            "The network has {}, each of which fails alone.",
        )
    circuits = [circuit for pair in pairs for circuit in pair]
    notes += counted(
        sum(len(circuit) > 1 for circuit in circuits),
        "link",
        "links listed in both directions, counted once",
        "The file lists {} in both directions; the two directions fail together.",
    )
    notes += counted(
        sum(len({row.link.metric is None for row in circuit}) > 1 for circuit in circuits),
        "link",
        "links with a metric in one direction only, taken both ways",
        "The metric of {} is given in one direction only, and is taken both ways.",
    )
    asymmetric = [circuit for circuit in circuits if joined(circuit).bandwidth_by_direction]
    what = "links whose directions differ, both capacities kept; a simulation uses the smaller"
    sentence = "The two directions of {} differ in capacity."
    if any(len(circuit) > 1 for circuit in asymmetric):
        what += " (if they are two circuits, give each its own name under `circuit`)"
        sentence += " If two such rows are two circuits, give each its own name under `circuit`."
    return notes + counted(len(asymmetric), "link", what, sentence)
