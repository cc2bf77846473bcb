"""The paper's proactive baseline (section 5.2): a dedicated backup for every virtual link."""

from collections import defaultdict

import numpy as np

from svne_framework import (
    Allocation,
    Event,
    Flow,
    LinkEmbedder,
    Path,
    Paths,
    Placement,
    RecoveryPolicy,
    Rejection,
    Request,
    View,
    VirtualLink,
    hookimpl,
    option,
)
from svne_framework.toolkit import Floats, fewest_hops, path_flows, primary_flows, require_solver

__all__ = ["ProactiveEmbedder", "ProactiveRecovery"]

CITATION = "Rahman, Aib and Boutaba, Networking 2010"
# A path is a candidate for a splittable standby only if it has room for this share of it.
LEAST_SHARE = 1e-3


class ProactiveEmbedder(LinkEmbedder):
    """Primary flows, then link-disjoint standby flows within the backup quota."""

    name = "proactive"
    citation = CITATION
    default_alpha = 0.8
    default_recovery = "proactive"
    coverage: float = option(
        1.0, "the share of each link that must be backed up", minimum=0, maximum=1
    )

    def setup(self) -> None:
        """Load the LP solver, and raise SolverError if it is not installed."""
        require_solver()

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Route a request's virtual links, and reserve a standby for each of them.

        Args:
            request: The request to route.
            hosts: The host of each virtual node.
            view: The network's present state.
            paths: The source of candidate paths.

        Returns:
            The primary flows, followed by the standby flows, whose role is "backup".

        Raises:
            Rejection: The primary flows or the standby flows do not fit their quota.
        """
        primaries = primary_flows(request, hosts, view, paths)
        if not self.coverage:
            return primaries

        # By virtual link: the substrate links that its primary flows cross.
        primary_links: defaultdict[int, set[int]] = defaultdict(set)
        free = view.free.copy()
        for flow in primaries:
            links = view.network.links_of(flow.path)
            primary_links[flow.link].update(links)
            free[list(links)] -= flow.bandwidth
        room = np.minimum(view.backup_room, np.maximum(free, 0.0))

        ends = request.ends(hosts)
        demands = []
        candidates = []
        for index, avoid in primary_links.items():
            link = request.links[index]
            demand = self.coverage * link.bandwidth
            need = demand * LEAST_SHARE if request.splittable else demand
            demands.append(demand)
            candidates.append(_standby_paths(view, paths, link, ends[index], avoid, room, need))

        routes = path_flows(view.network, demands, candidates, room, splittable=request.splittable)
        if routes is None:
            raise Rejection("backup", "the backup quota cannot hold a standby for every link")
        standbys = [
            Flow(index, path, bandwidth, "backup")
            for index, link_routes in zip(primary_links, routes, strict=True)
            for path, bandwidth in link_routes
        ]
        return primaries + standbys


def _standby_paths(
    view: View,
    paths: Paths,
    link: VirtualLink,
    ends: tuple[int, int],
    avoid: set[int],
    room: Floats,
    need: float,
) -> list[Path]:
    """List a virtual link's candidate paths that cross no link of `avoid`, fewest hops first.

    Raises:
        Rejection: No such path in the whole network has room for `need`.
    """
    links_of = view.network.links_of
    candidates = [
        path for path in paths.between(*ends, link.max_delay) if avoid.isdisjoint(links_of(path))
    ]
    # On a sparse network all k shortest paths may overlap though a disjoint one exists.
    disjoint_room = room.tolist()
    for avoided in avoid:
        disjoint_room[avoided] = 0.0
    shortest = fewest_hops(view.network, *ends, disjoint_room, need, link.max_delay)
    if shortest is None:
        detail = f"virtual link {link.source}–{link.target} has no disjoint path with room"
        raise Rejection("backup", detail)
    if shortest not in candidates:
        candidates.append(shortest)
    return sorted(candidates, key=lambda path: len(links_of(path)))


class ProactiveRecovery(RecoveryPolicy):
    """Computes nothing: the standby flows take over."""

    name = "proactive"
    citation = CITATION
    triggers = ()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        """Return no changes. With no triggers, the simulation never calls this."""
        return {}


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [ProactiveEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [ProactiveRecovery]
