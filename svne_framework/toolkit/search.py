"""Shortest paths: one over the links that have room, or all at once under link prices."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np

from ..contract import Floats, Ints, Network
from ..model import Path
from .site_graph import Graph, bundles, plain_graph, site_graph

# Rounding must not hide a link that has exactly the room asked for.
NEARLY = 1 - 1e-9
# Up to this many nodes, Floyd–Warshall in numpy beats scipy's Dijkstra and its slow import.
DENSE_NODES = 110
# Stands for infinity there: beyond any distance, and finite when doubled.
APART = 1e300


def fewest_hops(
    network: Network,
    source: int,
    target: int,
    room: Sequence[float],
    need: float,
    max_delay: float | None = None,
) -> Path | None:
    """The path of fewest hops whose links all have `room[link] >= need`, within the delay bound.

    Pass `room` as a list, which is indexed faster than an array. O(links).
    """
    need *= NEARLY
    if network.junctions and max(source, target) < network.sites:
        return _over_circuits(network, source, target, room, need, max_delay)
    if max_delay is None:
        return _breadth_first(plain_graph(network).neighbours, source, target, room, need)
    graph = plain_graph(network)
    return within_delay(graph, source, target, lambda u, v, s: room[s] >= need, max_delay)


def _over_circuits(
    network: Network,
    source: int,
    target: int,
    room: Sequence[float],
    need: float,
    max_delay: float | None,
) -> Path | None:
    """Search among sites, where each pair offers its fastest circuit that has room."""
    neighbours, own_delay = site_graph(network).neighbours, plain_graph(network).delay
    offered, delay, chosen = list(room), own_delay.copy(), {}
    for circuits in bundles(network):
        best = first = circuits[0]
        for link in circuits:
            if room[link] >= need and (room[best] < need or own_delay[link] < own_delay[best]):
                best = link
        chosen[first], offered[first], delay[first] = best, room[best], own_delay[best]
    if max_delay is None:
        sites = _breadth_first(neighbours, source, target, offered, need)
    else:
        graph = Graph(neighbours, delay)
        sites = within_delay(graph, source, target, lambda u, v, s: offered[s] >= need, max_delay)
    if sites is None:
        return None
    firsts = [neighbours[u][v] for u, v in pairwise(sites)]
    return network.path_over(source, [chosen.get(link, link) for link in firsts])


def _breadth_first(
    neighbours: Sequence[Mapping[int, int]],
    source: int,
    target: int,
    room: Sequence[float],
    need: float,
) -> Path | None:
    direct = neighbours[source].get(target)
    if direct is not None and room[direct] >= need:
        return (source, target)
    last_hops = neighbours[target]
    for middle, link in neighbours[source].items():
        if middle in last_hops and room[link] >= need and room[last_hops[middle]] >= need:
            return (source, middle, target)
    # Breadth-first from both ends, always growing the smaller side.
    near, far = {source: -1}, {target: -1}
    front, back = [source], [target]
    while front:
        reached = []
        for u in front:
            for v, link in neighbours[u].items():
                if v not in near and room[link] >= need:
                    near[v] = u
                    if v in far:
                        path = (*_unwind(near, v)[:0:-1], *_unwind(far, v))
                        return path if path[0] == source else path[::-1]
                    reached.append(v)
        front = reached
        if len(front) > len(back):
            front, back, near, far = back, front, far, near
    return None


def _unwind(parents: dict[int, int], node: int) -> list[int]:
    path = [node]
    while (node := parents[node]) >= 0:
        path.append(node)
    return path


def within_delay(
    graph: Graph,
    source: int,
    target: int,
    usable: Callable[[int, int, int], bool],
    max_delay: float,
) -> Path | None:
    """The path of fewest hops within a delay, over the (from, to, link) steps that are usable.

    Bellman–Ford by hop count: a node is revisited only by a path that is faster.
    """
    (neighbours, delays), bound = graph, max_delay / NEARLY
    fastest = {source: 0.0}
    front: dict[int, tuple[float, Path]] = {source: (0.0, (source,))}
    while front and target not in front:
        reached: dict[int, tuple[float, Path]] = {}
        for u, (so_far, path) in front.items():
            for v, link in neighbours[u].items():
                delay = so_far + delays[link]
                if delay <= bound and delay < fastest.get(v, np.inf) and usable(u, v, link):
                    fastest[v] = delay
                    reached[v] = (delay, (*path, v))
        front = reached
    return front[target][1] if front else None


class ShortestPaths:
    """Least-price distances among `nodes`, under a positive price a link (infinite: unusable).

    `distance[i, j]` is between `nodes[i]` and `nodes[j]`; `nodes` defaults to all.
    `to_all[i]` is from `nodes[i]` to every node. With `inside`, it and all paths keep to those
    nodes, which costs the same on a network of any size. The price of a stub is not read.
    """

    def __init__(
        self, network: Network, price: Floats, nodes: Ints | None = None, inside: bool = False
    ) -> None:
        size, ends = len(network.ids), network.ends
        further = list(network.junctions)
        if further:
            price = price.astype(float)
            price[further] = price[network.circuits :] = price[further] / 2
        self._network, self._price = network, price
        self._region, shown = np.arange(size), size
        if nodes is not None and inside and np.array_equal(nodes, self._region):
            nodes = None
        elif nodes is not None and inside:
            shown = len(nodes)
            if further:
                within = np.isin(network.spans[further], nodes).all(axis=1)
                joined = network.sites + np.flatnonzero(within)
                nodes = np.concatenate([nodes, np.setdiff1d(joined, nodes)])
            position = np.full(size, -1)
            position[nodes] = np.arange(len(nodes))
            kept = (position[ends] >= 0).all(axis=1)
            self._region, size, ends, price = nodes, len(nodes), position[ends[kept]], price[kept]
            nodes = None
        self._rows = np.arange(shown) if nodes is None else nodes
        if size <= DENSE_NODES:
            self._to_region = _floyd_warshall(size, ends, price)[
                slice(shown) if nodes is None else nodes
            ]
        else:
            self._to_region = _dijkstra(size, ends, price, self._rows)
        self.to_all: Floats = self._to_region[:, :shown]
        self.distance: Floats = self.to_all if nodes is None else self.to_all[:, nodes]

    def paths(self, pairs: Iterable[tuple[int, int]]) -> list[Path]:
        """A cheapest path for each pair (i, j) of rows whose distance is finite."""
        neighbours, price, region = self._network.neighbours, self._price, self._region.tolist()
        rows, found = self._rows.tolist(), []
        known: dict[int, dict[int, float]] = {}
        for i, j in pairs:
            if j not in known:
                known[j] = dict(zip(region, self._to_region[j].tolist(), strict=True))
            left, node, target = known[j], region[rows[i]], region[rows[j]]
            path = [node]
            while node != target:
                here, best = left[node], np.inf
                for v, link in neighbours[node].items():
                    rest = left.get(v, here)
                    if rest < here and (total := rest + price.item(link)) < best:
                        best, node = total, v
                # A price far below the distance is lost in the sum, and then shows no way on.
                if best * NEARLY > here or best == np.inf:
                    path = self._search(path[0], target, left)
                    if not path:
                        raise ValueError(f"no path joins rows {i} and {j}")
                    break
                path.append(node)
            found.append(tuple(path))
        return found

    def _search(self, source: int, target: int, region: Mapping[int, float]) -> list[int]:
        """Dijkstra's search for one pair. Empty if there is no path."""
        parents, queue = dict[int, int](), [(0.0, target, -1)]
        while queue and source not in parents:
            distance, node, parent = heappop(queue)
            if node not in parents and distance < np.inf:
                parents[node] = parent
                for v, link in self._network.neighbours[node].items():
                    if v in region:
                        heappush(queue, (distance + self._price.item(link), v, node))
        return _unwind(parents, source) if source in parents else []


def _floyd_warshall(size: int, ends: Ints, price: Floats) -> Floats:
    distance = np.full((size, size), APART)
    distance[ends[:, 0], ends[:, 1]] = distance[ends[:, 1], ends[:, 0]] = np.minimum(price, APART)
    distance.flat[:: size + 1] = 0.0
    # All sums of two entries of a row are [row, 1]ᵀ · [1, row]. BLAS gives them exactly, and in a
    # third of the time of numpy's broadcast; but it cannot take infinity.
    through, factors = np.empty_like(distance), np.ones((3, size))
    rows, times, right, minimum = factors[::2], factors[:2].T.dot, factors[1:], np.minimum
    for row in distance:
        rows[:] = row
        times(right, through)
        minimum(distance, through, out=distance)
    distance[distance == APART] = np.inf
    return distance


def _dijkstra(size: int, ends: Ints, price: Floats, sources: Ints) -> Floats:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    usable = np.isfinite(price)
    rows, columns = ends[usable].astype(np.int32).T
    graph = csr_array((price[usable], (rows, columns)), shape=(size, size))
    return np.asarray(dijkstra(graph, directed=False, indices=sources), dtype=float)
