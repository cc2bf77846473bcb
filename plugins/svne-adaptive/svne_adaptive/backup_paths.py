"""The search for the backup paths of one virtual link, within the capacity that a risk leaves."""

from svne_framework import Network, Request
from svne_framework.toolkit import fewest_hops

from .maxflow import max_flow
from .protection import Unprotected
from .risks import Risks
from .router import PathFlows, total_bandwidth
from .tolerances import NEGLIGIBLE, UNROUTED

# A link with a delay bound is split over at most this many paths. It only bounds the time spent.
MOST_PATHS_IN_TIME = 16
# The cause of a rejection where a risk of each kind splits the network.
DISCONNECTED_BY = {"link": "bridge", "group": "cut group", "node": "cut node"}


class BackupRouter:
    """Finds backup paths for one risk. It books nothing.

    Args:
        risks: The network's risks.
        risk: The position of the one that is planned for.
        room: The spare capacity of each resource during that failure. The caller keeps it current.
    """

    def __init__(self, risks: Risks, risk: int, room: list[float]) -> None:
        self.risks = risks
        self.risk = risk
        self.room = room

    def route(
        self, request: Request, index: int, ends: tuple[int, int], demand: float, economical: bool
    ) -> PathFlows | Unprotected:
        """Find backup paths for the part of a virtual link that the failure cuts.

        Args:
            request: The request that the virtual link belongs to.
            index: The link's position in `request.links`.
            ends: The hosts of its two virtual nodes during the failure.
            demand: The bandwidth to restore.
            economical: Whether to fill the shortest paths first, which leaves the most to others.
                Otherwise one path that is wide enough is tried first, which is quicker to find.

        Returns:
            Paths that carry the whole demand, or the reason why there are none.
        """
        network = self.risks.network
        max_delay = request.links[index].max_delay
        constrained = max_delay is not None or not request.splittable
        if constrained or not economical:
            path = fewest_hops(network, *ends, self.room, demand, max_delay)
            if path:
                return [(path, demand)]

        path_flows, cut, _ = max_flow(network, *ends, self.room, demand)
        if not cut:
            if not constrained:
                return path_flows
            if request.splittable:
                in_time = _split_in_time(network, ends, self.room, demand, max_delay)
                if in_time:
                    return in_time

        kind, name, _, _ = self.risks.all[self.risk]
        component = self.risks.component_of(self.risk)
        if component[ends[0]] != component[ends[1]]:
            detail = f"nothing can protect {name}; shared.bridges=expose accepts that risk"
            return Unprotected(DISCONNECTED_BY[kind], detail)
        if cut:
            shortfall = demand - total_bandwidth(path_flows)
            detail = f"a failure of {name} would be short of {shortfall:.4g}"
            return Unprotected("unprotected", detail, shortfall, frozenset(cut))
        return self._constraint_unmet(request, index, demand)

    def _constraint_unmet(self, request: Request, index: int, demand: float) -> Unprotected:
        """Explain that there is enough bandwidth, but not on one path or not in time."""
        virtual_link = request.links[index]
        if request.splittable:
            constraint = "in time"
        elif virtual_link.max_delay is None:
            constraint = "on one path"
        else:
            constraint = "on one path in time"
        detail = (
            f"a failure of {self.risks.all[self.risk].name} would leave "
            f"{virtual_link.source}–{virtual_link.target} no way {constraint}"
        )
        links = range(self.risks.network.circuits)
        too_narrow = frozenset(link for link in links if self.room[link] < demand)
        return Unprotected("unprotected", detail, demand, too_narrow)


def _split_in_time(
    network: Network,
    ends: tuple[int, int],
    room: list[float],
    demand: float,
    max_delay: float | None,
) -> PathFlows:
    """Find paths that each keep the delay bound and together carry the demand, or return none."""
    room = room.copy()
    rest = demand
    path_flows: PathFlows = []
    for _ in range(MOST_PATHS_IN_TIME):
        need = max(rest / MOST_PATHS_IN_TIME, NEGLIGIBLE * demand)
        path = fewest_hops(network, *ends, room, need, max_delay)
        if not path:
            break
        links = network.cached_links_of(path)
        amount = min(rest, *[room[link] for link in links])
        path_flows.append((path, amount))
        for link in links:
            room[link] -= amount
        rest -= amount
        if rest <= UNROUTED * demand:
            return path_flows
    return []
