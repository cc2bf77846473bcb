import json

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from support import outage, random_workload, seeds, two_on_one_link, with_circuits
from support.replay import replay

import svne_framework as svne
from svne_gym import AgentEmbedder

# Gymnasium points to the newer version at each `make`.
OUT_OF_DATE = "ignore:.*Embedding-v0 is out of date"
pytestmark = pytest.mark.filterwarnings(OUT_OF_DATE)

NAME = "svne_gym:Embedding-v0"
SMALL = {"requests.count": 12, "substrate.nodes": 15, "requests.nodes": [2, 4]}


def episode(env, act, seed):
    (seen, info), rewards, done = env.reset(seed=seed), [], False
    while not done:
        assert seen in env.observation_space
        assert (env.unwrapped.action_masks() == info["action_mask"]).all()
        seen, reward, done, truncated, info = env.step(act(seen, info["action_mask"]))
        rewards.append(reward)
        assert not truncated
    return rewards, info["result"]


def nearest(seen, mask):
    score = seen["nodes"][:, 0] - seen["distance"] - seen["down_links"].sum() * seen["nodes"][:, -1]
    return np.append(np.where(mask[:-1], score, -np.inf), -1e9).argmax()


@pytest.mark.filterwarnings("error", OUT_OF_DATE)
@pytest.mark.parametrize("source", [None, two_on_one_link()], ids=["drawn", "given"])
def test_gymnasium_s_own_checks(source):
    check_env(gymnasium.make(NAME, source=source, settings=None if source else SMALL).unwrapped)


def test_the_worked_example_step_by_step():
    env = gymnasium.make(NAME, source=two_on_one_link(outage(0.5, 9, "CB"), outage(10, 5, "AB")))
    seen, info = env.reset(seed=0)
    assert info["action_mask"].tolist() == [1, 0, 0, 0, 1]
    assert seen["request_links"].ravel().tolist() == pytest.approx([0, 0.4, 0.4, 0])
    seen, reward, *_ = env.step(0)
    assert (reward, seen["placement"].tolist(), seen["distance"].tolist()) == (
        0,
        [0, -1],
        [0, *[1 / 8] * 3],
    )
    seen, reward, *_ = env.step(1)
    assert (reward, seen["down_links"].tolist()) == (100 * 50, [0, 0, 1, 0, 0])
    assert seen["links"].tolist() == pytest.approx([0.4, 0.8, 0, 0.8, 0.8])
    assert seen["edges"].tolist() == [[0, 1], [0, 2], [2, 1], [0, 3], [3, 1]]
    env.step(0)
    assert env.step(1)[1:3] == (100 * 40 - 37.5, True)


@pytest.mark.parametrize("links", ["hybrid", "blind", "adaptive", "first-path+none"])
@settings(max_examples=max(5, settings.default.max_examples // 8))
@given(seeds)
def test_rewards_sum_to_the_profit_that_the_trace_earns(tmp_path_factory, links, seed):
    workload, trace = with_circuits(random_workload(seed), seed), tmp_path_factory.mktemp("t") / "t"
    env = gymnasium.make(NAME, source=workload, links=links, trace=trace, reward_scale=0.5)
    env.action_space.seed(seed)
    rewards, result = episode(env, lambda _, mask: env.action_space.sample(mask), seed)
    header, *events = map(json.loads, trace.read_text().splitlines())
    earned = replay(workload, header["alpha"], events, False)["profit"]
    assert [2 * sum(rewards), result["profit"]] == pytest.approx([earned] * 2, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("action", [4, 2, -1, 99, 0.5, None, "a", [0, 1], float("nan")])
def test_an_action_outside_the_mask_refuses(action):
    env = gymnasium.make(NAME, source=two_on_one_link(), disable_env_checker=True)
    rewards, result = episode(env, lambda *_: action, 0)
    assert (rewards, result["rejections"]) == ([0, 0], {"agent": 2})


def test_an_agent_earns_the_same_as_a_node_embedder():
    class Nearest(AgentEmbedder):
        name, max_nodes = "agent", 4

        def act(self, observation, mask):
            return nearest(observation, mask)

    _, result = episode(gymnasium.make(NAME, settings=SMALL), nearest, 7)
    assert result == svne.run(None, (Nearest, "hybrid"), settings=SMALL, seed=7).to_dict()
    assert result["accepted"]


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments(mode):
    envs = gymnasium.make_vec(
        NAME, 2, mode, {"context": "spawn"} if mode == "async" else None, settings=SMALL
    )
    (_, info), profits = envs.reset(seed=3), []
    for _ in range(100):
        *_, info = envs.step(info["action_mask"].argmax(axis=1))
        profits += info["result"]["profit"][info["_result"]].tolist() if "result" in info else []
    envs.close()
    alone = episode(gymnasium.make(NAME, settings=SMALL), lambda _, mask: mask.argmax(), 4)[1]
    assert alone["profit"] in profits
    assert len(set(profits)) == len(profits) > 2
