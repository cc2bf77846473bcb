"""Embedding across several providers, through a broker."""

from svne_framework import LinkEmbedder, hookimpl

__all__: list[str] = []


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    """List the link embedders of this plugin."""
    return []
