"""What is known of a network under each failure: routes that were found, and proven bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from svne_framework.toolkit import Floats, Ints

from .problem import Outage
from .routes import Routes

Answer = Literal["yes", "no", "not shown"]


@dataclass(frozen=True, eq=False)
class Finding:
    """The least bandwidth that an outage costs lies between `bound` and `lost`."""

    outage: Outage
    lost: float
    """What the best routes found leave missing; exactly 0 if they carry everything."""
    bound: float
    """Proven; exactly 0 unless it shows a loss."""
    stranded: float
    """Demand that ends at a failed node. It is no part of `lost`."""
    missing: Mapping[int, float]
    """`lost`, by demand."""
    bottleneck: Sequence[int]
    """The full links that cause the loss, or the links of the cut."""
    loads: Floats
    moved: Routes
    """All routes of each demand in `changed`."""
    changed: Ints
    """The demands that do not run as in the intact network; there, every demand."""
    gap_cause: str = ""
    """Why `bound` is below `lost`, if it is."""

    @property
    def carried(self) -> Answer:
        """Whether all demand that is not stranded gets through."""
        return "yes" if not self.lost else "no" if self.bound else "not shown"


@dataclass(frozen=True, eq=False)
class Verdict:
    """`failures` has every outage tried, worst first."""

    intact: Finding
    headroom: float
    """The largest factor on all demands for which routes were found."""
    headroom_bound: float
    """No larger factor fits."""
    failures: Sequence[Finding]
