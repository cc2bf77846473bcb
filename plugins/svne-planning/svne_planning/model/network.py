"""The network as directed arcs.

Sites, links and arcs go by their positions. Link `l` has two arcs: arc `2l` runs from its source
to its target, and arc `2l + 1` runs back. Each arc has its own capacity. The two fail together,
and capacity is bought for both at once. Parallel circuits are links with the same ends.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats, Ints


class Outage(NamedTuple):
    """The links and sites that are down together.

    Attributes:
        kind: `link`, `node`, `group` or `double`; `none` for the intact network; `state` for any
            combination that the availability analysis tries.
        name: What reports call it.
        links: The links that are down, including those at the failed sites.
        sites: The sites that are down.
    """

    kind: str
    name: str
    links: frozenset[int] = frozenset()
    sites: frozenset[int] = frozenset()


INTACT = Outage("none", "nothing down")


@dataclass(frozen=True, eq=False)
class ArcNetwork:
    """A network without its names.

    Attributes:
        site_count: The number of sites.
        link_ends: Each link's source and target, with the shape (links, 2).
        capacity: The load at which each arc counts as full: its capacity times `max_utilisation`.
            It is 0 on the links that are out of service.
        delay: Each arc's delay.
        metric: Each arc's IGP metric, above 0; None if the network has none.
        max_utilisation: The share of a link's real capacity that traffic may use.
        out_of_service: The links that are down before any failure, as in maintenance.
    """

    site_count: int
    link_ends: Ints
    capacity: Floats
    delay: Floats
    metric: Floats | None = None
    max_utilisation: float = 1.0
    out_of_service: frozenset[int] = frozenset()

    @property
    def link_count(self) -> int:
        """The number of links."""
        return len(self.link_ends)

    @property
    def arc_count(self) -> int:
        """The number of arcs, which is twice the number of links."""
        return 2 * len(self.link_ends)

    @cached_property
    def tail(self) -> Ints:
        """The site that each arc leaves."""
        return self.link_ends.ravel()

    @cached_property
    def head(self) -> Ints:
        """The site that each arc enters."""
        return self.link_ends[:, ::-1].ravel()

    @cached_property
    def link_of_arc(self) -> Ints:
        """The link that each arc belongs to."""
        return np.arange(self.arc_count) // 2

    def arcs_up(self, outage: Outage) -> Bools:
        """Tell for each arc whether it still works during `outage`."""
        link_is_up = np.ones(self.link_count, dtype=bool)
        link_is_up[list(outage.links | self.out_of_service)] = False
        return link_is_up.repeat(2)

    def with_added_capacity(self, added: Floats) -> "ArcNetwork":
        """Return the network with `added[link]` more real capacity in both directions."""
        return replace(self, capacity=self.capacity + self.max_utilisation * added.repeat(2))

    def without_links(self, links: frozenset[int]) -> "ArcNetwork":
        """Return the network with these `links` out of service too. All keep their positions."""
        is_up = self.arcs_up(Outage("none", "", links))
        capacity = np.where(is_up, self.capacity, 0.0)
        return replace(self, capacity=capacity, out_of_service=self.out_of_service | links)

    def utilisation(self, loads: Floats) -> Floats:
        """Return each arc's load as a share of its real capacity; infinite where it has none."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(loads > 0, loads * self.max_utilisation / self.capacity, 0.0)


def of_reverse_arc(values: Floats) -> Floats:
    """Give each arc the value that `values` has for the other direction of its link."""
    return values.reshape(-1, 2)[:, ::-1].ravel()


def larger_direction(values: Floats) -> Floats:
    """Turn values by arc into values by link, each the larger of its two directions."""
    return np.maximum(values[0::2], values[1::2])


def sum_of_directions(values: Floats) -> Floats:
    """Turn values by arc into values by link, each the sum of its two directions."""
    return values[0::2] + values[1::2]
