"""Virtual networks as substrates, and routing that keeps a request connected."""

from svne_framework import LinkEmbedder, hookimpl

__all__: list[str] = []


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    """List the link embedders of this plugin."""
    return []
