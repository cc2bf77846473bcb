"""Tells parallel circuits from the two directions of one link, and names them."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple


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


class Listing(NamedTuple):
    """One row of a file: a link, or one direction of it."""

    link: Link
    directed: bool
    label: str | None


Circuit = list[Listing]
"""A link's one row, or those of its two directions."""


def circuits_of(rows: Sequence[Listing]) -> list[Circuit]:
    """The circuits that the rows of one pair of nodes describe, in the file's order."""
    if len(rows) == 1:
        return [[rows[0]]]
    found = {position: [row] for position, row in enumerate(rows)}
    # Rows of equal capacity find each other first, so that their order does not matter.
    for by_capacity in (True, False):
        waiting: dict[object, deque[int]] = defaultdict(deque)
        for position, (row, *other) in list(found.items()):
            link = row.link
            if other or not (row.directed or link.id):
                continue
            mark = link.id, link.bandwidth if by_capacity else None
            if opposite := waiting[link.target, mark]:
                found[opposite.popleft()] += found.pop(position)
            else:
                waiting[link.source, mark].append(position)
    return list(found.values())


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def joined(rows: Sequence[Listing]) -> Link:
    """One link for several rows, with the worse of each value."""
    if len(rows) == 1:
        return rows[0].link
    links = [row.link for row in rows]
    return links[0]._replace(
        bandwidth=min(_known(link.bandwidth for link in links), default=None),
        delay=max(_known(link.delay for link in links), default=None),
        alpha=next(iter(_known(link.alpha for link in links)), None),
        length=max(_known(link.length for link in links), default=None),
        cost=max(_known(link.cost for link in links), default=None),
        modules=next((link.modules for link in links if link.modules), ()),
        mtbf=min(_known(link.mtbf for link in links), default=None),
        mttr=max(_known(link.mttr for link in links), default=None),
    )


def named(pairs: Sequence[Sequence[Circuit]]) -> list[Link]:
    """The links of all pairs. Parallel ones get an id, and no id stands twice."""
    wishes = [
        [first.link.id or (first.label if len(pair) > 1 else None) for first, *_ in pair]
        for pair in pairs
    ]
    uses = Counter(wish for own in wishes for wish in own)
    links = []
    for pair, own in zip(pairs, wishes, strict=True):
        ends = f"{pair[0][0].link.source}-{pair[0][0].link.target}"
        for number, (circuit, wish) in enumerate(zip(pair, own, strict=True), start=1):
            link, name = joined(circuit), wish
            if (wish is None and len(pair) > 1) or (wish is not None and uses[wish] > 1):
                name = f"{ends}/{link.id or number}"
                while uses[name]:
                    name += "'"
                uses[name] = 1
            links.append(link if name == link.id else link._replace(id=name))
    return links
