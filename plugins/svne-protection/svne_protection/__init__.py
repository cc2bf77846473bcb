"""Two published schemes that lose nothing to any one link: `simple` and `pooled`."""

from svne_framework import LinkEmbedder, RecoveryPolicy, hookimpl

from .pooled import PooledEmbedder, PooledRecovery
from .simple import SimpleEmbedder, SimpleRecovery

__all__ = ["PooledEmbedder", "PooledRecovery", "SimpleEmbedder", "SimpleRecovery"]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [SimpleEmbedder, PooledEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [SimpleRecovery, PooledRecovery]
