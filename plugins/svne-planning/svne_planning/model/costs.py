"""What capacity can be bought, and at what cost. A purchase serves both directions of a link."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Bools, Floats

from .network import larger_direction
from .problem import ROUNDING

# Amounts to buy are rounded up to this many digits of the link's capacity, so that the solver's
# last digits never show.
DIGITS = 8


class Module(NamedTuple):
    """A bandwidth that is sold only whole, and its cost."""

    size: float
    cost: float


class Purchase(NamedTuple):
    """The capacity that each link gains in both directions, and what that costs on each link."""

    added: Floats
    costs: Floats

    @property
    def total_cost(self) -> float:
        """The cost of all links together."""
        return float(self.costs.sum())

    def in_real_capacity(self, usable_share: float) -> "Purchase":
        """Turn a purchase of usable capacity, which is this share of the real one, into that."""
        added = [float(f"{amount / usable_share:.12g}") for amount in self.added.tolist()]
        return Purchase(np.array(added), self.costs)


@dataclass(frozen=True, eq=False)
class PriceList:
    """The prices of capacity. Each attribute has one entry for each link.

    Attributes:
        unit_cost: The cost of one more unit. For a link that is sold in modules, it is the least
            that a unit costs in any of them.
        modules: The link's modules; none where any amount can be bought.
        is_candidate: Whether the link is yet to be built. Until then it has no capacity.
        fixed_cost: The cost of building a candidate; 0 for other links.
        included: The capacity that comes with building a candidate; 0 for other links.
    """

    unit_cost: Floats
    modules: Sequence[Sequence[Module]]
    is_candidate: Bools
    fixed_cost: Floats
    included: Floats

    @cached_property
    def has_modules(self) -> bool:
        """Whether any link is sold in modules."""
        return any(self.modules)

    def for_usable_share(self, share: float) -> "PriceList":
        """Return the prices of usable capacity, if only this `share` of a purchase may be used."""
        modules = [[Module(size * share, cost) for size, cost in sold] for sold in self.modules]
        unit_cost = self.unit_cost / share
        return replace(self, unit_cost=unit_cost, modules=modules, included=self.included * share)

    def cheapest_purchase(self, installed: Floats, needed: Floats) -> Purchase:
        """Find the cheapest way to raise the `installed` capacity of each arc to the `needed`."""
        link_need = larger_direction(needed)
        is_built = self.is_candidate & (link_need > 0)
        included = np.where(is_built, self.included, 0.0)
        noise = ROUNDING * needed
        lack = larger_direction(needed - noise - installed) - included
        added = np.zeros(len(lack))
        costs = np.where(is_built, self.fixed_cost, 0.0)
        for link in np.flatnonzero(lack > 0).tolist():
            if self.modules[link]:
                size, cost = _cheapest_modules(self.modules[link], lack.item(link))
            else:
                size = _rounded_up(lack.item(link), link_need.item(link))
                cost = size * self.unit_cost.item(link)
            added[link] = size
            costs[link] += cost
        return Purchase(added + included, costs)


def _rounded_up(amount: float, capacity: float) -> float:
    step = 10.0 ** (math.floor(math.log10(capacity)) + 1 - DIGITS)
    return float(f"{math.ceil(amount / step) * step:.12g}")


def _cheapest_modules(modules: Sequence[Module], lack: float) -> Module:
    """Return the total size and cost of the cheapest modules that give at least `lack`."""
    best_value, *others = sorted(modules, key=lambda module: module.cost / module.size)
    most = max(0, math.ceil(lack / best_value.size))
    cheapest = Module(most * best_value.size, most * best_value.cost)
    if not others:
        return cheapest
    next_unit_cost = others[0].cost / others[0].size
    for count in reversed(range(most)):
        rest = lack - count * best_value.size
        # Each step leaves more to dearer modules, so once that cannot win, no later step can.
        if count * best_value.cost + rest * next_unit_cost >= cheapest.cost:
            break
        for_the_rest = _cheapest_modules(others, rest)
        cost = count * best_value.cost + for_the_rest.cost
        if cost < cheapest.cost:
            cheapest = Module(count * best_value.size + for_the_rest.size, cost)
    return cheapest
