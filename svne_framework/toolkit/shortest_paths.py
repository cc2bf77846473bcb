"""The cheapest paths between many nodes at once, under a price for each link."""

from collections.abc import Container, Iterable
from heapq import heappop, heappush

import numpy as np

from ..contract import Floats, Ints, Network
from ..model import Path
from .search import NEARLY, NO_PARENT, path_to_root

# Up to this many nodes, Floyd–Warshall in numpy beats scipy's Dijkstra and its slow import.
DENSE_NODES = 110
# Stands for infinity there: beyond any distance, and finite when doubled.
UNREACHABLE = 1e300


class ShortestPaths:
    """The distances between nodes under a price for each link, and the paths that achieve them.

    A distance is the least sum of prices along a path, and is infinite if there is no path. This
    counts hops over the links that have room:

        price = numpy.where(view.primary_room >= need, 1.0, numpy.inf)
        shortest = ShortestPaths(view.network, price)
        if shortest.distance[u, v] < numpy.inf:
            (path,) = shortest.paths([(u, v)])

    Args:
        network: The run's `view.network`.
        price: A positive price for each link; infinity rules the link out. A stub's is ignored.
        nodes: An array of the nodes to measure from. By default, these are all nodes.
        inside: Whether paths must keep to `nodes`. The work then depends on their number, and
            hardly on the size of the network.

    Attributes:
        distance: `distance[i, j]` is the distance between `nodes[i]` and `nodes[j]`.
        to_all: `to_all[i, v]` is the distance from `nodes[i]` to any node v. With `inside`, it is
            the same as `distance`.
    """

    def __init__(
        self, network: Network, price: Floats, nodes: Ints | None = None, inside: bool = False
    ) -> None:
        if network.junctions:
            price = _shared_with_stubs(network, price)
        self._network = network
        self._price = price

        # The region is the nodes that paths may pass. The search numbers them by position in it.
        self._region = np.arange(len(network.ids))
        ends = network.ends
        column_count = len(network.ids)
        if inside and nodes is not None:
            if not np.array_equal(nodes, self._region):
                self._region = _with_junctions_between(network, nodes)
                ends, price = _links_within(network, self._region, price)
                column_count = len(nodes)
            nodes = None  # They now are the region's first nodes.
        self._sources = np.arange(column_count) if nodes is None else nodes

        size = len(self._region)
        if size > DENSE_NODES:
            self._to_region = _dijkstra(size, ends, price, self._sources)
        elif nodes is None:  # A slice saves a copy.
            self._to_region = _floyd_warshall(size, ends, price)[:column_count]
        else:
            self._to_region = _floyd_warshall(size, ends, price)[nodes]
        self.to_all: Floats = self._to_region[:, :column_count]
        self.distance: Floats = self.to_all if nodes is None else self.to_all[:, nodes]

    def paths(self, pairs: Iterable[tuple[int, int]]) -> list[Path]:
        """Return a cheapest path for each pair.

        Args:
            pairs: Pairs (i, j) of positions in `nodes`, as in `distance[i, j]`.

        Returns:
            For each pair, the substrate nodes from `nodes[i]` to `nodes[j]`.

        Raises:
            ValueError: No path joins one of the pairs.
        """
        neighbours = self._network.neighbours
        price = self._price
        region = self._region.tolist()
        sources = self._sources.tolist()
        distances_to: dict[int, dict[int, float]] = {}
        paths = []
        for i, j in pairs:
            if j not in distances_to:
                distances_to[j] = dict(zip(region, self._to_region[j].tolist(), strict=True))
            to_target = distances_to[j]
            node = region[sources[i]]
            target = region[sources[j]]
            path = [node]
            while node != target:
                # Step to the nearer neighbour through which the way is cheapest.
                from_here = to_target[node]
                cheapest = np.inf
                for neighbour, link in neighbours[node].items():
                    from_neighbour = to_target.get(neighbour, from_here)
                    if from_neighbour < from_here:
                        total = from_neighbour + price.item(link)
                        if total < cheapest:
                            cheapest = total
                            node = neighbour
                # A price far below the distance is lost in the sum, and then shows no way on.
                if cheapest * NEARLY > from_here or cheapest == np.inf:
                    path = self._search(path[0], target, to_target)
                    if not path:
                        raise ValueError(f"no path joins rows {i} and {j}")
                    break
                path.append(node)
            paths.append(tuple(path))
        return paths

    def _search(self, source: int, target: int, region: Container[int]) -> list[int]:
        """Find one cheapest path by Dijkstra's search from `target`; empty if there is none."""
        parents: dict[int, int] = {}
        queue = [(0.0, target, NO_PARENT)]
        while queue and source not in parents:
            distance, node, parent = heappop(queue)
            if node not in parents and distance < np.inf:
                parents[node] = parent
                for neighbour, link in self._network.neighbours[node].items():
                    if neighbour in region:
                        heappush(queue, (distance + self._price.item(link), neighbour, node))
        if source not in parents:
            return []
        return path_to_root(parents, source)


def _shared_with_stubs(network: Network, price: Floats) -> Floats:
    """Split each further circuit's price with its stub, so that both have a positive one."""
    circuits = list(network.junctions)
    shared = price.astype(float)
    halves = shared[circuits] / 2
    shared[circuits] = halves
    shared[network.circuits :] = halves
    return shared


def _with_junctions_between(network: Network, nodes: Ints) -> Ints:
    """Return `nodes`, followed by the junctions of the circuits between them."""
    if not network.junctions:
        return nodes
    spans = network.spans[list(network.junctions)]
    is_between = np.isin(spans, nodes).all(axis=1)
    junctions = network.sites + np.flatnonzero(is_between)
    return np.concatenate([nodes, np.setdiff1d(junctions, nodes)])


def _links_within(network: Network, region: Ints, price: Floats) -> tuple[Ints, Floats]:
    """Return the ends, as positions in `region`, and the prices of the links within it."""
    position = np.full(len(network.ids), -1)
    position[region] = np.arange(len(region))
    ends = position[network.ends]
    is_within = (ends >= 0).all(axis=1)
    return ends[is_within], price[is_within]


def _floyd_warshall(size: int, ends: Ints, price: Floats) -> Floats:
    """Return the distances between all nodes, with the shape (size, size)."""
    distance = np.full((size, size), UNREACHABLE)
    finite_price = np.minimum(price, UNREACHABLE)
    distance[ends[:, 0], ends[:, 1]] = finite_price
    distance[ends[:, 1], ends[:, 0]] = finite_price
    distance.flat[:: size + 1] = 0.0  # the diagonal

    # The distances by way of a node are all sums of two entries of its row: [row, 1]ᵀ · [1, row].
    # BLAS gives that product exactly, and in a third of the time of numpy's broadcast; but it
    # cannot take infinity. Both factors are views of one array, which holds [row, 1, row].
    factors = np.ones((3, size))
    both_rows = factors[::2]
    left_factor = factors[:2].T
    right_factor = factors[1:]
    by_way_of_node = np.empty_like(distance)
    for row in distance:
        both_rows[:] = row
        left_factor.dot(right_factor, by_way_of_node)
        np.minimum(distance, by_way_of_node, out=distance)
    distance[distance == UNREACHABLE] = np.inf
    return distance


def _dijkstra(size: int, ends: Ints, price: Floats, sources: Ints) -> Floats:
    """Return the distances from `sources` to all nodes, with the shape (sources, size)."""
    # scipy is slow to import, and small networks do without it.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    usable = np.isfinite(price)
    rows, columns = ends[usable].astype(np.int32).T
    graph = csr_array((price[usable], (rows, columns)), shape=(size, size))
    return np.asarray(dijkstra(graph, directed=False, indices=sources), dtype=float)
