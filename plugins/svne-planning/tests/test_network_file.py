"""What `-o` writes reads back as the same question."""

import json
import random
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest

import svne_framework
from svne_planning.inputs.prices import with_prices
from svne_planning.inputs.reading import read_case
from svne_planning.reports.network_file import write_network

LINKS = "source,target,capacity\nA,B,10\nB,C,10\n"
ONCE = "source,target,demand\nA,B,6\nC,A,3\n"
BOTH_WAYS = ONCE + "B,A,2\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def case_of(links, traffic, **arguments):
    settings = {"requests.traffic": written("traffic.csv", traffic)}
    return read_case(written("links.csv", links), settings=settings, **arguments)


def question(case):
    """All that a plan depends on, by name."""
    network = case.problem.network
    labels = case.network.labels
    arcs = [
        (labels[tail], labels[head], round(capacity, 6))
        for tail, head, capacity in zip(network.tail, network.head, network.capacity, strict=True)
    ]
    demands = {
        demand.request.id: (
            labels[demand.source],
            labels[demand.target],
            round(demand.link.bandwidth, 6),
        )
        for demand in case.demands
    }
    groups = {
        name: case.outage("group", name, failure).links
        for name, failure in case.network.groups.items()
    }
    return case.directions, case.one_way, arcs, demands, groups


def random_files(rng):
    links = ["source,target,capacity (Gbps),circuit,duct"]
    for u, v in combinations("ABCD", 2):
        for number in range(rng.randint(1, 2)):
            rest = f"{u}{v}{number},{rng.choice(['', 'east', 'west'])}"
            links.append(f"{u},{v},{rng.randint(0, 3)},{rest}")
            if rng.random() < 0.3:
                links.append(f"{v},{u},{rng.randint(0, 3)},{rest}")
    pairs = list(rng.choice([combinations, permutations])("ABCD", 2))
    traffic = ["source,target,demand"]
    traffic += [f"{u},{v},{rng.randint(1, 9) / 10}" for u, v in rng.sample(pairs, 5)]
    return "\n".join(links) + "\n", "\n".join(traffic) + "\n"


@pytest.mark.parametrize("seed", range(12))
def test_an_upgraded_network_reads_back_the_same(seed):
    rng = random.Random(seed)
    flags = [{}, {"directed": True}, {"fold": True}][seed % 3] | {"scale": rng.choice([1, 1.7])}
    case = case_of(*random_files(rng), **flags)
    case = case.with_added_capacity(np.array([rng.choice([0, 123.4]) for _ in case.link_names]))

    write_network(case, "up.json")
    assert question(read_case("up.json")) == question(case)
    write_network(case, "up.csv")
    table = read_case("up.csv", settings={"requests.traffic": "traffic.csv"}, **flags)
    assert question(table) == question(case)


def test_unequal_capacities_get_a_row_each():
    write_network(case_of(LINKS + "B,A,4\n", ONCE), "up.csv")
    assert Path("up.csv").read_text().splitlines() == [
        "source,target,bandwidth",
        "A,B,10.0",
        "B,A,4.0",
        "B,C,10.0",
    ]


@pytest.mark.parametrize(
    ("traffic", "flags", "version"),
    [
        (ONCE, {}, 2),
        (BOTH_WAYS, {}, 2),
        (BOTH_WAYS, {"directed": True}, 2),
        (ONCE, {"directed": True}, 3),
        (BOTH_WAYS, {"fold": True}, 3),
    ],
)
def test_version_3_is_written_only_if_the_rows_do_not_show_the_directions(traffic, flags, version):
    write_network(case_of(LINKS, traffic, **flags), "up.json")
    assert json.loads(Path("up.json").read_text(encoding="utf-8"))["version"] == version


def test_the_simulator_finds_the_requests_folded():
    write_network(case_of(LINKS, BOTH_WAYS), "up.json")
    requests = svne_framework.load("up.json").requests
    assert {request.id: request.bandwidth for request in requests} == {"A–B": 6, "C–A": 3}


@pytest.mark.parametrize("name", ["up.csv", "up.json.gz"])
def test_only_the_candidates_that_were_built_are_written(name):
    table = written("new.csv", "source,target,cost\nA,C,1\nA,B,1\n")
    case, _ = with_prices(case_of(LINKS, ONCE), None, table)
    write_network(case.with_added_capacity(np.array([0, 0, 5, 0])), name)
    assert [link.bandwidth for link in svne_framework.load(name).substrate.links] == [10, 10, 5]


def test_sites_keep_their_order_for_traffic_that_goes_by_position():
    written("nodes.csv", "id\nC\nB\nA\n")
    case = case_of(LINKS, "DEMANDS 1\nlabel src dest bw\nd 0 1 5\n")
    write_network(case, "up.csv")
    again = read_case("up.csv", settings={"requests.traffic": "traffic.csv"})
    assert list(again.hosts) == list(case.hosts) == ["C→B"]


@pytest.mark.parametrize("name", ["up.csv", "up.json"])
def test_metrics_and_links_that_are_down_read_back(name):
    case = case_of(LINKS + "A,B,10\n", ONCE, down=["B-C"], max_utilisation="50%")
    metrics = [1 / 3, 2, 5, 5, 7, 65535]
    write_network(case.with_metrics(np.array(metrics)), name)
    network = read_case(name, settings={"requests.traffic": "traffic.csv"}).problem.network
    assert network.metric.tolist() == metrics
    assert network.capacity.tolist() == [10] * 6


def test_the_peaks_of_a_series_are_not_stored(caplog):
    case = case_of(LINKS, "hour,source,target,demand\n8,A,B,6\n9,B,A,2\n")
    write_network(case, "up.json")
    stored = svne_framework.load("up.json")
    assert (stored.requests, stored.traffic) == ((), ())
    assert "without the traffic" in caplog.text
    again = read_case("up.json", settings={"requests.traffic": "traffic.csv"})
    assert again.problem.matrices.tolist() == case.problem.matrices.tolist()
