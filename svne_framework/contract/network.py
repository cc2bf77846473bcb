"""The substrate as arrays, in which nodes and links go by position."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from types import MappingProxyType
from typing import NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..model.request import Request
from ..model.substrate import Substrate
from ..model.workload import Failure
from .bridges import bridges_of
from .circuits import unfold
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
    """What never changes in a run: the graph, its capacities, delays and locations.

    The graph is simple. With parallel circuits it has junctions after its `sites`, and stubs
    after its `circuits`; see `unfold`.
    """

    substrate: Substrate
    """With junctions and stubs, so that its lists match the arrays."""
    physical: Substrate
    """As it was given."""
    sites: int
    """How many nodes are real."""
    circuits: int
    """How many links are real."""
    ids: tuple[str, ...]
    """Each node's id."""
    index: Mapping[str, int]
    """Each id's node."""
    ends: Ints
    """Each link's two nodes, shape (links, 2)."""
    spans: Ints
    """Each real link's two sites, shape (circuits, 2)."""
    junctions: tuple[int, ...]
    """The circuit of node `sites + k`, whose stub is link `circuits + k`."""
    neighbours: tuple[Mapping[int, int], ...]
    """`neighbours[u][v]` is the link between u and v."""
    cpu: Floats
    resources: Mapping[str, Floats]
    """Each node's capacity of every further resource."""
    bandwidth: Floats
    delay: Floats
    locations: Floats
    """Shape (nodes, 2); NaN where a node has none."""
    cached_links_of: Callable[[tuple[int, ...]], tuple[int, ...]]
    """`links_of` for a tuple, without the cost of a call in Python."""
    _allowed: list[tuple[Request, Bools]]

    def __init__(self, substrate: Substrate) -> None:
        simple, junctions = unfold(substrate)
        nodes, links, circuits = simple.nodes, simple.links, len(substrate.links)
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
                steps = [neighbours[u][v] for u, v in pairwise(path)]
            except (LookupError, TypeError):
                raise ValueError(f"path {path} uses a link that does not exist") from None
            return tuple([link for link in steps if link < circuits] if junctions else steps)

        pairs = np.array(ends, dtype=np.intp).reshape(-1, 2)
        spans = pairs[:circuits].copy()
        spans[junctions, 1] = pairs[circuits:, 1]
        locations = [node.location or (np.nan, np.nan) for node in nodes]
        resources = {
            kind: frozen(np.array([node.resources.get(kind, 0.0) for node in nodes], dtype=float))
            for kind in sorted({kind for node in nodes for kind in node.resources})
        }
        vars(self).update(
            substrate=simple,
            physical=substrate,
            sites=len(substrate.nodes),
            circuits=circuits,
            ids=tuple(index),
            index=MappingProxyType(index),
            ends=frozen(pairs),
            spans=frozen(spans),
            junctions=tuple(junctions),
            neighbours=tuple(map(MappingProxyType, neighbours)),
            cpu=frozen(np.array([node.cpu for node in nodes], dtype=float)),
            resources=MappingProxyType(resources),
            bandwidth=frozen(np.array([link.bandwidth for link in links], dtype=float)),
            delay=frozen(np.array([link.delay for link in links], dtype=float)),
            locations=frozen(np.array(locations, dtype=float).reshape(-1, 2)),
            cached_links_of=links_of,
            _allowed=[],
        )

    def links_of(self, path: Sequence[int]) -> tuple[int, ...]:
        """The real links along a simple path. Raises ValueError if it is not one."""
        return self.cached_links_of(tuple(path))

    def delay_of(self, path: Sequence[int]) -> float:
        """The summed delay of a path's links."""
        links = self.substrate.links
        return sum([links[link].delay for link in self.links_of(path)])

    def sites_of(self, path: Sequence[int]) -> tuple[int, ...]:
        """A path without its junctions. One that ends at a junction ends at the site behind it."""
        if not self.junctions:
            return tuple(path)
        behind = [
            n if n < self.sites else self.spans.item(self.junctions[n - self.sites], 1)
            for n in path
        ]
        return tuple(dict.fromkeys(behind))

    def path_over(self, source: int, links: Iterable[int]) -> tuple[int, ...]:
        """The path from a site over these real links, in order: the inverse of `links_of`."""
        path = [source]
        for link in links:
            (u, v), junction = self.spans[link].tolist(), self.ends.item(link, 1)
            path += [junction] * (junction != v) + [u + v - path[-1]]
        return tuple(path)

    def between(self, source: int, target: int) -> tuple[int, ...]:
        """The links that join two sites: none, one, or parallel circuits."""
        first = self.neighbours[source].get(target)
        return () if first is None else self._parallel.get(first, (first,))

    def taken_down(self, failure: Failure) -> tuple[frozenset[int], frozenset[int]]:
        """The links and the nodes that a failure takes down."""
        index, nodes = self.index, [self.index[name] for name in failure.nodes]
        pairs = [(node, other) for node in nodes for other in self.neighbours[node]]
        pairs += [(index[n[0]], index[n[1]]) for n in failure.links if not isinstance(n, str)]
        links = [self._by_id[name] for name in failure.links if isinstance(name, str)]
        links += [link for u, v in pairs if v < self.sites for link in self.between(u, v)]
        return frozenset(links), frozenset(nodes)

    @cached_property
    def groups(self) -> Mapping[str, Failure]:
        """Each shared-risk group as a failure, without times."""
        links, details = self.physical.groups, self.physical.group_details
        nodes = {name: own.nodes for name, own in details.items()}
        return MappingProxyType(
            {n: Failure(0, 0, links.get(n, ()), nodes.get(n, ())) for n in links | nodes}
        )

    def at_nodes(self, amounts: Floats) -> Floats:
        """For each node, the sum of a per-link amount over its real links."""
        size, (sources, targets), real = len(self.ids), self._columns, amounts[: self.circuits]
        total = np.bincount(sources, real, size) + np.bincount(targets, real, size)
        if self.junctions:
            total[self.sites :] = real[list(self.junctions)]
        return total.astype(float, copy=False)

    def link_name(self, link: int) -> str:
        """A link as reports print it; a parallel circuit with its id."""
        link = link if link < self.circuits else self.junctions[link - self.circuits]
        u, v = self.spans[link].tolist()
        circuit = f" ({self.physical.links[link].id})" if self.between(u, v)[1:] else ""
        return f"{self.labels[u]}–{self.labels[v]}{circuit}"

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
        allowed[:, self.sites :] = False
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
        return self.spans[:, 0].copy(), self.spans[:, 1].copy()

    @cached_property
    def _by_id(self) -> dict[str | None, int]:
        return {link.id: position for position, link in enumerate(self.physical.links)}

    @cached_property
    def _parallel(self) -> dict[int, tuple[int, ...]]:
        """By the first of several circuits, all of them."""
        found: dict[int, tuple[int, ...]] = {}
        for link in self.junctions:
            first = self.neighbours[self.spans.item(link, 0)][self.spans.item(link, 1)]
            found[first] = (*found.get(first, (first,)), link)
        return found

    @cached_property
    def bridges(self) -> frozenset[int]:
        """The links whose failure splits the network, so that nothing can protect them."""
        return bridges_of(self.neighbours)
