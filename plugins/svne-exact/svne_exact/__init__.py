"""The exact embedder: a yardstick for heuristics, on small requests."""

from collections.abc import Iterator
from typing import Literal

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


class Exact(NodeEmbedder, LinkEmbedder):
    """The least bandwidth × hops for one request, by a joint MILP; for small requests."""

    name = "exact"
    time_limit: float = option(10.0, "seconds for one MILP", minimum=0.001, maximum=1e6)
    on_timeout: Literal["stop", "best"] = option(
        "stop", "end the run, or go on with the best found, which then depends on the clock"
    )

    def setup(self) -> None:
        require_solver()
        self._joint: tuple[Request, View, Optimum] | None = None

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        distinct_hosts(request, view)  # for its account of which hosts are lacking
        hosting = Hosting(request, view)
        strain = hosting.strain() if hosting.kinds else None
        optimum = self._solve(request, view, view.eligible(request), strain)
        self._joint = request, view, optimum
        yield optimum.hosts

    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> list[Flow]:
        if self._joint and self._joint[:2] == (request, view) and self._joint[2].hosts == hosts:
            return self._joint[2].flows
        pinned = np.arange(len(view.network.ids)) == np.array(hosts)[:, None]
        return self._solve(request, view, pinned).flows

    def _solve(
        self, request: Request, view: View, eligible: Bools, strain: Floats | None = None
    ) -> Optimum:
        network, room = view.network, view.primary_room
        try:
            optimum = cheapest_embedding(network, request, eligible, room, self.time_limit, strain)
        except TimeoutError as error:
            self._time_is_up(request)
            raise Rejection("time limit", str(error)) from None
        if optimum is None:
            raise Rejection("bandwidth", "no embedding fits the links' room and the delay bounds")
        if not optimum.proven:
            self._time_is_up(request)
        return optimum

    def _time_is_up(self, request: Request) -> None:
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
