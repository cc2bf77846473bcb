"""Seeded random draws, and connected random graphs."""

import math
import random
from collections.abc import Callable, Sequence
from typing import TypeVar

from ...toolkit.connectivity import components

T = TypeVar("T")
REDRAWS = 50


class Stream:
    """One named stream of a seed, so that changing one part of a scenario leaves the others.

    Built on `random.random` alone, whose sequence Python keeps the same in every version.
    """

    def __init__(self, seed: int, name: str) -> None:
        self.unit = random.Random(f"{seed}/{name}").random

    def uniform(self, bounds: tuple[float, float]) -> float:
        """A number in a range."""
        low, high = bounds
        return low + (high - low) * self.unit()

    def exponential(self, mean: float) -> float:
        """A waiting time."""
        return -mean * math.log1p(-self.unit())

    def pick(self, values: Sequence[T]) -> T:
        """One of the values."""
        return values[int(self.unit() * len(values))]

    def connected_graph(
        self, size: int, probability: float, chance: Callable[[int, int], float] | None = None
    ) -> list[tuple[int, int]]:
        """The links of G(size, probability), drawn again until it is connected.

        Where that is too unlikely, the last draw's components are joined by random links. With
        `chance`, each link is then kept with that probability.
        """
        for _ in range(REDRAWS if size <= 200 else 1):
            links = self._random_graph(size, probability)
            links = [link for link in links if self.unit() < chance(*link)] if chance else links
            parts = components(size, links)
            if len(parts) == 1:
                return links
        joined = parts[0]
        for part in parts[1:]:
            u, v = self.pick(joined), self.pick(part)
            links.append((min(u, v), max(u, v)))
            joined += part
        return links

    def _random_graph(self, size: int, probability: float) -> list[tuple[int, int]]:
        unit = self.unit
        if probability > 0.1:
            return [(u, v) for v in range(size) for u in range(v) if unit() < probability]
        # Skip straight to the next link (Batagelj and Brandes, 2005): O(links), not O(size²).
        links, u, v = [], -1, 1
        while probability > 1e-15 and v < size:
            u += 1 + int(math.log1p(-unit()) / math.log1p(-probability))
            while u >= v and v < size:
                u, v = u - v, v + 1
            if v < size:
                links.append((u, v))
        return links
