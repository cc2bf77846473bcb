"""Trains sb3-contrib's MaskablePPO on a CPU, then compares it with three baselines on other seeds.

It needs `pip install torch sb3-contrib`, and takes a few minutes. Afterwards, `--plugin
train_ppo.py` makes the agent available to any command, as the node embedder `ppo`.
"""

import gymnasium
import torch
from gymnasium.wrappers import FilterObservation
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from torch import nn

import svne_framework as svne
from svne_gym import AgentEmbedderV1

SCENARIO = {
    "substrate.topology": "sndlib/polska",
    "substrate.cpu": 100,
    "substrate.bandwidth": 100,
    "requests.count": 100,
    "requests.max_distance": float("inf"),
    "requests.nodes": [2, 5],
    "requests.arrival_rate": 0.02,
}
# A network of 17 sites, which the agent never sees in training.
OTHER_NETWORK = "sndlib/nobel-germany"
MAX_SITES = 20
MAX_NODES = 5
MODEL_FILE = "ppo.pt"
STEPS = 100_000

# The arrays of an observation that the agent is shown.
OBSERVED = [
    "real_sites",
    "nodes",
    "distance",
    "request",
    "request_nodes",
    "request_links",
    "current",
]
# The columns that `SiteFeatures` gives each site, and the width of the hidden layers.
FEATURES = 9
WIDTH = 32


class SiteFeatures(BaseFeaturesExtractor):
    """Makes a row for each site: its own state, and that of the virtual node to place."""

    def __init__(self, observation_space):
        super().__init__(observation_space, FEATURES)

    def forward(self, observation):
        current = observation["current"].unsqueeze(2)
        bandwidths = observation["request_links"]
        of_request = [
            (observation["request_nodes"] * current).sum(1)[:, 0],  # the node's CPU
            (bandwidths * current).sum((1, 2)),  # the node's bandwidth
            bandwidths.sum((1, 2)) / MAX_NODES,
            observation["request"][:, 0],  # the lifetime
            observation["current"][:, 0],  # whether it is the request's first node
        ]
        of_site = [
            observation["real_sites"],
            observation["nodes"][:, :, 0],  # free bandwidth
            observation["nodes"][:, :, 1],  # free CPU
            observation["distance"] * 8,  # hops to the node's neighbours
        ]
        repeated = [column.unsqueeze(1).expand(-1, MAX_SITES) for column in of_request]
        return torch.stack(of_site + repeated, dim=2)


def layers(inputs, outputs):
    """Make a neural network with two hidden layers."""
    return nn.Sequential(
        nn.Linear(inputs, WIDTH),
        nn.Tanh(),
        nn.Linear(WIDTH, WIDTH),
        nn.Tanh(),
        nn.Linear(WIDTH, outputs),
    )


class SiteScorer(nn.Module):
    """Scores every site with the same weights, so that what it learns holds on any network."""

    latent_dim_pi = MAX_SITES + 1
    latent_dim_vf = WIDTH

    def __init__(self):
        super().__init__()
        self.site_score = layers(FEATURES, 1)
        self.refusal_score = layers(FEATURES, 1)
        self.value = layers(FEATURES, WIDTH)

    def forward(self, sites):
        return self.forward_actor(sites), self.forward_critic(sites)

    def forward_actor(self, sites):
        refusal = self.refusal_score(mean_of_real(sites))
        return torch.cat([self.site_score(sites).squeeze(2), refusal], dim=1)

    def forward_critic(self, sites):
        return self.value(mean_of_real(sites))


def mean_of_real(sites):
    """Average the rows of the sites that the network has."""
    is_real = sites[:, :, :1]
    return (sites * is_real).sum(1) / is_real.sum(1)


class SitePolicy(MaskableMultiInputActorCriticPolicy):
    """A policy whose actions' logits are the scores of `SiteScorer`."""

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, features_extractor_class=SiteFeatures, **keywords)
        self.action_net = nn.Identity()

    def _build_mlp_extractor(self):
        self.mlp_extractor = SiteScorer()


class Trained(AgentEmbedderV1):
    """The trained agent as a node embedder."""

    name = "ppo"
    max_sites = MAX_SITES
    max_nodes = MAX_NODES
    # With this, a sweep repeats its runs once the agent has been trained anew.
    data_files = (MODEL_FILE,)

    def setup(self):
        environment = make_environment()
        spaces = (environment.observation_space, environment.action_space)
        self.policy = SitePolicy(*spaces, lr_schedule=lambda progress: 0.0)
        self.policy.load_state_dict(torch.load(MODEL_FILE, weights_only=True))

    def act(self, observation, mask):
        observed = {name: observation[name] for name in OBSERVED}
        action, _ = self.policy.predict(observed, action_masks=mask, deterministic=True)
        return action


def make_environment():
    """Make one environment. Rewards are scaled down, as PPO learns best from small ones."""
    environment = gymnasium.make(
        "svne_gym:Embedding-v1",
        links="shortest-path",
        settings=SCENARIO,
        reward_scale=1e-5,
        max_sites=MAX_SITES,
        max_nodes=MAX_NODES,
    )
    return FilterObservation(environment, OBSERVED)


def train():
    """Train the agent, and save its weights to MODEL_FILE."""
    # The environments begin at seeds 1000 to 1015, and draw further ones from those.
    environments = make_vec_env(make_environment, n_envs=16, seed=1000)
    model = MaskablePPO(
        SitePolicy,
        environments,
        n_steps=128,
        batch_size=256,
        n_epochs=5,
        learning_rate=2e-3,
        gamma=0.95,
        seed=1000,
        device="cpu",
    )
    model.learn(total_timesteps=STEPS)
    torch.save(model.policy.state_dict(), MODEL_FILE)


def compare(network):
    """Print the profit and the acceptance of the agent and the baselines, on seeds 0 to 9."""
    node_embedders = ["random-hosts", "greedy", Trained, "compact"]
    policies = [(node_embedder, "shortest-path") for node_embedder in node_embedders]
    settings = SCENARIO | {"substrate.topology": network}
    comparison = svne.compare(None, policies, seeds=10, settings=settings, jobs=1)
    print(network)
    for policy in comparison.results:
        profit = comparison.interval(policy, "profit")
        accepted = comparison.interval(policy, "acceptance_ratio")
        millions = f"{profit.mean / 1e6:.2f} ± {profit.margin / 1e6:.2f} M"
        print(f"  {policy}: {millions}, {accepted.mean:.1%} accepted")


if __name__ == "__main__":
    torch.set_num_threads(1)
    train()
    compare(SCENARIO["substrate.topology"])
    compare(OTHER_NETWORK)
