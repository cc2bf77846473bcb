"""How full each direction of each link gets at worst, and when."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svne_framework.toolkit import Floats

from ..model.network import ArcNetwork
from ..model.outcomes import Outcome, Verdict
from ..model.problem import ROUNDING


class WorstUtilisation(NamedTuple):
    """Each arc's worst case. Every attribute has one entry for each arc.

    Attributes:
        utilisation: The highest load as a share of the real capacity; infinite if it has none.
        load: That load.
        outcome: The state that causes it: the intact network if no failure adds to its load.
        matrix: In a series, the position of the matrix that causes it; otherwise None.
    """

    utilisation: Floats
    load: Floats
    outcome: Sequence[Outcome]
    matrix: Sequence[int | None]


def worst_utilisation(network: ArcNetwork, verdict: Verdict) -> WorstUtilisation:
    """Find each arc's highest load in any state of `verdict`.

    Args:
        network: The network that the verdict is on. Further links after its own carry nothing.
        verdict: The intact state and the failures.
    """
    states = [verdict.intact, *verdict.failures]
    load = np.zeros(network.arc_count)
    cause = np.zeros(network.arc_count, dtype=np.intp)
    for position, state in enumerate(states):
        state_loads = highest_loads(state)
        arcs = np.flatnonzero(state_loads > load[: len(state_loads)] * (1 + ROUNDING))
        load[arcs] = state_loads[arcs]
        cause[arcs] = position
    outcomes = [states[position] for position in cause.tolist()]
    matrices = [_matrix_of(outcome, arc) for arc, outcome in enumerate(outcomes)]
    return WorstUtilisation(network.utilisation(load), load, outcomes, matrices)


def highest_loads(outcome: Outcome) -> Floats:
    """Return each arc's load in `outcome`; over a series, the highest that is known."""
    return outcome.loads if outcome.peak is None else outcome.peak.loads


def _matrix_of(outcome: Outcome, arc: int) -> int | None:
    if outcome.peak is None or arc >= len(outcome.loads):
        return outcome.matrix
    return outcome.peak.matrix.item(arc)
