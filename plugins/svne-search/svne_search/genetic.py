"""A genetic algorithm whose chromosome lists each virtual node's host."""

from collections.abc import Iterator

from svne_framework import Placement, option

from .trials import Search, Trials


class Genetic(Search):
    """Breeds placements by tournament, one-point crossover and mutation; the best survives."""

    name = "genetic"
    population: int = option(12, "placements in a generation", minimum=2, maximum=10_000)
    crossover: float = option(0.8, "the chance that parents are crossed", minimum=0, maximum=1)
    mutation: float = option(0.8, "the chance that a child has one new host", minimum=0, maximum=1)

    def explore(self, trials: Trials) -> Iterator[float]:
        """Draw a first generation, and then breed one generation after another.

        Args:
            trials: The request's record of placements, which draws hosts and computes costs.

        Yields:
            The cost of each placement tried.
        """
        generation = []
        for _ in range(self.population):
            placement = trials.complete([None] * trials.size, by_riches=True)
            generation.append(placement)
            yield trials.cost(placement)
        while True:
            # The best placement passes into the next generation unchanged.
            children = [min(generation, key=trials.costs.__getitem__)]
            while len(children) < self.population:
                child = self._child(generation, trials)
                children.append(child)
                yield trials.cost(child)
            generation = children

    def _child(self, generation: list[Placement], trials: Trials) -> Placement:
        """Cross two parents at one point, and perhaps draw a new host for one virtual node."""
        rng = trials.rng
        mother = _tournament(generation, trials)
        father = _tournament(generation, trials)
        crossing_point = rng.randrange(trials.size) if rng.random() < self.crossover else 0
        genes: list[int | None] = [*mother[:crossing_point], *father[crossing_point:]]
        if rng.random() < self.mutation:
            genes[rng.randrange(trials.size)] = None
        return trials.complete(genes, by_riches=True)


def _tournament(generation: list[Placement], trials: Trials) -> Placement:
    """Return the cheaper of two placements drawn at random."""
    return min(trials.rng.choices(generation, k=2), key=trials.costs.__getitem__)
