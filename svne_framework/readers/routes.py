"""A link's route through the layer below, as a file lists it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

# What people write in place of a route that they do not know.
NO_ROUTE = ("-", "--", "–", "—", "?", "n/a", "none", "unknown", "tbd", "[]")

Steps = str | tuple[str, ...]
"""The names of the sites or circuits below, or a text that lists them."""


class ListedRoute(NamedTuple):
    """The way that one row of a file takes in the layer below.

    Attributes:
        row: The row's name, which only its topology knows.
        source: The id of the site where the row starts.
        target: The id of the site where it ends.
        steps: What it crosses.
        place: The file and the place of the row, for errors.
    """

    row: str
    source: str
    target: str
    steps: Steps
    place: str


def steps_of(route: str | Iterable[str]) -> Steps:
    """Return the steps of a `route`. They are empty if it only says that there is none."""
    if not isinstance(route, str):
        return tuple(route)
    text = route.strip()
    return () if text.lower() in NO_ROUTE else text


def words_of(steps: Steps) -> frozenset[str]:
    """Return the words in these `steps`, which are the same for the way back."""
    text = steps if isinstance(steps, str) else " ".join(steps)
    return frozenset(re.findall(r"\w+", text))
