"""Prices a request's placements: the quadratic assignment that `assignment` solves."""

import os

import numpy as np

from svne_framework import Request, View
from svne_framework.toolkit import Floats, Ints, ShortestPaths

from .assignment import Problem

T = eval(os.environ.get("CT", "{}"))
# In hops for all of a request's bandwidth: what makes a choice the last resort, or no choice.
AVOID, BARRED = 1e2, 1e6
LEVELS = T.get("L", 3)


def pose(request: Request, view: View, region: Ints, congestion: float, scarcity: float) -> Problem:
    network, room, size = view.network, view.primary_room, len(request.nodes)
    ends = np.array(request.ends(), dtype=np.intp).reshape(-1, 2)
    demand = np.array([link.bandwidth for link in request.links], dtype=float)
    cpu = np.array([node.cpu for node in request.nodes], dtype=float)
    unit = float(demand.sum() + cpu.sum()) or 1.0
    traffic = np.bincount(ends.ravel(), demand.repeat(2), size)
    widest = demand.max(initial=0.0) or 1.0
    typical = (demand @ demand) / (demand.sum() or 1.0) or 1.0

    used = 1 - room / np.maximum(network.bandwidth, 1e-300)
    price = 1 + congestion * used ** T.get("p", 2)
    short = np.maximum(1 - room / typical, 0.0) if request.splittable else (room < typical)
    price = np.where(room > 0, price + T.get("sh", 1.0) * short, np.inf)
    apart = np.minimum(ShortestPaths(network, price, region, inside=True).distance, AVOID)

    position = np.full(len(network.ids), -1)
    position[region] = np.arange(len(region))
    (inside,) = (position[network.ends] >= 0).all(axis=1).nonzero()
    u, v = position[network.ends[inside]].T
    levels = widest * np.arange(1, LEVELS + 1) / LEVELS
    fits = room[inside, None] / levels
    overflow = np.maximum(1 - fits, 0.0) if request.splittable else fits < 1
    direct = (1 + congestion * used[inside] ** T.get("p", 2))[:, None] + T.get("ov", 1.2) * overflow
    distance = apart[:, None, :].repeat(LEVELS, axis=1)
    distance[u, :, v] = distance[v, :, u] = np.where(
        room[inside, None] > 0, direct, apart[u, v, None]
    )
    level = np.clip(
        np.ceil(demand / widest * LEVELS - T.get("r", 0.3)).astype(np.intp) - 1, 0, LEVELS - 1
    )
    weight = np.zeros((size, size, LEVELS))
    np.add.at(weight, (ends[:, 0], ends[:, 1], level), demand / unit)
    weight = weight + weight.transpose(1, 0, 2)

    capacity = np.maximum(network.cpu[region], 1e-300)
    left, outlet = view.cpu[region], network.at_nodes(room)[region]
    after = 1 - (left - cpu[:, None] * T.get("af", 0.5)) / capacity
    after = np.clip(after, 0, 1)
    alone = (
        scarcity
        * cpu[:, None]
        * after ** T.get("q", 2)
        * ((unit / (cpu.sum() or 1.0)) ** T.get("e", 0.5))
    )
    alone += (
        T.get("o", 0.0)
        * traffic[:, None]
        * np.minimum(traffic[:, None] / np.maximum(outlet, 1e-9 * unit), 1)
    )
    # hosts with few links for their CPU first
    if T.get("b"):
        alone += T["b"] * cpu[:, None] * (outlet / (outlet.mean() or 1))
    alone = alone / unit + AVOID * (traffic[:, None] > outlet)
    eligible = view.eligible(request)[:, region]
    alone[~eligible] = BARRED

    order = _heaviest_first(weight.sum(axis=2))
    first = order[0]
    seeds = (alone[first] - T.get("sd", 0.2) * outlet / (outlet.max() or 1.0)).argsort(
        kind="stable"
    )
    return Problem(alone, weight, distance, order, seeds[: eligible[first].sum()])


def _heaviest_first(weight: Floats) -> list[int]:
    """Each next node is the one with the most traffic to those before it."""
    pull, order = 1e-3 * weight.sum(axis=1), []
    for _ in weight:
        order.append(node := int(pull.argmax()))
        pull += weight[node]
        pull[node] = -np.inf
    return order
