"""Embedding-v0, which stays as it is so that the agents trained in it keep working."""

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
LINK_COUNT_DEVIATIONS = 10


class Outside(NodeEmbedder):
    """The agent's place in the policy. Only a recovery that re-embeds ever asks it."""

    name = "agent"

    def place(self, request: Request, view: View) -> Iterator[Placement]:
        """Yield any valid placement."""
        yield distinct_hosts(request, view)


class EmbeddingEnv(gymnasium.Env[Observation, Any]):
    """An environment whose episode is one run, and whose step places one virtual node.

    Action i puts the next virtual node on site i, and the last action refuses its request. The
    rewards of an episode sum to its profit times `reward_scale`.

    Args:
        source: The input, as for `svne_framework.run`.
        links: The link embedder, with or without `+RECOVERY`. By default it is hybrid if that is
            installed, and else shortest-path.
        settings: Scenario settings and strategies' options, as for `svne_framework.run`.
        reward_scale: The factor from profit to reward.
        trace: A file to which each finished episode writes its trace.
        alpha: The primary share of each link. By default the link embedder chooses it.
        plugins: Python files and classes with further strategies.
        max_nodes: The rows for virtual nodes in an observation. By default any request fits.
        max_links: The rows for links in an observation. By default any seed's network should fit.
        render_mode: Always None, as the environment draws nothing.

    Raises:
        InputError: If a name, a setting or a file is at fault, or `max_links` is too small.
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
        policy = [Outside, *link_strategies(links)]
        (self._job,) = plan(source, [policy], [0], alpha=alpha, settings=settings, plugins=plugins)
        self._reward_scale = reward_scale
        self._trace_path = trace
        self._run: Run | None = None

        built = self._job.build(quiet=True)
        report_notes(f"{self._job.source}: {note}" for note in built.notes)
        # The last workload is kept, as an agent often repeats a seed.
        self._workload = built.workload
        self._workload_seed = 0
        network = Network(built.workload.substrate)

        # The spaces are fixed, so they need room for what other seeds may draw.
        most_nodes = max((len(request.nodes) for request in built.workload.requests), default=1)
        most_links = network.circuits
        if any(drawn.what == "requests" for drawn in built.drawn):
            scenario = self._job.describe()["scenario"]
            most_nodes = scenario.get("requests.nodes", [DRAWN_NODES])[-1]
            is_random_graph = "substrate.nodes" in scenario
            if is_random_graph:
                most_links = _most_links_of_any_seed(network)
        self.max_nodes = max_nodes or most_nodes
        self.max_links = max_links or max(most_links, 1)
        self.observation_space = self._observer_of(network).space()
        self.action_space = gymnasium.spaces.Discrete(network.sites + 1)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode, which is the run that `svne run --seed` makes.

        Args:
            seed: The run's seed. By default it is drawn from the stream of the last one given.
            options: Ignored. It is part of Gymnasium's interface.

        Returns:
            The first observation, and an info with the `action_mask` and the `seed`.

        Raises:
            InputError: If this seed's workload exceeds `max_nodes` or `max_links`.
        """
        super().reset(seed=seed)
        if seed is None:
            seed = int(self.np_random.integers(2**31))
        if seed != self._workload_seed:
            self._workload = replace(self._job, seed=seed).build(quiet=True).workload
            self._workload_seed = seed
        if any(len(request.nodes) > self.max_nodes for request in self._workload.requests):
            raise InputError(
                f"seed {seed} has a request of over {self.max_nodes} nodes: set max_nodes"
            )

        # The trace is kept in memory until the end, so that its file appears whole.
        self._trace_buffer = None if self._trace_path is None else io.BytesIO()
        self._run = Run(self._workload, self._job.policy, seed, self._trace_buffer)
        self._rewarded_profit = 0.0
        self._observer = self._observer_of(self._run.view.network)
        self._observer.begin(self._run.next_request(), self._run.view)
        self._mask = self._observer.mask()
        return self._observer.observe(), {"action_mask": self._mask.copy(), "seed": seed}

    @one_blas_thread()
    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Place the next virtual node, or refuse its request.

        Args:
            action: A site's position. The last action, and any outside the mask, refuses.

        Returns:
            The observation, the reward, whether the run is over, False (no run is truncated), and
            an info. That has the `action_mask`, `accepted` if this step decided a request, and the
            `result` after the last step.

        Raises:
            gymnasium.error.ResetNeeded: If no episode is under way.
        """
        run = self._run
        if run is None:
            raise gymnasium.error.ResetNeeded(
                "call reset() before the first step, and after the last"
            )
        observer = self._observer
        request = observer.request
        host = host_of(action, self._mask)
        is_refused = host is None
        if host is not None:
            observer.hosts.append(host)

        info: dict[str, Any] = {}
        reward = 0.0
        if request is not None and (is_refused or len(observer.hosts) == len(request.nodes)):
            decision = run.decide(Rejection(REFUSED) if is_refused else observer.hosts)
            info["accepted"] = decision.rejection is None
            # Move on first, so that the reward has the penalties up to the next request.
            observer.begin(run.next_request(), run.view)
            profit = run.profit
            reward = self._reward_scale * (profit - self._rewarded_profit)
            self._rewarded_profit = profit

        is_over = observer.request is None
        if is_over:
            info["result"] = run.result().to_dict()
            self._run = None
            self._write_trace()
        self._mask = observer.mask()
        info["action_mask"] = self._mask.copy()
        return observer.observe(), reward, is_over, False, info

    def action_masks(self) -> Bools:
        """Tell which actions are allowed now, in the form that sb3-contrib asks for.

        Returns:
            A truth value for each site, and a last one for refusing, which is always true.
        """
        return self._mask.astype(np.bool_)

    def _observer_of(self, network: Network) -> Observer:
        if network.circuits > self.max_links:
            raise InputError(f"the network has {network.circuits} links: set max_links to more")
        return Observer(network, self.max_nodes, self.max_links)

    def _write_trace(self) -> None:
        if self._trace_path is not None and self._trace_buffer is not None:
            with write_whole(self._trace_path) as file:
                file.write(self._trace_buffer.getvalue())


def link_strategies(links: str | type | None) -> list[str | type]:
    """List the link embedder, and the recovery policy if `links` names one."""
    if not links:
        return ["hybrid" if find_spec("svne_hybrid") else "shortest-path"]
    if isinstance(links, str):
        return list(links.split("+"))
    return [links]


def _most_links_of_any_seed(network: Network) -> int:
    """Estimate generously how many links another seed's random graph may have."""
    standard_deviation = math.isqrt(network.circuits + 1)
    full_mesh = math.comb(network.sites, 2)
    return min(network.circuits + LINK_COUNT_DEVIATIONS * standard_deviation, full_mesh)
