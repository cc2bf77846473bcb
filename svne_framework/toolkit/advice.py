"""What a link embedder can tell any node embedder, which does not know how requests are routed."""

from collections.abc import Callable
from dataclasses import dataclass

from ..contract import Floats, View
from ..model import Request

KEY = "svne_framework.advice"


@dataclass
class Advice:
    """The link embedder sets what it knows, and the node embedder may heed it."""

    screen: Callable[[Request, View], None] | None = None
    """Raises Rejection for a request that would be refused wherever it is placed."""
    reserve: Floats | None = None
    """By link, roughly how much of its room protection will need."""


def advice_in(view: View) -> Advice:
    """This run's, from the blackboard."""
    advice: Advice = view.blackboard.get(KEY) or view.blackboard.setdefault(KEY, Advice())
    return advice
