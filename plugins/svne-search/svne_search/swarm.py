"""Discrete particle swarm optimisation.

A position lists each virtual node's host, and a velocity says for each whether to keep it. The
difference of two positions is 1 where they agree. Each part of the next velocity is, by chance,
the last velocity's, the difference from the particle's best, or that from the swarm's best. Where
it is 0 the host is drawn anew, in proportion to its free CPU × bandwidth.
"""

from collections.abc import Iterator

from svne_framework import Placement, option

from .trials import Search, Trials


class Swarm(Search):
    """Particles keep the hosts that agree with the best placements, and redraw the others."""

    name = "swarm"
    particles: int = option(5, "placements in the swarm", minimum=1, maximum=10_000)
    inertia: float = option(0.1, "the chance to follow the last velocity", minimum=0, maximum=1)
    cognition: float = option(
        0.2, "the chance to follow its own best; the rest is the swarm's", minimum=0, maximum=1
    )

    def explore(self, trials: Trials) -> Iterator[float]:
        """Draw the particles' first positions, and then move each particle in turn.

        Args:
            trials: The request's record of placements, which draws hosts and computes costs.

        Yields:
            The cost of each placement tried.
        """
        positions = []
        for _ in range(self.particles):
            hosts = trials.complete([None] * trials.size, by_riches=True)
            positions.append(hosts)
            yield trials.cost(hosts)
        velocities = [[trials.rng.random() < 0.5 for _ in range(trials.size)] for _ in positions]
        particle_bests = list(positions)
        swarm_best = min(positions, key=trials.costs.__getitem__)
        while True:
            for particle, velocity in enumerate(velocities):
                hosts = positions[particle]
                self._steer(velocity, hosts, particle_bests[particle], swarm_best, trials)
                kept = [host if keep else None for host, keep in zip(hosts, velocity, strict=True)]
                hosts = trials.complete(kept, by_riches=True)
                positions[particle] = hosts
                cost = trials.cost(hosts)
                yield cost
                if cost < trials.costs[particle_bests[particle]]:
                    particle_bests[particle] = hosts
                if cost < trials.costs[swarm_best]:
                    swarm_best = hosts

    def _steer(
        self,
        velocity: list[bool],
        hosts: Placement,
        particle_best: Placement,
        swarm_best: Placement,
        trials: Trials,
    ) -> None:
        """Update a velocity in place. It says for each virtual node whether to keep its host."""
        rng = trials.rng
        nodes = range(trials.size)
        for node in nodes:
            chance = rng.random()
            if chance >= self.inertia + self.cognition:
                velocity[node] = hosts[node] == swarm_best[node]
            elif chance >= self.inertia:
                velocity[node] = hosts[node] == particle_best[node]
        # A particle that has come to rest would spend its evaluations on one placement.
        if all(velocity):
            velocity[rng.choice(nodes)] = False
