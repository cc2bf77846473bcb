"""The baseline for any agent: a host at random."""

from collections.abc import Iterator

from svne_framework import NodeEmbedder, Request, View, hookimpl

__all__ = ["RandomHosts"]


class RandomHosts(NodeEmbedder):
    """Each virtual node in turn on any unused eligible host, as an untrained agent would."""

    name = "random-hosts"

    def place(self, request: Request, view: View) -> Iterator[list[int]]:
        hosts: list[int] = []
        for eligible in view.eligible(request):
            if not (
                choices := [host for host in eligible.nonzero()[0].tolist() if host not in hosts]
            ):
                return
            hosts.append(choices[self.rng.integers(len(choices))])
        yield hosts


@hookimpl
def svne_node_embedders() -> list[type[NodeEmbedder]]:
    return [RandomHosts]
