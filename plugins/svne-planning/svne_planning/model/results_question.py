"""The records of the question: the sites, the links and the traffic."""

from msgspec import Struct


class Record(Struct, gc=False):
    """A part of the result. Records form no cycles, so the garbage collector may skip them."""


class Units(Record):
    """The units of all amounts in the result; None where the files name none."""

    bandwidth: str | None
    delay: str | None


class FileUnit(Record):
    """A unit of the planner's own file. One of it is `factor` times the unit of the result."""

    name: str | None
    factor: float


class FileUnits(Record):
    """The units in which reports show amounts."""

    bandwidth: FileUnit
    delay: FileUnit


class Site(Record):
    """A site, with its coordinates if it has any."""

    id: str
    name: str
    location: list[float] | None


class Link(Record):
    """A circuit. Its real `capacities` and its IGP `metrics` are forward and backward.

    `capacity` is the smaller capacity, and `metrics` is None if the network has none.
    """

    name: str
    source: str
    target: str
    circuit: str | None
    capacity: float
    capacities: list[float]
    delay: float
    candidate: bool
    metrics: list[float] | None


class Demand(Record):
    """Traffic between two sites. Unless it is `one_way`, it needs its bandwidth each way.

    In a series of matrices, `bandwidth` is its peak.
    """

    request: str
    source: str
    target: str
    bandwidth: float
    one_way: bool
    max_delay: float | None
    splittable: bool


class Matrix(Record):
    """One traffic matrix of a series, with the `bandwidth` of all its demands together."""

    name: str
    bandwidth: float


class Maintenance(Record):
    """What is out before any failure, and the traffic that is `stranded` at its sites."""

    name: str
    links: list[int]
    sites: list[int]
    stranded: float


class Unplaced(Record):
    """A request for which no hosts were found."""

    request: str
    reason: str
    detail: str


class Drawn(Record):
    """Values that no file gave, and that bear on the answer."""

    what: str
    number: int
    asked: bool
    advice: str


class Unread(Record):
    """A sheet, column, attribute or row that was not used, and seems to bear on the answer."""

    part: str
    name: str
    where: str
    concern: str
    advice: str
