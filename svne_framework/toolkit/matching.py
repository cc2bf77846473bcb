"""Matching virtual nodes to hosts of their own."""

from collections.abc import Sequence

import numpy as np

from ..contract import Floats, Rejection, View
from ..model import Placement, Request


def match_by_rank(
    request: Request, view: View, virtual_scores: Sequence[float] | Floats, host_scores: Floats
) -> Placement:
    """In falling order of score, give each virtual node its best unused eligible host.

    Ties go to the earlier node. Raises Rejection if one is left without.
    """
    ranked = (-host_scores).argsort(kind="stable")
    eligible, best_first = view.eligible(request)[:, ranked], ranked.tolist()
    hosts, taken = [0] * len(request.nodes), set()
    for row in (-np.asarray(virtual_scores)).argsort(kind="stable").tolist():
        for rank in eligible[row].nonzero()[0][: len(hosts)].tolist():
            if rank not in taken:
                taken.add(rank)
                hosts[row] = best_first[rank]
                break
        else:
            raise Rejection(
                "hosts taken",
                f"every eligible host of virtual node {request.nodes[row].id!r} "
                "went to another of its nodes",
            )
    return tuple(hosts)


def distinct_hosts(request: Request, view: View) -> Placement:
    """Any valid placement, by augmenting paths. Raises Rejection only if there is none."""
    # scipy's matching takes about 5 times as long, is slow to import, and names no rivals.
    size = len(request.nodes)
    # With as many hosts as there are virtual nodes, one is always left.
    choices = [row.nonzero()[0][:size].tolist() for row in view.eligible(request)]
    hosts, guest = [-1] * size, dict[int, int]()
    for first in range(size):
        rivals, wanted_by, free = [first], dict[int, int](), -1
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
