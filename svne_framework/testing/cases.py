"""The small workloads of the conformance checks, each built around one awkward feature."""

from collections.abc import Callable
from typing import Any, NamedTuple

from msgspec.structs import replace

from ..contract import Network
from ..inputs.join import Blueprint
from ..inputs.pipeline import build
from ..inputs.scenario import Settings
from ..model import Failure, Request, SubstrateLink, Workload
from ..toolkit import list_failures

BASE_SCENARIO = {
    "substrate.nodes": 12,
    "substrate.link_probability": 0.45,
    "requests.count": 40,
    "requests.nodes": [2, 4],
    "requests.max_distance": float("inf"),
    "failures.gamma": 0,
}


def _draw(settings: dict[str, Any] | None = None) -> Workload:
    """Draw a workload from the base scenario, with these `settings` changed."""
    scenario = Settings(BASE_SCENARIO | (settings or {}))
    return build(Blueprint("a check", None, scenario), 0).workload


def _change_requests(workload: Workload, change: Callable[[Request], Request]) -> Workload:
    return replace(workload, requests=tuple(map(change, workload.requests)))


def _change_substrate(workload: Workload, **fields: Any) -> Workload:
    return replace(workload, substrate=replace(workload.substrate, **fields))


def _each_in_turn(
    workload: Workload, kind: str, start: float, gap: float, duration: float
) -> tuple[Failure, ...]:
    """List every failure of one kind, the first at `start` and the others `gap` apart."""
    listed = list_failures(Network(workload.substrate), kind)
    return tuple(
        replace(contingency.failure, time=start + gap * position, duration=duration)
        for position, contingency in enumerate(listed)
    )


def under_failures() -> Workload:
    """Return a workload whose link and node failures overlap, so detours and hosts are hit."""
    workload = _draw({"failures.gamma": 2})
    of_nodes = _each_in_turn(workload, "node", start=100, gap=130, duration=150)
    return replace(workload, failures=(*workload.failures, *of_nodes[:6]))


def _one_node_requests() -> Workload:
    return replace(_draw({"requests.nodes": 1}), failures=under_failures().failures)


def _zero_demands() -> Workload:
    """Each request has a node and a link that need nothing, and one request needs nothing."""

    def with_zeros(request: Request) -> Request:
        nodes = (replace(request.nodes[0], cpu=0.0), *request.nodes[1:])
        links = (replace(request.links[0], bandwidth=0.0), *request.links[1:])
        return replace(request, nodes=nodes, links=links)

    workload = _change_requests(_draw({"failures.gamma": 1}), with_zeros)
    all_zero = _draw(
        {"requests.count": 1, "requests.cpu": 0, "requests.bandwidth": 0, "requests.lifetime": 0}
    )
    empty_request = replace(all_zero.requests[0], id="nothing")
    return replace(workload, requests=(empty_request, *workload.requests))


def _full_substrate() -> Workload:
    """Amounts are round, so residuals reach exactly 0. One node and one link have no capacity."""
    workload = _draw(
        {
            "substrate.cpu": 20,
            "substrate.bandwidth": 20,
            "requests.cpu": 5,
            "requests.bandwidth": 20,
            "failures.gamma": 1,
        }
    )
    substrate = workload.substrate
    nodes = (replace(substrate.nodes[0], cpu=0.0), *substrate.nodes[1:])
    links = (*substrate.links[:-1], replace(substrate.links[-1], bandwidth=0.0))
    return _change_substrate(workload, nodes=nodes, links=links)


def _disconnected_substrate() -> Workload:
    return _two_rings(bridges=[])


def _bridged_substrate() -> Workload:
    return _two_rings(bridges=[(4, 5), (10, 11)])


def _two_rings(bridges: list[tuple[int, int]]) -> Workload:
    """Nodes 0 to 4 and 5 to 10 form rings, and node 11 is in neither. Every link fails once."""
    first_ring = [(i, (i + 1) % 5) for i in range(5)]
    second_ring = [(5 + i, 5 + (i + 1) % 6) for i in range(6)]
    links = []
    for u, v in bridges + first_ring + second_ring:
        links.append(SubstrateLink(str(u), str(v), bandwidth=150.0, delay=1.0))

    def pin_some_apart(request: Request) -> Request:
        """Make about one request in three reach from the second ring to a node outside it."""
        if int(request.arrival) % 3 != 0:
            return request
        first = replace(request.nodes[0], candidates=("4", "11"))
        second = replace(request.nodes[1], candidates=("7",))
        return replace(request, nodes=(first, second, *request.nodes[2:]))

    workload = _change_substrate(_draw(), links=tuple(links))
    failures = _each_in_turn(workload, "link", start=300, gap=50, duration=40)
    workload = replace(workload, failures=failures)
    return _change_requests(workload, pin_some_apart)


def _delay_bounds() -> Workload:
    return _draw({"requests.max_delay": [8, 30], "failures.gamma": 1})


def _location_bounds() -> Workload:
    """Each request's last node has a list of candidates, and its others a greatest distance."""

    def with_candidates(request: Request) -> Request:
        last = replace(request.nodes[-1], max_distance=None, candidates=("3", "8", "11"))
        return replace(request, nodes=(*request.nodes[:-1], last))

    workload = _draw({"requests.max_distance": 9})
    workload = replace(workload, failures=under_failures().failures)
    return _change_requests(workload, with_candidates)


def _unsplittable_requests() -> Workload:
    return _draw(
        {"requests.splittable": False, "requests.bandwidth": [20, 70], "failures.gamma": 1}
    )


def _parallel_circuits() -> Workload:
    """Two links in three have a slower, narrower twin. Circuits, pairs and nodes fail."""
    workload = under_failures()
    first_circuits = []
    twins = []
    for position, link in enumerate(workload.substrate.links):
        first_circuits.append(replace(link, id=f"first {position}"))
        if position % 3 != 0:
            twin = replace(
                link, id=f"second {position}", bandwidth=link.bandwidth / 2, delay=link.delay + 3
            )
            twins.append(twin)
    workload = _change_substrate(workload, links=(*first_circuits, *twins))
    of_circuits = _each_in_turn(workload, "link", start=50, gap=20, duration=60)
    return replace(workload, failures=(*workload.failures[::3], *of_circuits))


def _further_resources() -> Workload:
    """Every virtual node needs RAM, which a third of the hosts lack."""

    def with_ram(request: Request) -> Request:
        nodes = [replace(node, resources={"ram": 20 - node.cpu}) for node in request.nodes]
        return replace(request, nodes=tuple(nodes))

    workload = under_failures()
    hosts = list(workload.substrate.nodes)
    for position, host in enumerate(hosts):
        if position % 3 != 0:
            hosts[position] = replace(host, resources={"ram": 50.0})
    return _change_requests(_change_substrate(workload, nodes=tuple(hosts)), with_ram)


def _service_chains() -> Workload:
    """Half of the requests are chains, and most may share hosts. Links and nodes fail."""
    workload = _draw({"requests.chains": 0.5, "requests.colocate": 0.7})
    return replace(workload, failures=under_failures().failures)


class Case(NamedTuple):
    """A workload that a strategy must get through without breaking the model.

    Attributes:
        name: What is awkward about it.
        workload: Makes the workload.
        advice: What to mend if the strategy fails.
        must_accept: Whether it is a fault to refuse every request.
    """

    name: str
    workload: Callable[[], Workload]
    advice: str
    must_accept: bool = False


CASES = (
    Case(
        "under load",
        _draw,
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
        _one_node_requests,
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
        _full_substrate,
        "capacities and residuals may be exactly 0: do not divide by them",
    ),
    Case(
        "a disconnected substrate",
        _disconnected_substrate,
        "two nodes may have no path between them, and a node no links: refuse or skip them",
    ),
    Case(
        "a bridged substrate",
        _bridged_substrate,
        "a bridge has no detour, and its two sides no second disjoint path: expect none",
    ),
    Case(
        "delay bounds",
        _delay_bounds,
        "pass each virtual link's max_delay on to the search, or check view.network.delay_of(path)",
    ),
    Case("location bounds", _location_bounds, "choose hosts only from view.eligible(request)"),
    Case(
        "unsplittable requests",
        _unsplittable_requests,
        "if request.splittable is false, give each virtual link one primary flow",
    ),
    Case(
        "parallel circuits",
        _parallel_circuits,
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
    Case(
        "service chains",
        _service_chains,
        "nodes that share a host must fit on it together; with knows_shared_hosts, give a link "
        "inside one host no flow; with knows_chains, keep the max_delay of each of request.chains",
        must_accept=True,
    ),
)
