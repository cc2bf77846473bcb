"""Trains sb3-contrib's MaskablePPO on a CPU, then compares it with two baselines on other seeds.

It needs `pip install torch sb3-contrib`, and takes a few minutes.
"""

import gymnasium
import torch
from gymnasium.wrappers import FilterObservation
from sb3_contrib import MaskablePPO
from stable_baselines3.common.env_util import make_vec_env

import svne_framework as svne
from svne_gym import AgentEmbedder

SCENARIO = {
    "substrate.topology": "sndlib/polska",
    "substrate.cpu": 100,
    "substrate.bandwidth": 100,
    "requests.count": 100,
    "requests.max_distance": float("inf"),
    "requests.nodes": [2, 5],
    "requests.arrival_rate": 0.02,
}
SEEN = ["nodes", "distance", "current", "request", "request_nodes"]


def environment():
    whole = gymnasium.make(
        "svne_gym:Embedding-v0", links="shortest-path", settings=SCENARIO, reward_scale=1e-5
    )
    return FilterObservation(whole, SEEN)


class Trained(AgentEmbedder):
    """The agent in ppo.zip."""

    name, max_nodes = "ppo", 5

    def setup(self):
        self.model = MaskablePPO.load("ppo.zip", device="cpu")

    def act(self, observation, mask):
        seen = {key: observation[key] for key in SEEN}
        return self.model.predict(seen, action_masks=mask, deterministic=True)[0]


if __name__ == "__main__":
    torch.set_num_threads(1)
    # The environments begin at seeds 1000 to 1015, and draw further ones from those.
    environments = make_vec_env(environment, 16, seed=1000)
    options = {
        "n_steps": 128,
        "batch_size": 256,
        "n_epochs": 5,
        "learning_rate": 2e-3,
        "gamma": 0.95,
    }
    model = MaskablePPO("MultiInputPolicy", environments, seed=1000, device="cpu", **options)
    model.learn(150_000).save("ppo.zip")

    policies = [(node, "shortest-path") for node in ("random-hosts", "greedy", Trained, "compact")]
    comparison = svne.compare(None, policies, seeds=10, settings=SCENARIO, jobs=1)
    for policy in comparison.results:
        profit, accepted = (comparison.interval(policy, m) for m in ("profit", "acceptance_ratio"))
        millions = f"{profit.mean / 1e6:.2f} ± {profit.margin / 1e6:.2f} M"
        print(f"{policy}: {millions}, {accepted.mean:.1%} accepted")
