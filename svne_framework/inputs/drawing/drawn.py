"""The record of what no file gave."""

from typing import NamedTuple


class Drawn(NamedTuple):
    """What no file gave, so that a verdict can say what it rests on.

    Attributes:
        what: `bandwidth`, `cpu`, `delay`, `requests`, or a further resource.
        number: How many links, nodes or requests lacked it.
        asked: Whether the user asked to have it drawn, in a scenario or by `--set`.
        advice: Which column might hold it, and how to say so.
    """

    what: str
    number: int
    asked: bool = False
    advice: str = ""
