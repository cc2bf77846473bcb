"""Every installed strategy, in every combination, against the independent replay."""

import random

import pytest
from hypothesis import given, settings
from support import random_workload, seeds, with_chains, with_circuits
from support.replay import traced_run

from svne_framework.batch import plan
from svne_framework.registry import LINK, NODE, RECOVERY
from svne_framework.simulation.engine import Engine
from svne_framework.standard import PAPER, open_registry

NAMES = {
    hook: [name for name, entry in entries.items() if entry.distribution.startswith("svne-")]
    for hook, entries in open_registry().entries.items()
}


@pytest.mark.parametrize("policy", PAPER)
@given(seeds)
def test_the_paper_s_six(policy, seed):
    traced_run(random_workload(seed), policy)


@pytest.mark.parametrize("recovery", NAMES[RECOVERY])
@pytest.mark.parametrize("link", NAMES[LINK])
@settings(max_examples=max(5, settings.default.max_examples // 8))
@given(seeds)
def test_any_strategies_combine(link, recovery, seed):
    node = random.Random(f"{link}{recovery}{seed}").choice(NAMES[NODE])
    workload = with_circuits(random_workload(seed), seed) if seed % 2 else random_workload(seed)
    if seed % 5 < 3:
        workload = with_chains(workload, seed)
    traced_run(workload, f"{node}+{link}+{recovery}", alpha=0.8)


@pytest.mark.parametrize("policy", PAPER)
def test_every_residual_is_back_at_its_capacity_after_the_last_event(policy):
    (job,) = plan(None, [policy], [0], settings={"requests.count": 60})
    engine = Engine(job.workload(), job.policy, 0)
    assert max(engine.ledger.load.sum() for _ in engine.steps()) > 500
    view = engine.provider.view(engine.ledger)
    assert (view.cpu == view.network.cpu).all()
    assert (view.free == view.network.bandwidth).all()
