"""The small workloads of the conformance checks, each built around one awkward feature."""

from collections.abc import Callable
from typing import Any, NamedTuple

from msgspec.structs import replace

from ..inputs.join import Blueprint
from ..inputs.pipeline import build
from ..inputs.scenario import Settings
from ..model import Failure, Request, SubstrateLink, Workload

BASE = {
    "substrate.nodes": 12,
    "substrate.link_probability": 0.45,
    "requests.count": 40,
    "requests.nodes": [2, 4],
    "requests.max_distance": float("inf"),
    "failures.gamma": 0,
}


def drawn(**changes: Any) -> Workload:
    """The base scenario; `requests_cpu=…` sets `requests.cpu`."""
    given = BASE | {key.replace("_", ".", 1): value for key, value in changes.items()}
    return build(Blueprint("a check", None, Settings(given)), 0).workload


def _each_request(workload: Workload, change: Callable[[Request], Request]) -> Workload:
    return replace(workload, requests=tuple(map(change, workload.requests)))


def under_failures() -> Workload:
    """Links and nodes fail and overlap, so detours are hit and hosts are down."""
    workload = drawn(failures_gamma=2)
    nodes = workload.substrate.nodes[:6]
    more = [Failure(100 + 130 * i, 150, nodes=(node.id,)) for i, node in enumerate(nodes)]
    return replace(workload, failures=(*workload.failures, *more))


def _zero_demands() -> Workload:
    def zeroed(request: Request) -> Request:
        first, *links = request.links
        nodes = (replace(request.nodes[0], cpu=0.0), *request.nodes[1:])
        return replace(request, nodes=nodes, links=(replace(first, bandwidth=0.0), *links))

    workload = _each_request(drawn(failures_gamma=1), zeroed)
    (nothing,) = drawn(
        requests_count=1, requests_cpu=0, requests_bandwidth=0, requests_lifetime=0
    ).requests
    return replace(workload, requests=(replace(nothing, id="nothing"), *workload.requests))


def _full() -> Workload:
    # Round amounts, so that residuals reach exactly zero.
    workload = drawn(
        substrate_cpu=20,
        substrate_bandwidth=20,
        requests_cpu=5,
        requests_bandwidth=20,
        failures_gamma=1,
    )
    nodes, links = workload.substrate.nodes, workload.substrate.links
    nodes, links = (
        (replace(nodes[0], cpu=0.0), *nodes[1:]),
        (*links[:-1], replace(links[-1], bandwidth=0.0)),
    )
    return replace(workload, substrate=replace(workload.substrate, nodes=nodes, links=links))


def _two_rings(*joins: tuple[int, int]) -> Workload:
    """Rings of nodes 0 to 4 and 5 to 10, and node 11. Every link fails once."""
    workload = drawn()
    pairs = [(i, (i + 1) % 5) for i in range(5)] + [(5 + i, 5 + (i + 1) % 6) for i in range(6)]
    links = tuple(SubstrateLink(str(u), str(v), 150.0, 1.0) for u, v in (*joins, *pairs))
    failures = tuple(
        Failure(300 + 50 * i, 40, ((s.source, s.target),)) for i, s in enumerate(links)
    )

    def across(request: Request) -> Request:
        if int(request.arrival) % 3:
            return request
        a, b, *rest = request.nodes
        return replace(
            request,
            nodes=(replace(a, candidates=("4", "11")), replace(b, candidates=("7",)), *rest),
        )

    workload = replace(
        workload, substrate=replace(workload.substrate, links=links), failures=failures
    )
    return _each_request(workload, across)


def _location_bounds() -> Workload:
    def listed(request: Request) -> Request:
        last = replace(request.nodes[-1], max_distance=None, candidates=("3", "8", "11"))
        return replace(request, nodes=(*request.nodes[:-1], last))

    return _each_request(
        replace(drawn(requests_max_distance=9), failures=under_failures().failures), listed
    )


def _circuits() -> Workload:
    """Two links in three have a slower, narrower twin. Circuits, pairs and nodes fail."""
    workload = under_failures()
    links = [replace(link, id=f"first {i}") for i, link in enumerate(workload.substrate.links)]
    links += [
        replace(link, id=f"second {i}", bandwidth=link.bandwidth / 2, delay=link.delay + 3)
        for i, link in enumerate(links)
        if i % 3
    ]
    alone = [Failure(50 + 20 * i, 60, (str(link.id),)) for i, link in enumerate(links)]
    substrate = replace(workload.substrate, links=tuple(links))
    return replace(workload, substrate=substrate, failures=(*workload.failures[::3], *alone))


def _further_resources() -> Workload:
    """Every virtual node needs RAM, which a third of the hosts lack."""

    def needy(request: Request) -> Request:
        nodes = [replace(node, resources={"ram": 20 - node.cpu}) for node in request.nodes]
        return replace(request, nodes=tuple(nodes))

    workload = under_failures()
    nodes = [
        replace(node, resources={"ram": 50.0}) if position % 3 else node
        for position, node in enumerate(workload.substrate.nodes)
    ]
    substrate = replace(workload.substrate, nodes=tuple(nodes))
    return _each_request(replace(workload, substrate=substrate), needy)


class Case(NamedTuple):
    """A workload that a strategy must get through, and what to mend if it does not."""

    name: str
    workload: Callable[[], Workload]
    advice: str
    must_accept: bool = False


CASES = (
    Case(
        "under load",
        drawn,
        "keep to view.eligible(request) and view.primary_room, counting what the request's own "
        "earlier nodes and links take; raise Rejection when nothing fits",
        must_accept=True,
    ),
    Case(
        "under failures",
        under_failures,
        "avoid view.down_links and view.down_nodes; failures overlap, so count what this call "
        "has already handed out, and expect a detour or a host to be down",
    ),
    Case(
        "one-node requests",
        lambda: replace(drawn(requests_nodes=1), failures=under_failures().failures),
        "a request may have one node and no links: place it, and route it with no flows",
        must_accept=True,
    ),
    Case(
        "zero demands",
        _zero_demands,
        "CPU, bandwidth and lifetime may be 0: do not divide by them; such a link needs no flow",
        must_accept=True,
    ),
    Case(
        "a full substrate",
        _full,
        "capacities and residuals may be exactly 0: do not divide by them",
    ),
    Case(
        "a disconnected substrate",
        _two_rings,
        "two nodes may have no path between them, and a node no links: refuse or skip them",
    ),
    Case(
        "a bridged substrate",
        lambda: _two_rings((4, 5), (10, 11)),
        "a bridge has no detour, and its two sides no second disjoint path: expect none",
    ),
    Case(
        "delay bounds",
        lambda: drawn(requests_max_delay=[8, 30], failures_gamma=1),
        "pass each virtual link's max_delay on to the search, or check view.network.delay_of(path)",
    ),
    Case("location bounds", _location_bounds, "choose hosts only from view.eligible(request)"),
    Case(
        "unsplittable requests",
        lambda: drawn(requests_splittable=False, requests_bandwidth=[20, 70], failures_gamma=1),
        "if request.splittable is false, give each virtual link one primary flow",
    ),
    Case(
        "parallel circuits",
        _circuits,
        "a further circuit runs over a junction, which hosts nothing: take hosts from "
        "view.eligible(request), and a path's links from view.network.links_of(path)",
        must_accept=True,
    ),
    Case(
        "further resources",
        _further_resources,
        "a host needs more than CPU: keep to view.eligible(request), or mind view.resources",
        must_accept=True,
    ),
)
