"""The hooks. A plugin is a module in the entry-point group `svne` that implements some."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    import click

    from .contract import LinkEmbedder, NodeEmbedder, PathSelector, RecoveryPolicy
    from .painters import Painter
    from .readers import Reader

hookspec = pluggy.HookspecMarker("svne")
hookimpl = pluggy.HookimplMarker("svne")


@hookspec
def svne_node_embedders() -> "Iterable[type[NodeEmbedder]]":
    """Classes that place virtual nodes: the NODE of `NODE+LINK+RECOVERY`."""


@hookspec
def svne_link_embedders() -> "Iterable[type[LinkEmbedder]]":
    """Classes that route virtual links: the LINK."""


@hookspec
def svne_path_selectors() -> "Iterable[type[PathSelector]]":
    """Classes that offer candidate paths and detours: the values of `--paths`."""


@hookspec
def svne_recovery_policies() -> "Iterable[type[RecoveryPolicy]]":
    """Classes that react to failures: the RECOVERY."""


@hookspec
def svne_readers() -> "Iterable[type[Reader]]":
    """Classes that read a file format: the values of `--format`."""


@hookspec
def svne_painters() -> "Iterable[type[Painter]]":
    """Classes that draw the file of `--picture`."""


@hookspec
def svne_commands() -> "Iterable[click.Command]":
    """Subcommands of `svne`."""
