"""The hooks through which plugins add strategies, readers, painters and commands.

A plugin is a module in the entry-point group `svne`. It defines functions with some of these
names, and marks each with `@hookimpl`.
"""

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
    """Return classes that place virtual nodes: the NODE of `NODE+LINK+RECOVERY`."""


@hookspec
def svne_link_embedders() -> "Iterable[type[LinkEmbedder]]":
    """Return classes that route virtual links: the LINK of `NODE+LINK+RECOVERY`."""


@hookspec
def svne_path_selectors() -> "Iterable[type[PathSelector]]":
    """Return classes that offer candidate paths and detours: the values of `--paths`."""


@hookspec
def svne_recovery_policies() -> "Iterable[type[RecoveryPolicy]]":
    """Return classes that react to failures: the RECOVERY of `NODE+LINK+RECOVERY`."""


@hookspec
def svne_readers() -> "Iterable[type[Reader]]":
    """Return classes that read a file format: the values of `--format`."""


@hookspec
def svne_painters() -> "Iterable[type[Painter]]":
    """Return classes that draw the file of `--picture`."""


@hookspec
def svne_commands() -> "Iterable[click.Command]":
    """Return click commands, which become subcommands of `svne`."""
