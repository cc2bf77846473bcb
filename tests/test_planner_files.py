"""Requests by hand, failure logs, groups and rates; and the failures that scenarios draw."""

from collections import Counter
from statistics import mean

import networkx as nx
import pytest
from hypothesis import given, strategies
from msgspec.structs import replace
from support import ROOT, network, pinned

import svne_framework as svne
from svne_framework import Failure, InputError, SubstrateLink, SubstrateNode, VirtualNode, Workload
from svne_framework.batch import plan

NAMES = {"1": "Köln", "2": "Saint-Denis", "3": "Saint", "4": "Twin", "5": "Twin"}
SITES = svne.Substrate(
    tuple(SubstrateNode(key, 9, (int(key), 0), name) for key, name in NAMES.items()),
    tuple(SubstrateLink(*ends, 9, delay=int(ends[1])) for ends in ("12", "23", "34", "45")),
)


@pytest.fixture
def load(tmp_path):
    def given_file(key, text, name="file.csv", **more):
        (tmp_path / name).write_text(text, encoding="utf-8")
        settings = {k.replace("_", ".", 1): v for k, v in more.items()} | {key: tmp_path / name}
        return svne.load(Workload(SITES, (pinned("r", "12", 1, arrival=1e5),)), settings=settings)

    return given_file


def test_requests_name_their_sites(load):
    text = """[[requests]]
        id = 7
        nodes = [{id="a", cpu=2, site="köln"}, {id="b", near="Saint", max_distance=1}]
        links = [{source="Köln", target=4, bandwidth=3}, {source="b", target="4", bandwidth=1}]"""
    (request,) = load("requests.file", text, "r.toml").requests
    assert request.nodes == (
        VirtualNode("a", 2, candidates=("1",)),
        VirtualNode("b", 0, (3, 0), 1),
        VirtualNode("4", 0, candidates=("4",)),
    )
    assert (request.id, request.ends()) == ("7", [(0, 2), (1, 2)])


def test_requests_as_a_table(load):
    text = "Customer;From;To;Demand (Gbps);Max delay\nx;Köln;Saint;1,5;\nx;Saint;2;2;7\n;1;2;1;\n"
    first, second = load("requests.file", text).requests
    assert [(link.bandwidth, link.max_delay) for link in first.links] == [(1500, None), (2000, 7)]
    assert (len(first.nodes), second.id) == (3, "1–2")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('nodes=[{id="a", site="Koeln"}]', r"requests\[0\].nodes\[0\]: .*did you mean 'Köln'"),
        ('nodes=[{id="a", site="Twin"}]', "names several nodes; use an id: 4, 5"),
        ('nodes=[{id="a", near="Saint"}]', "max_distance goes together with near"),
        ('nodes=[{id="a", site="1", candidates=["2"]}]', "not both"),
        ('nodes=[{id="a", cpus=1}]', "did you mean 'cpu'"),
        ('nodes=[{id="web"}]\nlinks=[{source="wbe", target="1", bandwidth=1}]', "mean 'web'"),
        ('links=[{source="Köln", target="1", bandwidth=1}]', "to itself"),
        ("", "it has no nodes"),
    ],
)
def test_a_bad_request(load, body, message):
    with pytest.raises(InputError, match=rf"r\.toml.*{message}"):
        load("requests.file", f'[[requests]]\nid="r"\n{body}', "r.toml")


def test_a_log_is_replayed(load):
    text = (
        "start,end,duration,link,node\n9,,1,Saint-Denis-Köln,\n2,5,,,saint\n"
        "2,,3,4 to 5,\n7,8,1,Saint – Twin,\n"
    )
    assert load("failures.log", text).failures == (
        Failure(2, 3, (("4", "5"),), ("3",)),
        Failure(7, 1, (("3", "4"),)),
        Failure(9, 1, (("1", "2"),)),
    )


def test_dates_become_hours(load):
    text = "Start,End,From,To\n2025/03/02 06:00,02.03.2025 06:30,2,1\n"
    text += "2025-03-01,2025-03-02T01:00+01:00,2,3\n"
    assert [(f.time, f.duration) for f in load("failures.log", text).failures] == [
        (0, 24),
        (30, 0.5),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("5,4,,1-2", "ends before it starts"),
        ("5,6,3,1-2", "disagree"),
        ("5,,,1-2", "an end or a duration"),
        ("5,,nan,1-2", "duration must be from 0"),
        ("5,6,,", "name a link"),
        ("5,6,,1-3", "no link between '1' and '3'"),
        ("5,6,,Köln-Sant", "did you mean 'Saint'"),
        ("03/04/2025,05/04/2025,,1-2", "failures.dates=day-first"),
        ("2025-03-04,,5,1-2", "a duration has no unit"),
    ],
)
def test_a_bad_log(load, row, message):
    with pytest.raises(InputError, match=rf"file\.csv, line 2: .*{message}"):
        load("failures.log", f"start,end,duration,link\n{row}\n")


def test_a_log_that_misses_every_request_says_so(load, caplog):
    load("failures.log", "start,end,node\n1e6,2e6,1\n")
    assert "failures after the last request has left, at 100100: 1" in caplog.text


def test_a_run_is_told_apart_by_what_its_log_holds(tmp_path):
    def described(name, row):
        (tmp_path / name).write_text(f"start,end,node\n{row}\n")
        return plan(None, None, [0], settings={"failures.log": tmp_path / name})[0].describe()

    assert described("a.csv", "1,2,7") == described("b.csv", "1,2,7") != described("a.csv", "1,3,7")


def test_links_fail_and_mend_at_their_own_rates(load):
    text = "link,mtbf,mttr\n1-2,50,2\n2-3,200,\n"
    failures = load("failures.rates", text, failures_gamma=0).failures
    for ends, count, repair in ((("1", "2"), 2000, 2), (("2", "3"), 500, 100)):
        own = [failure.duration for failure in failures if failure.links == (ends,)]
        assert (len(own), mean(own)) == pytest.approx((count, repair), rel=0.15)
    assert len({failure.links for failure in failures}) == 2


def test_longer_links_fail_more_often(load):
    failures = load(
        "failures.rates", "link,mttr\n1-2,1\n", failures_gamma=7000, failures_by_length=True
    ).failures
    counts = Counter(failure.links[0][1] for failure in failures)
    assert counts == pytest.approx({"2": 1000, "3": 1500, "4": 2000, "5": 2500}, rel=0.1)


def test_spread_makes_links_differ():
    workload = Workload(network("AB BC CD DE EF FA"), (pinned("r", "AB", 1, arrival=9),))
    failures = svne.load(
        workload, settings={"failures.gamma": 6000, "failures.spread": 10}
    ).failures
    counts = Counter(failure.links for failure in failures)
    repairs = [mean(f.duration for f in failures if f.links == link) for link in counts]
    assert len(failures) == pytest.approx(6000, rel=0.05)
    assert max(counts.values()) > 3 * min(counts.values())
    assert max(repairs) > 3 * min(repairs)


def test_nodes_and_connected_groups_fail_in_their_shares():
    shares = {"failures.node_share": 0.2, "failures.group_share": 0.5, "failures.gamma": 20}
    workload = svne.load(settings=shares)
    assert workload.requests == svne.load().requests
    kinds = Counter(len(failure.links) for failure in workload.failures)
    assert kinds == pytest.approx({0: 800, 1: 1200, 5: 2000}, rel=0.2)
    groups = {failure.links for failure in workload.failures if len(failure.links) == 5}
    assert len(groups) <= len(workload.substrate.links)
    assert all(nx.is_connected(nx.Graph(list(group))) for group in groups)


def test_given_groups_take_the_place_of_drawn_ones(load):
    text = "srlg,link,node\na duct,1-2,\na\u00a0duct,2-3,5\n"
    failures = load("failures.groups", text, failures_gamma=20, failures_group_share=1).failures
    assert {replace(f, time=0, duration=0) for f in failures} == {
        Failure(0, 0, (("1", "2"), ("2", "3")), ("5",))
    }
    with pytest.raises(InputError, match="no effect until"):
        load("failures.groups", text)
    with pytest.raises(InputError, match="more than 1"):
        load("failures.groups", text, failures_group_share=1, failures_node_share=0.1)


FILES = {
    "requests.toml": "requests.file",
    "outages.csv": "failures.log",
    "groups.csv": "failures.groups",
}


@pytest.mark.parametrize("name", FILES)
@given(strategies.data())
def test_a_damaged_file_gives_a_clear_error_and_nothing_else(tmp_path, name, data):
    text = (ROOT / "examples/planner" / name).read_text()
    start = data.draw(strategies.integers(0, len(text)))
    junk = data.draw(strategies.text('-,;"\n.e90[]=x', max_size=3))
    (tmp_path / name).write_text(
        text[:start] + junk + text[start + data.draw(strategies.integers(0, 30)) :]
    )
    settings = {FILES[name]: tmp_path / name} | (
        {"failures.group_share": 1} if "groups" in name else {}
    )
    try:
        assert svne.load(ROOT / "examples/planner", settings=settings).substrate.links
    except InputError as error:
        assert name in str(error)
