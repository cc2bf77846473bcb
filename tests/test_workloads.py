"""The workload format and the scenario generator."""

import gzip
import json
import statistics
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from support import network, pinned, random_workload, seeds, two_on_one_link

import svne_framework as svne
from svne_framework import InputError
from svne_framework.files.output import write_whole


@given(seeds)
def test_what_is_saved_reads_back_equal(tmp_path, seed):
    workload, path = random_workload(seed), tmp_path / ("w.json", "w.json.gz")[seed % 2]
    svne.save(workload, path)
    assert svne.load(path) == workload


def test_a_stored_version_1_file_still_opens():
    workload = svne.load(Path(__file__).with_name("stored") / "workload-1.json")
    assert workload == two_on_one_link()


def edited(tmp_path, old, new):
    text = (Path(__file__).with_name("stored") / "workload-1.json").read_text()
    assert old in text
    (tmp_path / "w.json").write_text(text.replace(old, new, 1))
    return tmp_path / "w.json"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"cpu":100', '"cpu":-1', "substrate.nodes[0].cpu: expected a number >= 0.0, got -1"),
        ('"cpu":100', '"cpu":NaN', "substrate.nodes[0].cpu: expected a number >= 0.0, got nan"),
        ('"cpu":100', '"cpu":1e999', "got inf"),
        ('"cpu":100', '"cpu":"x"', "expected a number, got 'x'"),
        ('"cpu":100', '"cpu":1,"cpu":2', "'cpu' occurs twice"),
        (',"cpu":100', "", "the key 'cpu' is missing"),
        (
            '"bandwidth":40',
            '"bandwith":40',
            "links[0]: unknown key 'bandwith'; did you mean 'bandwidth'",
        ),
        (
            '"bandwidth":100',
            '"bandwidth":100,"alpha":1.5',
            "links[0].alpha: expected a number <= 1.0",
        ),
        ('"target":"B"', '"target":"Z"', "substrate.links[0]: there is no node 'Z'"),
        ('"target":"C"', '"target":"B"', "links[1]: the link A–B is listed twice"),
        ('"target":"b"', '"target":"a"', "joins node 'a' to itself"),
        ('"id":"r2"', '"id":"r1"', "requests[1]: the id 'r1' is used twice"),
        ('["A"]', '["Q"]', "nodes[0].candidates: there is no node 'Q'"),
        ('"candidates":["A"]', '"max_distance":1', "max_distance needs a location"),
        ('["A","B"]', '["C","D"]', "failures[0]: there is no link between 'C' and 'D'"),
        ('"version": 1', '"version": 4', "reads versions 1 to 3, not 4"),
        ('"plane"', '"plain"', "did you mean 'plane'"),
        ('"cpu":100}', '"cpu":100', "line 5, column 2: not valid JSON"),
        ('"cpu":100', '"cpu":' + "[" * 5000 + "]" * 5000, "levels of nesting"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_workload_names_file_place_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=r"w\.json") as caught:
        svne.load(edited(tmp_path, old, new))
    assert message in str(caught.value)


@pytest.mark.parametrize("padding", [0, 200_000])
def test_integer_ids_are_read_as_text(tmp_path, padding):
    document = {
        "format": "svne-workload",
        "version": 1,
        "substrate": {
            "nodes": [{"id": 7, "cpu": 1}, {"id": "9", "cpu": 1}],
            "links": [{"source": "7", "target": 9, "bandwidth": 1}],
        },
        "requests": [],
        "failures": [{"time": 1, "duration": 1, "links": [[7, 9]], "nodes": [7]}],
    }
    (tmp_path / "w.json").write_text(json.dumps(document) + " " * padding)
    assert svne.load(tmp_path / "w.json").failures == (svne.Failure(1, 1, (("7", "9"),), ("7",)),)


def test_a_workload_built_in_python_is_checked_too():
    substrate = svne.Substrate((svne.SubstrateNode("A", -1),), ())
    with pytest.raises(InputError, match=r"nodes\[0\]\.cpu"):
        svne.run(svne.Workload(substrate, ()))


def test_a_cut_archive_is_an_error(tmp_path):
    (tmp_path / "w.json.gz").write_bytes(gzip.compress(b"{}" * 100)[:-9])
    with pytest.raises(InputError, match="cut short"):
        svne.load(tmp_path / "w.json.gz")


def test_an_output_file_appears_whole_or_not_at_all(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), write_whole(tmp_path / "out") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_default_scenario_is_the_paper_s():
    workload = svne.load(settings={"requests.count": 2000})
    requests, links = workload.requests, [link for r in workload.requests for link in r.links]
    assert len(workload.substrate.nodes) == 50
    assert len(workload.substrate.links) == pytest.approx(50 * 49 / 4, rel=0.1)
    assert {len(request.nodes) for request in requests} == set(range(2, 21))
    assert requests[-1].arrival == pytest.approx(2000 / 0.04, rel=0.1)
    assert len(workload.failures) == pytest.approx(2000, rel=0.1)
    for values, mean, deviation in [
        ([r.lifetime for r in requests], 1000, 1000),
        ([f.duration for f in workload.failures], 100, 100),
        ([link.bandwidth for link in links], 25, 50 / 12**0.5),
        ([link.penalty for link in links], 8.5, 13 / 12**0.5),
    ]:
        assert statistics.fmean(values) == pytest.approx(mean, rel=0.1)
        assert statistics.pstdev(values) == pytest.approx(deviation, rel=0.1)


@pytest.mark.parametrize("probability", [0, 0.03, 0.5])
def test_generated_graphs_are_connected_and_simple(probability):
    settings = {f"{table}.link_probability": probability for table in ("substrate", "requests")}
    workload = svne.load(settings=settings | {"requests.count": 30})
    for part in (workload.substrate, *workload.requests):
        graph = nx.Graph((link.source, link.target) for link in part.links)
        assert nx.is_connected(graph)
        assert (len(graph), graph.size()) == (len(part.nodes), len(part.links))


def test_gamma_leaves_substrate_and_requests_alone():
    calm, stormy = (svne.load(settings={"failures.gamma": gamma}) for gamma in (0, 3))
    assert (calm.substrate, calm.requests) == (stormy.substrate, stormy.requests)
    assert not calm.failures
    assert svne.load(seed=1).requests != calm.requests


def test_failures_can_be_kept_apart():
    failures = svne.load(settings={"failures.overlap": False}).failures
    assert len(failures) > 20
    assert all(a.time + a.duration <= b.time for a, b in zip(failures, failures[1:], strict=False))  # noqa: RUF007


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[requests\n", "not valid TOML"),
        ("[requets]\n", "did you mean 'requests'"),
        ("[failures]\ngama = 1", "failures: unknown key 'gama'; did you mean 'gamma'"),
        ("[failures]\ngamma = nan", "failures.gamma: expected a number >= 0.0, got nan"),
        ("[requests]\ncpu = [9, 1]", "requests.cpu: write the lower bound first"),
        ("[requests]\narrival_rate = 0", "requests.arrival_rate"),
        ("version = 2", "reads version 1"),
        ("[requests]\ncount = 1_000_000_000", "limit of 1,000,000 requests"),
        ("[substrate]\nnodes = 40_000", "limit of 2,000,000 substrate links"),
        ("[failures]\ngamma = 1e12", "limit of 5,000,000 failures"),
    ],
)
def test_a_bad_scenario(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=r"s\.toml") as caught:
        svne.load(tmp_path / "s.toml")
    assert message in str(caught.value)


def test_a_setting_without_effect_is_refused():
    with pytest.raises(InputError, match=r"requests\.arrival_rate has no effect"):
        svne.load(two_on_one_link(), settings={"requests.arrival_rate": 1})


def test_further_resources_are_drawn_and_leave_the_rest_as_it_was():
    plain = {"requests.count": 30}
    more = {"substrate.resources.gpu": [50, 100], "requests.resources": {"gpu": 7}}
    before, after = svne.load(settings=plain), svne.load(settings=plain | more)
    assert all(50 <= node.resources["gpu"] <= 100 for node in after.substrate.nodes)
    assert [r.resources for r in after.requests] == [
        {"gpu": 7 * len(r.nodes)} for r in after.requests
    ]
    assert [(r.arrival, r.cpu) for r in before.requests] == [
        (r.arrival, r.cpu) for r in after.requests
    ]
    assert before.failures == after.failures
    with pytest.raises(InputError, match="no node has any"):
        svne.load(settings={"requests.resources.ram": 1})


def test_a_resource_s_utilisation():
    # Both requests hold 2 × 4 of 4 × 10, each for 100 of the 101 units of time.
    settings = {"substrate.resources.ram": 10, "requests.resources.ram": 4}
    result = svne.run(two_on_one_link(), "greedy+hybrid", settings=settings)
    assert result.resource_utilisation == {"ram": pytest.approx(2 * 8 * 100 / (40 * 101))}


def test_a_window_tries_the_highest_revenue_first():
    requests = pinned("small", "AB", 60), pinned("large", "AB", 70, 9), pinned("next", "AB", 9, 10)
    workload, settings = svne.Workload(network("AB"), requests), {"requests.window": 10}
    moved = svne.load(workload, settings=settings).requests
    assert [(r.id, r.arrival, r.lifetime) for r in moved] == [
        ("large", 10, 100),
        ("small", 10, 100),
        ("next", 20, 100),
    ]
    assert svne.run(workload, "greedy+shortest-path", settings=settings).revenue == 100 * (80 + 19)


def test_waxman_s_links_are_short():
    settings = {"substrate.nodes": 100, "substrate.waxman": 0.2, "requests.count": 0}
    links = svne.load(settings=settings).substrate.links
    # Of 4,950 pairs, half × the mean of exp(−d / 0.2√2) on the unit square, which is 0.224.
    assert len(links) == pytest.approx(4950 * 0.5 * 0.224, rel=0.15)
    assert sum(link.delay for link in links) / len(links) < 0.4 * 25  # any pair: 0.52
