"""Which version of the file formats a workload needs.

A file is written in the first version that holds all of it, so that it still opens in as many
releases as possible. A new key gets one entry in the table of its version.
"""

from collections.abc import Callable

from .request import Request
from .substrate import SubstrateLink, SubstrateNode, Units
from .workload import Workload

VERSIONS = (1, 2, 3)

KeyTests = dict[str, Callable[[Workload], bool]]
"""By the name of a key, the test of whether a workload uses it."""


def _any_node(test: Callable[[SubstrateNode], object]) -> Callable[[Workload], bool]:
    return lambda workload: any(map(test, workload.substrate.nodes))


def _any_link(test: Callable[[SubstrateLink], object]) -> Callable[[Workload], bool]:
    return lambda workload: any(map(test, workload.substrate.links))


def _any_request(test: Callable[[Request], object]) -> Callable[[Workload], bool]:
    return lambda workload: any(map(test, workload.requests))


def _requests_need_resources(workload: Workload) -> bool:
    return any(node.resources for request in workload.requests for node in request.nodes)


def _traffic_has_delay_bounds(workload: Workload) -> bool:
    return any(demand.max_delay is not None for demand in workload.traffic)


VERSION_2_KEYS: KeyTests = {
    "groups": lambda workload: bool(workload.substrate.groups),
    "group_details": lambda workload: bool(workload.substrate.group_details),
    "units": lambda workload: workload.substrate.units != Units(),
    "node.resources": _any_node(lambda node: node.resources),
    "node.mtbf": _any_node(lambda node: node.mtbf is not None),
    "node.mttr": _any_node(lambda node: node.mttr is not None),
    "link.id": _any_link(lambda link: link.id is not None),
    "link.length": _any_link(lambda link: link.length is not None),
    "link.cost": _any_link(lambda link: link.cost is not None),
    "link.modules": _any_link(lambda link: len(link.modules)),
    "link.mtbf": _any_link(lambda link: link.mtbf is not None),
    "link.mttr": _any_link(lambda link: link.mttr is not None),
    "request.resources": _requests_need_resources,
    "resource_prices": lambda workload: bool(workload.economics.resource_prices),
    "traffic": lambda workload: bool(workload.traffic),
}

VERSION_3_KEYS: KeyTests = {
    "lower": lambda workload: workload.substrate.lower is not None,
    "risks": lambda workload: workload.substrate.risks is not None,
    "node.domain": _any_node(lambda node: node.domain is not None),
    "link.bandwidth_by_direction": _any_link(lambda link: link.is_asymmetric),
    "link.metric": _any_link(lambda link: link.metric is not None),
    "request.colocate": _any_request(lambda request: request.colocate),
    "request.chains": _any_request(lambda request: request.chains),
    "request.availability": _any_request(lambda request: request.availability is not None),
    "traffic.max_delay": _traffic_has_delay_bounds,
    "traffic_directions": lambda workload: workload.traffic_directions is not None,
}


def _uses_any(keys: KeyTests, workload: Workload) -> bool:
    return any(is_used(workload) for is_used in keys.values())


def workload_version(workload: Workload) -> int:
    """Return the first version of the workload file that holds all of `workload`."""
    if _uses_any(VERSION_3_KEYS, workload):
        return 3
    if _uses_any(VERSION_2_KEYS, workload):
        return 2
    return 1


def trace_version(workload: Workload, has_parallel_circuits: bool) -> int:
    """Return the version of a trace of `workload`. Of version 2, only circuits show in a trace."""
    if _uses_any(VERSION_3_KEYS, workload):
        return 3
    if has_parallel_circuits:
        return 2
    return 1
