"""The substrate as arrays, in which nodes and links go by position."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from types import MappingProxyType
from typing import NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..model.request import Request
from ..model.substrate import Substrate
from .load_rows import LoadRows

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Scalar = TypeVar("Scalar", bound=np.generic)

EARTH_RADIUS_KM = 6371.0


def frozen(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """A copy that lives in `bytes`, so that not even `setflags` makes it writable."""
    return np.ndarray(array.shape, array.dtype, array.tobytes())


def distances(points: Floats, others: Floats, geographic: bool) -> Floats:
    """Distances between (..., 2) arrays that broadcast; great-circle km if `geographic`."""
    if not geographic:
        dx, dy = points[..., 0] - others[..., 0], points[..., 1] - others[..., 1]
        return np.sqrt(dx * dx + dy * dy)
    p, q = np.radians(points), np.radians(others)
    across = np.sin((q - p) / 2) ** 2
    haversine = across[..., 1] + np.cos(p[..., 1]) * np.cos(q[..., 1]) * across[..., 0]
    arc: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    return arc


class ReadOnly:
    """Refuses assignment. Subclasses fill `vars(self)`, as `cached_property` does."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__}.{name} is read-only")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__}.{name} is read-only")

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Network(ReadOnly):
    """What never changes in a run: the graph, its capacities, delays and locations."""

    substrate: Substrate
    ids: tuple[str, ...]
    """Each node's id."""
    index: Mapping[str, int]
    """Each id's node."""
    ends: Ints
    """Each link's two nodes, shape (links, 2)."""
    neighbours: tuple[Mapping[int, int], ...]
    """`neighbours[u][v]` is the link between u and v."""
    cpu: Floats
    bandwidth: Floats
    delay: Floats
    locations: Floats
    """Shape (nodes, 2); NaN where a node has none."""
    cached_links_of: Callable[[tuple[int, ...]], tuple[int, ...]]
    """`links_of` for a tuple, without the cost of a call in Python."""
    _allowed: list[tuple[Request, Bools]]

    def __init__(self, substrate: Substrate) -> None:
        nodes, links = substrate.nodes, substrate.links
        index = {node.id: position for position, node in enumerate(nodes)}
        ends = [(index[link.source], index[link.target]) for link in links]
        neighbours: list[dict[int, int]] = [{} for _ in nodes]
        for link, (u, v) in enumerate(ends):
            neighbours[u][v] = neighbours[v][u] = link

        @lru_cache(maxsize=1 << 15)
        def links_of(path: tuple[int, ...]) -> tuple[int, ...]:
            if len(path) < 2 or len(set(path)) < len(path) or path[0] < 0:
                raise ValueError(f"{path} is not a simple path of two or more nodes")
            try:
                return tuple([neighbours[u][v] for u, v in pairwise(path)])
            except (LookupError, TypeError):
                raise ValueError(f"path {path} uses a link that does not exist") from None

        locations = [node.location or (np.nan, np.nan) for node in nodes]
        vars(self).update(
            substrate=substrate,
            ids=tuple(index),
            index=MappingProxyType(index),
            ends=frozen(np.array(ends, dtype=np.intp).reshape(-1, 2)),
            neighbours=tuple(map(MappingProxyType, neighbours)),
            cpu=frozen(np.array([node.cpu for node in nodes], dtype=float)),
            bandwidth=frozen(np.array([link.bandwidth for link in links], dtype=float)),
            delay=frozen(np.array([link.delay for link in links], dtype=float)),
            locations=frozen(np.array(locations, dtype=float).reshape(-1, 2)),
            cached_links_of=links_of,
            _allowed=[],
        )

    def links_of(self, path: Sequence[int]) -> tuple[int, ...]:
        """The links along a simple path. Raises ValueError if it is not one."""
        return self.cached_links_of(tuple(path))

    def delay_of(self, path: Sequence[int]) -> float:
        """The summed delay of a path's links."""
        links = self.substrate.links
        return sum([links[link].delay for link in self.links_of(path)])

    def at_nodes(self, amounts: Floats) -> Floats:
        """For each node, the sum of a per-link amount over its links."""
        size, (sources, targets) = len(self.ids), self._columns
        total = np.bincount(sources, amounts, size) + np.bincount(targets, amounts, size)
        return total.astype(float, copy=False)

    def link_name(self, link: int) -> str:
        """A link as reports print it."""
        return "–".join(self.labels[node] for node in self.ends[link].tolist())

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Each node as reports print it: by its name, if it has one that no other has."""
        uses = Counter(node.name for node in self.substrate.nodes)
        return tuple(
            node.name if node.name and uses[node.name] == 1 else node.id
            for node in self.substrate.nodes
        )

    def allowed(self, request: Request) -> Bools:
        """Shape (virtual nodes, nodes): where location bounds and candidates allow each one."""
        if self._allowed and self._allowed[0][0] is request:
            return self._allowed[0][1]
        nodes = request.nodes
        allowed = np.ones((len(nodes), len(self.ids)), dtype=bool)
        if bounded := [i for i, node in enumerate(nodes) if node.max_distance is not None]:
            centres = np.array([nodes[i].location for i in bounded], dtype=float)[:, None]
            reach = np.array([nodes[i].max_distance for i in bounded], dtype=float)[:, None]
            allowed[bounded] = self.distances_from(centres) <= reach * (1 + 1e-9)
        for row, node in enumerate(nodes):
            if node.candidates is not None:
                listed = np.zeros(len(self.ids), dtype=bool)
                listed[[self.index[name] for name in node.candidates]] = True
                allowed[row] &= listed
        self._allowed[:] = [(request, frozen(allowed))]
        return self._allowed[0][1]

    def distances_from(self, location: tuple[float, float] | Floats) -> Floats:
        """Each node's distance from a location, or from each of (k, 1, 2); NaN if it has none."""
        geographic = self.substrate.coordinates == "geographic"
        return distances(np.asarray(location, dtype=float), self.locations, geographic)

    @cached_property
    def rows(self) -> LoadRows:
        """For the ledger and the view; no part of the public interface."""
        return LoadRows(self)

    @cached_property
    def _columns(self) -> tuple[Ints, Ints]:
        return self.ends[:, 0].copy(), self.ends[:, 1].copy()

    @cached_property
    def bridges(self) -> frozenset[int]:
        """The links whose failure splits the network, so that nothing can protect them."""
        # Tarjan's search: networkx's takes about 8 times as long, and 0.2 s to import.
        found, order, low = set(), dict[int, int](), dict[int, int]()
        for root in range(len(self.ids)):
            stack = [] if root in order else [(root, -1, iter(self.neighbours[root].items()))]
            while stack:
                node, entered_by, onward = stack[-1]
                low.setdefault(node, order.setdefault(node, len(order)))
                for other, link in onward:
                    if other not in order:
                        stack.append((other, link, iter(self.neighbours[other].items())))
                        break
                    if link != entered_by:
                        low[node] = min(low[node], order[other])
                else:
                    stack.pop()
                    if stack:
                        low[stack[-1][0]] = min(low[stack[-1][0]], low[node])
                        if low[node] == order[node]:
                            found.add(entered_by)
        return frozenset(found)
