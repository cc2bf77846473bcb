import copy
import gc
import json
import pickle
import threading

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from hypothesis import given, settings
from support import (
    network,
    outage,
    pinned,
    random_workload,
    seeds,
    two_on_one_link,
    with_chains,
    with_circuits,
)
from support.replay import replay

import svne_framework as svne
from svne_gym import AgentEmbedderV1

NAME = "svne_gym:Embedding-v1"
SMALL = {"requests.count": 12, "substrate.nodes": 15, "requests.nodes": [2, 4]}


def nearest(seen):
    score = seen["nodes"][:, 1] + seen["slack"] - seen["distance"] * seen["remaining"][0] % 3
    return np.append(np.where(seen["action_mask"][:-1], score, -np.inf), -1e9).argmax()


def play_on(env, seen):
    """Plays to the end with `nearest`, and returns what was seen, the rewards and the result."""
    observations, rewards, done = [], [], False
    while not done:
        assert seen in env.observation_space
        assert (env.unwrapped.action_masks() == seen["action_mask"]).all()
        observations.append(seen)
        seen, reward, done, _, info = env.step(nearest(seen))
        rewards.append(reward)
    assert seen in env.observation_space
    return observations, rewards, info["result"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("source", [None, two_on_one_link()], ids=["drawn", "given"])
def test_gymnasium_s_own_checks(source):
    check_env(gymnasium.make(NAME, source=source, settings=None if source else SMALL).unwrapped)


def test_the_worked_example_step_by_step():
    workload = two_on_one_link(outage(0.5, 9, "CB"), outage(10, 5, "AB"))
    env = gymnasium.make(NAME, source=workload, max_sites=5, max_nodes=2)
    seen, _ = env.reset(seed=0)
    assert seen["action_mask"].tolist() == [1, 0, 0, 0, 0, 1]
    assert seen["real_sites"].tolist() == [1, 1, 1, 1, 0]
    assert seen["remaining"].tolist() == [2]
    # The link's penalty is 10, and the request pays 50.
    assert seen["penalties"][0, 1] == pytest.approx(10 / (10 + 50))
    seen, reward, *_ = env.step(0)
    assert (reward, seen["placement"].tolist()) == (0, [0, -1])
    assert seen["nodes"][:, 1].tolist() == pytest.approx([0.95, 1, 1, 1, 0])
    seen, reward, _, _, info = env.step(1)
    assert (reward, info["accepted"], seen["remaining"].tolist()) == (100 * 50, True, [1])
    assert seen["down_links"][:5].tolist() == [0, 0, 1, 0, 0]
    assert seen["links"][:5].tolist() == pytest.approx([0.4, 0.8, 0, 0.8, 0.8])
    env.step(0)
    seen, reward, done, *_ = env.step(1)
    assert (reward, done, seen["remaining"].tolist()) == (100 * 40 - 37.5, True, [0])


def test_a_chain_shows_its_bounds_and_may_share_a_host():
    delays = {"AB": {"delay": 3}, "BC": {"delay": 4}, "CD": {"delay": 2}}
    nodes = (
        svne.VirtualNode("in", 0, candidates=("A",)),
        svne.VirtualNode("f", 60),
        svne.VirtualNode("g", 60),
        svne.VirtualNode("out", 0, candidates=("C",)),
    )
    links = (
        svne.VirtualLink("in", "f", 1, 12),
        svne.VirtualLink("f", "g", 1),
        svne.VirtualLink("g", "out", 1),
    )
    chain = svne.Chain(("in", "f", "g", "out"), 10)
    request = svne.Request("r", 0, 1, nodes, links, colocate=True, chains=(chain,))
    env = gymnasium.make(NAME, source=svne.Workload(network("AB BC CD", **delays), (request,)))
    env.reset(seed=0)
    seen, *_ = env.step(0)
    # The mean link takes 3, so a delay of 12 is shown as a half.
    assert seen["delay_bounds"][1, :3].tolist() == [0.5, 1, 1]
    assert seen["chain_bounds"][1, :4].tolist() == pytest.approx([10 / 22, 1, 10 / 22, 1])
    # Through A, B or C the chain takes 7 of its 10, and through D it takes 11.
    assert seen["slack"].tolist() == pytest.approx([0.3, 0.3, 0.3, 0])
    assert seen["action_mask"].tolist() == [1, 1, 1, 1, 1]
    seen, *_ = env.step(1)
    assert seen["action_mask"].tolist() == [1, 0, 1, 1, 1]


@pytest.mark.parametrize("links", ["hybrid", "blind", "adaptive", "first-path+blind"])
@settings(max_examples=max(5, settings.default.max_examples // 5))
@given(seeds)
def test_an_agent_sees_and_earns_the_same_as_a_node_embedder(tmp_path_factory, links, seed):
    workload = with_chains(with_circuits(random_workload(seed), seed), seed)
    trace = tmp_path_factory.mktemp("t") / "t"
    env = gymnasium.make(NAME, source=workload, links=links, trace=trace, reward_scale=0.5)
    observations, rewards, result = play_on(env, env.reset(seed=seed)[0])
    in_run = []

    class Nearest(AgentEmbedderV1):
        name = "agent"

        def act(self, observation, mask):
            in_run.append(observation)
            return nearest(observation)

    assert result == svne.run(workload, (Nearest, *links.split("+")), seed=seed).to_dict()
    assert not in_run or data_equivalence(observations, in_run, exact=True)
    header, *events = map(json.loads, trace.read_text().splitlines())
    earned = replay(workload, header["alpha"], events, False)["profit"]
    assert 2 * sum(rewards) == pytest.approx(earned, rel=1e-6, abs=1e-3)


def test_a_recovery_that_embeds_anew_asks_the_agent():
    env = gymnasium.make(NAME, source=two_on_one_link(), links="blind")
    observations, _, result = play_on(env, env.reset(seed=0)[0])
    assert [seen["request"][5] for seen in observations] == [0] * 4 + [1] * 4
    assert result["penalty"] == 0


def test_max_sites_gives_the_same_spaces_on_any_network():
    with_ram_and_circuits = with_circuits(random_workload(3), 3)
    sources = [two_on_one_link(), with_ram_and_circuits, "sndlib/polska"]
    envs = [gymnasium.make(NAME, source=source, max_sites=15) for source in sources]
    envs.append(gymnasium.make(NAME, settings=SMALL))
    for env in envs:
        assert env.observation_space == envs[0].observation_space
        assert env.action_space == gymnasium.spaces.Discrete(16)
        assert env.reset(seed=5)[0] in env.observation_space


@pytest.mark.parametrize("size", ["max_sites", "max_links", "max_nodes"])
def test_a_size_that_is_too_small_is_named(size):
    with pytest.raises(svne.InputError, match=f"but {size} is 1"):
        gymnasium.make(NAME, source=two_on_one_link(), **{size: 1})


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("steps", [0, 5, 23])
def test_a_copy_goes_on_as_the_original_does(duplicate, steps):
    env = duplicate(gymnasium.make(NAME, links="blind", settings=SMALL | {"failures.gamma": 20}))
    seen, _ = env.reset(seed=1)
    for _ in range(steps):
        seen, *_ = env.step(nearest(seen))
    twin = duplicate(env)
    assert data_equivalence(play_on(twin, seen), play_on(env, seen), exact=True)
    assert duplicate(env).reset()[1]["seed"] == env.reset()[1]["seed"]


def test_rendering_shows_the_choice_and_the_failure():
    workload = two_on_one_link(outage(0, 9, "CB"))
    text = gymnasium.make(NAME, source=workload, render_mode="ansi")
    text.reset(seed=0)
    text.step(0)
    lines = text.render().splitlines()
    assert lines[0] == "Time 0: node 2 of 2 of request r1. Requests left: 2."
    assert lines[2].split() == ["0", "A", "100", "240", "hosts", "a"]
    assert lines[3].endswith("allowed")
    assert lines[-1] == "Links that are down: C–B"

    picture = gymnasium.make(NAME, source=workload, render_mode="rgb_array")
    picture.reset(seed=0)
    before = picture.render()
    picture.step(0)
    assert (before.shape, before.dtype) == ((512, 640, 3), np.uint8)
    assert (before == (213, 60, 0)).all(axis=2).any()
    assert (picture.render() != before).any()


def test_a_run_without_any_choice_ends_at_its_first_step():
    workload = svne.Workload(network("AB", cpu=1), (pinned("r", "AB", 1),))
    env = gymnasium.make(NAME, source=workload)
    _, rewards, result = play_on(env, env.reset(seed=0)[0])
    assert (rewards, result["accepted"]) == ([0], 0)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_a_strategy_s_error_reaches_the_caller():
    class Broken(svne.LinkEmbedder):
        name = "broken"

        def route(self, request, hosts, view, paths):
            raise KeyError("lost")

    env = gymnasium.make(NAME, source=two_on_one_link(), links=Broken)
    env.reset(seed=0)
    env.step(0)
    with pytest.raises(svne.StrategyError, match="lost"):
        env.step(1)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_unfinished_episodes_leave_no_thread():
    before = set(threading.enumerate())
    env = gymnasium.make(NAME, source=two_on_one_link())
    for seed in range(3):
        env.reset(seed=seed)
    (thread,) = set(threading.enumerate()) - before
    del env
    gc.collect()
    thread.join(30)
    assert not thread.is_alive()


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments(mode):
    context = {"context": "spawn"} if mode == "async" else None
    envs = gymnasium.make_vec(NAME, 2, mode, context, settings=SMALL, render_mode="rgb_array")
    (seen, _), profits = envs.reset(seed=3), []
    for _ in range(100):
        actions = [nearest({key: seen[key][row] for key in seen}) for row in range(2)]
        seen, *_, info = envs.step(actions)
        profits += info["result"]["profit"][info["_result"]].tolist() if "result" in info else []
    assert len(envs.render()) == 2
    envs.close()
    alone = gymnasium.make(NAME, settings=SMALL)
    assert play_on(alone, alone.reset(seed=4)[0])[2]["profit"] in profits


@pytest.mark.parametrize("kind", ["DummyVecEnv", "SubprocVecEnv"])
def test_stable_baselines_vector_environments(kind):
    vectors = pytest.importorskip("stable_baselines3.common.vec_env")
    from stable_baselines3.common.env_util import make_vec_env

    arguments = {"env_kwargs": {"settings": SMALL}, "vec_env_cls": getattr(vectors, kind)}
    envs = make_vec_env(NAME, 2, seed=3, **arguments)
    seen, finished = envs.reset(), 0
    assert len(envs.get_attr("action_masks")) == 2  # this pickles each environment
    for _ in range(100):
        assert (np.array(envs.env_method("action_masks")) == seen["action_mask"]).all()
        seen, _, done, _ = envs.step(seen["action_mask"].argmax(axis=1))
        finished += done.sum()
    assert finished > 2
    assert envs.render().shape[2] == 3
    envs.close()
