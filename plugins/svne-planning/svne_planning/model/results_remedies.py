"""The records of what would improve a network: other metrics, and more capacity."""

from typing import Literal

from .outcomes import Answer, Protection, StopReason
from .results_assessment import Assessment, Route
from .results_question import Record


class MetricChange(Record):
    """A new metric for the direction of a link that runs from `source` to `target`."""

    link: int
    direction: Literal["forward", "backward"]
    source: str
    target: str
    old: float
    new: float


class TuningResult(Assessment, kw_only=True):
    """Better IGP metrics, and the assessment of the network with them.

    A utilisation is None if a loaded link has no capacity.

    Attributes:
        before: The worst utilisation in any state under the old metrics.
        after: The same under the new metrics.
        bound: No routing at all has a lower worst utilisation.
        metrics: Each link's new metrics, forward and backward.
        changes: The metrics that differ from the old ones.
        stopped_early: Why the search was cut short, if it was.
    """

    before: float | None
    after: float | None
    bound: float | None
    metrics: list[list[float]]
    changes: list[MetricChange]
    stopped_early: StopReason | None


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


class IdealCost(Record):
    """The `cost` of the best upgrade found for ideal routing, and a `bound` on that of any."""

    cost: float
    bound: float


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
        ideal: Under IGP routing, what the same network would need with ideal routing.
    """

    protection: Protection
    cost: float
    bound: float
    stopped_early: StopReason | None
    links: list[LinkPurchase]
    beyond_repair: list[BeyondRepair]
    standby: list[Route] | None
    ideal: IdealCost | None
