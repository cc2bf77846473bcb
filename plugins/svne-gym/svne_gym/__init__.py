"""`gymnasium.make("svne_gym:Embedding-v1")`: an agent places virtual nodes, on svne's engine."""

import gymnasium

from .agent import AgentEmbedder
from .environment import EmbeddingEnv
from .v1.agent import AgentEmbedderV1
from .v1.environment import EmbeddingEnvV1

__all__ = ["AgentEmbedder", "AgentEmbedderV1", "EmbeddingEnv", "EmbeddingEnvV1"]

gymnasium.register("Embedding-v0", entry_point=f"{__name__}:EmbeddingEnv")
gymnasium.register("Embedding-v1", entry_point=f"{__name__}:EmbeddingEnvV1")
