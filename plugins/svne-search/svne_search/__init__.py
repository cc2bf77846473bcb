"""Meta-heuristic node embedders: each tries many placements, and routes each to learn its cost."""

from svne_framework import NodeEmbedder, hookimpl

from .genetic import Genetic
from .swarm import Swarm
from .tree import TreeSearch

__all__ = ["Genetic", "Swarm", "TreeSearch"]


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [Genetic, Swarm, TreeSearch]
