"""Trains sb3-contrib's MaskablePPO on a CPU, then compares it with three baselines on other seeds.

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
# The arrays of an observation that the agent is shown.
OBSERVED = ["nodes", "distance", "current", "request", "request_nodes"]
MODEL_FILE = "ppo.zip"


def make_environment():
    """Make one environment. Rewards are scaled down, as PPO learns best from small ones."""
    environment = gymnasium.make(
        "svne_gym:Embedding-v0", links="shortest-path", settings=SCENARIO, reward_scale=1e-5
    )
    return FilterObservation(environment, OBSERVED)


class Trained(AgentEmbedder):
    """The trained agent as a node embedder."""

    name = "ppo"
    max_nodes = 5  # the most that a request of SCENARIO has

    def setup(self):
        self.model = MaskablePPO.load(MODEL_FILE, device="cpu")

    def act(self, observation, mask):
        observed = {name: observation[name] for name in OBSERVED}
        action, _ = self.model.predict(observed, action_masks=mask, deterministic=True)
        return action


def train():
    """Train the agent, and save it to MODEL_FILE."""
    # The environments begin at seeds 1000 to 1015, and draw further ones from those.
    environments = make_vec_env(make_environment, n_envs=16, seed=1000)
    model = MaskablePPO(
        "MultiInputPolicy",
        environments,
        n_steps=128,
        batch_size=256,
        n_epochs=5,
        learning_rate=2e-3,
        gamma=0.95,
        seed=1000,
        device="cpu",
    )
    model.learn(total_timesteps=150_000)
    model.save(MODEL_FILE)


def compare():
    """Print the profit and the acceptance of the agent and the baselines, on seeds 0 to 9."""
    node_embedders = ["random-hosts", "greedy", Trained, "compact"]
    policies = [(node_embedder, "shortest-path") for node_embedder in node_embedders]
    comparison = svne.compare(None, policies, seeds=10, settings=SCENARIO, jobs=1)
    for policy in comparison.results:
        profit = comparison.interval(policy, "profit")
        accepted = comparison.interval(policy, "acceptance_ratio")
        millions = f"{profit.mean / 1e6:.2f} ± {profit.margin / 1e6:.2f} M"
        print(f"{policy}: {millions}, {accepted.mean:.1%} accepted")


if __name__ == "__main__":
    torch.set_num_threads(1)
    train()
    compare()
