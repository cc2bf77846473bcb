"""The last step of every ranking heuristic: best virtual node onto best host."""

from collections.abc import Sequence

import numpy as np

from ..model import Floats, Placement, Request
from ..strategies import Rejection
from ..view import View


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
