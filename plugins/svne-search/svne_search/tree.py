"""Monte Carlo tree search, in which each level of the tree places one virtual node."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from svne_framework import option

from .trials import Search, Trials


@dataclass
class Branch:
    """A partial placement, and the rewards of the playouts that went through it.

    Attributes:
        hosts: The hosts of the first virtual nodes.
        visits: The number of playouts.
        rewards: The sum of their rewards.
        children: The branches that place the next virtual node.
        untried: The hosts for that node that have no branch yet, or None until they are listed.
    """

    hosts: tuple[int, ...]
    visits: int = 0
    rewards: float = 0.0
    children: list["Branch"] = field(default_factory=list)
    untried: list[int] | None = None

    @property
    def mean(self) -> float:
        """The mean reward of the playouts through this branch."""
        return self.rewards / self.visits


class TreeSearch(Search):
    """Fixes one host after another, each after UCT with random playouts.

    UCT (upper confidence bounds for trees) follows the branch with the highest mean reward plus a
    bonus for having been visited seldom. A playout draws the remaining hosts at random.
    """

    name = "mcts"
    exploration: float = option(0.5, "the weight of UCT's bonus", minimum=0, maximum=1e3)

    def explore(self, trials: Trials) -> Iterator[float]:
        """Spend an equal share of the evaluations on each virtual node, and then fix its host.

        Args:
            trials: The request's record of placements, which draws hosts and computes costs.

        Yields:
            The cost of each placement tried.
        """
        playouts_per_node = max(self.evaluations // trials.size, 1)
        root = Branch(())
        for _ in range(trials.size):
            for _ in range(playouts_per_node):
                yield self._play_out(root, trials)
            if not root.children:
                return
            root = max(root.children, key=lambda child: child.mean)

    def _play_out(self, root: Branch, trials: Trials) -> float:
        """Grow the tree by a branch, finish its placement at random, and return the cost."""
        path = self._descend(root, trials)
        placed = path[-1].hosts
        unplaced = [None] * (trials.size - len(placed))
        cost = trials.cost(trials.complete([*placed, *unplaced]))
        reward = trials.least / cost if cost else 1.0
        for branch in path:
            branch.visits += 1
            branch.rewards += reward
        return cost

    def _descend(self, branch: Branch, trials: Trials) -> list[Branch]:
        """Follow the best upper bounds to a host not yet tried, add it, and return the way."""
        path = [branch]
        while len(branch.hosts) < trials.size:
            if branch.untried is None:
                eligible = trials.choices[len(branch.hosts)]
                branch.untried = [host for host in eligible if host not in branch.hosts]
            if branch.untried:
                host = branch.untried.pop(trials.rng.randrange(len(branch.untried)))
                leaf = Branch((*branch.hosts, host))
                branch.children.append(leaf)
                return [*path, leaf]
            if not branch.children:
                break
            bonus = self.exploration * math.sqrt(math.log(branch.visits))
            bounds = [child.mean + bonus / math.sqrt(child.visits) for child in branch.children]
            branch = branch.children[bounds.index(max(bounds))]
            path.append(branch)
        return path
