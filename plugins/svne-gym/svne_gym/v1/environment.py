"""Embedding-v1, in which an agent places virtual nodes on svne's engine."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import cloudpickle
import gymnasium
import numpy as np

from svne_framework import InputError, Network, Workload
from svne_framework.batch import Input, Plugin, plan, write_whole
from svne_framework.reports import report_notes
from svne_framework.toolkit import Bools

from ..environment import link_strategies
from ..observation import Observation
from .episode import Episode, Question
from .network_arrays import NetworkArrays
from .outside import Outside
from .placing import NO_REQUEST, Placing
from .sizes import DEFAULT_MAX_NODES, DEFAULT_MAX_RESOURCES, Sizes

RENDER_MODES = ["rgb_array", "ansi"]


@lru_cache(maxsize=1)
def _report_once(source: str, notes: tuple[str, ...]) -> None:
    """Log the notes on an input, but not again for each copy in a vector environment."""
    report_notes(f"{source}: {note}" for note in notes)


class EmbeddingEnvV1(gymnasium.Env[Observation, Any]):
    """An environment whose episode is one run, and whose step places one virtual node.

    Action i puts the next virtual node on site i, and the last action refuses its request. The
    agent is asked whenever a node embedder would be, so also by a recovery that embeds a request
    anew. The rewards of an episode sum to its profit times `reward_scale`.

    Args:
        source: The input, as for `svne_framework.run`.
        links: The link embedder, with or without `+RECOVERY`. By default it is hybrid if that is
            installed, and else shortest-path.
        settings: Scenario settings and strategies' options, as for `svne_framework.run`.
        reward_scale: The factor from profit to reward.
        trace: A file to which each finished episode writes its trace.
        alpha: The primary share of each link. By default the link embedder chooses it.
        plugins: Python files and classes with further strategies.
        max_sites: The rows for sites in an observation. By default they are the network's number.
            With it, the spaces are the same on any network of up to so many sites.
        max_links: The rows for links. By default there is one for each pair of `max_sites` sites,
            but no more than 100 for each site.
        max_nodes: The rows for virtual nodes.
        max_resources: The columns for further resources, such as RAM.
        render_mode: What `render` returns: a picture for `rgb_array`, and a text for `ansi`.

    Raises:
        InputError: If a name, a setting or a file is at fault, or a size is too small.
    """

    metadata = {"render_modes": RENDER_MODES, "render_fps": 4}  # noqa: RUF012 - as Gymnasium has it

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
        max_sites: int | None = None,
        max_links: int | None = None,
        max_nodes: int = DEFAULT_MAX_NODES,
        max_resources: int = DEFAULT_MAX_RESOURCES,
        render_mode: str | None = None,
    ) -> None:
        if render_mode not in (None, *RENDER_MODES):
            raise InputError(f"render_mode: choose rgb_array or ansi, not {render_mode!r}")
        self.render_mode = render_mode
        policy = [Outside, *link_strategies(links)]
        (self._job,) = plan(source, [policy], [0], alpha=alpha, settings=settings, plugins=plugins)
        self._reward_scale = reward_scale
        self._trace_path = trace

        built = self._job.build(quiet=True)
        _report_once(self._job.source, tuple(built.notes))
        network = Network(built.workload.substrate)
        self._sizes = Sizes.choose(network, max_sites, max_links, max_nodes, max_resources)
        self._sizes.require_room_for(network)
        self._require_room_for_requests(built.workload)
        self.observation_space = self._sizes.observation_space()
        self.action_space = self._sizes.action_space()

        # The last workload is kept, as an agent often repeats a seed.
        self._workload = built.workload
        self._seed = 0
        self._episode: Episode | None = None
        self._rewarded_profit = 0.0
        # The actions of the episode under way. A copy of the environment plays them again.
        self._actions: list[int] | None = None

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
            InputError: If this seed's workload exceeds one of the sizes.
        """
        super().reset(seed=seed)
        self.close()
        if seed is None:
            seed = int(self.np_random.integers(2**31))
        if seed != self._seed:
            workload = replace(self._job, seed=seed).build(quiet=True).workload
            self._require_room_for_requests(workload)
            self._workload = workload
            self._seed = seed
        self._begin()
        return self._placing.observe(), {"action_mask": self._placing.mask.copy(), "seed": seed}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Place the next virtual node, or refuse its request.

        Args:
            action: A site's position. The last action, and any outside the mask, refuses.

        Returns:
            The observation, the reward, whether the run is over, False (no run is truncated), and
            an info. That has the `action_mask`, `accepted` if this step decided an arriving
            request, and the `result` after the last step.

        Raises:
            gymnasium.error.ResetNeeded: If no episode is under way.
        """
        episode = self._episode
        actions = self._actions
        if episode is None or actions is None:
            raise gymnasium.error.ResetNeeded(
                "call reset() before the first step, and after the last"
            )
        placing = self._placing
        placing.take(action)
        actions.append(self._sizes.sites if placing.is_refused else placing.hosts[-1])

        info: dict[str, Any] = {}
        reward = 0.0
        if placing.is_decided:
            self._actions = None  # if a strategy fails, the episode is over
            info = self._play_on(episode, placing)
            profit = episode.run.profit
            reward = self._reward_scale * (profit - self._rewarded_profit)
            self._rewarded_profit = profit
            if episode.result is None:
                self._actions = actions
        info["action_mask"] = self._placing.mask.copy()
        return self._placing.observe(), reward, "result" in info, False, info

    def action_masks(self) -> Bools:
        """Tell which actions are allowed now, in the form that sb3-contrib asks for.

        Returns:
            A truth value for each site, and a last one for refusing, which is always true.

        Raises:
            gymnasium.error.ResetNeeded: If no episode has begun.
        """
        return self._shown().mask.astype(np.bool_)

    def render(self) -> Any:
        """Show the network's load, what is down, and the request that is being placed.

        Returns:
            An array of height × width × 3 bytes, a text, or None, as `render_mode` says.

        Raises:
            gymnasium.error.ResetNeeded: If no episode has begun.
        """
        if self.render_mode is None:
            return None
        from .rendering import as_picture, as_text  # training needs none of its imports

        draw = as_text if self.render_mode == "ansi" else as_picture
        return draw(self._shown())

    def close(self) -> None:
        """End the episode under way, if any. `reset` begins another."""
        if self._episode is not None:
            self._episode.close()
        self._episode = None
        self._actions = None

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the run, which its seed and the actions so far determine."""
        state = vars(self) | {"_episode": None, "_network": None, "_placing": None}
        # The class of a strategy from a script or a plugin file cannot be imported by name.
        state["_job"] = cloudpickle.dumps(self._job)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Play the episode again, up to the step at which it was pickled."""
        vars(self).update(state)
        self._job = cloudpickle.loads(state["_job"])
        actions = self._actions
        if actions is not None:
            self._begin()
            for action in actions:
                self.step(action)

    def _begin(self) -> None:
        keeps_trace = self._trace_path is not None
        episode = Episode(self._workload, self._job.policy, self._seed, keeps_trace)
        self._network = NetworkArrays(episode.run.view.network, self._sizes)
        self._episode = episode
        self._actions = []
        self._rewarded_profit = 0.0
        self._show_question(episode)

    def _play_on(self, episode: Episode, placing: Placing) -> dict[str, Any]:
        """Answer the run with a decided request, and return what the step's info says of it."""
        info: dict[str, Any] = {}
        # A run in which no request has a host is over before its first step.
        if episode.question is not None:
            accepted_before = episode.accepted
            episode.answer(None if placing.is_refused else placing.hosts)
            if placing.view.time == placing.request.arrival:
                info["accepted"] = episode.accepted > accepted_before
        self._show_question(episode)
        if episode.result is not None:
            info["result"] = episode.result.to_dict()
            # The trace is kept in memory until now, so that its file appears whole.
            if self._trace_path is not None and episode.trace is not None:
                with write_whole(self._trace_path) as file:
                    file.write(episode.trace.getvalue())
        return info

    def _show_question(self, episode: Episode) -> None:
        request, view = episode.question or Question(NO_REQUEST, episode.run.view)
        self._placing = Placing(request, view, self._network, self._sizes)

    def _shown(self) -> Placing:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        return self._placing

    def _require_room_for_requests(self, workload: Workload) -> None:
        for request in workload.requests:
            if len(request.nodes) > self._sizes.nodes:
                raise InputError(
                    f"request {request.id!r} has {len(request.nodes):,} virtual nodes, "
                    f"but max_nodes is {self._sizes.nodes:,}"
                )
