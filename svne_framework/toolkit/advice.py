"""What a link embedder can tell any node embedder, which does not know how requests are routed."""

from collections.abc import Callable
from dataclasses import dataclass

from ..contract import Floats, View
from ..model import Request

KEY = "svne_framework.advice"


@dataclass
class Advice:
    """Hints that a run's link embedder may set, and its node embedder may heed.

    Both get the same object from `advice_in`. A hint is None until it is set.

    Attributes:
        screen: A function that raises `Rejection` for a request that would be refused wherever it
            is placed. Calling it first can save the search for a placement.
        reserve: For each link, roughly how much of its room protection will need.
    """

    screen: Callable[[Request, View], None] | None = None
    reserve: Floats | None = None


def advice_in(view: View) -> Advice:
    """Return the advice of the run that `view` belongs to. It is kept on the blackboard."""
    if KEY not in view.blackboard:
        view.blackboard[KEY] = Advice()
    advice: Advice = view.blackboard[KEY]
    return advice
