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
    hookimpl,
    option,
)
from svne_framework.toolkit import fewest_hops, path_flows, primary_flows, require_solver

__all__ = ["ProactiveEmbedder", "ProactiveRecovery"]

CITATION = "Rahman, Aib and Boutaba, Networking 2010"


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
        require_solver()

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        primaries = primary_flows(request, hosts, view, paths)
        if not self.coverage:
            return primaries
        used: defaultdict[int, set[int]] = defaultdict(set)
        free = view.free.copy()
        for flow in primaries:
            links = view.network.links_of(flow.path)
            used[flow.link].update(links)
            free[list(links)] -= flow.bandwidth
        room, ends = np.minimum(view.backup_room, np.maximum(free, 0.0)), request.ends(hosts)
        demands = [self.coverage * request.links[index].bandwidth for index in used]
        candidates = []
        for (index, avoid), demand in zip(used.items(), demands, strict=True):
            link, spare = request.links[index], room.tolist()
            for shared in avoid:
                spare[shared] = 0.0
            own: list[Path] = [
                path
                for path in paths.between(*ends[index], link.max_delay)
                if avoid.isdisjoint(view.network.links_of(path))
            ]
            # On a sparse network all k shortest paths may overlap though a disjoint one exists.
            need = demand * 1e-3 if request.splittable else demand
            extra = fewest_hops(view.network, *ends[index], spare, need, link.max_delay)
            if extra is None:
                detail = f"virtual link {link.source}–{link.target} has no disjoint path with room"
                raise Rejection("backup", detail)
            own += [extra] * (extra not in own)
            candidates.append(sorted(own, key=lambda path: len(view.network.links_of(path))))
        shares = path_flows(view.network, demands, candidates, room, splittable=request.splittable)
        if shares is None:
            raise Rejection("backup", "the backup quota cannot hold a standby for every link")
        return primaries + [
            Flow(index, path, amount, "backup")
            for index, standby in zip(used, shares, strict=True)
            for path, amount in standby
        ]


class ProactiveRecovery(RecoveryPolicy):
    """Computes nothing: the standby flows take over."""

    name = "proactive"
    citation = CITATION
    triggers = ()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        return {}


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [ProactiveEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [ProactiveRecovery]
