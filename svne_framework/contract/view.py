"""What a strategy may see of the network, and the scratch copy on which it may try things."""

from collections.abc import Callable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ..model import Allocation, Economics, Embedding, Request
from .network import Bools, Floats, Network, ReadOnly, frozen

if TYPE_CHECKING:
    import networkx as nx


class Trial(Protocol):
    """A private copy of the ledger. Nothing done here counts until a recovery returns it."""

    @property
    def view(self) -> "View":
        """The copy as it stands. Its `primary_room` is all free bandwidth."""

    def release(self, request_id: str) -> None:
        """Free all that a request holds."""

    def book(self, request: Request, allocation: Allocation) -> None:
        """Give a request this allocation in place of what it holds."""

    def embed(self, request: Request) -> Allocation | None:
        """Book a released request with the run's embedders; None if they refuse it."""


class State(Protocol):
    """The part of a ledger that a view reads."""

    network: Network
    economics: Economics
    time: float
    load: Floats
    primary_quota: Floats
    backup_quota: Floats
    down_links: frozenset[int]
    down_nodes: frozenset[int]
    embeddings: dict[str, Embedding]


class View(ReadOnly):
    """A read-only picture of the network now. It holds nothing about the future."""

    network: Network
    time: float
    down_links: frozenset[int]
    down_nodes: frozenset[int]
    embeddings: Mapping[str, Embedding]
    """The running requests by id, oldest first."""
    migration_cost: float
    primary_quota: Floats
    """α · b: what each link sets aside for primary flows."""
    blackboard: dict[str, Any]
    """Where the strategies of one run leave things for each other, under keys of their own."""
    _economics: Economics
    _load: Floats
    _backup_quota: Floats
    _trial: Callable[[], Trial]
    _eligible: list[tuple[Request, Bools]]

    def __init__(
        self, state: State, trial: Callable[[], Trial], blackboard: dict[str, Any]
    ) -> None:
        vars(self).update(
            network=state.network,
            time=state.time,
            down_links=state.down_links,
            down_nodes=state.down_nodes,
            embeddings=MappingProxyType(state.embeddings),
            migration_cost=state.economics.migration_cost,
            blackboard=blackboard,
            _economics=state.economics,
            _load=state.load,
            primary_quota=state.primary_quota,
            _backup_quota=state.backup_quota,
            _trial=trial,
            _eligible=[],
        )

    @cached_property
    def cpu(self) -> Floats:
        """R_N of equation (1): each node's residual CPU; 0 while it is down."""
        return self._residual(self.network.rows.cpu)

    @cached_property
    def resources(self) -> Mapping[str, Floats]:
        """As `cpu`, for each further resource that some node has."""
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
        """R_E of equation (2): each link's unbooked bandwidth; 0 while it is down."""
        free = np.maximum(self.network.bandwidth - self.primary - self.backup, 0.0)
        if self.down_links:
            free[list(self.down_links)] = 0.0
        return frozen(free)

    @cached_property
    def primary_room(self) -> Floats:
        """R_α: what the primary flows of an admission may take on each link."""
        return frozen(np.minimum(np.maximum(self.primary_quota - self.primary, 0.0), self.free))

    @cached_property
    def backup_room(self) -> Floats:
        """R_β: what is left of each link's backup quota."""
        return frozen(np.minimum(np.maximum(self._backup_quota - self.backup, 0.0), self.free))

    @cached_property
    def graph(self) -> "nx.Graph[int]":
        """A networkx graph of what is up. Its shape is frozen, and its attributes are the reader's.

        Nodes have `id`, `cpu` and `resources`; edges have `link`, `delay`, `free`,
        `primary_room` and `backup_room`.
        """
        from .graph import graph_of

        return graph_of(self)

    def __copy__(self) -> "View":
        """The same picture for another strategy, which gets a graph of its own."""
        twin = object.__new__(View)
        vars(twin).update(vars(self))
        vars(twin).pop("graph", None)
        return twin

    def eligible(self, request: Request) -> Bools:
        """Shape (virtual nodes, nodes): the hosts that are up, in bounds and large enough."""
        if not self._eligible or self._eligible[0][0] is not request:
            demands = np.array([node.cpu * (1 - 1e-9) for node in request.nodes])
            eligible = (self.cpu >= demands[:, None]) & self.network.allowed(request)
            for kind in request.resources:
                demands = np.array([n.resources.get(kind, 0.0) * (1 - 1e-9) for n in request.nodes])
                eligible &= self.resources.get(kind, 0.0) >= demands[:, None]
            if self.down_nodes:
                eligible[:, list(self.down_nodes)] = False
            self._eligible[:] = [(request, frozen(eligible))]
        return self._eligible[0][1]

    def revenue_rate(self, request: Request) -> float:
        """What a request pays for one unit of time."""
        return self._economics.revenue_rate(request)

    def unit_penalty(self, request: Request, link: int) -> float:
        """What one missing unit of `request.links[link]` costs for one unit of time."""
        return self._economics.unit_penalty(request, request.links[link])

    def penalty_rate(self, embedding: Embedding) -> float:
        """What a running request's missing bandwidth costs for one unit of time."""
        request = embedding.request
        return sum(self.unit_penalty(request, link) * gap for link, gap in embedding.missing)

    def trial(self) -> Trial:
        """A scratch copy of the ledger, for recoveries that re-embed."""
        return self._trial()
