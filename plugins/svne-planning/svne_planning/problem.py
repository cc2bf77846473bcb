"""A network and its demands as arrays, and the failures to try. All goes by position.

This is the physical multigraph: parallel circuits are links with the same ends.
"""

from dataclasses import dataclass
from typing import NamedTuple

from svne_framework.toolkit import Bools, Floats, Ints

# Less than this share of a demand or a capacity is rounding.
DUST = 1e-9
# A demand that misses less than this share runs in full, as it does in a simulation.
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Problem:
    """Both directions of a link draw on one capacity, and a demand needs its amount each way."""

    sites: int
    ends: Ints
    """Each link's two sites, shape (links, 2)."""
    capacity: Floats
    delay: Floats
    pairs: Ints
    """Each demand's two sites, which differ; shape (demands, 2)."""
    amount: Floats
    """Above 0."""
    max_delay: Floats
    """Infinite where there is no bound."""
    splittable: Bools
    worth: Floats
    """The penalty of one missing unit. Among equal losses, the dearest demands are kept."""


class Outage(NamedTuple):
    """What is down. `links` include those of the `nodes`."""

    kind: str
    """`link`, `node`, `group` or `double`; `none` for the intact network."""
    name: str
    links: frozenset[int] = frozenset()
    nodes: frozenset[int] = frozenset()


INTACT = Outage("none", "nothing down")
