"""The record of what no file gave."""

from typing import NamedTuple


class Drawn(NamedTuple):
    """What no file gave, so that a verdict can say what it rests on."""

    what: str
    """`bandwidth`, `cpu`, `delay`, `requests`, or a further resource."""
    number: int
    """Of links, nodes or requests."""
    asked: bool = False
    """Whether the user asked for it, in a scenario or by `--set`."""
    advice: str = ""
    """Which column might hold it, and how to say so."""
