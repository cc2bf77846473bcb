"""The checks of a workload that span several values: unique ids, and references that resolve."""

from collections.abc import Collection, Sequence

from ..model import Failure, Request, Substrate, SubstrateLink, Workload
from ..model.errors import InputError, suggest
from ..model.limits import within_limit
from ..model.values import LinkName


def check_workload(workload: Workload, name: str) -> None:
    """Raise InputError at the first fault. `name` is the file's."""
    requests = workload.requests
    within_limit(len(requests), "requests", name)
    within_limit(len(workload.failures), "failures", name)
    within_limit(
        sum([len(r.nodes) + len(r.links) for r in requests]), "virtual nodes and links", name
    )
    nodes, links = _check_substrate(workload.substrate, f"{name}: substrate")
    _unique([request.id for request in requests], f"{name}: requests")
    classes = workload.economics.service_classes
    for position, request in enumerate(requests):
        place = f"{name}: requests[{position}]"
        _check_request(request, nodes, place)
        if classes and (label := request.service_class) is not None and label not in classes:
            raise InputError(f"{place}: unknown service class {label!r}{suggest(label, classes)}")
    for position, failure in enumerate(workload.failures):
        _check_failure(failure, nodes, links, f"{name}: failures[{position}]")
    for position, demand in enumerate(workload.traffic):
        for end in (demand.source, demand.target):
            if end not in nodes:
                raise no_node(end, nodes, f"{name}: traffic[{position}]")
    if "cpu" in workload.economics.resource_prices:
        raise InputError(f"{name}: economics.resource_prices: the price of cpu is cpu_price")


def _unique(ids: Sequence[str], place: str) -> dict[str, int]:
    first: dict[str, int] = {}
    for position, name in enumerate(ids):
        if first.setdefault(name, position) != position:
            raise InputError(f"{place}[{position}]: the id {name!r} is used twice")
    return first


def no_node(name: str, nodes: Collection[str], place: str) -> InputError:
    """The error for a reference to a node that is not there."""
    return InputError(f"{place}: there is no node {name!r}{suggest(name, nodes)}")


def _check_substrate(
    substrate: Substrate, place: str
) -> tuple[dict[str, int], Collection[LinkName]]:
    within_limit(len(substrate.nodes), "substrate nodes", place)
    within_limit(len(substrate.links), "substrate links", place)
    if not substrate.nodes:
        raise InputError(f"{place}: it has no nodes")
    nodes = _unique([node.id for node in substrate.nodes], f"{place}.nodes")
    for position, node in enumerate(substrate.nodes):
        if substrate.coordinates == "geographic" and node.location and abs(node.location[1]) > 90:
            raise InputError(
                f"{place}.nodes[{position}]: latitude {node.location[1]:g} is beyond 90; "
                "write [longitude, latitude]"
            )
        _check_resources(node.resources, f"{place}.nodes[{position}]")
    links: dict[LinkName, SubstrateLink] = {}
    for position, link in enumerate(substrate.links):
        u, v, here = link.source, link.target, f"{place}.links[{position}]"
        if u not in nodes or v not in nodes:
            raise no_node(v if u in nodes else u, nodes, here)
        if u == v:
            raise InputError(f"{here}: the link {u}–{v} joins a node to itself")
        if (twin := links.get((u, v))) and None in (twin.id, link.id):
            cause = "is listed twice; parallel circuits each need an id"
            raise InputError(f"{here}: the link {u}–{v} {cause}")
        if link.id is not None:
            if link.id in links or not link.id:
                raise InputError(f"{here}: the id {link.id!r} is empty, or used twice")
            links[link.id] = link
        links[u, v] = links[v, u] = link
    for name, members in substrate.groups.items():
        _check_failure(Failure(0, 0, members), nodes, links, f"{place}.groups[{name!r}]")
    for name, details in substrate.group_details.items():
        here = f"{place}.group_details[{name!r}]"
        _check_failure(Failure(0, 0, (), details.nodes), nodes, links, here)
    return nodes, links.keys()


def _check_resources(resources: Collection[str], place: str) -> None:
    if "cpu" in resources:
        raise InputError(f"{place}.resources: cpu has a key of its own, beside resources")


def _check_request(request: Request, hosts: Collection[str], place: str) -> None:
    if not request.nodes:
        raise InputError(f"{place}: it has no nodes")
    within_limit(len(request.nodes), "nodes in a request", place)
    nodes = _unique([node.id for node in request.nodes], f"{place}.nodes")
    for position, node in enumerate(request.nodes):
        if node.resources:
            _check_resources(node.resources, f"{place}.nodes[{position}]")
        if node.max_distance is not None and node.location is None:
            raise InputError(f"{place}.nodes[{position}]: max_distance needs a location")
        for name in node.candidates or ():
            if name not in hosts:
                raise no_node(name, hosts, f"{place}.nodes[{position}].candidates")
    for link in request.links:
        u, v = link.source, link.target
        if u == v or u not in nodes or v not in nodes:
            here = f"{place}.links[{request.links.index(link)}]"
            if u == v:
                raise InputError(f"{here}: it joins node {u!r} to itself")
            raise no_node(v if u in nodes else u, nodes, here)


def _check_failure(
    failure: Failure, nodes: Collection[str], links: Collection[LinkName], place: str
) -> None:
    for name in failure.nodes:
        if name not in nodes:
            raise no_node(name, nodes, place)
    for link in failure.links:
        if link not in links and isinstance(link, str):
            ids = [name for name in links if isinstance(name, str)]
            raise InputError(f"{place}: no link has the id {link!r}{suggest(link, ids)}")
        if link not in links:
            raise InputError(f"{place}: there is no link between {link[0]!r} and {link[1]!r}")
