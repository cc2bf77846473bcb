"""Matching the virtual nodes of a request to hosts."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..contract import Floats, Ints, Rejection, View
from ..model import Placement, Request
from .search import NEARLY

NO_HOST = -1


class Hosting:
    """What a request's virtual nodes need and what the hosts have, of all resources alike.

    Each array has a row for CPU, and then one for each of `kinds`. All rows are in CPU's unit: a
    share of the network's total of a resource counts as that share of its total CPU. So rows can
    be added up, whatever their own units.

    Args:
        request: The request to place.
        view: The network as it is now.

    Attributes:
        kinds: The further resources that the request asks for and the network has.
        needs: What each virtual node needs, with the shape (resources, virtual nodes).
        free: What each node has left, with the shape (resources, nodes).
        capacity: What each node has in all, with the shape (resources, nodes).
    """

    kinds: list[str]
    needs: Floats
    free: Floats
    capacity: Floats

    def __init__(self, request: Request, view: View) -> None:
        network = view.network
        self.needs = np.array([[node.cpu for node in request.nodes]], dtype=float)
        self.free = view.cpu[None]
        self.capacity = network.cpu[None]
        self.kinds = []
        if network.resources:
            asked_for = request.resources
            for kind, capacity in network.resources.items():
                if asked_for.get(kind) and capacity.any():
                    self.kinds.append(kind)
        if self.kinds:
            self._add_further_resources(request, view)

    def _add_further_resources(self, request: Request, view: View) -> None:
        needs = []
        for kind in self.kinds:
            needs.append([node.resources.get(kind, 0.0) for node in request.nodes])
        free = np.array([view.resources[kind] for kind in self.kinds])
        capacity = np.array([view.network.resources[kind] for kind in self.kinds])

        totals = capacity.sum(axis=1, keepdims=True)
        total_cpu = view.network.cpu.sum() or 1.0
        self.needs = np.concatenate([self.needs, np.array(needs) / totals * total_cpu])
        self.free = np.concatenate([self.free, free / totals * total_cpu])
        self.capacity = np.concatenate([self.capacity, capacity / totals * total_cpu])

    def strain(self) -> Floats:
        """Return the share of each host's free resources that each virtual node would take.

        Returns:
            An array with the shape (virtual nodes, nodes). Each entry is the mean over the
            resources, from 0 to 1. A resource of which the host has too little counts as 1.
        """
        needs = self.needs[:, :, None]
        room = np.maximum(self.free[:, None], needs)
        shares = needs / np.where(room > 0, room, 1.0)
        mean: Floats = shares.mean(axis=0)
        return mean


def match_by_rank(
    request: Request, view: View, virtual_scores: Sequence[float] | Floats, host_scores: Floats
) -> Placement:
    """Give each virtual node in turn the best eligible host that is still unused.

    Among equal scores, the earlier node wins. If the request has `colocate`, a host is used again
    for as long as it has room.

    Args:
        request: The request to place.
        view: The network as it is now.
        virtual_scores: A score for each virtual node. The highest chooses first.
        host_scores: A numpy array with a score for each substrate node. The highest is the best.

    Returns:
        The host of each virtual node, in the order of `request.nodes`.

    Raises:
        Rejection: A virtual node is left without a host. `distinct_hosts` may still find one.
    """
    ranked_hosts = (-host_scores).argsort(kind="stable")
    ranked_virtual_nodes = (-np.asarray(virtual_scores)).argsort(kind="stable").tolist()
    if request.colocate:
        return _share_by_rank(request, view, ranked_virtual_nodes, ranked_hosts)
    host_count = len(ranked_hosts)
    # As bytes, in which the next eligible host is found without a call into numpy.
    eligible = view.eligible(request).take(ranked_hosts, axis=1).tobytes()

    hosts = [NO_HOST] * len(request.nodes)
    taken_ranks = set()
    for virtual_node in ranked_virtual_nodes:
        start = virtual_node * host_count
        eligible_by_rank = eligible[start : start + host_count]
        rank = eligible_by_rank.find(True)
        while rank in taken_ranks:
            rank = eligible_by_rank.find(True, rank + 1)
        if rank < 0:
            raise _hosts_taken(request, virtual_node)
        taken_ranks.add(rank)
        hosts[virtual_node] = ranked_hosts.item(rank)
    return tuple(hosts)


def _share_by_rank(
    request: Request, view: View, ranked_virtual_nodes: list[int], ranked_hosts: Ints
) -> Placement:
    """Give each virtual node in turn the best eligible host that still has room for it."""
    hosting = Hosting(request, view)
    free = hosting.free / NEARLY
    eligible = view.eligible(request)
    # A node with only one host goes first, so that no other node takes its room.
    pinned_first = sorted(ranked_virtual_nodes, key=lambda node: eligible[node].sum() > 1)
    hosts = [NO_HOST] * len(request.nodes)
    for virtual_node in pinned_first:
        needs = hosting.needs[:, virtual_node]
        has_room = eligible[virtual_node] & (free >= needs[:, None]).all(axis=0)
        choices = ranked_hosts[has_room[ranked_hosts]]
        if len(choices) == 0:
            raise _hosts_taken(request, virtual_node)
        hosts[virtual_node] = choices.item(0)
        free[:, choices[0]] -= needs
    return tuple(hosts)


def _hosts_taken(request: Request, virtual_node: int) -> Rejection:
    return Rejection(
        "hosts taken",
        f"every eligible host of virtual node {request.nodes[virtual_node].id!r} "
        "went to another of its nodes",
    )


def distinct_hosts(request: Request, view: View) -> Placement:
    """Find some placement on different hosts if there is any, without regard to its cost.

    Args:
        request: The request to place.
        view: The network as it is now.

    Returns:
        A different eligible host for each virtual node, in the order of `request.nodes`.

    Raises:
        Rejection: There is no such placement. The detail names the virtual nodes that compete
            for too few hosts.
    """
    # This is bipartite matching by augmenting paths. That of scipy takes about 5 times as long, is
    # slow to import, and does not tell which nodes compete.
    size = len(request.nodes)
    # With as many hosts as there are virtual nodes, one is always left, so more are not needed.
    choices = [row.nonzero()[0][:size].tolist() for row in view.eligible(request)]
    hosts = [NO_HOST] * size
    guest_of: dict[int, int] = {}
    for newcomer in range(size):
        host, wanted_by = _search_unused_host(newcomer, choices, guest_of)
        if host == NO_HOST:
            rivals = [newcomer, *(guest_of[wanted] for wanted in wanted_by)]
            raise _too_few_hosts(request, view, rivals, wanted_by)
        # Each virtual node on the augmenting path moves, and leaves its host to the one before.
        while host != NO_HOST:
            virtual_node = wanted_by[host]
            vacated = hosts[virtual_node]
            hosts[virtual_node] = host
            guest_of[host] = virtual_node
            host = vacated
    return tuple(hosts)


def _search_unused_host(
    newcomer: int, choices: list[list[int]], guest_of: dict[int, int]
) -> tuple[int, dict[int, int]]:
    """Search breadth-first for a host that `newcomer`, or a node in its way, can move to.

    Returns:
        That host or `NO_HOST`, and for each host reached, the virtual node that wants it.
    """
    wanted_by: dict[int, int] = {}
    queue = [newcomer]
    for virtual_node in queue:  # The queue grows during the loop.
        for host in choices[virtual_node]:
            if host in wanted_by:
                continue
            wanted_by[host] = virtual_node
            if host not in guest_of:
                return host, wanted_by
            queue.append(guest_of[host])
    return NO_HOST, wanted_by


def _too_few_hosts(
    request: Request, view: View, rivals: Iterable[int], hosts: Iterable[int]
) -> Rejection:
    names = ", ".join(repr(request.nodes[rival].id) for rival in sorted(rivals))
    sites = ", ".join(view.network.labels[host] for host in sorted(hosts)) or "none"
    return Rejection(
        "hosts taken",
        f"virtual nodes {names} each need their own host, and have only these: {sites}",
    )
