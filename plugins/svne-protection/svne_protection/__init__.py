"""Protection: `simple` and `pooled` against any one link, and `assured` for an availability."""

from svne_framework import LinkEmbedder, RecoveryPolicy, hookimpl

from .assured.embedder import AssuredEmbedder
from .pooled import PooledEmbedder, PooledRecovery
from .simple import SimpleEmbedder, SimpleRecovery

__all__ = [
    "AssuredEmbedder",
    "PooledEmbedder",
    "PooledRecovery",
    "SimpleEmbedder",
    "SimpleRecovery",
]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [SimpleEmbedder, PooledEmbedder, AssuredEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [SimpleRecovery, PooledRecovery]
