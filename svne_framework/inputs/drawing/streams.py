"""Seeded random draws, and connected random graphs."""

import math
import random
from collections.abc import Callable, Sequence
from typing import TypeVar

from ...toolkit.connectivity import components

T = TypeVar("T")
# How often a graph is drawn in search of a connected one. A large one is drawn only once.
REDRAWS = 50
LARGEST_REDRAWN = 200
# Up to this probability of a link, it is quicker to skip over pairs than to try each.
SPARSE = 0.1


class Stream:
    """One named stream of a seed, so that changing one part of a scenario leaves the others.

    It is built on `random.random` alone, whose sequence Python keeps the same in every version.

    Attributes:
        unit: Draws a number from 0 to below 1.
    """

    def __init__(self, seed: int, name: str) -> None:
        self.unit = random.Random(f"{seed}/{name}").random

    def uniform(self, bounds: tuple[float, float]) -> float:
        """Draw a number between two bounds."""
        low, high = bounds
        return low + (high - low) * self.unit()

    def exponential(self, mean: float) -> float:
        """Draw a waiting time with this mean."""
        return -mean * math.log1p(-self.unit())

    def pick(self, values: Sequence[T]) -> T:
        """Draw one of the values."""
        return values[int(self.unit() * len(values))]

    def connected_graph(
        self, size: int, probability: float, chance: Callable[[int, int], float] | None = None
    ) -> list[tuple[int, int]]:
        """Draw the links of a random graph, again and again until it is connected.

        Where that is too unlikely, the last draw's components are joined by random links.

        Args:
            size: The number of nodes.
            probability: The probability that two nodes are linked.
            chance: Gives the probability that a drawn link between two nodes is kept.
        """
        draws = REDRAWS if size <= LARGEST_REDRAWN else 1
        for _ in range(draws):
            links = self._random_graph(size, probability)
            if chance:
                links = [link for link in links if self.unit() < chance(*link)]
            parts = components(size, links)
            if len(parts) == 1:
                return links
        joined = parts[0]
        for part in parts[1:]:
            u = self.pick(joined)
            v = self.pick(part)
            links.append((min(u, v), max(u, v)))
            joined += part
        return links

    def _random_graph(self, size: int, probability: float) -> list[tuple[int, int]]:
        unit = self.unit
        if probability > SPARSE:
            return [(u, v) for v in range(size) for u in range(v) if unit() < probability]
        if probability <= 1e-15:
            return []
        # Skip straight to the next link (Batagelj and Brandes, 2005): O(links), not O(size²).
        links = []
        u = -1
        v = 1
        while v < size:
            u += 1 + int(math.log1p(-unit()) / math.log1p(-probability))
            while u >= v and v < size:
                u -= v
                v += 1
            if v < size:
                links.append((u, v))
        return links
