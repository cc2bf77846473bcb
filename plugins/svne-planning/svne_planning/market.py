"""What capacity can be bought, and at what cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from svne_framework.toolkit import Bools, Floats

from .problem import DUST

Module = tuple[float, float]
"""A bandwidth that comes whole, and its cost."""


@dataclass(frozen=True, eq=False)
class Market:
    """By link. A candidate has no capacity until it is built, and then has what is `included`."""

    installed: Floats
    unit_cost: Floats
    """For a link that is sold in modules, the least that a unit costs in one."""
    modules: Sequence[Sequence[Module]]
    """None for a link of which any amount can be bought."""
    candidate: Bools
    fixed_cost: Floats
    included: Floats

    @cached_property
    def whole(self) -> bool:
        """Whether anything is sold in modules."""
        return any(self.modules)

    def order(self, need: Floats) -> tuple[Floats, Floats]:
        """The cheapest way to have this capacity: what each link gains, and what that costs."""
        built = self.candidate & (need > 0)
        free = np.where(built, self.included, 0.0)
        lack = need - self.installed - free
        add = np.where(lack > DUST * need, _rounded_up(lack, need), 0.0)
        cost = add * self.unit_cost
        for link in add.nonzero()[0].tolist() if self.whole else ():
            if self.modules[link]:
                add[link], cost[link] = _cheapest(
                    self.modules[link], lack[link] - DUST * need[link]
                )
        return add + free, cost + built * self.fixed_cost


def _rounded_up(lack: Floats, need: Floats) -> Floats:
    """To eight digits of the link's capacity, so that the solver's last digits never show."""
    step = 10.0 ** (np.floor(np.log10(np.where(need > 0, need, 1.0))) - 7)
    return np.array([float(f"{v:.12g}") for v in np.ceil((lack - DUST * need) / step) * step])


def _cheapest(modules: Sequence[Module], lack: float) -> tuple[float, float]:
    """The bandwidth and cost of the cheapest modules that give at least this much."""
    (size, cost), *others = sorted(modules, key=lambda module: module[1] / module[0])
    most = max(0, int(np.ceil(lack / size)))
    best = most * size, most * cost
    least_rate = min([dear / width for width, dear in others], default=np.inf)
    for count in range(most - 1, -1, -1) if others else ():
        # Each step leaves more to dearer modules, so once that cannot win, no later step can.
        if count * cost + (lack - count * size) * least_rate >= best[1]:
            break
        more, dear = _cheapest(others, lack - count * size)
        if count * cost + dear < best[1]:
            best = count * size + more, count * cost + dear
    return best
