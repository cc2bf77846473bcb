"""What a strategy may see of the network, and the scratch copy on which it may try things."""

from collections.abc import Callable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ..model import Allocation, Economics, Embedding, Request
from .arrays import Bools, Floats, ReadOnly, frozen
from .network import Network

if TYPE_CHECKING:
    import networkx as nx

# Rounding must not rule out a host that has exactly the amount asked for.
NEARLY_ALL = 1 - 1e-9


class Trial(Protocol):
    """A scratch copy of the ledger, the host's record of what each request holds.

    A recovery policy gets one from `view.trial()`, to try changes one after another. Nothing done
    here counts until `recover` returns it. This embeds a request anew, or else evicts it:

        trial = view.trial()
        trial.release(request.id)
        return {request.id: trial.embed(request)}
    """

    @property
    def view(self) -> "View":
        """A view of the copy as it stands. Ask for it again after each change.

        The primary quota does not hold here, so its `primary_room` is all free bandwidth.
        """

    def release(self, request_id: str) -> None:
        """Free all that the request with the id `request_id` holds.

        Raises:
            KeyError: No such request is booked in the copy.
        """

    def book(self, request: Request, allocation: Allocation) -> None:
        """Give `request` this `allocation`, in place of anything that it holds.

        An allocation that breaks the model or does not fit raises an error, which stops the run.
        """

    def embed(self, request: Request) -> Allocation | None:
        """Embed a released `request` with the run's node and link embedders, and book it.

        Returns:
            The new allocation, or None if the embedders refuse the request.
        """


class State(Protocol):
    """The part of a ledger that a view reads."""

    network: Network
    economics: Economics
    time: float
    requests_left: int
    load: Floats
    primary_quota: Floats
    backup_quota: Floats
    down_links: frozenset[int]
    down_nodes: frozenset[int]
    embeddings: dict[str, Embedding]


class View(ReadOnly):
    """A read-only picture of the network at this moment. It shows no future request or failure.

    The host passes one to each call of a strategy, and it is good for that call. To get one in a
    test, use `svne_framework.testing.situation`.

    Nodes and links are integers, which index the arrays: `view.cpu[node]`, `view.free[link]`. The
    arrays cannot be written to, so keep your own account in a copy, such as `view.free.copy()`.

    A node embedder chooses among `eligible(request)`. A link embedder keeps its primary flows
    within `primary_room`. Backup flows and detours must fit in `free`; a strategy that heeds the
    backup quota keeps them within `backup_room`. Symbols and equation numbers are those of Rahman,
    Aib and Boutaba, Survivable Virtual Network Embedding (2010).

    Attributes:
        network: The graph and its capacities, which never change.
        time: The present time of the run.
        requests_left: How many of the run's requests have not been accepted or refused yet. One
            that is arriving counts among them.
        down_links: The links that are down, also those of the nodes that are down.
        down_nodes: The nodes that are down.
        embeddings: The running requests by id, oldest first.
        migration_cost: What it costs to move one virtual node to another host.
        primary_quota: α · b, the bandwidth that each link sets aside for primary flows. The rest
            of its bandwidth is its backup quota.
        blackboard: A dict in which the strategies of one run leave things for each other, under
            keys of their own.
    """

    network: Network
    time: float
    requests_left: int
    down_links: frozenset[int]
    down_nodes: frozenset[int]
    embeddings: Mapping[str, Embedding]
    migration_cost: float
    primary_quota: Floats
    blackboard: dict[str, Any]
    _economics: Economics
    _load: Floats
    _backup_quota: Floats
    _trial: Callable[[], Trial]
    # The last answer of `eligible`. It is in a list so that the copies of a view share it.
    _last_eligible: list[tuple[Request, Bools]]

    def __init__(
        self, state: State, trial: Callable[[], Trial], blackboard: dict[str, Any]
    ) -> None:
        """Take a picture of a ledger. Only the host calls this."""
        vars(self).update(
            network=state.network,
            time=state.time,
            requests_left=state.requests_left,
            down_links=state.down_links,
            down_nodes=state.down_nodes,
            embeddings=MappingProxyType(state.embeddings),
            migration_cost=state.economics.migration_cost,
            primary_quota=state.primary_quota,
            blackboard=blackboard,
            _economics=state.economics,
            _load=state.load,
            _backup_quota=state.backup_quota,
            _trial=trial,
            _last_eligible=[],
        )

    @cached_property
    def cpu(self) -> Floats:
        """Each node's residual CPU, R_N of equation (1). It is 0 while the node is down."""
        return self._residual(self.network.rows.cpu)

    @cached_property
    def resources(self) -> Mapping[str, Floats]:
        """For each further resource, such as RAM, each node's residual amount; 0 if it is down."""
        blocks = self.network.rows.resources
        return MappingProxyType({kind: self._residual(rows) for kind, rows in blocks.items()})

    def _residual(self, rows: slice) -> Floats:
        residual = np.maximum(self.network.rows.capacity[rows] - self._load[rows], 0.0)
        if self.down_nodes:
            residual[list(self.down_nodes)] = 0.0
        return frozen(residual)

    @cached_property
    def primary(self) -> Floats:
        """Each link's load of primary flows."""
        return self._load[self.network.rows.primary]

    @cached_property
    def backup(self) -> Floats:
        """Each link's load of backup flows and detours."""
        return self._load[self.network.rows.backup]

    @cached_property
    def free(self) -> Floats:
        """Each link's unbooked bandwidth, R_E of equation (2). It is 0 while the link is down."""
        free = np.maximum(self.network.bandwidth - self.primary - self.backup, 0.0)
        if self.down_links:
            free[list(self.down_links)] = 0.0
        return frozen(free)

    @cached_property
    def primary_room(self) -> Floats:
        """What a new request's primary flows may take on each link, R_α. It is at most `free`."""
        unused_quota = np.maximum(self.primary_quota - self.primary, 0.0)
        return frozen(np.minimum(unused_quota, self.free))

    @cached_property
    def backup_room(self) -> Floats:
        """What is left of each link's backup quota, R_β. It is at most `free`."""
        unused_quota = np.maximum(self._backup_quota - self.backup, 0.0)
        return frozen(np.minimum(unused_quota, self.free))

    @cached_property
    def graph(self) -> "nx.Graph[int]":
        """The nodes and links that are up, as a networkx graph.

        Nodes have the attributes `id`, `cpu` and `resources`. Edges have `link`, `delay`, `free`,
        `primary_room` and `backup_room`. Each strategy gets a graph of its own, and may change
        these attributes. To add or remove nodes or edges, take `view.graph.copy()`.
        """
        from .graph import graph_of  # networkx is slow to import

        return graph_of(
            self.network,
            cpu=self.cpu,
            resources=self.resources,
            edge_attributes={
                "delay": self.network.delay,
                "free": self.free,
                "primary_room": self.primary_room,
                "backup_room": self.backup_room,
            },
            down_nodes=self.down_nodes,
            down_links=self.down_links,
        )

    def __copy__(self) -> "View":
        """Return the same picture for another strategy, which gets a graph of its own."""
        copy = object.__new__(View)
        vars(copy).update(vars(self))
        vars(copy).pop("graph", None)
        return copy

    def eligible(self, request: Request) -> Bools:
        """Tell which nodes can host each virtual node of `request` now.

        A host is eligible if it is up, has enough CPU and further resources left, and meets the
        virtual node's location bound and list of candidates.

        Returns:
            A read-only array with the shape (virtual nodes, nodes). The hosts for
            `request.nodes[i]` are `numpy.flatnonzero(eligible[i])`.
        """
        if self._last_eligible:
            last_request, answer = self._last_eligible[0]
            if last_request is request:
                return answer

        needs = np.array([node.cpu * NEARLY_ALL for node in request.nodes])
        eligible = (self.cpu >= needs[:, None]) & self.network.allowed(request)
        for kind in request.resources:
            needs = np.array([node.resources.get(kind, 0.0) * NEARLY_ALL for node in request.nodes])
            eligible &= self.resources.get(kind, 0.0) >= needs[:, None]
        if self.down_nodes:  # Their residuals are 0, but that is enough for a need of 0.
            eligible[:, list(self.down_nodes)] = False

        answer = frozen(eligible)
        self._last_eligible[:] = [(request, answer)]
        return answer

    def revenue_rate(self, request: Request) -> float:
        """Return what `request` pays for one unit of time, by equation (5)."""
        return self._economics.revenue_rate(request)

    def unit_penalty(self, request: Request, link: int) -> float:
        """Return what one missing unit of a virtual link's bandwidth costs for one unit of time.

        Args:
            request: The request that has the virtual link.
            link: The virtual link's position in `request.links`.
        """
        return self._economics.unit_penalty(request, request.links[link])

    def penalty_rate(self, embedding: Embedding) -> float:
        """Return what the bandwidth that `embedding` is missing costs for one unit of time."""
        request = embedding.request
        return sum(self.unit_penalty(request, link) * amount for link, amount in embedding.missing)

    def trial(self) -> Trial:
        """Return a new scratch copy of the ledger, on which a recovery can re-embed requests."""
        return self._trial()
