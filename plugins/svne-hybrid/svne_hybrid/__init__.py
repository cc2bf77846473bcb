"""The paper's hybrid policy (section 4): a backup quota on each link, and detours at a failure."""

from svne_framework import LinkEmbedder, RecoveryPolicy, hookimpl

from .embedding import HybridEmbedder
from .recovery import HybridRecovery

__all__ = ["HybridEmbedder", "HybridRecovery"]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [HybridEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [HybridRecovery]
