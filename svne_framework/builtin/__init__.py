"""The strategies that need no solver, registered through the same hooks as any plugin's."""

from ..hookspecs import hookimpl
from ..strategies import LinkEmbedder, NodeEmbedder, PathSelector, RecoveryPolicy
from .baselines import FirstFit, FirstPath, KShortest, NoRecovery, ShortestPath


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
