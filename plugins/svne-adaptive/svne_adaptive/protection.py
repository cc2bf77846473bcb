"""The records of shared backup path protection: working paths, backups, and why there is none."""

from collections.abc import Iterable
from typing import NamedTuple

from svne_framework import Allocation, Flow, Network, Placement, Request
from svne_framework.toolkit import Bools

Loads = dict[int, float]
"""Amounts by resource, which is a position in `Risks.capacity`. A link's position is its index."""


class Working(NamedTuple):
    """A request as it runs while nothing is down.

    Attributes:
        request: The request.
        allocation: Its hosts and working paths.
        ends: The two hosts of each virtual link.
        allowed: The result of `network.allowed(request)`, or None if no host can fail.
        loads: What it takes of each resource.
        hit_flows: For each risk that hits the request, the positions of the flows that it cuts.
    """

    request: Request
    allocation: Allocation
    ends: list[tuple[int, int]]
    allowed: Bools | None
    loads: Loads
    hit_flows: dict[int, list[int]]


class Backup(NamedTuple):
    """How one request runs during one failure.

    Attributes:
        hosts: The host of each virtual node.
        dropped: The positions of the working flows that it gives up.
        flows: The backup paths that replace them.
        released: The bandwidth that the dropped flows held, which backups may reuse (stub release).
        taken: What the backup paths and the migrated nodes take of each resource.
        backup_hosts: For each virtual node that must migrate, the hosts that could ever take it.
        exposed: Whether a part of the request stays down, as nothing could protect it.
    """

    hosts: Placement
    dropped: list[int]
    flows: list[Flow]
    released: Loads
    taken: Loads
    backup_hosts: dict[int, list[int]]
    exposed: bool


class Exposure(NamedTuple):
    """What may be admitted without protection.

    Attributes:
        cut_off: Whatever a failure would disconnect.
        pinned: Virtual nodes whose bounds allow no other host.
    """

    cut_off: bool
    pinned: bool


class Unprotected(NamedTuple):
    """The reason why a failure could not be restored.

    Attributes:
        cause: The cause that the rejection is counted under.
        detail: The explanation for the user.
        shortfall: The bandwidth that is lacking.
        bottleneck: The resources that lack it, such as the links of a minimum cut.
    """

    cause: str
    detail: str
    shortfall: float = 0.0
    bottleneck: frozenset[int] = frozenset()


def has_path_constraints(request: Request) -> bool:
    """Tell whether a request is unsplittable or has a delay bound, which its backups must keep."""
    if request.chains or not request.splittable:
        return True
    return any(link.max_delay is not None for link in request.links)


def link_loads(network: Network, flows: Iterable[Flow]) -> Loads:
    """Add up the bandwidth that these flows put on each link."""
    loads: Loads = {}
    for flow in flows:
        for link in network.cached_links_of(flow.path):
            loads[link] = loads.get(link, 0.0) + flow.bandwidth
    return loads
