"""What the analyses ask of a routing."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from ..model.network import Outage
from ..model.outcomes import Headroom, Outcome
from ..model.problem import Problem


class Routing(Protocol):
    """A way in which a network carries its demands. The analyses know no particular one."""

    @property
    def problem(self) -> Problem:
        """The network and the demands that are routed."""

    @property
    def work(self) -> float:
        """A count of the work done so far, in about microseconds. It never depends on the clock."""

    def route_intact(self) -> Outcome:
        """Route the demands with nothing down."""

    def route_under(self, outage: Outage) -> Outcome:
        """Route the demands during `outage`. The outcome does not depend on earlier calls."""

    def headroom(self) -> Headroom:
        """Find the largest factor on all demands that fits with nothing down."""


@runtime_checkable
class DefersPaths(Protocol):
    """A routing that finds loads without finding paths, and lists those only for a few outcomes."""

    def with_paths(self, outcomes: Sequence[Outcome]) -> list[Outcome]:
        """Return the `outcomes` of `route_under`, the first of them with their paths."""
