"""The arrays of an observation that describe the substrate network, and their scales."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from svne_framework import Network, View
from svne_framework.toolkit import Floats, ShortestPaths

from ..observation import SMALL_NETWORK_SITES, Observation
from .sizes import Sizes

# A delay of this many average links is shown as 0.5.
USUAL_HOPS = 4
# The search for shortest paths needs positive lengths, and a link's delay may be 0.
LEAST_DELAY = 1e-300


def padded(values: Any, *shape: int, fill: float = 0.0) -> NDArray[np.float32]:
    """Put values at the start of a new array of this shape. The rest of it holds `fill`."""
    values = np.asarray(values)
    array = np.full(shape, fill, np.float32)
    array[tuple(slice(length) for length in values.shape)] = values
    return array


class Distances:
    """The least sum of link lengths from one site to each, found when it is first asked for."""

    def __init__(self, network: Network, lengths: Floats) -> None:
        self._network = network
        self._lengths = lengths
        self._by_origin: dict[int, Floats] = {}

    def from_site(self, site: int) -> Floats:
        """Return the distance to each site, whatever is full or down."""
        if site not in self._by_origin:
            sites = self._network.sites
            origins = np.arange(sites) if sites <= SMALL_NETWORK_SITES else np.array([site])
            distances = ShortestPaths(self._network, self._lengths, origins).to_all[:, :sites]
            self._by_origin.update(zip(origins.tolist(), distances, strict=True))
        return self._by_origin[site]


class NetworkArrays:
    """What an agent is shown of one network.

    Attributes:
        largest_capacities: The largest capacity of any site, for CPU and each further resource.
        largest_bandwidth: The largest bandwidth between two neighbouring sites.
        hops: The fewest hops between sites.
        delays: The least delays between sites.

    Raises:
        InputError: If the network is too large for the sizes.
    """

    def __init__(self, network: Network, sizes: Sizes) -> None:
        sizes.require_room_for(network)
        self._network = network
        self._sizes = sizes

        row_of_pair: dict[frozenset[int], int] = {}
        rows = []
        self._edges = np.full((sizes.links, 2), -1, np.int32)
        for pair in network.spans.tolist():
            row = row_of_pair.setdefault(frozenset(pair), len(row_of_pair))
            self._edges[row] = sorted(pair)
            rows.append(row)
        self._row_of_circuit = np.array(rows, np.intp)

        capacities = [network.cpu, *network.resources.values()]
        self.largest_capacities = np.array([capacity.max() or 1.0 for capacity in capacities])
        self.largest_bandwidth = self._summed_by_row(network.bandwidth).max() or 1.0
        self._largest_site_bandwidth = network.at_nodes(network.bandwidth).max() or 1.0
        self._circuits_by_row = np.maximum(self._summed_by_row(np.ones(network.circuits)), 1)

        circuit_delays = network.delay[: network.circuits]
        self._usual_delay = USUAL_HOPS * circuit_delays.mean() if circuit_delays.any() else 1.0
        self._link_delays = padded(np.ones(len(row_of_pair)), sizes.links)
        np.minimum.at(self._link_delays, self._row_of_circuit, self.shown_delay(circuit_delays))

        self.hops = Distances(network, np.ones(len(network.ends)))
        self.delays = Distances(network, network.delay + LEAST_DELAY)

    def shown_delay(self, delay: Any) -> Any:
        """Turn delays, which have no largest value, into values from 0 to 1 in the same order."""
        return delay / (delay + self._usual_delay)

    def free_resources(self, view: View) -> Floats:
        """Return what each site has left, with a column for CPU and for each further resource."""
        return np.column_stack([view.cpu, *view.resources.values()])[: self._network.sites]

    def arrays(self, view: View) -> Observation:
        """Return the arrays that stay the same while one request is placed."""
        network = self._network
        sizes = self._sizes
        down_nodes = np.zeros(sizes.sites, np.float32)
        down_nodes[list(view.down_nodes)] = 1
        down_circuits = np.zeros(network.circuits)
        down_circuits[list(view.down_links)] = 1
        down_shares = self._summed_by_row(down_circuits) / self._circuits_by_row
        room_shares = self._summed_by_row(view.primary_room) / self.largest_bandwidth
        return {
            "real_sites": padded(np.ones(network.sites), sizes.sites),
            "down_nodes": down_nodes,
            "edges": self._edges,
            "links": room_shares.astype(np.float32),
            "link_delays": self._link_delays,
            "down_links": down_shares.astype(np.float32),
            "remaining": np.array([view.requests_left], np.int32),
        }

    def site_rows(self, view: View, free_resources: Floats) -> NDArray[np.float32]:
        """Return the array `nodes`: each site's bandwidth, CPU and further resources."""
        network = self._network
        bandwidth = network.at_nodes(view.primary_room)[: network.sites]
        shares = np.column_stack(
            [bandwidth / self._largest_site_bandwidth, free_resources / self.largest_capacities]
        )
        return padded(shares.clip(0, 1), self._sizes.sites, 2 + self._sizes.resources)

    def _summed_by_row(self, amounts: Floats) -> Floats:
        of_circuits = amounts[: self._network.circuits]
        return np.bincount(self._row_of_circuit, of_circuits, self._sizes.links).astype(float)
