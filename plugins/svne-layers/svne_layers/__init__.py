"""Virtual networks as substrates, and routing that keeps a request connected."""

from typing import TYPE_CHECKING, Any

import click

from svne_framework import LinkEmbedder, hookimpl

from .command import layer_command

if TYPE_CHECKING:
    from .recursion import Layer, layer

__all__ = ["Layer", "layer"]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    """List the link embedders of this plugin."""
    from .connected import ConnectedEmbedder

    return [ConnectedEmbedder]


@hookimpl
def svne_commands() -> list[click.Command]:
    """Add the command `layer`."""
    return [layer_command]


def __getattr__(name: str) -> Any:
    """Import `layer` on first use, so that `svne --help` loads no solver."""
    if name in ("Layer", "layer"):
        from . import recursion

        return getattr(recursion, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
