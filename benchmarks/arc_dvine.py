"""D-ViNE with the LP as its paper prints it: a variable for each virtual link and arc.

Give it to `svne run --plugin`. It has svne-dvine's rounding. HiGHS solves the LP, as the dual
simplex of svne's GLPK adapter would be unfairly slow on this form.
"""

from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from svne_dvine import DVine
from svne_framework import Request, SolverError, View
from svne_framework.toolkit import Floats

INFEASIBLE = 2


class ArcDVine(DVine):
    """D-ViNE on the arc form."""

    name = "arc-dvine"

    def fractions(self, request: Request, view: View) -> Floats | None:
        network, eligible = view.network, view.eligible(request)
        size, links, guests = len(network.ids), len(network.ends), len(request.nodes)
        guest, host = eligible.nonzero()
        x, arcs = np.arange(len(guest)), np.arange(2 * links)
        tails, heads = np.vstack([network.ends, network.ends[:, ::-1]]).T
        cost = [request.nodes[m].cpu for m in guest]
        traffic = np.zeros(guests)
        # Rows: a host for each node, then each commodity's conservation and its two demands.
        equal, totals = [(guest, x, np.ones(len(x)))], [1.0] * guests
        # Rows: one node a host, each link's room, then each meta-edge's flow within x · traffic.
        at_most = [(host, x, np.ones(len(x)))]
        for link, ends in zip(request.links, request.ends(), strict=True):
            flow, first, ones = len(cost) + arcs, len(totals), np.ones(len(arcs))
            cost += [1.0] * len(arcs)
            totals += [0.0] * size
            equal += [(first + tails, flow, -ones), (first + heads, flow, ones)]
            at_most.append((size + arcs % links, flow, ones))
            for node, sign in zip(ends, (1, -1), strict=True):
                own = x[guest == node]
                meta, ones = len(cost) + np.arange(len(own)), np.ones(len(own))
                cost += [0.0] * len(own)
                equal += [(first + host[own], meta, sign * ones)]
                equal += [(np.full(len(own), len(totals)), meta, ones)]
                totals.append(link.bandwidth)
                at_most.append((size + links + own, meta, ones))
                traffic[node] += link.bandwidth
        at_most.append((size + links + x, x, -traffic[guest]))
        limits = np.concatenate([np.ones(size), view.primary_room, np.zeros(len(x))])
        solution = linprog(
            cost,
            _matrix(at_most, len(limits), len(cost)),
            limits,
            _matrix(equal, len(totals), len(cost)),
            totals,
        )
        if solution.status == INFEASIBLE:
            return None
        if solution.x is None:
            raise SolverError(solution.message)
        shares = np.zeros(eligible.shape)
        shares[guest, host] = solution.x[x]
        return shares


def _matrix(entries: list[Any], *shape: int) -> Any:
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    return csr_array((values, (rows, columns)), shape=(shape[0], shape[1]))
