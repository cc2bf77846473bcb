"""The model once more, as naively as possible: all is worked out from nothing at each event."""

import copy
import itertools
import json
import math
import tempfile
from collections import Counter
from pathlib import Path

import pytest

import svne_framework as svne


def named(links, name):
    """The keys of the links that an id or a pair of nodes means."""
    return [key for key in links if key[1] == name or (type(name) is not str and key[0] == {*name})]


def resolve(links, allocation):
    """Gives each flow and detour its `hops`, and each detour the link that it goes `past`."""
    for flow in allocation["flows"]:
        for part in (flow, *flow.get("detours", [])):
            part["hops"] = []
            for pair in itertools.pairwise(part["path"]):
                keys = named(links, pair)
                (key,) = [key for key in keys if len(keys) == 1 or key[1] in part["via"]]
                part["hops"].append(key)
            if "around" in part:
                (part["past"],) = named(links, part["around"])
                assert {part["path"][0], part["path"][-1]} == part["past"][0]


def amounts(node):
    return {"cpu": node.cpu} | node.resources


def at_most(amount, limit):
    return amount <= limit + 1e-6 * max(1, limit)


def traced_run(workload, policy, **arguments):
    """A run's result and events, once its figures agree with a replay of its trace."""
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "trace.jsonl")
        result = svne.run(workload, policy, trace=trace, **arguments)
        header, *events = map(json.loads, trace.read_text(encoding="utf-8").splitlines())
    keeps_quota = header["policy"].split("+")[1:] in (["hybrid"], ["proactive"])
    for name, value in replay(workload, header["alpha"], events, keeps_quota).items():
        expected = None if value is None else pytest.approx(value, rel=1e-6, abs=1e-6)
        assert getattr(result, name) == expected, name
    return result, events


def replay(workload, alpha, events, keeps_quota):
    requests = {request.id: request for request in workload.requests}
    links = {(frozenset((s.source, s.target)), s.id): s for s in workload.substrate.links}
    quota = {k: (alpha if s.alpha is None else s.alpha) * s.bandwidth for k, s in links.items()}
    money, total = workload.economics, Counter()
    held, failing, down, dead, now = {}, set(), set(), set(), 0
    downtime = Counter()
    for event in copy.deepcopy(events):
        for name, allocation in held.items():
            for key, rate in rates(requests[name], allocation, down, dead, money).items():
                total[key] += rate * (event["time"] - now)
            missing = rates(requests[name], allocation, down, dead, money)["missing"]
            if missing or not allocation or dead & set(allocation["nodes"].values()):
                downtime[name] += event["time"] - now
        now = event["time"]
        if "failure" in event:
            failing ^= {event["failure"]}
        elif event["event"] == "departure":
            del held[event["request"]]
            request = requests[event["request"]]
            if request.availability is not None:
                total["with_target"] += 1
                allowed = (1 - request.availability) * request.lifetime
                total["met"] += downtime[request.id] <= allowed + 1e-9
        dead = {node for index in failing for node in workload.failures[index].nodes}
        down = {
            key
            for i in failing
            for name in workload.failures[i].links
            for key in named(links, name)
        }
        down |= {key for key in links if key[0] & dead}
        for name, new in event["changes"].items():
            total["evicted"] += new is None
            total["accepted"] += name not in held
            if new and name in held:
                total["migrations"] += len(new["nodes"].items() - held[name]["nodes"].items())
            if new:
                resolve(links, new)
                check_allocation(workload, links, requests[name], new)
            held[name] = new
        primary, backup = loads(workload, requests, held)
        for pair, link in links.items():
            assert at_most(primary[pair] + backup[pair], link.bandwidth)
            assert not keeps_quota or at_most(backup[pair], link.bandwidth - quota[pair])
        if event["event"] == "arrival" and event["changes"]:
            new = held[event["request"]]
            assert not dead & set(new["nodes"].values())
            assert rates(requests[event["request"]], new, down, dead, money)["missing"] == 0
            for flow in new["flows"]:
                assert not down & set(flow["hops"])
                if flow["role"] == "primary":
                    assert all(at_most(primary[pair], quota[pair]) for pair in flow["hops"])
    assert not held
    assert not failing
    figures = {
        key: total[key] for key in ("accepted", "evicted", "migrations", "revenue", "penalty")
    }
    moves = total["migrations"] * money.migration_cost
    return figures | {
        "targets_met": total["met"] / total["with_target"] if total["with_target"] else None,
        "profit": total["revenue"] - total["penalty"] - moves,
        "availability": 1 - total["missing"] / total["owed"] if total["owed"] else None,
    }


def rates(request, allocation, down, dead, money):
    rate = Counter(missing=0, owed=sum(link.bandwidth for link in request.links))
    if allocation:
        prices = {"cpu": money.cpu_price} | money.resource_prices
        hosting = [prices.get(k, 1) * a for node in request.nodes for k, a in amounts(node).items()]
        rate["revenue"] = money.bandwidth_price * rate["owed"] + sum(hosting)
    for index, link in enumerate(request.links):
        flows = (
            [flow for flow in allocation["flows"] if flow["link"] == index] if allocation else []
        )
        supplied = sum(carried(flow, down) for flow in flows)
        if allocation:
            hosts = {allocation["nodes"][link.source], allocation["nodes"][link.target]}
            if len(hosts) == 1 and not hosts & dead:
                supplied = link.bandwidth
        if not at_most(link.bandwidth, supplied):
            factor = money.penalty_scale * money.service_classes.get(request.service_class, 1)
            rate["missing"] += link.bandwidth - supplied
            rate["penalty"] += factor * link.penalty * (1 - supplied / link.bandwidth)
    return rate


def carried(flow, down):
    alive = [d for d in flow.get("detours", []) if not down & set(d["hops"])]
    cuts = [pair for pair in flow["hops"] if pair in down]
    bypasses = [sum(d["bandwidth"] for d in alive if d["past"] == cut) for cut in cuts]
    return min([flow["bandwidth"], *bypasses])


def loads(workload, requests, held):
    hosted, by_role = Counter(), {"primary": Counter(), "backup": Counter()}
    for name, allocation in held.items():
        if allocation:
            for node in requests[name].nodes:
                hosted.update(
                    {(allocation["nodes"][node.id], k): a for k, a in amounts(node).items()}
                )
            for flow in allocation["flows"]:
                for part in (flow, *flow.get("detours", [])):
                    load = dict.fromkeys(part["hops"], part["bandwidth"])
                    by_role[part.get("role", "backup")].update(load)
    has = {node.id: amounts(node) for node in workload.substrate.nodes}
    assert all(at_most(load, has[host].get(k, 0)) for (host, k), load in hosted.items())
    return by_role["primary"], by_role["backup"]


def check_allocation(workload, links, request, allocation):
    hosts = allocation["nodes"]
    places = {node.id: node.location for node in workload.substrate.nodes}
    assert request.colocate or len(set(hosts.values())) == len(request.nodes)
    for node in request.nodes:
        assert node.candidates is None or hosts[node.id] in node.candidates
        if node.max_distance is not None and workload.substrate.coordinates == "plane":
            assert at_most(math.dist(node.location, places[hosts[node.id]]), node.max_distance)
    slowest = Counter()
    for flow in allocation["flows"]:
        link, path = request.links[flow["link"]], flow["path"]
        assert {path[0], path[-1]} == {hosts[link.source], hosts[link.target]}
        assert len(set(path)) == len(path)
        delay = sum(links[pair].delay for pair in flow["hops"])
        assert link.max_delay is None or at_most(delay, link.max_delay)
        hop = frozenset((link.source, link.target))
        slowest[hop] = max(slowest[hop], delay)
    for chain in request.chains:
        delay = sum(slowest[frozenset(hop)] for hop in itertools.pairwise(chain.nodes))
        assert at_most(delay, chain.max_delay)
    parts = Counter(flow["link"] for flow in allocation["flows"] if flow["role"] == "primary")
    assert request.splittable or set(parts.values()) <= {1}
