"""The agent's place in the policy of an episode.

The module of a class that is given to the host is pickled by value. So this class is kept apart
from those of the episode, of which a copy would be another class.
"""

from collections.abc import Iterator, Sequence

from svne_framework import NodeEmbedder, Request, View

from .episode import ask_agent


class Outside(NodeEmbedder):
    """A node embedder that waits for the environment's next actions."""

    name = "agent"

    def place(self, request: Request, view: View) -> Iterator[Sequence[int]]:
        """Yield the agent's hosts, or raise its refusal."""
        yield ask_agent(request, view)
