"""Explains why a request is refused when one of its virtual nodes has no host to go to."""

import numpy as np

from ..contract import Rejection, View
from ..model import Request


def no_host_rejection(request: Request, view: View) -> Rejection:
    """Return the refusal that names the first virtual node without a host, and what it lacks."""
    has_host = view.eligible(request).any(axis=1)
    position = int(has_host.argmin())
    node = request.nodes[position]
    allowed_hosts = view.network.allowed(request)[position].nonzero()[0].tolist()
    if not allowed_hosts:
        return Rejection("location", f"no host is within the bounds of virtual node {node.id!r}")
    if view.down_nodes.issuperset(allowed_hosts):
        return Rejection("host down", f"every host allowed for virtual node {node.id!r} is down")

    needed_and_free = {"cpu": (node.cpu, view.cpu)}
    for kind, needed in node.resources.items():
        needed_and_free[kind] = (needed, view.resources.get(kind, np.zeros_like(view.cpu)))
    for kind, (needed, free) in needed_and_free.items():
        best_host = max(allowed_hosts, key=free.item)
        if free[best_host] < needed:
            resource = "CPU" if kind == "cpu" else kind
            return Rejection(
                kind,
                f"virtual node {node.id!r} needs {needed:.4g} {resource}; "
                f"the most free on an allowed host is {free[best_host]:.4g}, "
                f"on {view.network.ids[best_host]!r}",
            )
    return Rejection("resources", f"no allowed host has all that virtual node {node.id!r} needs")
