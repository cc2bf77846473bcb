"""The checks of a workload that span several values: unique ids, and references that resolve."""

from collections.abc import Collection, Sequence
from itertools import pairwise

from ..model import Chain, Failure, LowerLayer, Request, Substrate, SubstrateLink, Workload
from ..model.errors import InputError, suggest
from ..model.limits import within_limit
from ..model.values import LinkName


def check_workload(workload: Workload, name: str) -> None:
    """Check that a `workload` has unique ids, that its references resolve, and its size.

    Raises:
        InputError: At the first fault. The message begins with the file's `name`.
    """
    requests = workload.requests
    within_limit(len(requests), "requests", name)
    within_limit(len(workload.failures), "failures", name)
    elements = sum(len(request.nodes) + len(request.links) for request in requests)
    within_limit(elements, "virtual nodes and links", name)
    nodes, links = _check_substrate(workload.substrate, f"{name}: substrate")
    _unique([request.id for request in requests], f"{name}: requests")
    classes = workload.economics.service_classes
    for position, request in enumerate(requests):
        place = f"{name}: requests[{position}]"
        _check_request(request, nodes, place)
        label = request.service_class
        if classes and label is not None and label not in classes:
            raise InputError(f"{place}: unknown service class {label!r}{suggest(label, classes)}")
    for position, failure in enumerate(workload.failures):
        _check_failure(failure, nodes, links, f"{name}: failures[{position}]")
    for position, demand in enumerate(workload.traffic):
        for end in (demand.source, demand.target):
            if end not in nodes:
                raise no_node(end, nodes, f"{name}: traffic[{position}]")
    if "cpu" in workload.economics.resource_prices:
        raise InputError(f"{name}: economics.resource_prices: the price of cpu is cpu_price")


def _unique(ids: Sequence[str], place: str) -> Collection[str]:
    """Return the ids, ready for quick look-ups, or raise InputError if one is used twice."""
    first_position: dict[str, int] = {}
    for position, name in enumerate(ids):
        if first_position.setdefault(name, position) != position:
            raise InputError(f"{place}[{position}]: the id {name!r} is used twice")
    return first_position


def no_node(name: str, nodes: Collection[str], place: str) -> InputError:
    """Return the error for a `name` at a `place` that is none of the `nodes`."""
    return InputError(f"{place}: there is no node {name!r}{suggest(name, nodes)}")


def _check_substrate(
    substrate: Substrate, place: str
) -> tuple[Collection[str], Collection[LinkName]]:
    """Check a substrate, and return its nodes' ids and every name of its links."""
    within_limit(len(substrate.nodes), "substrate nodes", place)
    within_limit(len(substrate.links), "substrate links", place)
    if not substrate.nodes:
        raise InputError(f"{place}: it has no nodes")
    nodes = _unique([node.id for node in substrate.nodes], f"{place}.nodes")
    for position, node in enumerate(substrate.nodes):
        here = f"{place}.nodes[{position}]"
        if substrate.coordinates == "geographic" and node.location:
            _, latitude = node.location
            if abs(latitude) > 90:
                advice = "write [longitude, latitude]"
                raise InputError(f"{here}: latitude {latitude:g} is beyond 90; {advice}")
        _check_resources(node.resources, here)
    links = _check_links(substrate.links, nodes, place)
    for name, members in substrate.groups.items():
        _check_failure(Failure(0, 0, members), nodes, links, f"{place}.groups[{name!r}]")
    for name, details in substrate.group_details.items():
        here = f"{place}.group_details[{name!r}]"
        _check_failure(Failure(0, 0, (), details.nodes), nodes, links, here)
    for position, risk in enumerate(substrate.risks or ()):
        here = f"{place}.risks[{position}]"
        _check_failure(Failure(0, 0, risk.links, risk.nodes), nodes, links, here)
    if substrate.lower is not None:
        groups = substrate.groups.keys()
        _check_lower(substrate.lower, nodes, links, groups, f"{place}.lower")
    return nodes, links


def _check_lower(
    lower: LowerLayer,
    nodes: Collection[str],
    links: Collection[LinkName],
    groups: Collection[str],
    place: str,
) -> None:
    """Check a lower layer against the `nodes`, `links` and `groups` of the network above it."""

    def check_group(group: str | None, here: str) -> None:
        if group is not None and group not in groups:
            raise InputError(f"{here}: there is no group {group!r}{suggest(group, groups)}")

    within_limit(len(lower.sites), "substrate nodes", place)
    within_limit(len(lower.links), "substrate links", place)
    sites = _unique([site.id for site in lower.sites], f"{place}.sites")
    for position, site in enumerate(lower.sites):
        here = f"{place}.sites[{position}]"
        check_group(site.group, here)
        _check_failure(Failure(0, 0, (), site.nodes), nodes, links, here)
    for position, link in enumerate(lower.links):
        here = f"{place}.links[{position}]"
        check_group(link.group, here)
        for end in (link.source, link.target):
            if end not in sites:
                raise no_node(end, sites, here)
    _check_failure(Failure(0, 0, lower.unrouted), nodes, links, f"{place}.unrouted")


def _check_links(
    links: Sequence[SubstrateLink], nodes: Collection[str], place: str
) -> Collection[LinkName]:
    """Check a substrate's links, and return their ids and their ends in both orders."""
    by_name: dict[LinkName, SubstrateLink] = {}
    for position, link in enumerate(links):
        here = f"{place}.links[{position}]"
        for end in (link.source, link.target):
            if end not in nodes:
                raise no_node(end, nodes, here)
        if link.source == link.target:
            raise InputError(f"{here}: the link {link.source}–{link.target} joins a node to itself")
        parallel = by_name.get((link.source, link.target))
        if parallel is not None and (parallel.id is None or link.id is None):
            cause = "is listed twice; parallel circuits each need an id"
            raise InputError(f"{here}: the link {link.source}–{link.target} {cause}")
        if link.id is not None:
            if link.id in by_name or not link.id:
                raise InputError(f"{here}: the id {link.id!r} is empty, or used twice")
            by_name[link.id] = link
        by_name[link.source, link.target] = link
        by_name[link.target, link.source] = link
    return by_name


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
        if link.source != link.target and link.source in nodes and link.target in nodes:
            continue
        # The place is worked out only for a fault, as a workload may have a million links.
        here = f"{place}.links[{request.links.index(link)}]"
        if link.source == link.target:
            raise InputError(f"{here}: it joins node {link.source!r} to itself")
        unknown = link.target if link.source in nodes else link.source
        raise no_node(unknown, nodes, here)
    for position, chain in enumerate(request.chains):
        check_chain(chain, request, f"{place}.chains[{position}]")


def check_chain(chain: Chain, request: Request, place: str) -> None:
    """Check that a `chain` follows the virtual links of its `request`.

    Raises:
        InputError: If it does not. The message begins with the `place`.
    """
    if len(chain.nodes) < 2:
        raise InputError(f"{place}: a chain needs at least two nodes")
    nodes = [node.id for node in request.nodes]
    for name in chain.nodes:
        if name not in nodes:
            raise no_node(name, nodes, place)
    for (source, target), links in zip(pairwise(chain.nodes), request.hops_of(chain), strict=True):
        if not links:
            raise InputError(f"{place}: no virtual link joins {source!r} and {target!r}")


def _check_failure(
    failure: Failure, nodes: Collection[str], links: Collection[LinkName], place: str
) -> None:
    for name in failure.nodes:
        if name not in nodes:
            raise no_node(name, nodes, place)
    for link in failure.links:
        if link in links:
            continue
        if isinstance(link, str):
            ids = [name for name in links if isinstance(name, str)]
            raise InputError(f"{place}: no link has the id {link!r}{suggest(link, ids)}")
        source, target = link
        raise InputError(f"{place}: there is no link between {source!r} and {target!r}")
