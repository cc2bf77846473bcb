"""The base of every stored value, and the ranges of its numbers."""

from typing import Annotated

from msgspec import Meta, Struct

LARGEST = 1e18
# Bounds on both sides also keep NaN and infinity out.
Amount = Annotated[float, Meta(ge=0, le=LARGEST)]
Metric = Annotated[float, Meta(gt=0, le=LARGEST)]
Share = Annotated[float, Meta(ge=0, le=1)]
Coordinate = Annotated[float, Meta(ge=-LARGEST, le=LARGEST)]
Location = tuple[Coordinate, Coordinate]
Resources = dict[str, Amount]
"""Amounts of resources other than CPU, by name. As a dict has no hash, its holder defines one."""
LinkName = tuple[str, str] | str
"""A pair of nodes, which means every link between them, or one link's id."""

# A gap smaller than this share of an amount is solver noise, not a shortfall.
TOLERANCE = 1e-6
# The ledger allows half of it, so that what it books passes any other check of a trace.
SLACK = TOLERANCE / 2


class Value(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """A record that cannot be changed. `msgspec.structs.replace` gives a changed copy.

    Values never refer to each other in a circle, so the garbage collector is spared visiting
    millions of them.
    """
