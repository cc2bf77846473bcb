"""The ways in which a planner's files go together, each with its right value."""

import json

import pytest

import svne_framework as svne_
from svne_framework.batch import plan

LINKS = "source,target,bandwidth (Gbps),circuit\nA,B,10,n\nA,B,4,s\nB,C,10,\nA,C,,\n"
GRAPH = """graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 port_gbps 40 ] ]"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**texts):
        for name, text in texts.items():
            (tmp_path / name.replace("_", ".")).write_text(text)

    write(links_csv=LINKS)
    return write


def test_a_graph_s_attribute_by_the_flag_that_the_advice_names(svne, files):
    files(net_gml=GRAPH, r_csv="source,target,bandwidth\n0,1,39\n")
    command = ("embed", "net.gml", "--requests", "r.csv", "--alpha", 1, "--check")
    assert "--column bandwidth=port_gbps" in svne(*command, status=2).stderr
    found = json.loads(svne(*command, "--column", "bandwidth=port_gbps", "--json").stdout)
    assert [(link["bandwidth"], link["primary"]) for link in found["links"]] == [(40_000, 39_000)]


@pytest.mark.parametrize(
    ("parallel", "capacities"), [("circuits", [10, 4, 10, 0]), ("merge", [14, 10, 0])]
)
def test_merged_circuits_and_links_without_a_capacity(files, parallel, capacities):
    settings = {"substrate.parallel": parallel, "substrate.bandwidth": 0, "requests.count": 1}
    links = svne_.load("links.csv", settings=settings).substrate.links
    assert [link.bandwidth / 1000 for link in links] == capacities


def test_units_and_resources_in_a_request_file(files):
    files(
        nodes_csv="site,cpu,RAM (GB)\nA,8,16\nB,8,0\nC,8,4\n",
        r_toml="""[[requests]]
id = "db"
nodes = [{ id = "v", resources = { ram = 12 } }]
links = [{ source = "v", target = "C", bandwidth = "2.5G", max_delay = "900 us" }]""",
    )
    settings = {"requests.file": "r.toml"}
    (link,) = svne_.load("links.csv", settings=settings).requests[0].links
    assert (link.bandwidth, link.max_delay) == (2500, 0.9)
    (placed,) = svne_.embed("links.csv", settings=settings).to_dict()["requests"]
    assert placed["hosts"]["v"] == "A"


def test_rates_of_circuits_nodes_and_groups(files):
    files(
        groups_csv="group,link\nDuct 1,n\nduct 1,B-C\n",
        rates_csv="link,node,group,mtbf (days),mttr (h)\ns,,,1,2\n,c,,2,3\n,,DUCT 1,3,4\n",
    )
    settings = {"substrate.groups": "groups.csv", "failures.rates": "rates.csv"}
    (job,) = plan("links.csv", None, 1, settings=settings | {"failures.gamma": 0})
    built = job.build()
    rated = built.rated.links[1], built.rated.nodes[2], built.rated.group_details["Duct 1"]
    assert [(part.mtbf, part.mttr) for part in rated] == [(24, 2), (48, 3), (72, 4)]
    drawn = {(failure.links, failure.nodes) for failure in built.workload.failures}
    assert drawn == {(("s",), ()), ((), ("C",)), (("n", ("B", "C")), ())}


def test_a_network_s_own_demands_stand_in_for_requests(files):
    found = svne_.embed("sndlib/polska", settings={"substrate.bandwidth": 1e5}).to_dict()
    assert (found["accepted"], found["refused"]) == (12 * 11 / 2, 0)
    assert len(svne_.load("sndlib/polska").requests) == 200


@pytest.mark.parametrize("output", ["links.csv", "nodes.csv", "r.csv"])
def test_no_output_replaces_a_file_that_a_scenario_names(svne, files, output):
    files(
        nodes_csv="site\nA\nB\nC\n",
        r_csv="source,target,bandwidth\nA,B,1\n",
        s_toml='workload = "links.csv"\n[requests]\nfile = "r.csv"\n',
    )
    assert "would be lost" in svne("stress", "s.toml", "--csv", output, status=2).stderr
