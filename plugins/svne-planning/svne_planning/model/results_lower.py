"""The records of the layer below the network."""

from .results_question import Record


class LowerPart(Record):
    """A fibre or a lower site, with what goes down when it fails.

    Attributes:
        name: What reports call it, after the words `fibre` or `lower site`.
        group: The name of its failure, whose kind is `group`; None if nothing depends on it.
        links: The positions of the network's links that go down with it.
        circuits: The names of those links.
    """

    name: str
    group: str | None
    links: list[int]
    circuits: list[str]


class Fibre(LowerPart):
    """A link of the lower layer, between the lower sites with the ids `source` and `target`."""

    source: str
    target: str


class LowerSite(LowerPart):
    """A site of the lower layer. The sites of the network with the ids `nodes` stand at it."""

    id: str
    nodes: list[str]
    location: list[float] | None


class LowerLayer(Record):
    """The layer below the network.

    Attributes:
        fibres: Its links.
        sites: Its sites.
        unrouted: The names of the network's links that have no route, and so are untested below.
        unrouted_links: The positions of those links.
        coordinates: What kind of locations its sites have.
    """

    fibres: list[Fibre]
    sites: list[LowerSite]
    unrouted: list[str]
    unrouted_links: list[int]
    coordinates: str
