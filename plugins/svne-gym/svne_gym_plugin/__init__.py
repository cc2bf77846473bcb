"""The node embedder `random-hosts`, which is the baseline for any agent."""

from collections.abc import Iterator

from svne_framework import NodeEmbedder, Request, View, hookimpl

__all__ = ["RandomHosts"]


class RandomHosts(NodeEmbedder):
    """Each virtual node in turn on any unused eligible host, as an untrained agent would."""

    name = "random-hosts"

    def place(self, request: Request, view: View) -> Iterator[list[int]]:
        """Draw a host for each virtual node in turn.

        Args:
            request: The request to place.
            view: The network as it is now.

        Yields:
            One placement, or none if a virtual node has no host left.
        """
        hosts: list[int] = []
        for eligible in view.eligible(request):
            choices = [host for host in eligible.nonzero()[0].tolist() if host not in hosts]
            if not choices:
                return
            hosts.append(choices[self.rng.integers(len(choices))])
        yield hosts


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    """Offer `random-hosts`."""
    return [RandomHosts]
