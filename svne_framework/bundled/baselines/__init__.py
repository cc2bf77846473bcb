"""The strategies that need no solver."""

from svne_framework import LinkEmbedder, NodeEmbedder, PathSelector, RecoveryPolicy, hookimpl

from .strategies import FirstFit, FirstPath, KShortest, NoRecovery, ShortestPath


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [FirstFit]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [ShortestPath, FirstPath]


@hookimpl
def svne_path_selectors() -> list[type[PathSelector]]:
    return [KShortest]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [NoRecovery]
