"""`gymnasium.make("svne_gym:Embedding-v0")`: an agent places virtual nodes, on svne's engine."""

import gymnasium

from .agent import AgentEmbedder
from .environment import EmbeddingEnv

__all__ = ["AgentEmbedder", "EmbeddingEnv"]

gymnasium.register("Embedding-v0", entry_point=f"{__name__}:EmbeddingEnv")
