"""What the calculations find, by position and as arrays. `results` puts the names to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Literal, NamedTuple

import numpy as np

from svne_framework.toolkit import Floats, Ints

from .costs import Purchase
from .network import Outage
from .paths import PathFlows, Rerouting
from .problem import Demands

Answer = Literal["yes", "no", "not shown"]
Protection = Literal["reroute", "restore", "dedicated"]
RoutingName = Literal["optimal", "igp"]
StopReason = Literal["time limit", "interrupted"]


class GapCause(Enum):
    """Why the proven bound on a loss is below the loss of the best flows found."""

    UNSPLITTABLE = auto()
    """The best single paths for the unsplittable demands were not proven."""
    UNFINISHED = auto()
    """The LP was stopped at its limit of rounds, or of precision."""
    NO_STANDBY = auto()
    """No standby within the delay bound was found that this failure spares."""
    CHAIN_SPLIT = auto()
    """Another split of a service chain's delay bound among its links might lose less."""


class PeakLoads(NamedTuple):
    """Each arc's highest load over a series, and the position of the matrix that causes it."""

    loads: Floats
    matrix: Ints


@dataclass(frozen=True, eq=False)
class Outcome:
    """What becomes of the traffic during one outage.

    Attributes:
        outage: What is down.
        lost: The bandwidth that the flows leave missing; exactly 0 if they carry everything.
        bound: A loss that the routing provably cannot avoid; exactly 0 unless it shows a loss.
        stranded: The traffic that starts or ends at a failed site. It is no part of `lost`.
        missing: `lost` by demand, for the demands that miss something.
        full_arcs: The arcs whose capacity causes the loss.
        cut_links: The failed links, if they leave some demand without a path.
        loads: The load of each arc.
        changed: The demands that do not run as in the intact network; there, every demand. It is
            None, and `flows` is empty, where the paths are too many to list.
        flows: All flows of the demands in `changed`.
        gap_cause: Why `bound` is below `lost`, if it is.
        late: The part of `lost` that has a path, but too slow a one. Only IGP routing counts it.
        cut_off: The part of `lost` that has no path at all. Only IGP routing counts it.
        unlisted: The number of demands that miss something, but are left out of `missing` for size.
        matrix: In a series, the position of the worst matrix. All of the above is for that one.
        peak: In a series under IGP routing, the highest loads over all matrices.
    """

    outage: Outage
    lost: float
    bound: float
    stranded: float
    missing: Mapping[int, float]
    full_arcs: Sequence[int]
    cut_links: Sequence[int]
    loads: Floats
    changed: Ints | None
    flows: PathFlows
    gap_cause: GapCause | None = None
    late: float = 0.0
    cut_off: float = 0.0
    unlisted: int = 0
    matrix: int | None = None
    peak: PeakLoads | None = None

    @property
    def carried(self) -> Answer:
        """Whether all traffic that is not stranded gets through."""
        if not self.lost:
            return "yes"
        if self.bound:
            return "no"
        return "not shown"

    @property
    def rerouting(self) -> Rerouting:
        """How the flows differ from those of the intact network, for an outcome that lists them."""
        assert self.changed is not None
        return Rerouting(self.changed, self.flows)

    def compared_with(self, intact_flows: PathFlows, demands: Demands) -> "Outcome":
        """Keep of an outcome's flows, which are all, those that differ from `intact_flows`."""
        rerouting = Rerouting.between(intact_flows, self.flows, demands)
        return replace(self, changed=rerouting.changed, flows=rerouting.flows)


def nonzero_by_demand(values: Floats) -> dict[int, float]:
    """Return the `values` that are not 0, by their demand."""
    demands = np.flatnonzero(values)
    return dict(zip(demands.tolist(), values[demands].tolist(), strict=True))


class Headroom(NamedTuple):
    """By what factor all demands can grow, with nothing down.

    Attributes:
        found: The largest factor for which flows were found.
        bound: No larger factor fits. It is infinite if nothing was proven.
    """

    found: float
    bound: float


@dataclass(frozen=True, eq=False)
class Verdict:
    """The outcome with nothing down, the headroom, and every failure's outcome, worst first."""

    intact: Outcome
    headroom: Headroom
    failures: Sequence[Outcome]


class CostRange(NamedTuple):
    """The `cost` of the best plan found, and a `bound` that no plan costs less than."""

    cost: float
    bound: float


@dataclass(frozen=True, eq=False)
class Upgrade:
    """What to buy, and the flows that show it to be enough.

    Attributes:
        protection: How traffic is protected in the upgraded network.
        purchase: What each link gains and costs.
        bound: No plan with this protection costs less.
        stopped: Why the search stopped early, if it did.
        working: The flows with nothing down.
        standby: Under `dedicated`, the standby of each working flow, in the same order.
        reroutings: For each outage that was planned for, how the flows differ from `working`. It
            is empty under IGP routing and for `reroute` over a series, which are checked by
            routing the upgraded network.
        routing: The routing that it was planned for.
        unbuilt: The candidates that it leaves out.
        ideal: Under IGP routing, what the same network would need with ideal routing.
    """

    protection: Protection
    purchase: Purchase
    bound: float
    stopped: StopReason | None
    working: PathFlows
    standby: PathFlows | None
    reroutings: Sequence[Rerouting]
    routing: RoutingName = "optimal"
    unbuilt: frozenset[int] = frozenset()
    ideal: CostRange | None = None


@dataclass(frozen=True, eq=False)
class Tuning:
    """IGP metrics that lower the worst utilisation over all failures and matrices.

    Attributes:
        metric: The new metric of each arc.
        before: The worst utilisation under the old metrics.
        after: The worst utilisation under the new ones.
        bound: No routing at all has a lower worst utilisation.
        stopped: Why the search stopped early, if it did.
    """

    metric: Floats
    before: float
    after: float
    bound: float
    stopped: StopReason | None
