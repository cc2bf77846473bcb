"""Our strategies pass every check, and each check fails a strategy with the matching fault."""

import random

import networkx as nx
import pytest
from msgspec.structs import force_setattr

import svne_framework as svne
from svne_framework.bundled.baselines.strategies import FirstFit, ShortestPath
from svne_framework.registry import STRATEGY_HOOKS
from svne_framework.standard import open_registry
from svne_framework.testing import conformance_checks, parametrize_with_checks

ENTRIES = [entry for hook in STRATEGY_HOOKS for entry in open_registry().entries[hook].values()]


@parametrize_with_checks(*dict.fromkeys(entry.name for entry in ENTRIES))
def test_our_strategies_conform(check):
    check()


class Overbooks(ShortestPath):
    name = "faulty"

    def find(self, view, paths, ends, room, need, max_delay):
        return next(iter(paths.between(*ends, max_delay)), None)


class IgnoresFailures(ShortestPath):
    name = "faulty"

    def find(self, view, paths, ends, room, need, max_delay):
        room = [1e9 if link in view.down_links else amount for link, amount in enumerate(room)]
        return super().find(view, paths, ends, room, need, max_delay)


class IgnoresDelay(ShortestPath):
    name = "faulty"

    def find(self, view, paths, ends, room, need, max_delay):
        return super().find(view, paths, ends, room, need, None)


class AlwaysSplits(ShortestPath):
    name = "faulty"

    def route(self, *arguments):
        return [svne.Flow(f.link, f.path, f.bandwidth / 2) for f in super().route(*arguments)] * 2


class ExpectsADetour(svne.RecoveryPolicy):
    name = "faulty"

    def recover(self, event, view, paths):
        for link in event.links:
            paths.around(link)[0]
        return {}


class ClaimsToKnowChains(ShortestPath):
    name = "faulty"
    knows_chains = True


class IgnoresLocation(svne.NodeEmbedder):
    name = "faulty"

    def place(self, request, view):
        hosts = [host for host in view.graph if view.cpu[host] >= 20][: len(request.nodes)]
        return [hosts] if len(hosts) == len(request.nodes) else []


class Unseeded(svne.NodeEmbedder):
    name = "faulty"

    def shuffled(self, view):
        return random.sample(range(len(view.cpu)), len(view.cpu))

    def place(self, request, view):
        hosts = [h for h in self.shuffled(view) if view.eligible(request)[:, h].all()]
        return [hosts[: len(request.nodes)]] if len(hosts) >= len(request.nodes) else []


class HashOrdered(Unseeded):
    name = "faulty"

    def shuffled(self, view):
        # A new order at each time, as two hash seeds may agree on one order by chance.
        names = {f"{name} {view.time}" for name in view.network.ids}
        return [view.network.index[name.split()[0]] for name in names]


def first_fit_that(does):
    class Faulty(FirstFit):
        name = "faulty"

        def place(self, request, view):
            does(request, view)
            return super().place(request, view)

    return Faulty


FAULTS = [
    ("under load", Overbooks, "overbooks"),
    ("under failures", IgnoresFailures, "which is down"),
    (
        "one-node requests",
        first_fit_that(lambda r, v: max(s.bandwidth for s in r.links)),
        "ValueError",
    ),
    ("zero demands", first_fit_that(lambda r, v: 1 / r.nodes[0].cpu), "ZeroDivisionError"),
    (
        "a full substrate",
        first_fit_that(lambda r, v: 1 / float(v.network.cpu.min())),
        "ZeroDivisionError",
    ),
    (
        "a disconnected substrate",
        first_fit_that(lambda r, v: nx.diameter(v.graph)),
        "not connected",
    ),
    ("a bridged substrate", ExpectsADetour, "IndexError"),
    ("delay bounds", IgnoresDelay, "max_delay"),
    ("location bounds", IgnoresLocation, "location bound"),
    ("unsplittable requests", AlwaysSplits, "splits a link"),
    ("parallel circuits", first_fit_that(lambda r, v: [*map(int, v.network.ids)]), "ValueError"),
    ("further resources", IgnoresLocation, "lacks the CPU or another resource"),
    ("service chains", ClaimsToKnowChains, "chain"),
    ("determinism", Unseeded, "two runs with one seed"),
    ("determinism", HashOrdered, "in another process"),
    (
        "inputs unchanged",
        first_fit_that(lambda r, v: force_setattr(r.nodes[0], "cpu", 0.0)),
        "changed a request",
    ),
    ("inputs unchanged", first_fit_that(lambda r, v: v.cpu.sort()), "read-only"),
]


@pytest.mark.parametrize(("name", "strategy", "cause"), FAULTS)
def test_a_faulty_strategy_fails_its_check(name, strategy, cause):
    checks = {check.name: check for check in conformance_checks(strategy)}
    with pytest.raises(AssertionError, match=f"(?s){cause}.*To mend: "):
        checks[name]()
    if name != "under load" and cause != "read-only":
        checks["under load"]()  # so it is this check that finds the fault


def test_each_check_has_a_fault_above():
    assert {check.name for check in conformance_checks("none")} == {name for name, *_ in FAULTS}
