"""What a request holds (section 3.4). Nodes and links are positions in the substrate's lists."""

from typing import Literal

from .request import Request
from .values import Value

Path = tuple[int, ...]
"""Substrate nodes from one end to the other."""

Placement = tuple[int, ...]
"""The host of each virtual node, in the order of `request.nodes`."""


class Detour(Value, frozen=True):
    """Takes `bandwidth` of a flow around substrate link `around`, from one end to the other."""

    around: int
    path: Path
    bandwidth: float


class Flow(Value, frozen=True):
    """Carries `bandwidth` of `request.links[link]`. A backup flow stands by from end to end."""

    link: int
    path: Path
    bandwidth: float
    role: Literal["primary", "backup"] = "primary"
    detours: tuple[Detour, ...] = ()

    def with_detours(self, detours: tuple[Detour, ...]) -> "Flow":
        """The same flow with these detours in place of its own."""
        return Flow(self.link, self.path, self.bandwidth, self.role, detours)


class Allocation(Value, frozen=True):
    """A placement and the flows between its hosts."""

    hosts: Placement
    flows: tuple[Flow, ...]


class Embedding(Value, frozen=True):
    """A running request, and the bandwidth that each of its short virtual links is missing."""

    request: Request
    allocation: Allocation
    missing: tuple[tuple[int, float], ...] = ()
