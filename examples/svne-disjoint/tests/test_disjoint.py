import networkx as nx

import svne_framework as svne
from svne_disjoint import Disjoint, Switchover
from svne_framework.testing import parametrize_with_checks, situation


@parametrize_with_checks(Disjoint, Switchover)
def test_conformance(check):
    check()


def test_a_ring_has_two_disjoint_paths():
    view, _ = situation(nx.cycle_graph(5))
    assert list(Disjoint().select(0, 2, None, view)) == [(0, 1, 2), (0, 4, 3, 2)]


def test_switching_over_restores_bandwidth():
    result = svne.run(policy="first-fit+first-path+switchover", paths="disjoint")
    assert result.restored_share > 0
