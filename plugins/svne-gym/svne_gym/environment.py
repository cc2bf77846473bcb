"""The environment. An episode is one run; a step places one virtual node or refuses its request."""

import io
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import gymnasium
import numpy as np

from svne_framework import (
    InputError,
    Network,
    NodeEmbedder,
    Placement,
    Rejection,
    Request,
    View,
    Workload,
    one_blas_thread,
)
from svne_framework.batch import Input, Plugin, Run, plan, write_whole
from svne_framework.reports import report_notes
from svne_framework.toolkit import Bools, distinct_hosts

from .agent import REFUSED
from .observation import Observation, Observer, host_of

# The most virtual nodes that a drawn request has, unless the scenario says otherwise.
DRAWN_NODES = 20
# Standard deviations by which another seed's random graph may have more links than the first's.
SPREAD = 10


class Outside(NodeEmbedder):
    """The agent's place in the policy. Only a recovery that re-embeds ever asks it."""

    name = "agent"

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        yield distinct_hosts(request, view)


class EmbeddingEnv(gymnasium.Env[Observation, Any]):
    """`reset(seed=n)` begins the run of `svne run --seed n`.

    `source` and `settings` are as for `svne_framework.run`. `links` is the link embedder, with or
    without `+RECOVERY`; by default hybrid if it is installed, and else shortest-path. `trace`
    names a file for each finished episode. `max_nodes` and `max_links` size the observations.
    """

    def __init__(
        self,
        source: Input = None,
        links: str | type | None = None,
        settings: Mapping[str, Any] | None = None,
        reward_scale: float = 1.0,
        trace: str | os.PathLike[str] | None = None,
        *,
        alpha: float | None = None,
        plugins: Iterable[Plugin] = (),
        max_nodes: int | None = None,
        max_links: int | None = None,
        render_mode: None = None,
    ) -> None:
        links = links or ("hybrid" if find_spec("svne_hybrid") else "shortest-path")
        parts: list[str | type] = [*links.split("+")] if isinstance(links, str) else [links]
        (self._job,) = plan(
            source,
            [[Outside, *parts]],
            [0],
            alpha=alpha,
            settings=settings,
            plugins=plugins,
        )
        self._scale, self._trace = reward_scale, trace
        built = self._job.build(quiet=True)
        report_notes(f"{self._job.source}: {note}" for note in built.notes)
        self._built: tuple[int, Workload] = 0, built.workload
        network, drawn = Network(built.workload.substrate), {entry.what for entry in built.drawn}
        largest, count = (
            max([len(r.nodes) for r in built.workload.requests], default=1),
            network.circuits,
        )
        if "requests" in drawn:
            scenario = self._job.describe()["scenario"]
            largest = scenario.get("requests.nodes", [DRAWN_NODES])[-1]
            if "substrate.nodes" in scenario:  # a random graph
                count = min(count + SPREAD * math.isqrt(count + 1), math.comb(network.sites, 2))
        self.max_nodes, self.max_links = max_nodes or largest, max_links or max(count, 1)
        self.observation_space = self._observer_of(network).space()
        self.action_space = gymnasium.spaces.Discrete(network.sites + 1)
        self._run: Run | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Without a seed, the episode's is drawn from the last one's stream; `info` names it."""
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        if seed != self._built[0]:
            self._built = seed, replace(self._job, seed=seed).build(quiet=True).workload
        workload = self._built[1]
        if any(len(request.nodes) > self.max_nodes for request in workload.requests):
            raise InputError(
                f"seed {seed} has a request of over {self.max_nodes} nodes: set max_nodes"
            )
        # Kept until the end, so that the file appears whole.
        self._events = None if self._trace is None else io.BytesIO()
        self._run, self._paid = Run(workload, self._job.policy, seed, self._events), 0.0
        self._observer = self._observer_of(self._run.view.network)
        self._observer.begin(self._run.next_request(), self._run.view)
        self._mask = self._observer.mask()
        return self._observer.observe(), {"action_mask": self._mask.copy(), "seed": seed}

    @one_blas_thread()
    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """The last action, and any outside the mask, refuses the request."""
        if not (run := self._run):
            raise gymnasium.error.ResetNeeded(
                "call reset() before the first step, and after the last"
            )
        observer, info, reward = self._observer, dict[str, Any](), 0.0
        request, host = observer.request, host_of(action, self._mask)
        if host is not None:
            observer.hosts.append(host)
        if request and (host is None or len(observer.hosts) == len(request.nodes)):
            step = run.decide(Rejection(REFUSED) if host is None else observer.hosts)
            info["accepted"] = step.rejection is None
            observer.begin(run.next_request(), run.view)
            reward, self._paid = self._scale * (run.profit - self._paid), run.profit
        if done := observer.request is None:
            info["result"], self._run = run.result().to_dict(), None
            if self._events is not None and self._trace is not None:
                with write_whole(self._trace) as file:
                    file.write(self._events.getvalue())
        self._mask = observer.mask()
        return observer.observe(), reward, done, False, info | {"action_mask": self._mask.copy()}

    def action_masks(self) -> Bools:
        """The mask as sb3-contrib asks for it."""
        return self._mask.astype(np.bool_)

    def _observer_of(self, network: Network) -> Observer:
        if network.circuits > self.max_links:
            raise InputError(f"the network has {network.circuits} links: set max_links to more")
        return Observer(network, self.max_nodes, self.max_links)
