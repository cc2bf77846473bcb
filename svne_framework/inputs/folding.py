"""Folds the demands of a traffic matrix into one two-way request for each pair of sites."""

from collections.abc import Container, Sequence

from ..model import Demand, Request, VirtualLink, VirtualNode, Workload
from ..model.notes import Note, counted
from ..model.workload import tightest_bounds
from .request_file import LIFETIME
from .sites import Pair, Sites


def fold(
    demands: Sequence[Demand], sites: Sites, beside: Sequence[Request], notes: list[str]
) -> tuple[Request, ...]:
    """Make a request for each pair of sites, of its larger direction and its tighter delay bound.

    Args:
        demands: The traffic, between the ids of the sites.
        sites: The network's sites.
        beside: The other requests, whose ids are not taken again.
        notes: The notes for the user, which are added to.
    """
    directed: dict[Pair, float] = {}
    real = [demand for demand in demands if demand.source != demand.target and demand.bandwidth]
    for demand in real:
        pair = demand.source, demand.target
        directed[pair] = directed.get(pair, 0.0) + demand.bandwidth
    folded: dict[Pair, float] = {}
    for (u, v), amount in directed.items():
        if (v, u) not in folded:
            folded[u, v] = max(amount, directed.get((v, u), 0.0))
    notes += _folding_notes(demands, len(real), len(directed), len(folded))

    bounds = tightest_bounds(real)
    taken = {request.id for request in beside}
    pinned = {site: VirtualNode(site, 0.0, candidates=(site,)) for site in sites.ids}
    requests = []
    for (u, v), amount in folded.items():
        bound = min((bounds[pair] for pair in ((u, v), (v, u)) if pair in bounds), default=None)
        link = VirtualLink(u, v, amount, bound)
        name = _request_id(u, v, sites, taken)
        requests.append(Request(name, 0.0, LIFETIME, (pinned[u], pinned[v]), (link,)))
    return tuple(requests)


def _folding_notes(demands: Sequence[Demand], real: int, directed: int, folded: int) -> list[str]:
    """Say how the demands became `real` ones, `directed` pairs and then `folded` requests."""
    to_itself = sum(demand.source == demand.target and demand.bandwidth > 0 for demand in demands)
    notes = counted(
        to_itself,
        "demand",
        "demands from a site to itself, left out",
        "The traffic leaves out {} from a site to itself.",
    )
    notes += counted(
        len(demands) - real - to_itself,
        "demand",
        "demands of 0, left out",
        "The traffic lists {} of 0.",
    )
    notes += counted(
        real - directed,
        "demand",
        "demands added to another of the same direction",
        "The traffic repeats a source and target in {}; such amounts are added up. "
        "If they are of different times, name that column with --column time=NAME.",
    )
    bounds = tightest_bounds(demands)
    notes += counted(
        sum(d.max_delay != bounds.get((d.source, d.target)) for d in demands if d.bandwidth),
        "demand",
        "demands given the tighter delay bound of another of the same direction",
        "The tightest delay bound of a source and target holds for their sum, so for {} more.",
    )
    line = (
        f"{directed:,} demands folded into requests, each pair of sites at the larger of its "
        f"two directions: {folded:,}"
    )
    return [*notes, Note(line, topic="folding")]


def _request_id(u: str, v: str, sites: Sites, taken: Container[str]) -> str:
    name = f"{sites.label(u)}–{sites.label(v)}"
    return f"{name} (traffic)" if name in taken else name


def folded_ids(workload: Workload) -> frozenset[str]:
    """Return the ids of a stored workload's requests that are named and shaped as `fold` does."""
    sites = Sites.of(workload)
    pairs = {(demand.source, demand.target) for demand in workload.traffic if demand.bandwidth}
    ids = {request.id for request in workload.requests}
    found = set()
    for request in workload.requests:
        if len(request.nodes) != 2 or len(request.links) != 1:
            continue
        u = request.links[0].source
        v = request.links[0].target
        if (u, v) not in pairs or any(node.candidates != (node.id,) for node in request.nodes):
            continue
        name = _request_id(u, v, sites, ())
        name_beside_namesake = _request_id(u, v, sites, (name,))
        if request.id == (name_beside_namesake if name_beside_namesake in ids else name):
            found.add(request.id)
    return frozenset(found)
