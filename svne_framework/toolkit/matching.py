"""Matching virtual nodes to hosts of their own."""

from collections.abc import Sequence

import numpy as np

from ..contract import Floats, Rejection, View
from ..model import Placement, Request


class Hosting:
    """What a request's nodes need and what hosts have, in a row for CPU and for each of `kinds`.

    All is in CPU's unit: a share of the network's total of a resource counts as that share of its
    CPU. So rows can be added, whatever their own units.
    """

    kinds: list[str]
    """The further resources that the request asks for and the network has."""
    needs: Floats
    """Shape (resources, virtual nodes)."""
    free: Floats
    """Shape (resources, nodes), as is `capacity`."""
    capacity: Floats

    def __init__(self, request: Request, view: View) -> None:
        network, nodes = view.network, request.nodes
        asked = request.resources if network.resources else {}
        self.kinds = [k for k, has in network.resources.items() if asked.get(k) and has.any()]
        self.needs = np.array([[node.cpu for node in nodes]], dtype=float)
        self.free, self.capacity = view.cpu[None], network.cpu[None]
        if self.kinds:
            capacity = np.array([network.resources[kind] for kind in self.kinds])
            needs = np.array([[n.resources.get(kind, 0.0) for n in nodes] for kind in self.kinds])
            free = np.array([view.resources[kind] for kind in self.kinds])
            totals, cpu = capacity.sum(axis=1, keepdims=True), network.cpu.sum() or 1.0
            self.needs = np.concatenate([self.needs, needs / totals * cpu])
            self.free = np.concatenate([self.free, free / totals * cpu])
            self.capacity = np.concatenate([self.capacity, capacity / totals * cpu])

    def strain(self) -> Floats:
        """Shape (virtual nodes, nodes): the mean share that one would take of what is free."""
        needs = self.needs[:, :, None]
        room = np.maximum(self.free[:, None], needs)
        shares: Floats = (needs / np.where(room > 0, room, 1.0)).mean(axis=0)
        return shares


def match_by_rank(
    request: Request, view: View, virtual_scores: Sequence[float] | Floats, host_scores: Floats
) -> Placement:
    """In falling order of score, give each virtual node its best unused eligible host.

    Ties go to the earlier node. Raises Rejection if one is left without.
    """
    ranked = (-host_scores).argsort(kind="stable")
    # As bytes, in which the next eligible host is found without a call into numpy.
    eligible, size = view.eligible(request).take(ranked, axis=1).tobytes(), len(ranked)
    hosts, taken = [0] * len(request.nodes), set()
    for row in (-np.asarray(virtual_scores)).argsort(kind="stable").tolist():
        own = eligible[row * size : (row + 1) * size]
        rank = own.find(True)
        while rank in taken:
            rank = own.find(True, rank + 1)
        if rank < 0:
            raise Rejection(
                "hosts taken",
                f"every eligible host of virtual node {request.nodes[row].id!r} "
                "went to another of its nodes",
            )
        taken.add(rank)
        hosts[row] = ranked.item(rank)
    return tuple(hosts)


def distinct_hosts(request: Request, view: View) -> Placement:
    """Any valid placement, by augmenting paths. Raises Rejection only if there is none."""
    # scipy's matching takes about 5 times as long, is slow to import, and names no rivals.
    size = len(request.nodes)
    # With as many hosts as there are virtual nodes, one is always left.
    choices = [row.nonzero()[0][:size].tolist() for row in view.eligible(request)]
    hosts, guest = [-1] * size, dict[int, int]()
    for first in range(size):
        rivals, free = [first], -1
        wanted_by: dict[int, int] = {}
        for row in rivals:  # grows as it goes
            for host in choices[row]:
                if host not in guest:
                    free, wanted_by[host] = host, row
                    break
                if host not in wanted_by:
                    wanted_by[host] = row
                    rivals.append(guest[host])
            if free >= 0:
                break
        else:
            names = ", ".join(repr(request.nodes[row].id) for row in sorted(rivals))
            sites = ", ".join(view.network.labels[host] for host in sorted(wanted_by)) or "none"
            raise Rejection(
                "hosts taken",
                f"virtual nodes {names} each need their own host, and have only these: {sites}",
            )
        while free >= 0:
            row = guest[free] = wanted_by[free]
            hosts[row], free = free, hosts[row]
    return tuple(hosts)
