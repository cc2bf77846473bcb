"""The strategies that need no solver."""

from svne_framework import LinkEmbedder, NodeEmbedder, PathSelector, RecoveryPolicy, hookimpl

from .strategies import FirstFit, FirstPath, KShortest, NoRecovery, ShortestPath


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    """List the built-in node embedder."""
    return [FirstFit]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    """List the built-in link embedders."""
    return [ShortestPath, FirstPath]


@hookimpl
def svne_path_selectors() -> list[type[PathSelector]]:
    """List the built-in path selector."""
    return [KShortest]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    """List the built-in recovery policy."""
    return [NoRecovery]
