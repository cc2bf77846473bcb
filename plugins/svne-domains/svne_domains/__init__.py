"""Embedding across several providers, through a broker.

`published` holds all that the broker may know, and `broker` and `partition` are the broker.
`domain`, `quoting` and `own_policy` are a provider. `embedding` and `recovery` join them to a run.
"""

from svne_framework import LinkEmbedder, NodeEmbedder, RecoveryPolicy, hookimpl

from .embedding import BrokerEmbedder
from .recovery import BrokerRecovery

__all__ = ["BrokerEmbedder", "BrokerRecovery"]


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    """Register the node embedder `broker`."""
    return [BrokerEmbedder]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    """Register the link embedder `broker`."""
    return [BrokerEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    """Register the recovery policy `broker`."""
    return [BrokerRecovery]
