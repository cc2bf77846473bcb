"""The answer with its names, as typed records. Every report is made from a `PlanResult`.

The fields are the keys of the plan's JSON, so none may be renamed or change its meaning. Amounts
are in the units of `PlanResult.units`. Links, sites and demands go by their positions in the lists
of `PlanResult`. A link's forward direction runs from its source to its target.
"""

from .results_assessment import (
    Answers,
    Assessment,
    BriefState,
    Cause,
    DirectedLoad,
    Direction,
    Estimate,
    FailureState,
    IfEngineered,
    LinkLoad,
    RequestAvailability,
    Route,
    Sampling,
    Shortfall,
    State,
    UnderIgp,
    Witness,
    WorstLoad,
)
from .results_plan import PlanResult
from .results_question import (
    Demand,
    Drawn,
    FileUnit,
    FileUnits,
    Link,
    Maintenance,
    Matrix,
    Site,
    Units,
    Unplaced,
)
from .results_remedies import (
    BeyondRepair,
    IdealCost,
    LinkPurchase,
    MendingLink,
    MetricChange,
    TuningResult,
    UpgradeResult,
)

__all__ = [
    "Answers",
    "Assessment",
    "BeyondRepair",
    "BriefState",
    "Cause",
    "Demand",
    "DirectedLoad",
    "Direction",
    "Drawn",
    "Estimate",
    "FailureState",
    "FileUnit",
    "FileUnits",
    "IdealCost",
    "IfEngineered",
    "Link",
    "LinkLoad",
    "LinkPurchase",
    "Maintenance",
    "Matrix",
    "MendingLink",
    "MetricChange",
    "PlanResult",
    "RequestAvailability",
    "Route",
    "Sampling",
    "Shortfall",
    "Site",
    "State",
    "TuningResult",
    "UnderIgp",
    "Units",
    "Unplaced",
    "UpgradeResult",
    "Witness",
    "WorstLoad",
]
