"""The records of what was found out about one network."""

from typing import Literal

from msgspec import UNSET, UnsetType

from .outcomes import Answer, StopReason
from .results_question import Record

Direction = Literal["forward", "backward", "both"]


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


class BriefState(Record):
    """How the traffic fares while some links and sites, or none, are down.

    Attributes:
        kind: The kind of failure; `none` for the state without one.
        name: What reports call the failure.
        carried: Whether all traffic that is not stranded gets through.
        lost: The bandwidth that does not.
        cut_off: The part of `lost` that has no path; None unless the routing is `igp`.
        late: The part of `lost` whose path is too slow; None unless the routing is `igp`.
        utilisation: The highest load over capacity; None if a loaded link has no capacity.
        matrix: In a series, the name of the worst matrix, for which the state is given.
    """

    kind: str
    name: str
    carried: Answer
    lost: float
    cut_off: float | None
    late: float | None
    utilisation: float | None
    matrix: str | None


class State(BriefState):
    """A state in full: what is down, what holds the traffic back, and who suffers.

    The least loss lies between `bound` and `lost`, and `gap_cause` says why they differ. The three
    lists on the bottleneck run in step: each link's name, its position and its full direction.
    `unlisted` counts the demands that suffer, but are left out of `requests` for size.
    """

    bound: float
    gap_cause: str | None
    stranded: float
    bottleneck: list[str]
    bottleneck_links: list[int]
    bottleneck_directions: list[Direction]
    down_links: list[int]
    down_sites: list[int]
    requests: list[Shortfall]
    unlisted: int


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


class WorstLoad(Record):
    """The highest load on one direction of a link, with the failure and the matrix that cause it.

    `utilisation` is None if the link is loaded and has no capacity. `kind` is `none` if no failure
    makes the load higher than it is without one.
    """

    utilisation: float | None
    load: float
    kind: str
    failure: str
    matrix: str | None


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
    """Proven bounds on a request's share of time up, and on its minutes down a year.

    If it asks for an availability, that is its `target`. `meets_target` is then `yes` or `no` where
    the bounds prove it, and `not shown` where the target lies between them.
    """

    request: str
    low: float
    high: float
    minutes: list[float]
    causes: list[Cause]
    estimate: Estimate | None
    target: float | UnsetType = UNSET
    meets_target: Answer | UnsetType = UNSET


class Sampling(Record):
    """How many states the estimates rest on, and the confidence of their intervals."""

    samples: int
    confidence: float


class Assessment(Record, kw_only=True):
    """All that was found out about one network: that of today, the tuned or the upgraded one.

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
        routes_listed: Whether `routes` has them; it is empty where they are left out for size.
        failures: Every failure that was tried, worst first.
        worst_utilisation: Each link's highest load in any state, forward and backward.
        worst_matrix: In a series, the matrix that loses most, or else fills the network most.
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
    routes_listed: bool
    failures: list[FailureState]
    worst_utilisation: list[list[WorstLoad]]
    worst_matrix: str | None
    availability: list[RequestAvailability] | UnsetType = UNSET
    availability_states: int | UnsetType = UNSET
    availability_wide: int | UnsetType = UNSET
    availability_stopped_early: StopReason | UnsetType | None = UNSET
    availability_sampling: Sampling | UnsetType | None = UNSET


class UnderIgp(Record, tag_field="routing", tag="igp"):
    """How today's network fares under its own metrics, beside an answer for optimal routing."""

    survives: Answer
    intact: BriefState
    failures: list[BriefState]
    worst_utilisation: list[list[WorstLoad]]


class Witness(Record):
    """A state, not always the worst, that loses at least `bound` however the traffic is routed."""

    kind: str
    name: str
    bound: float
    matrix: str | None


class IfEngineered(Record, tag_field="routing", tag="optimal"):
    """Whether today's network survives under optimal routing, beside an answer for its metrics."""

    survives: Answer
    witness: Witness | None
