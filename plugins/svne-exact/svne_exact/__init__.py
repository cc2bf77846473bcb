"""The exact embedder: a yardstick for heuristics, on small requests."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from svne_framework import (
    Flow,
    LinkEmbedder,
    NodeEmbedder,
    Paths,
    Placement,
    Rejection,
    Request,
    SolverError,
    View,
    hookimpl,
    option,
)
from svne_framework.toolkit import Bools, Floats, Hosting, distinct_hosts, require_solver

from .milp import Optimum
from .refinement import cheapest_embedding

__all__ = ["Exact"]


class _JointSolution(NamedTuple):
    """The optimum that `place` found, kept so that `route` need not solve again."""

    request: Request
    view: View
    optimum: Optimum


class Exact(NodeEmbedder, LinkEmbedder):
    """The least bandwidth × hops for one request, by a joint MILP; for small requests."""

    name = "exact"
    knows_shared_hosts = True
    knows_chains = True
    time_limit: float = option(10.0, "seconds for one MILP", minimum=0.001, maximum=1e6)
    on_timeout: Literal["stop", "best"] = option(
        "stop", "end the run, or go on with the best found, which then depends on the clock"
    )

    def setup(self) -> None:
        """Load the LP solver, and raise SolverError if it is not installed."""
        require_solver()
        self._joint: _JointSolution | None = None

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        """Find the cheapest embedding, with hosts and paths chosen together.

        Args:
            request: The request to place.
            view: The network's present state.

        Yields:
            One placement: the host of each virtual node.

        Raises:
            Rejection: The request does not fit.
            SolverError: The time limit was reached, and `on_timeout` is "stop".
        """
        if not request.colocate:
            # This raises a Rejection that says which hosts are lacking, which the MILP cannot tell.
            distinct_hosts(request, view)
        hosting = Hosting(request, view)
        strain = hosting.strain() if hosting.kinds else None
        optimum = self._solve(request, view, view.eligible(request), strain, hosting)
        self._joint = _JointSolution(request, view, optimum)
        yield optimum.hosts

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        """Find the cheapest flows between the given hosts.

        Args:
            request: The request to route.
            hosts: The host of each virtual node.
            view: The network's present state.
            paths: Unused, as the MILP considers every path.

        Returns:
            The primary flows.

        Raises:
            Rejection: The request does not fit.
            SolverError: The time limit was reached, and `on_timeout` is "stop".
        """
        joint = self._joint
        if joint and (joint.request, joint.view, joint.optimum.hosts) == (request, view, hosts):
            return joint.optimum.flows
        only_given_host = np.arange(len(view.network.ids)) == np.array(hosts)[:, None]
        return self._solve(request, view, only_given_host).flows

    def _solve(
        self,
        request: Request,
        view: View,
        eligible: Bools,
        strain: Floats | None = None,
        hosting: Hosting | None = None,
    ) -> Optimum:
        """Solve the MILP, and turn a lack of room or time into a Rejection."""
        try:
            optimum = cheapest_embedding(
                view.network, request, eligible, view.primary_room, self.time_limit, strain, hosting
            )
        except TimeoutError as error:
            self._time_is_up(request)
            raise Rejection("time limit", str(error)) from None
        if optimum is None:
            room = "the hosts' and the links' room" if request.colocate else "the links' room"
            raise Rejection("bandwidth", f"no embedding fits {room} and the delay bounds")
        if not optimum.proven:
            self._time_is_up(request)
        return optimum

    def _time_is_up(self, request: Request) -> None:
        """End the run, unless the user has accepted results that depend on the clock."""
        if self.on_timeout == "stop":
            raise SolverError(
                f"no proven optimum for {len(request.nodes)} virtual nodes in {self.time_limit:g} "
                "s; use smaller requests, raise exact.time_limit, or set exact.on_timeout=best"
            )


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [Exact]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [Exact]
