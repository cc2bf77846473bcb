"""No strategy can damage the books."""

import random

import numpy as np
import pytest
from hypothesis import given
from support import DIAMOND, outage, pinned, seeds, two_on_one_link

import svne_framework as svne
from svne_framework import Allocation, Detour, Flow, StrategyError, Workload
from svne_framework.batch import plan
from svne_framework.simulation.booking import make_booking, rebook
from svne_framework.simulation.engine import Engine
from svne_framework.simulation.ledger import Ledger

A, B, C, D = range(4)


def test_every_residual_is_back_at_its_capacity_after_100_000_bookings():
    rng, network = random.Random(0), svne.Network(DIAMOND)
    ledger, held = Ledger(network, svne.Economics(), 1.0), {}
    for _ in range(100_000):
        request = pinned(str(rng.randrange(12)), "AB", rng.random() * 10 ** rng.uniform(-6, 0.9))
        path, amount = rng.choice([(A, B), (A, C, B), (A, D, B)]), request.links[0].bandwidth
        booking = make_booking(network, request, (A, B), [Flow(0, path, amount)])
        ledger.apply({request.id: booking})
        held[request.id] = amount * (path == (A, B))
    assert ledger.load[4] == pytest.approx(sum(held.values()), abs=1e-11)
    ledger.apply(dict.fromkeys(held))
    assert not ledger.load.any()


def stopped(policy, workload=None, **arguments):
    """Run until the error, and check that the step which raised it changed nothing."""
    (job,) = plan(workload or two_on_one_link(), [policy], [0], **arguments)
    engine = Engine(job.workload(), job.policy, 0)
    before = engine.ledger.load.copy(), {}
    with pytest.raises(svne.SvneError) as caught:
        for _ in engine.steps():
            before = engine.ledger.load.copy(), dict(engine.ledger.bookings)
    assert (engine.ledger.load == before[0]).all()
    assert engine.ledger.bookings.keys() == before[1].keys()
    assert (engine.ledger.network.bandwidth == 100).all()
    return caught.value


def routing(flows):
    class Faulty(svne.LinkEmbedder):
        name = "faulty"

        def route(self, request, hosts, view, paths):
            return flows(view) if callable(flows) else flows

    return ("first-fit", Faulty)


@pytest.mark.parametrize(
    ("flows", "cause"),
    [
        ([], "gets 0 of its bandwidth 40"),
        ([Flow(0, (A, B), 39)], "gets 39 of"),
        ([Flow(0, (A, B), 40), Flow(0, (A, C, B), 101, "backup")], "overbooks link A–C"),
        ([Flow(0, (A, C), 40)], "does not join the hosts"),
        ([Flow(0, (A, C, D, B), 40)], "link that does not exist"),
        ([Flow(0, (A, C, A, B), 40)], "not a simple path"),
        ([Flow(0, (A, B), 50), Flow(0, (A, C, B), -10)], "bandwidth -10"),
        ([Flow(0, (A, B), float("nan"))], "bandwidth nan"),
        ([Flow(1, (A, B), 40)], "no virtual link 1"),
        ([Flow(0, (A, B), 40, "spare")], "role"),
        ([Flow(0, (A, B), 40, detours=(Detour(1, (A, B, C), 1),))], "not on its flow"),
        ([Flow(0, (A, B), 40, detours=(Detour(0, (A, C), 1),))], "does not join the ends"),
        (["path"], "expected a Flow"),
        (None, "raise Rejection"),
    ],
)
def test_a_bad_routing_is_refused_and_named(flows, cause):
    message = str(stopped(routing(flows)))
    assert "link embedder 'faulty'" in message
    assert "request 'r1' at time 0" in message
    assert cause in message


def test_quota_delay_splitting_and_down_links_are_enforced():
    direct, halves = [Flow(0, (A, B), 40)], [Flow(0, (A, B), 20), Flow(0, (A, C, B), 20)]
    assert "primary quota" in str(stopped(routing(direct), alpha=0.3))
    whole = Workload(DIAMOND, (pinned("r", "AB", 40, splittable=False),))
    assert "splittable" in str(stopped(routing(halves), whole))
    assert "which is down" in str(stopped(routing(direct), two_on_one_link(outage(0, 1, "AB"))))


@pytest.mark.parametrize(
    "attempt",
    [
        "view.free[0] = 1e9",
        "view.cpu.setflags(write=True)",
        "view.primary.setflags(write=True)",
        "view.network.bandwidth[0] = 1e9",
        "view.network.neighbours[0][3] = 1",
        "view.network.cpu = None",
        "view.time = 5",
        "view.embeddings['x'] = None",
        "view.graph.remove_node(0)",
    ],
)
def test_writing_to_the_view_changes_nothing_and_is_named(attempt):
    error = stopped(routing(lambda view: exec(attempt, {"view": view})))
    assert isinstance(error, StrategyError)
    assert "'faulty'" in str(error)
    assert "raised" in str(error)


@pytest.mark.parametrize(
    ("hosts", "cause"),
    [
        ((A, A), "share a host"),
        ((A,), "1 hosts for 2"),
        ((A, C), "candidates"),
        ((A, -3), "no node"),
        ("AB", "positions"),
    ],
)
def test_a_bad_placement_is_the_node_embedder_s_fault(hosts, cause):
    class Faulty(svne.NodeEmbedder):
        name = "faulty"

        def place(self, request, view):
            yield hosts

    message = str(stopped((Faulty, "shortest-path")))
    assert "node embedder 'faulty'" in message
    assert cause in message


def test_a_recovery_is_booked_whole_or_not_at_all():
    class Grasping(svne.RecoveryPolicy):
        name = "grasping"

        def recover(self, event, view, paths):
            flows = (Flow(0, (A, C, B), 60),)
            return {name: Allocation((A, B), flows) for name in event.affected}

    message = str(stopped(("first-fit", "shortest-path", Grasping)))
    assert "recovery 'grasping'" in message
    assert "at time 10" in message
    assert "overbooks link A–C: 120 of 100" in message


def test_a_path_selector_s_fault_is_not_its_caller_s():
    class Lost(svne.PathSelector):
        name = "lost"

        def select(self, source, target, max_delay, view):
            yield (source, C)

    assert "path selector 'lost'" in str(stopped("first-fit+first-path", paths=Lost))


def test_a_solver_failure_is_no_rejection():
    def fail(view):
        raise svne.SolverError("out of memory")

    error = stopped(routing(fail))
    assert isinstance(error, svne.SolverError)
    assert "'faulty'" in str(error)


def test_further_placements_are_tried_in_turn():
    class Patient(svne.NodeEmbedder):
        name = "patient"

        def place(self, request, view):
            yield from ([A, B], [A, C])

    nodes = (svne.VirtualNode("a", 1), svne.VirtualNode("b", 1))
    request = svne.Request("r", 1, 1, nodes, (svne.VirtualLink("a", "b", 5),))
    workload = Workload(DIAMOND, (request,), (outage(0, 9, "AB CB DB"),))
    assert svne.run(workload, (Patient, "shortest-path")).accepted == 1


@given(seeds)
def test_a_booking_that_is_amended_equals_one_made_anew(seed):
    rng, network, request = random.Random(seed), svne.Network(DIAMOND), pinned("r", "AB", 9)
    ways = [(A, B), (A, C, B), (B, D, A)]
    booking = make_booking(network, request, (A, B), [Flow(0, (A, B), 9.0)])
    for _ in range(6):
        flows = [flow for flow in booking.allocation.flows if rng.random() < 0.7]
        for _ in range(rng.randrange(3)):
            new = Flow(0, rng.choice(ways), rng.randrange(5), rng.choice(["primary", "backup"]))
            flows.insert(rng.randint(0, len(flows)), rng.choice([new, *flows[:1]]))
        allocation = Allocation(booking.allocation.hosts, tuple(flows))
        booking, anew = (rebook(network, request, old, allocation) for old in (booking, None))
        for own in (booking, anew):
            load = np.bincount(
                own.plain.loads.rows, own.plain.loads.amounts, len(network.rows.capacity)
            )
            for role, rows in (("primary", network.rows.primary), ("backup", network.rows.backup)):
                carried = [(network.links_of(f.path), f.bandwidth) for f in flows if f.role == role]
                by_hand = [
                    sum(b for links, b in carried if s in links) for s in range(len(network.ends))
                ]
                assert load[rows].tolist() == by_hand
        assert booking.plain[:3] == anew.plain[:3]
        assert booking.plain[4:] == anew.plain[4:]


def test_a_copy_s_failure_hits_those_admitted_since_the_last_copy():
    (job,) = plan(two_on_one_link(), ["first-fit+shortest-path"], [0])
    engine, cut = Engine(job.workload(), job.policy, 0), outage(0, 1, "AB")
    for count in (1, 2):
        engine.admit(pinned(str(count), "AB", 1))
        assert len(engine.fork().fail(cut).affected) == count
    assert engine.fail(cut).affected == ("1", "2")
