"""A network over another: the links' routes, and the risk groups that the lower layer gives."""

import json
import tempfile
from itertools import combinations, pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import svne_framework
from svne_framework import InputError, Network, batch
from svne_framework.cli import main
from svne_planning import plan

# A triangle of circuits, of which ab and ac both leave A in the fibre A-B.
LINKS = """source,target,circuit,capacity (Gbps),route
A,B,ab,100,A > B
A,C,ac,100,{}
B,C,bc,100,C > B
"""
FIBRES = """source,target,circuit,length (km),capacity,duct,mtbf (h),mttr (h)
A,B,f1,200,80 slots,,990,10
B,C,f2,400,80 slots,,1990,10
B,E,f3,100,80 slots,river,3990,10
E,C,f4,300,80 slots,,3990,10
A,D,f5,600,80 slots,,4990,10
D,C,f6,800,80 slots,river,4990,10
"""
TRAFFIC = "source,target,demand (Gbps)\nA,B,30\nA,C,20\nB,C,40\n"
CANDIDATES = "source,target,circuit,cost,route\nA,C,cheap,1,A > B > C\nA,C,diverse,50,A > D > C\n"
FILES = {"traffic": "traffic.csv", "over": "fibres.csv"}


@pytest.fixture(autouse=True)
def triangle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    route_ac("A > B > E > C")
    Path("fibres.csv").write_text(FIBRES)
    Path("traffic.csv").write_text(TRAFFIC)


def route_ac(route):
    Path("ip.csv").write_text(LINKS.format(f'"{route}"'), encoding="utf-8")


def load(source="ip.csv", over="fibres.csv"):
    keys = {"requests.count": 1}
    if over:
        keys["substrate.over"] = over
    return svne_framework.load(source, settings=keys)


def circuits_by_group(substrate):
    network = Network(substrate)
    return {
        name: {substrate.links[link].id for link in network.taken_down(group)[0]}
        for name, group in network.groups.items()
    }


def losses(found):
    failures = found.to_dict()["failures"]
    return {failure["name"]: failure["lost"] for failure in failures if failure["lost"]}


def svne(*arguments):
    result = CliRunner().invoke(main, arguments)
    return result.exit_code, " ".join(result.output.split())


def test_fibres_sites_and_ducts_become_groups_with_their_rates():
    substrate = load().substrate
    assert circuits_by_group(substrate) == {
        "fibre A–B (f1)": {"ab", "ac"},
        "fibre B–C (f2)": {"bc"},
        "fibre B–E (f3)": {"ac"},
        "fibre E–C (f4)": {"ac"},
        "river": {"ac"},
        "lower site A": {"ab", "ac"},
        "lower site B": {"ab", "ac", "bc"},
        "lower site C": {"ac", "bc"},
        "lower site E": {"ac"},
    }
    rates = substrate.group_details["fibre A–B (f1)"]
    assert (rates.mtbf, rates.mttr) == (990, 10)
    assert [link.bandwidth for link in substrate.links] == [100_000] * 3


def test_only_a_link_without_a_delay_takes_that_of_its_route():
    Path("ip.csv").write_text("source,target,delay (ms),path\nA,B,7,A-B\nA,C,,A-B-E-C\n")
    assert [link.delay for link in load().substrate.links] == [7, (200 + 100 + 300) / 200]


def test_a_shared_fibre_loses_traffic_that_no_circuit_does():
    assert plan("ip.csv", traffic="traffic.csv").survives
    assert losses(plan("ip.csv", **FILES)) == {"fibre A–B (f1)": 50_000, "lower site B": 20_000}
    route_ac("A > D > C")
    assert plan("ip.csv", **FILES).survives


@pytest.mark.parametrize(
    "route", ["C-E-B-A", "a b e c", "[A, B, E, C]", "f1; f3; f4", "A→B→E→C", "A-B, B-E, E-C"]
)
def test_a_route_may_be_written_in_many_ways(route):
    expected = load().substrate
    route_ac(route)
    assert load().substrate == expected


@pytest.mark.parametrize(
    ("route", "cause"),
    [
        ("A > B > E", "does not join the link's ends, A and C"),
        ("B > C", "does not join the link's ends"),
        ("A > E > C", "from A to E, where the layer below has no link"),
        ("A > X > C", "'X' in the route is no site or circuit"),
        ("f1 > f4", "breaks at B"),
    ],
)
def test_a_bad_route_is_an_error_with_its_file_and_row(route, cause):
    route_ac(route)
    with pytest.raises(InputError, match=f"ip.csv, line 3: .*{cause}"):
        load()


def test_a_link_without_a_route_is_named_in_the_verdict():
    route_ac("unknown")
    assert load().substrate.lower.unrouted == ("ac",)
    _, output = svne("plan", "ip.csv", "--over", "fibres.csv", "--traffic", "traffic.csv")
    assert "1 link untested below for lack of a route (A–C)" in output


def test_routes_without_a_lower_layer_keep_check_from_a_verdict():
    command = ("plan", "ip.csv", "--traffic", "traffic.csv", "--check")
    status, output = svne(*command)
    assert status == 2
    assert "name the layer below with --over FILE" in output
    assert svne(*command, "--column", "ignore=route")[0] == 0
    assert svne(*command, "--over", "fibres.csv")[0] == 1


def test_a_drawn_or_layered_network_takes_no_layer():
    with pytest.raises(InputError, match="a drawn network has no routes"):
        load(None)
    svne_framework.save(load(), "saved.json")
    with pytest.raises(InputError, match="has a lower layer of its own"):
        load("saved.json")


def test_a_saved_workload_keeps_the_layer():
    route_ac("")
    workload = load()
    svne_framework.save(workload, "saved.json")
    assert json.loads(Path("saved.json").read_text(encoding="utf-8"))["version"] == 3
    assert svne_framework.load("saved.json") == workload
    as_topology = svne_framework.load(None, settings={"substrate.topology": "saved.json"})
    assert as_topology.substrate == workload.substrate


@pytest.mark.parametrize("key", ["source", "group"])
def test_a_saved_layer_is_checked(key):
    svne_framework.save(load(), "saved.json")
    document = json.loads(Path("saved.json").read_text(encoding="utf-8"))
    document["substrate"]["lower"]["links"][0][key] = "nowhere"
    Path("saved.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"substrate.lower.links\[0\]: there is no .*'nowhere'"):
        svne_framework.load("saved.json")


def test_a_job_s_description_covers_the_layer_but_not_its_capacities_or_its_file():
    def description(over):
        keys = {"substrate.over": over} if over else {}
        return batch.plan("ip.csv", ["compact+adaptive"], [0], settings=keys)[0].describe()

    first = description("fibres.csv")
    Path("wider.csv").write_text(FIBRES.replace("80 slots", "96"))
    Path("frail.csv").write_text(FIBRES.replace(",990,", ",99,"))
    assert description("wider.csv") == first
    assert description("frail.csv") != first
    assert description(None) != first
    route_ac("A > D > C")
    assert description("fibres.csv") != first


def test_a_scenario_names_the_layer_beside_itself(tmp_path, monkeypatch):
    expected = load().substrate
    Path("study.toml").write_text('[substrate]\ntopology = "ip.csv"\nover = "fibres.csv"\n')
    monkeypatch.chdir(tmp_path.parent)
    assert load(tmp_path / "study.toml", over=None).substrate == expected


@pytest.mark.parametrize("output", ["up.json", "up.csv"])
def test_an_upgrade_builds_the_diverse_candidate_and_reads_back(output):
    Path("new.csv").write_text(CANDIDATES)
    plan("ip.csv", **FILES, upgrade=True, candidates="new.csv", output=output)
    substrate = load(output, over=None).substrate
    delays = {link.id: link.delay for link in substrate.links}
    assert delays == {"ab": 1, "ac": 3, "bc": 2, "diverse": 7}
    assert circuits_by_group(substrate)["fibre A–D (f5)"] == {"diverse"}
    assert circuits_by_group(substrate)["river"] == {"ac", "diverse"}
    assert plan(output, traffic="traffic.csv").survives


@pytest.mark.parametrize("output", ["up.json", "up.csv"])
def test_a_written_network_has_the_same_availability(output):
    route_ac("A > D > C")
    first = plan("ip.csv", **FILES, upgrade=True, availability=True, output=output)
    again = plan(output, traffic="traffic.csv", availability=True)
    assert again.to_dict()["availability"] == first.to_dict()["availability"]


SITES = ["Ayr", "New York", "Winston-Salem", "York", "Zug"]
paths = st.lists(st.sampled_from(SITES), min_size=2, unique=True)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(paths, min_size=1, max_size=6), st.sampled_from([" > ", "-", " | ", ";"]))
def test_a_fibre_takes_down_the_circuits_whose_routes_have_its_hop(routes, separator):
    rows = ["source,target,circuit,route"]
    expected = {}
    for number, route in enumerate(routes):
        rows.append(f'{route[0]},{route[-1]},c{number},"{separator.join(route)}"')
        for hop in pairwise(route):
            expected.setdefault("fibre " + "–".join(sorted(hop)), set()).add(f"c{number}")
    fibres = ["source,target", *map(",".join, combinations(SITES, 2))]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "upper.csv").write_text("\n".join(rows))
        Path(folder, "mesh.csv").write_text("\n".join(fibres))
        substrate = load(Path(folder, "upper.csv"), Path(folder, "mesh.csv")).substrate
    groups = circuits_by_group(substrate)
    assert {name: groups[name] for name in groups if name.startswith("fibre")} == expected
