"""`assured` keeps its word: by hand, over all states of small networks, and by sampling."""

import itertools
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from msgspec.structs import replace
from support import DIAMOND, network, pinned, random_workload, seeds, with_chains, with_circuits
from support.replay import traced_run

import svne_framework as svne
from svne_framework import GroupDetails, Network, Workload, save
from svne_framework.batch import Engine, plan

ASSURED = "first-fit+assured"
ONE_PERCENT = {"mtbf": 99, "mttr": 1}


def rated(substrate, **means):
    return replace(substrate, links=tuple(replace(link, **means) for link in substrate.links))


def admitted(workload, policy=ASSURED):
    """Yields each accepted request's embedding, as it is at its arrival."""
    (job,) = plan(workload, [policy], 1)
    engine = Engine(workload, job.policy, 0)
    for step in engine.steps():
        if step.kind == "arrival" and not step.rejection:
            yield engine.view.embeddings[workload.requests[step.index].id]


def is_whole(embedding, net, link_is_down, site_is_down):
    """For each state (row), whether the hosts are up and each link's primaries or a standby."""
    whole = ~site_is_down[:, list(embedding.allocation.hosts)].any(axis=1)
    for index in {flow.link for flow in embedding.allocation.flows}:
        primaries_up, standby_up = True, False
        for flow in embedding.allocation.flows:
            if flow.link == index:
                is_up = ~link_is_down[:, list(net.links_of(flow.path))].any(axis=1)
                if flow.role == "primary":
                    primaries_up = primaries_up & is_up
                else:
                    assert flow.bandwidth == embedding.request.links[index].bandwidth
                    standby_up = standby_up | is_up
        whole &= primaries_up | standby_up
    return whole


def what_is_down(net, failures, has_failed):
    link_is_down = np.zeros((len(has_failed), net.circuits), bool)
    site_is_down = np.zeros((len(has_failed), net.sites), bool)
    for failure, column in zip(failures, has_failed.T, strict=True):
        links, sites = net.taken_down(failure)
        link_is_down[:, list(links)] |= column[:, None]
        site_is_down[:, list(sites)] |= column[:, None]
    return link_is_down, site_is_down


# A–B alone is up for 99 %, and each way around it for 98.01 %.
@pytest.mark.parametrize(
    ("target", "standbys"),
    [(None, 0), (0.99, 0), (0.9901, 1), (0.999801, 1), (0.999802, 2), (0.999996, 2)],
)
def test_it_stops_at_the_target(target, standbys):
    request = pinned("r", "AB", 10, availability=target)
    (embedding,) = admitted(Workload(rated(DIAMOND, **ONE_PERCENT), (request,)))
    assert [flow.role for flow in embedding.allocation.flows] == ["primary"] + ["backup"] * standbys


def refusal_of(substrate, target, **settings):
    workload = Workload(substrate, (pinned("r", "AB", 10, availability=target),))
    (job,) = plan(workload, [ASSURED], 1, settings=settings)
    return Engine(workload, job.policy, 0).admit(workload.requests[0]).rejection


def test_a_refusal_gives_the_best_figure():
    refusal = refusal_of(rated(DIAMOND, **ONE_PERCENT), 0.999997)
    assert refusal.cause == "availability"
    assert refusal.detail == "it asks for 99.9997 %, and the best paths found reach 99.999603 %"


def test_paths_that_share_a_link_or_a_duct_are_not_independent():
    shared_link = rated(network("AC CB CD DB"), **ONE_PERCENT)
    assert refusal_of(shared_link, 0.9898) is None
    assert refusal_of(shared_link, 0.9899).cause == "availability"
    duct = {"groups": {"duct": (("A", "B"), ("A", "C"))}}
    duct["group_details"] = {"duct": GroupDetails(**ONE_PERCENT)}
    shared_duct = replace(rated(DIAMOND, **ONE_PERCENT), **duct)
    (embedding,) = admitted(Workload(shared_duct, (pinned("r", "AB", 10, availability=0.999),)))
    assert sorted(flow.path for flow in embedding.allocation.flows) == [(0, 1), (0, 3, 1)]


def test_it_prefers_a_reliable_path_to_a_short_one():
    sound = {"mtbf": 1e5, "mttr": 1}
    substrate = network("AB AC CB", AB={"mtbf": 9, "mttr": 1}, AC=sound, CB=sound)
    (embedding,) = admitted(Workload(substrate, (pinned("r", "AB", 10, availability=0.999),)))
    assert [flow.path for flow in embedding.allocation.flows] == [(0, 2, 1)]


def test_nothing_is_promised_without_rates(caplog):
    assert refusal_of(DIAMOND, 0.9).cause == "no failure rates"
    assert "link A–B has an mtbf and no mttr" in refusal_of(rated(DIAMOND, mtbf=99), 0.9).detail
    assert refusal_of(DIAMOND, 0.999, **{"assured.mtbf": 99, "assured.mttr": 1}) is None
    assert "taken never to fail: 4 sites" in caplog.text


def test_a_table_of_rates_counts(svne):
    Path("rates.csv").write_text("source,target,mtbf,mttr\nA,B,99,1\n")
    save(Workload(DIAMOND, (pinned("r", "AB", 10, availability=0.995),)), "w.json")
    shown = svne("embed", "w.json", "-p", ASSURED, "--set", "failures.rates=rates.csv").stdout
    assert "A – C – B" in shown


@given(seeds)
def test_every_admitted_request_reaches_its_target_over_all_states(seed):
    rng = random.Random(seed)
    workload = with_chains(with_circuits(random_workload(seed), seed), seed)
    substrate = workload.substrate
    parts = [svne.Failure(0, 0, (link.id,)) for link in substrate.links]
    parts += [svne.Failure(0, 0, (), (node.id,)) for node in substrate.nodes[:2]]
    parts += Network(substrate).groups.values()
    parts = rng.sample(parts, min(13, len(parts)))
    shares = np.array([rng.choice([0.001, 0.02, 0.2]) for _ in parts])
    risks = [svne.Risk(share, f.links, f.nodes) for share, f in zip(shares, parts, strict=True)]
    targets = [0.8, 0.97, 0.995, 0.9999]
    requests = [replace(r, availability=rng.choice(targets)) for r in workload.requests]
    workload = replace(
        workload, substrate=replace(substrate, risks=tuple(risks)), requests=tuple(requests)
    )

    net = Network(substrate)
    has_failed = np.array(list(itertools.product([False, True], repeat=len(parts))))
    probability = np.where(has_failed, shares, 1 - shares).prod(axis=1)
    down = what_is_down(net, parts, has_failed)
    for embedding in admitted(workload):
        availability = probability[is_whole(embedding, net, *down)].sum()
        assert availability >= embedding.request.availability - 1e-12
    traced_run(workload, ASSURED)


@pytest.mark.slow
def test_on_the_paper_s_network_a_sample_of_states_agrees():
    settings = {"requests.count": 14, "requests.availability": [0.95, 0.999]}
    shares = {"failures.node_share": 0.005, "failures.group_share": 0.2, "failures.spread": 3}
    workload = svne.load(seed=1, settings=settings | shares)
    net = Network(workload.substrate)
    risks = workload.substrate.risks
    samples = 20_000
    draws = np.random.default_rng(0).random((samples, len(risks)), np.float32)
    has_failed = draws < [risk.unavailability for risk in risks]
    down = what_is_down(net, [svne.Failure(0, 0, r.links, r.nodes) for r in risks], has_failed)
    embeddings = list(admitted(workload, "compact+assured"))
    assert len(embeddings) >= 9
    for embedding in embeddings:
        target = embedding.request.availability
        standard_error = (target * (1 - target) / samples) ** 0.5
        assert is_whole(embedding, net, *down).mean() >= target - 4 * standard_error
