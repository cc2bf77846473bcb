"""A trained agent as a node embedder, so that `compare` and `sweep` measure it like any other."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

from svne_framework import NodeEmbedder, Rejection, Request, View, option
from svne_framework.toolkit import Bools

from .observation import Observation, Observer, host_of

REFUSED = "agent"


class AgentEmbedder(NodeEmbedder):
    """Subclass it with a `name` and `act`. It sees what the environment would show."""

    max_nodes: int = option(20, "as the environment's max_nodes", minimum=1)
    max_links: int = option(0, "as the environment's max_links; 0 for the network's", minimum=0)
    _observer: Observer | None = None

    @abstractmethod
    def act(self, observation: Observation, mask: Bools) -> Any:
        """The action for the next virtual node."""

    def place(self, request: Request, view: View) -> Iterator[list[int]]:
        if len(request.nodes) > self.max_nodes:
            raise Rejection(REFUSED, f"it has more than {self.name}.max_nodes virtual nodes")
        links = max(self.max_links, view.network.circuits)
        observer = self._observer = self._observer or Observer(view.network, self.max_nodes, links)
        observer.begin(request, view)
        for _ in request.nodes:
            mask = observer.mask()
            if (host := host_of(self.act(observer.observe(), mask.astype(bool)), mask)) is None:
                raise Rejection(REFUSED)
            observer.hosts.append(host)
        yield observer.hosts
