"""The record that holds the question and all answers."""

from typing import Literal

from msgspec import UNSET, UnsetType

from .outcomes import RoutingName
from .results_assessment import Assessment, IfEngineered, UnderIgp
from .results_lower import LowerLayer
from .results_question import (
    Demand,
    Drawn,
    FileUnits,
    Link,
    Maintenance,
    Matrix,
    Site,
    Units,
    Unplaced,
    Unread,
)
from .results_remedies import TuningResult, UpgradeResult


class PlanResult(Assessment, kw_only=True):
    """The question, the assessment of the network as it is, and perhaps what would improve it.

    Attributes:
        network: What reports call the input.
        summary: The answer in words, the most important sentences first.
        assumptions: Sentences on what the answer rests on.
        drawn: The values that no file gave.
        unread: The parts of the files that were not used, and seem to bear on the answer.
        untried_groups: The names of the risk groups that `--survive` left out.
        directions: How the traffic matrix was taken; None if there is no matrix.
        routing: How the traffic is routed in all assessments.
        max_utilisation: The share of its capacity at which a link counts as full.
        down: What is down for maintenance in every state; None if nothing is.
        matrices: The series of traffic matrices; None if there is no series.
        units: The units of the amounts here.
        file_units: The units of the planner's file, in which reports show them.
        coordinates: What kind of locations the sites have.
        sites: The sites.
        links: The links of today, and then any candidates.
        demands: The demands.
        unplaced: The requests that found no hosts, which the rest leaves out.
        other_routing: The answer for the routing that was not asked for; None without metrics.
        lower: The layer below the network. It is unset if there is none.
        tuning: It is unset unless it was asked for.
        upgrade: It is unset unless it was asked for. After tuning, it is for the new metrics.
    """

    network: str
    summary: list[str]
    assumptions: list[str]
    drawn: list[Drawn]
    unread: list[Unread]
    untried_groups: list[str]
    directions: Literal["one-way", "each-way", "folded"] | None
    routing: RoutingName
    max_utilisation: float
    down: Maintenance | None
    matrices: list[Matrix] | None
    units: Units
    file_units: FileUnits
    coordinates: str | None
    sites: list[Site]
    links: list[Link]
    demands: list[Demand]
    unplaced: list[Unplaced]
    other_routing: UnderIgp | IfEngineered | None
    lower: LowerLayer | UnsetType = UNSET
    tuning: TuningResult | UnsetType = UNSET
    upgrade: UpgradeResult | UnsetType = UNSET
