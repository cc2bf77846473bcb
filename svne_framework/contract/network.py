"""The substrate as arrays, in which nodes and links go by position."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from types import MappingProxyType

import numpy as np

from ..model import Failure, Path, Request, Substrate, SubstrateNode
from .arrays import Bools, Floats, Ints, ReadOnly, frozen
from .bridges import bridges_of
from .circuits import unfold
from .geometry import distances
from .load_rows import LoadRows

__all__ = ["Network", "distances"]

CACHED_PATHS = 32_768


class Network(ReadOnly):
    """The part of a run that never changes: the graph, its capacities, delays and locations.

    A strategy finds it as `view.network`. A node or a link is an integer: its position in the
    substrate's list, and so in every array. A path is a tuple of nodes. Links work both ways.

    At most one link joins two nodes. Where two sites have parallel circuits, the first circuit
    joins them directly. Each further one ends at a *junction*, an added node that hosts nothing,
    from which a *stub* goes on to the other site. A stub is an added link that has no delay, takes
    no load, never fails and is no hop. A strategy that takes its hosts from `view.eligible` and a
    path's links from `links_of` need not care about either.

    Args:
        substrate: The physical network.

    Attributes:
        ids: Each node's id.
        index: For each id, its node.
        ends: Each link's two nodes, with the shape (links, 2).
        neighbours: `neighbours[u][v]` is the link between the nodes u and v.
        cpu: Each node's CPU capacity. What is left of it is `view.cpu`.
        resources: For each further resource, such as RAM, each node's capacity.
        bandwidth: Each link's capacity. What is left of it is `view.free`.
        delay: Each link's delay.
        locations: Each node's location, with the shape (nodes, 2). It is NaN if unknown.
        cached_links_of: The same as `links_of`, but quicker, and for a tuple only.
        physical: The substrate as it was given.
        substrate: The substrate with its junctions and stubs, so that its lists match the arrays.
        sites: The number of real nodes. The junctions come after them.
        circuits: The number of real links. The stubs come after them.
        spans: Each real link's two sites, with the shape (circuits, 2).
        junctions: `junctions[k]` is the circuit that ends at the junction `sites + k`, whose stub
            is the link `circuits + k`. It is empty if the network has no parallel circuits.
    """

    ids: tuple[str, ...]
    index: Mapping[str, int]
    ends: Ints
    neighbours: tuple[Mapping[int, int], ...]
    cpu: Floats
    resources: Mapping[str, Floats]
    bandwidth: Floats
    delay: Floats
    locations: Floats
    cached_links_of: Callable[[tuple[int, ...]], tuple[int, ...]]
    physical: Substrate
    substrate: Substrate
    sites: int
    circuits: int
    spans: Ints
    junctions: tuple[int, ...]
    _last_allowed: tuple[Request, Bools] | None

    def __init__(self, substrate: Substrate) -> None:
        unfolded, junctions = unfold(substrate)
        nodes = unfolded.nodes
        links = unfolded.links
        circuits = len(substrate.links)
        index = {node.id: position for position, node in enumerate(nodes)}

        pairs = [(index[link.source], index[link.target]) for link in links]
        neighbours: list[dict[int, int]] = [{} for _ in nodes]
        for link, (u, v) in enumerate(pairs):
            neighbours[u][v] = link
            neighbours[v][u] = link

        ends = np.array(pairs, dtype=np.intp).reshape(-1, 2)
        # A circuit that ends at a junction leads to the site at the end of its stub.
        spans = ends[:circuits].copy()
        spans[junctions, 1] = ends[circuits:, 1]
        locations = [node.location or (np.nan, np.nan) for node in nodes]

        vars(self).update(
            ids=tuple(index),
            index=MappingProxyType(index),
            ends=frozen(ends),
            neighbours=tuple(map(MappingProxyType, neighbours)),
            cpu=_frozen_floats([node.cpu for node in nodes]),
            resources=MappingProxyType(_resource_capacities(nodes)),
            bandwidth=_frozen_floats([link.bandwidth for link in links]),
            delay=_frozen_floats([link.delay for link in links]),
            locations=frozen(np.array(locations, dtype=float).reshape(-1, 2)),
            cached_links_of=_link_finder(neighbours, circuits, has_stubs=bool(junctions)),
            physical=substrate,
            substrate=unfolded,
            sites=len(substrate.nodes),
            circuits=circuits,
            spans=frozen(spans),
            junctions=tuple(junctions),
            _last_allowed=None,
        )

    def links_of(self, path: Sequence[int]) -> tuple[int, ...]:
        """Return the real links along `path`, in order. Their number is the path's hop count.

        Raises:
            ValueError: The path has fewer than two nodes, visits one twice, or takes a link that
                does not exist.
        """
        return self.cached_links_of(tuple(path))

    def delay_of(self, path: Sequence[int]) -> float:
        """Return the sum of the delays along `path`.

        Raises:
            ValueError: It is not a simple path of this network.
        """
        links = self.substrate.links
        return sum([links[link].delay for link in self.links_of(path)])

    def sites_of(self, path: Sequence[int]) -> tuple[int, ...]:
        """Return the sites along `path`. A junction stands for the site at the end of its stub."""
        if not self.junctions:
            return tuple(path)
        sites = []
        for node in path:
            if node < self.sites:
                sites.append(node)
            else:
                circuit = self.junctions[node - self.sites]
                sites.append(self.spans.item(circuit, 1))
        return tuple(dict.fromkeys(sites))

    def path_over(self, source: int, links: Iterable[int]) -> tuple[int, ...]:
        """Return the path that takes given links. This is the inverse of `links_of`.

        Args:
            source: The site at which the path starts.
            links: Real links, each of which starts at the site where the one before it ends.
        """
        path = [source]
        for link in links:
            u, v = self.spans[link].tolist()
            next_site = u + v - path[-1]  # the one of the two at which the path is not
            end = self.ends.item(link, 1)
            if end != v:  # The link ends at a junction.
                path.append(end)
            path.append(next_site)
        return tuple(path)

    def between(self, source: int, target: int) -> tuple[int, ...]:
        """Return the links that join the sites `source` and `target`: none, one or several."""
        first = self.neighbours[source].get(target)
        if first is None:
            return ()
        return self._parallel_circuits.get(first, (first,))

    def taken_down(self, failure: Failure) -> tuple[frozenset[int], frozenset[int]]:
        """Return the links and the nodes that `failure` takes down. A node takes its links too.

        Raises:
            KeyError: The failure names an id that the network does not have.
        """
        nodes = [self.index[name] for name in failure.nodes]
        pairs = [(node, neighbour) for node in nodes for neighbour in self.neighbours[node]]
        links = []
        for name in failure.links:
            if isinstance(name, str):
                links.append(self._link_by_id[name])
            else:
                pairs.append((self.index[name[0]], self.index[name[1]]))
        for u, v in pairs:
            if v < self.sites:
                links += self.between(u, v)
        return frozenset(links), frozenset(nodes)

    @cached_property
    def groups(self) -> Mapping[str, Failure]:
        """Each shared-risk group (SRLG) by name, as a `Failure` to pass to `taken_down`."""
        links = self.physical.groups
        nodes = {name: details.nodes for name, details in self.physical.group_details.items()}
        failures = {}
        for name in links | nodes:
            failures[name] = Failure(0, 0, links.get(name, ()), nodes.get(name, ()))
        return MappingProxyType(failures)

    @cached_property
    def domains(self) -> Mapping[str, tuple[int, ...]]:
        """The sites of each provider's domain, by its name. A site without a domain is in none."""
        sites: dict[str, list[int]] = {}
        for site, node in enumerate(self.physical.nodes):
            if node.domain is not None:
                sites.setdefault(node.domain, []).append(site)
        return MappingProxyType({name: tuple(members) for name, members in sites.items()})

    @cached_property
    def bridges(self) -> frozenset[int]:
        """The links whose failure splits the network, so that nothing can protect them."""
        return bridges_of(self.neighbours)

    def at_nodes(self, amounts: Floats) -> Floats:
        """Return, for each node, the sum of `amounts` over its real links.

        For example, `at_nodes(view.free)` is the free bandwidth around each node.

        Args:
            amounts: A number for each link.
        """
        node_count = len(self.ids)
        sources, targets = self._sources_and_targets
        of_circuits = amounts[: self.circuits]
        at_sources = np.bincount(sources, of_circuits, node_count)
        at_targets = np.bincount(targets, of_circuits, node_count)
        total = at_sources + at_targets
        if self.junctions:
            total[self.sites :] = of_circuits[list(self.junctions)]
        return total.astype(float, copy=False)

    def link_name(self, link: int) -> str:
        """Return the name of `link` in reports: `A–B`, or `A–B (id)` for a parallel circuit."""
        if link >= self.circuits:  # A stub goes by the name of its circuit.
            link = self.junctions[link - self.circuits]
        u, v = self.spans[link].tolist()
        name = f"{self.labels[u]}–{self.labels[v]}"
        if len(self.between(u, v)) > 1:
            name += f" ({self.physical.links[link].id})"
        return name

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Each node's name in reports: its `name` if no other node has the same, or else its id."""
        uses = Counter(node.name for node in self.substrate.nodes)
        return tuple(
            node.name if node.name and uses[node.name] == 1 else node.id
            for node in self.substrate.nodes
        )

    def allowed(self, request: Request) -> Bools:
        """Tell where the location bounds and candidates of `request` allow each virtual node.

        This ignores loads and failures. To choose hosts, use `view.eligible`.

        Returns:
            A read-only array with the shape (virtual nodes, nodes).
        """
        if self._last_allowed is not None and self._last_allowed[0] is request:
            return self._last_allowed[1]

        nodes = request.nodes
        allowed = np.ones((len(nodes), len(self.ids)), dtype=bool)
        bounded = [row for row, node in enumerate(nodes) if node.max_distance is not None]
        if bounded:
            centres = np.array([nodes[row].location for row in bounded], dtype=float)[:, None]
            radii = np.array([nodes[row].max_distance for row in bounded], dtype=float)[:, None]
            # Rounding must not rule out a host at exactly the greatest distance.
            allowed[bounded] = self.distances_from(centres) <= radii * (1 + 1e-9)
        for row, node in enumerate(nodes):
            if node.candidates is not None:
                is_candidate = np.zeros(len(self.ids), dtype=bool)
                is_candidate[[self.index[name] for name in node.candidates]] = True
                allowed[row] &= is_candidate
        allowed[:, self.sites :] = False  # A junction hosts nothing.

        answer = frozen(allowed)
        vars(self)["_last_allowed"] = (request, answer)
        return answer

    def distances_from(self, location: tuple[float, float] | Floats) -> Floats:
        """Return each node's distance from a location, or NaN if the node's own is unknown.

        Args:
            location: One location, or k of them in an array with the shape (k, 1, 2).

        Returns:
            An array with the shape (nodes,) or (k, nodes). It is in km on a geographic network.
        """
        geographic = self.substrate.coordinates == "geographic"
        return distances(np.asarray(location, dtype=float), self.locations, geographic)

    @cached_property
    def rows(self) -> LoadRows:
        """The layout of the ledger's loads. It is no part of the public interface."""
        return LoadRows(self.cpu, self.resources, self.bandwidth, self.ids, self.link_name)

    @cached_property
    def _sources_and_targets(self) -> tuple[Ints, Ints]:
        """The columns of `spans`, copied once so that `bincount` need not at every call."""
        return self.spans[:, 0].copy(), self.spans[:, 1].copy()

    @cached_property
    def _link_by_id(self) -> dict[str | None, int]:
        return {link.id: position for position, link in enumerate(self.physical.links)}

    @cached_property
    def _parallel_circuits(self) -> dict[int, tuple[int, ...]]:
        """All circuits of each pair of sites that has several, under the first of them."""
        by_first: dict[int, tuple[int, ...]] = {}
        for circuit in self.junctions:
            u, v = self.spans[circuit].tolist()
            first = self.neighbours[u][v]
            earlier = by_first.get(first, (first,))
            by_first[first] = (*earlier, circuit)
        return by_first


def _frozen_floats(amounts: list[float]) -> Floats:
    return frozen(np.array(amounts, dtype=float))


def _resource_capacities(nodes: Sequence[SubstrateNode]) -> dict[str, Floats]:
    """Return each node's capacity of every further resource that some node has."""
    kinds = {kind for node in nodes for kind in node.resources}
    capacities = {}
    for kind in sorted(kinds):
        capacities[kind] = _frozen_floats([node.resources.get(kind, 0.0) for node in nodes])
    return capacities


def _link_finder(
    neighbours: list[dict[int, int]], circuits: int, has_stubs: bool
) -> Callable[[Path], tuple[int, ...]]:
    """Make `cached_links_of`. It is not a method, so that a hit in its cache runs no Python."""

    @lru_cache(maxsize=CACHED_PATHS)
    def links_of(path: Path) -> tuple[int, ...]:
        # A negative first node would count from the end of the list.
        if len(path) < 2 or len(set(path)) < len(path) or path[0] < 0:
            raise ValueError(f"{path} is not a simple path of two or more nodes")
        try:
            links = [neighbours[u][v] for u, v in pairwise(path)]
        except (LookupError, TypeError):
            raise ValueError(f"path {path} uses a link that does not exist") from None
        if has_stubs:
            links = [link for link in links if link < circuits]
        return tuple(links)

    return links_of
