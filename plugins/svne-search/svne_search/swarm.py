"""Discrete particle swarm optimisation.

A position lists each virtual node's host, and a velocity says for each whether to keep it. The
difference of two positions is 1 where they agree. Each part of the next velocity is, by chance,
the last velocity's, the difference from the particle's best, or that from the swarm's best. Where
it is 0 the host is drawn anew, the richer the likelier.
"""

from collections.abc import Iterator

from svne_framework import option

from .trials import Search, Trials


class Swarm(Search):
    """Particles keep the hosts that agree with the best placements, and redraw the others."""

    name = "swarm"
    citation = "Zhang, Cheng, Su, Wang, Shuang and Luo, Int. J. of Communication Systems 2013"
    particles: int = option(5, "placements in the swarm", minimum=1, maximum=10_000)
    inertia: float = option(0.1, "the chance to follow the last velocity", minimum=0, maximum=1)
    cognition: float = option(
        0.2, "the chance to follow its own best; the rest is the swarm's", minimum=0, maximum=1
    )

    def explore(self, trials: Trials) -> Iterator[float]:
        rng, costs, nodes = trials.rng, trials.costs, range(trials.size)
        positions = []
        for _ in range(self.particles):
            positions.append(trials.complete([None] * trials.size, by_riches=True))
            yield trials.cost(positions[-1])
        velocities = [[rng.random() < 0.5 for _ in nodes] for _ in positions]
        own, best = list(positions), min(positions, key=costs.__getitem__)
        while True:
            for particle, keep in enumerate(velocities):
                hosts = positions[particle]
                for node in nodes:
                    if (chance := rng.random()) >= self.inertia:
                        guide = own[particle] if chance < self.inertia + self.cognition else best
                        keep[node] = hosts[node] == guide[node]
                # A particle that has come to rest would spend its evaluations on one placement.
                if all(keep):
                    keep[rng.choice(nodes)] = False
                kept = [hosts[node] if keep[node] else None for node in nodes]
                hosts = positions[particle] = trials.complete(kept, by_riches=True)
                yield (cost := trials.cost(hosts))
                if cost < costs[own[particle]]:
                    own[particle] = hosts
                if cost < costs[best]:
                    best = hosts
