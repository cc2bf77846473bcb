"""What a request holds (section 3.4). Nodes and links are positions in the substrate's lists."""

from typing import Literal

from .request import Request
from .values import Value

Path = tuple[int, ...]
"""The substrate nodes of a path, from one end to the other."""

Placement = tuple[int, ...]
"""The host of each virtual node, in the order of `request.nodes`."""


class Detour(Value, frozen=True):
    """A bypass that takes some or all of a flow around one link of its path.

    It counts as backup load. As it is temporary, it may exceed the virtual link's `max_delay`.

    Attributes:
        around: The substrate link that it goes around.
        path: The nodes from one end of that link to the other, by another way.
        bandwidth: How much of the flow it can carry.
    """

    around: int
    path: Path
    bandwidth: float


class Flow(Value, frozen=True):
    """Some or all of a virtual link's bandwidth, on one path between its two hosts.

    A flow stays booked on its whole path while a link of it is down. It then carries only what
    its detours take around that link.

    Attributes:
        link: The virtual link, as its position in `request.links`.
        path: The substrate nodes from one host to the other, as a tuple without repeats.
        bandwidth: What it books on each link of the path.
        role: "primary" for a working flow. A "backup" flow stands by from end to end, counts as
            backup load, and makes up for what the primary flows lose in a failure.
        detours: Its bypasses of single links.
    """

    link: int
    path: Path
    bandwidth: float
    role: Literal["primary", "backup"] = "primary"
    detours: tuple[Detour, ...] = ()

    def with_detours(self, detours: tuple[Detour, ...]) -> "Flow":
        """Return a copy of the flow that has these `detours` in place of its present ones."""
        return Flow(self.link, self.path, self.bandwidth, self.role, detours)


class Allocation(Value, frozen=True):
    """All that one request holds in the substrate.

    Attributes:
        hosts: The host of each virtual node, in the order of `request.nodes`.
        flows: The primary and backup flows of all its virtual links.
    """

    hosts: Placement
    flows: tuple[Flow, ...]


class Embedding(Value, frozen=True):
    """A running request, with what it holds and what it lacks. See `view.embeddings`.

    Attributes:
        request: What was asked for.
        allocation: Its hosts and flows.
        missing: For each virtual link that does not get all of its bandwidth now, its position in
            `request.links` and the amount that it lacks.
    """

    request: Request
    allocation: Allocation
    missing: tuple[tuple[int, float], ...] = ()
