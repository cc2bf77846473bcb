"""The answer with its names, as typed records. Every report is made from a `PlanResult`.

The fields are the keys of the plan's JSON, so none may be renamed or change its meaning. Amounts
are in the units of `PlanResult.units`. Links, sites and demands go by their positions in the lists
of `PlanResult`. A link's forward direction runs from its source to its target.
"""

from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from .outcomes import Answer, Protection, StopReason

Direction = Literal["forward", "backward", "both"]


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
    """A circuit. `capacities` are forward and backward, and `capacity` is the smaller one."""

    name: str
    source: str
    target: str
    circuit: str | None
    capacity: float
    capacities: list[float]
    delay: float
    candidate: bool


class Demand(Record):
    """Traffic between two sites. Unless it is `one_way`, it needs its bandwidth each way."""

    request: str
    source: str
    target: str
    bandwidth: float
    one_way: bool
    max_delay: float | None
    splittable: bool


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


class Route(Record):
    """Some bandwidth of a demand, on a `path` of site ids from its source to its target."""

    demand: int
    path: list[str]
    links: list[int]
    bandwidth: float
    delay: float


class Shortfall(Record):
    """The bandwidth that a request misses, and which of its demands miss it."""

    request: str
    missing: float
    demands: list[int]


class State(Record):
    """What becomes of the traffic while some links and sites, or none, are down.

    The least loss lies between `bound` and `lost`, and `gap_cause` says why they differ. The three
    lists on the bottleneck run in step: each link's name, its position and its full direction.
    """

    kind: str
    name: str
    carried: Answer
    lost: float
    bound: float
    gap_cause: str | None
    stranded: float
    bottleneck: list[str]
    bottleneck_links: list[int]
    bottleneck_directions: list[Direction]
    down_links: list[int]
    down_sites: list[int]
    requests: list[Shortfall]


class LinkLoad(Record, array_like=True):
    """The load of a link's busier direction. In the JSON it is a list."""

    link: int
    load: float


class DirectedLoad(Record, array_like=True):
    """The loads of a link's two directions. In the JSON it is a list."""

    link: int
    forward: float
    backward: float


class FailureState(State):
    """The state under one failure, with what differs from the intact network.

    Attributes:
        loads: The links whose load differs in either direction.
        loads_by_direction: The same links, with both directions.
        changed: The demands that take other routes; None where the routes are left out for size.
        routes: All routes of those demands; None where they are left out for size.
    """

    loads: list[LinkLoad]
    loads_by_direction: list[DirectedLoad]
    changed: list[int] | None
    routes: list[Route] | None


class Answers(Record):
    """Whether the traffic fits with nothing down, and whether it survives every failure."""

    fits: Answer
    survives: Answer


class Cause(Record):
    """A combination of failures that stops a request, and for how many minutes a year."""

    name: str
    minutes: float


class Estimate(Record):
    """A request's minutes down a year as sampled, with the interval around them. It is no proof."""

    minutes: float
    interval: list[float]


class RequestAvailability(Record):
    """Proven bounds on a request's share of time up, and on its minutes down a year."""

    request: str
    low: float
    high: float
    minutes: list[float]
    causes: list[Cause]
    estimate: Estimate | None


class Sampling(Record):
    """How many states the estimates rest on, and the confidence of their intervals."""

    samples: int
    confidence: float


class Assessment(Record, kw_only=True):
    """All that was found out about one network: the one of today, or the upgraded one.

    Attributes:
        fits: Whether it is shown that the traffic fits.
        survives: Whether it is shown that the traffic survives every failure.
        answers: The same two answers, which may also be `not shown`.
        headroom: The largest factor on all demands for which routes were found.
        headroom_bound: No larger factor fits; None if nothing was proven.
        intact: The state with nothing down.
        loads: Each link's load with nothing down, in its busier direction.
        loads_by_direction: Each link's load with nothing down, forward and backward.
        routes: The routes with nothing down.
        failures: Every failure that was tried, worst first.
        availability: Each request's bounds. It is unset, like the rest, unless it was asked for.
        availability_states: The number of states behind the bounds.
        availability_wide: The number of requests whose bounds are still far apart.
        availability_stopped_early: Why the states were cut short, if they were.
        availability_sampling: What the estimates rest on, if there are any.
    """

    fits: bool
    survives: bool
    answers: Answers
    headroom: float
    headroom_bound: float | None
    intact: State
    loads: list[float]
    loads_by_direction: list[list[float]]
    routes: list[Route]
    failures: list[FailureState]
    availability: list[RequestAvailability] | UnsetType = UNSET
    availability_states: int | UnsetType = UNSET
    availability_wide: int | UnsetType = UNSET
    availability_stopped_early: StopReason | UnsetType | None = UNSET
    availability_sampling: Sampling | UnsetType | None = UNSET


class LinkPurchase(Record):
    """The capacity to `add` to both directions of one link, and its cost."""

    name: str
    source: str
    target: str
    circuit: str | None
    link: int
    new: bool
    add: float
    cost: float


class MendingLink(Record):
    """A new link that would join what a failure parts."""

    source: str
    target: str
    length: float | None


class BeyondRepair(Record):
    """A failure that still loses traffic after the upgrade, and the links that would mend it."""

    kind: str
    name: str
    carried: Answer
    lost: float
    mend: list[MendingLink]


class UpgradeResult(Assessment, kw_only=True):
    """What to buy, and the assessment of the upgraded network.

    Attributes:
        protection: How traffic is protected in the upgraded network.
        cost: The cost of all `links`.
        bound: No plan with this protection costs less. It equals `cost` at a proven optimum.
        stopped_early: Why the search was cut short, if it was.
        links: What to buy, dearest first.
        beyond_repair: The failures that no capacity mends.
        standby: Under `dedicated`, the standby routes.
    """

    protection: Protection
    cost: float
    bound: float
    stopped_early: StopReason | None
    links: list[LinkPurchase]
    beyond_repair: list[BeyondRepair]
    standby: list[Route] | None


class PlanResult(Assessment, kw_only=True):
    """The question, the assessment of the network as it is, and perhaps an upgrade.

    Attributes:
        network: What reports call the input.
        summary: The answer in words, the most important sentences first.
        assumptions: Sentences on what the answer rests on.
        drawn: The values that no file gave.
        directions: How the traffic matrix was taken; None if there is no matrix.
        units: The units of the amounts here.
        file_units: The units of the planner's file, in which reports show them.
        coordinates: What kind of locations the sites have.
        sites: The sites.
        links: The links of today, and then any candidates.
        demands: The demands.
        unplaced: The requests that found no hosts, which the rest leaves out.
        upgrade: It is unset unless it was asked for.
    """

    network: str
    summary: list[str]
    assumptions: list[str]
    drawn: list[Drawn]
    directions: Literal["one-way", "each-way", "folded"] | None
    units: Units
    file_units: FileUnits
    coordinates: str | None
    sites: list[Site]
    links: list[Link]
    demands: list[Demand]
    unplaced: list[Unplaced]
    upgrade: UpgradeResult | UnsetType = UNSET
