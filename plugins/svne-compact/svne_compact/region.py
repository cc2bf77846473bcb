"""The choice of the part of a large substrate in which one request is placed."""

import numpy as np

from svne_framework import Placement, Request, View
from svne_framework.toolkit import Bools, Floats, Hosting, Ints

# These trade time for choice, and are round numbers rather than measured optima.
# A substrate of up to this many nodes is searched whole; the distances grow with its square.
SEARCHED_WHOLE = 200
# A region's least size is small enough for ShortestPaths to do without scipy.
LEAST_SIZE = 80
# For a large request it has this many nodes for each virtual one, so that there is room to move.
NODES_EACH = 2
# It reaches this many eligible hosts of each virtual node, so that a bound one still has a choice.
HOSTS_EACH = 3


def region_for(request: Request, view: View, feasible: Placement) -> Ints:
    """Choose the substrate nodes among which to search for a request's hosts.

    On a large substrate, these are the surroundings of a host with much free capacity, and the
    paths from there to the nearest eligible hosts of each virtual node.

    Args:
        request: The request to place.
        view: The network's present state.
        feasible: An eligible host for each virtual node. They all join the region.

    Returns:
        The region's nodes, sorted.
    """
    network = view.network
    if network.sites <= SEARCHED_WHOLE:
        return np.arange(network.sites)
    eligible = view.eligible(request)
    room = view.primary_room
    centre = _centre(request, view, eligible, room)
    least_size = max(LEAST_SIZE, NODES_EACH * len(feasible))
    hosts_wanted = np.minimum(eligible.sum(axis=1), HOSTS_EACH)

    # Search breadth first from the centre, over the links that have room.
    region: set[int] = set()
    parent = {centre: centre}
    queue = [centre]
    for node in queue:  # the queue grows during the loop
        if len(region) < least_size or (eligible[:, node] & (hosts_wanted > 0)).any():
            hosts_wanted -= eligible[:, node]
            on_path = node
            while on_path not in region:
                region.add(on_path)
                on_path = parent[on_path]
        if len(region) >= least_size and (hosts_wanted <= 0).all():
            break
        for neighbour, link in network.neighbours[node].items():
            # The nodes beyond the sites are the junctions of parallel circuits.
            if neighbour in parent or neighbour >= network.sites:
                continue
            if room.item(link) or any(map(room.item, network.between(node, neighbour))):
                parent[neighbour] = node
                queue.append(neighbour)
    return np.array(sorted(region.union(feasible)))


def _centre(request: Request, view: View, eligible: Bools, room: Floats) -> int:
    """Pick the host with most free resources × bandwidth for the node with the fewest hosts."""
    free_capacity = Hosting(request, view).free.sum(axis=0) * view.network.at_nodes(room)
    most_constrained = eligible.sum(axis=1).argmin()
    return int(np.where(eligible[most_constrained], free_capacity, -1.0).argmax())
