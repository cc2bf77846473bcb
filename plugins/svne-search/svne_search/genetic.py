"""A genetic algorithm whose chromosome lists each virtual node's host."""

from collections.abc import Iterator

from svne_framework import Placement, option

from .trials import Search, Trials


class Genetic(Search):
    """Breeds placements by tournament, one-point crossover and mutation; the best survives."""

    name = "genetic"
    citation = "Mi, Chang, Liu, Sun and Xing, PDCAT 2012"
    population: int = option(12, "placements in a generation", minimum=2, maximum=10_000)
    crossover: float = option(0.8, "the chance that parents are crossed", minimum=0, maximum=1)
    mutation: float = option(0.8, "the chance that a child has one new host", minimum=0, maximum=1)

    def explore(self, trials: Trials) -> Iterator[float]:
        generation = []
        for _ in range(self.population):
            generation.append(trials.complete([None] * trials.size, by_riches=True))
            yield trials.cost(generation[-1])
        while True:
            children = [min(generation, key=trials.costs.__getitem__)]
            while len(children) < self.population:
                children.append(self._child(generation, trials))
                yield trials.cost(children[-1])
            generation = children

    def _child(self, generation: list[Placement], trials: Trials) -> Placement:
        rng, cost = trials.rng, trials.costs.__getitem__
        mother, father = (min(rng.choices(generation, k=2), key=cost) for _ in range(2))
        cut = rng.randrange(trials.size) if rng.random() < self.crossover else 0
        genes: list[int | None] = [*mother[:cut], *father[cut:]]
        if rng.random() < self.mutation:
            genes[rng.randrange(trials.size)] = None
        return trials.complete(genes, by_riches=True)
