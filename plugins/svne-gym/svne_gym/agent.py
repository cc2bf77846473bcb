"""A trained agent as a node embedder, so that `compare` and `sweep` measure it like any other."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

from svne_framework import NodeEmbedder, Rejection, Request, View, option
from svne_framework.toolkit import Bools

from .observation import Observation, Observer, host_of

# The reason that results give for a request that the agent refused.
REFUSED = "agent"


class AgentEmbedder(NodeEmbedder):
    """A node embedder that shows an agent what Embedding-v0 would, and takes its actions.

    A subclass sets `name` and implements `act`. Its options `max_nodes` and `max_links` must be
    those of the environment that the agent was trained in.
    """

    max_nodes: int = option(20, "as the environment's max_nodes", minimum=1)
    max_links: int = option(0, "as the environment's max_links; 0 for the network's", minimum=0)
    _observer: Observer | None = None

    @abstractmethod
    def act(self, observation: Observation, mask: Bools) -> Any:
        """Choose the host of the next virtual node.

        Args:
            observation: What the environment would show.
            mask: Which actions are allowed: one for each site, and a last one for refusing.

        Returns:
            The action. The last one, and any outside the mask, refuses the request.
        """

    def place(self, request: Request, view: View) -> Iterator[list[int]]:
        """Ask the agent for the host of each virtual node in turn.

        Args:
            request: The request to place.
            view: The network as it is now.

        Yields:
            The agent's one placement, which is a host for each virtual node.

        Raises:
            Rejection: If the agent refuses, or the request has more than `max_nodes` nodes.
        """
        if len(request.nodes) > self.max_nodes:
            raise Rejection(REFUSED, f"it has more than {self.name}.max_nodes virtual nodes")
        if self._observer is None:
            max_links = max(self.max_links, view.network.circuits)
            self._observer = Observer(view.network, self.max_nodes, max_links)
        observer = self._observer
        observer.begin(request, view)
        for _ in request.nodes:
            mask = observer.mask()
            action = self.act(observer.observe(), mask.astype(bool))
            host = host_of(action, mask)
            if host is None:
                raise Rejection(REFUSED)
            observer.hosts.append(host)
        yield observer.hosts
