"""Monte Carlo tree search, in which each level of the tree places one virtual node."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from svne_framework import option

from .trials import Search, Trials


@dataclass
class Branch:
    """A partial placement, and the rewards of the playouts that went through it."""

    hosts: tuple[int, ...]
    visits: int = 0
    rewards: float = 0.0
    children: list["Branch"] = field(default_factory=list)
    untried: list[int] | None = None

    @property
    def mean(self) -> float:
        return self.rewards / self.visits


class TreeSearch(Search):
    """Fixes one host after another, each after UCT with random playouts."""

    name = "mcts"
    citation = "Haeri and Trajković, IEEE Transactions on Cybernetics 2018"
    exploration: float = option(0.5, "the weight of UCT's bonus", minimum=0, maximum=1e3)

    def explore(self, trials: Trials) -> Iterator[float]:
        root = Branch(())
        for _ in range(trials.size):
            for _ in range(max(self.evaluations // trials.size, 1)):
                path = self._descend(root, trials)
                placed = path[-1].hosts
                cost = trials.cost(
                    trials.complete([*placed, *[None] * (trials.size - len(placed))])
                )
                for branch in path:
                    branch.visits += 1
                    branch.rewards += trials.least / cost if cost else 1.0
                yield cost
            if not root.children:
                return
            root = max(root.children, key=lambda child: child.mean)

    def _descend(self, branch: Branch, trials: Trials) -> list[Branch]:
        """Follow the best upper bounds to a host not yet tried, and add it."""
        path = [branch]
        while (depth := len(branch.hosts)) < trials.size:
            if branch.untried is None:
                branch.untried = [h for h in trials.choices[depth] if h not in branch.hosts]
            if branch.untried:
                host = branch.untried.pop(trials.rng.randrange(len(branch.untried)))
                branch.children.append(Branch((*branch.hosts, host)))
                return [*path, branch.children[-1]]
            if not branch.children:
                break
            bonus = self.exploration * math.sqrt(math.log(branch.visits))
            bounds = [child.mean + bonus / math.sqrt(child.visits) for child in branch.children]
            path.append(branch := branch.children[bounds.index(max(bounds))])
        return path
