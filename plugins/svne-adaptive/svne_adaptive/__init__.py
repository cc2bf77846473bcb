"""Policies without a fixed backup quota: `adaptive` earns the most, `shared` gives a guarantee."""

from svne_framework import LinkEmbedder, RecoveryPolicy, hookimpl

from .embedding import AdaptiveEmbedder
from .guarantee import SharedEmbedder
from .keeping import SharedRecovery
from .recovery import AdaptiveRecovery

__all__ = ["AdaptiveEmbedder", "AdaptiveRecovery", "SharedEmbedder", "SharedRecovery"]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [AdaptiveEmbedder, SharedEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [AdaptiveRecovery, SharedRecovery]
