"""A trained agent as a node embedder, so that `compare` and `sweep` measure it like any other."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

from svne_framework import NodeEmbedder, Rejection, Request, View, option
from svne_framework.toolkit import Bools

from ..agent import REFUSED
from ..observation import Observation
from .network_arrays import NetworkArrays
from .placing import Placing
from .sizes import DEFAULT_MAX_NODES, DEFAULT_MAX_RESOURCES, Sizes


class AgentEmbedderV1(NodeEmbedder):
    """A node embedder that shows an agent what Embedding-v1 would, and takes its actions.

    A subclass sets `name` and implements `act`. Its options have the same defaults as the
    environment's arguments of those names, so set those that the environment was given. If it
    loads a model from a file, name that in `data_files`.
    """

    max_sites: int = option(0, "as the environment's max_sites; 0 for the network's", minimum=0)
    max_links: int = option(0, "as the environment's max_links; 0 for its default", minimum=0)
    max_nodes: int = option(DEFAULT_MAX_NODES, "as the environment's max_nodes", minimum=1)
    max_resources: int = option(
        DEFAULT_MAX_RESOURCES, "as the environment's max_resources", minimum=0
    )
    _network: NetworkArrays | None = None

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
            InputError: If the network is larger than the options allow.
        """
        if len(request.nodes) > self.max_nodes:
            raise Rejection("max_nodes", f"it has more than {self.name}.max_nodes virtual nodes")
        sizes = Sizes.choose(
            view.network, self.max_sites, self.max_links, self.max_nodes, self.max_resources
        )
        if self._network is None:
            self._network = NetworkArrays(view.network, sizes)
        placing = Placing(request, view, self._network, sizes)
        while not placing.is_decided:
            placing.take(self.act(placing.observe(), placing.mask.astype(bool)))
        if placing.is_refused:
            raise Rejection(REFUSED)
        yield placing.hosts
