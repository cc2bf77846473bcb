"""The part of a large substrate in which one request is placed."""

import numpy as np

from svne_framework import Placement, Request, View
from svne_framework.toolkit import Hosting, Ints

# These trade time for choice, and are round numbers rather than measured optima.
# A substrate of up to this many nodes is searched whole; distances grow with its square.
WHOLE = 200
# A region's least size, small enough for ShortestPaths to do without scipy.
NEAREST = 80
# For a large request it has this many nodes for each virtual one, so that there is room to move.
NODES_EACH = 2
# It reaches this many eligible hosts of each virtual node, so that a bound one still has a choice.
HOSTS_EACH = 3


def region_for(request: Request, view: View, feasible: Placement) -> Ints:
    """Sorted nodes: the surroundings of a rich host, and the ways to each node's nearest hosts.

    `feasible` is any valid placement. It joins the region if that might otherwise hold none.
    """
    network = view.network
    if network.sites <= WHOLE:
        return np.arange(network.sites)
    eligible, room = view.eligible(request), view.primary_room
    riches = Hosting(request, view).free.sum(axis=0) * network.at_nodes(room)
    centre = int(np.where(eligible[eligible.sum(axis=1).argmin()], riches, -1.0).argmax())
    wanted = np.minimum(eligible.sum(axis=1), HOSTS_EACH)
    least = max(NEAREST, NODES_EACH * len(feasible))
    parent, reached, region = {centre: centre}, [centre], set[int]()
    for node in reached:  # grows as it goes: a breadth-first search
        if len(region) < least or (eligible[:, node] & (wanted > 0)).any():
            wanted -= eligible[:, node]
            step = node
            while step not in region:
                region.add(step)
                step = parent[step]
        if len(region) >= least and (wanted <= 0).all():
            break
        for other, link in network.neighbours[node].items():
            if other in parent or other >= network.sites:
                continue
            if room.item(link) or any(map(room.item, network.between(node, other))):
                parent[other] = node
                reached.append(other)
    return np.array(sorted(region.union(feasible)))
