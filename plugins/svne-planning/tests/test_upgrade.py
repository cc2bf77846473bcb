"""The upgrade, against known optima and a plain MILP; and the command around it."""

import csv
import json
import shutil

import pytest
from hypothesis import given, settings
from support import ROOT, network, pinned, seeds
from support.arcs import least_cost, recheck, small_network

import svne_framework
from svne_framework import SolverError, Workload
from svne_planning import plan, situations

fewer = settings(max_examples=max(8, settings.default.max_examples // 4))
TRAFFIC = ("links.csv", "--traffic", "traffic.csv")


def checked(workload, **arguments):
    found = plan(workload, upgrade=True, **arguments).to_dict()
    capacity = [link["capacity"] for link in found["links"]]
    for link in found["upgrade"]["links"]:
        capacity[link["link"]] += link["add"]
    recheck(found, found["upgrade"], capacity)
    assert found["upgrade"]["cost"] == pytest.approx(
        sum(s["cost"] for s in found["upgrade"]["links"])
    )
    return found["upgrade"], [frozenset(f["down_links"]) for f in found["failures"]]


@pytest.mark.parametrize(
    ("name", "reroute", "dedicated"),
    [("polska", 30_370.5, 53_314), ("nobel-us", 14_549.5, 29_126), ("atlanta", 273_456, 421_600)],
)
def test_known_optima(name, reroute, dedicated):
    for protection, optimum in (("reroute", reroute), ("dedicated", dedicated)):
        found, _ = checked(f"sndlib/{name}", protection=protection)
        assert found["cost"] == found["bound"] == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("protection", ["reroute", "restore", "dedicated"])
@pytest.mark.parametrize("module", [None, 10])
@fewer
@given(seeds)
def test_the_optimum_lies_between_bound_and_cost(protection, module, seed):
    strict, kinds = seed % 3 == 0, ["link", ["link", "node", "group"][seed // 3 % 3]]
    workload = small_network(seed, strict)
    found, failures = checked(workload, protection=protection, module=module, survive=kinds)
    if not (strict and protection == "restore"):  # the plain model would split those
        optimum = least_cost(workload, failures, protection, module)
        assert found["bound"] - 1e-4 <= optimum <= found["cost"] + 1e-4
    if not strict and (protection == "reroute" or (protection, module) == ("restore", None)):
        assert found["cost"] == pytest.approx(found["bound"], rel=1e-5)
    assert not module or all(link["add"] % module == 0 for link in found["links"])


@pytest.fixture
def planner(svne, tmp_path):
    shutil.copytree(ROOT / "examples" / "planner", tmp_path, dirs_exist_ok=True)
    return lambda *arguments, **more: svne("plan", *arguments, **more)


def test_a_bridge_is_beyond_repair_and_the_rest_is_planned(planner):
    found = json.loads(planner(*TRAFFIC, "--upgrade", "--json").stdout)["upgrade"]
    # 45 Gbit/s go to Zwolle and Groningen, over either of two links of 40.
    assert [(s["name"], s["add"], s["cost"]) for s in found["links"]] == [
        ("Amsterdam–Zwolle", 5000, 5 * 80),
        ("Arnhem–Zwolle", 5000, 5 * 55),
    ]
    ((name, (mend,)),) = [(row["name"], row["mend"]) for row in found["beyond_repair"]]
    assert (name, {mend["source"], mend["target"]}) == ("Zwolle–Groningen", {"Zwolle", "Groningen"})


@pytest.mark.parametrize("output", ["new.csv", "new.json"])
def test_a_candidate_mends_it_and_the_written_network_passes(planner, output):
    planner(*TRAFFIC, "--check", status=1)
    buy = ("--upgrade", "--candidates", "candidates.csv", "--module", 10, "-o", output, "--json")
    found = json.loads(planner(*TRAFFIC, *buy).stdout)["upgrade"]
    assert [(s["name"], s["add"]) for s in found["links"]] == [("Arnhem–Groningen", 30_000)]
    assert found["cost"] == found["bound"] == 7500 + 30 * 100
    planner(
        output, "--traffic", "traffic.csv", "--survive", "link", "--survive", "group", "--check"
    )


def test_requests_without_a_unit_mean_the_same_beside_the_written_network(planner, tmp_path):
    (tmp_path / "bare.csv").write_text("source,target,bandwidth\nZwolle,Breda,70\n")
    planner("links.csv", "--requests", "bare.csv", "--upgrade", "-o", "new.csv")
    found = json.loads(planner("new.csv", "--requests", "bare.csv", "--check", "--json").stdout)
    assert found["demands"][0]["bandwidth"] == 70_000


def test_modules_of_a_file_s_own():
    sizes = {"bandwidth": 0, "modules": ((10, 10), (40, 25))}
    workload = Workload(network("AB", AB=sizes), (pinned("r", "AB", 48),))
    assert checked(workload, module="own")[0]["cost"] == 25 + 10
    assert checked(workload, module=10)[0]["cost"] == 5 * 10
    assert checked(workload)[0]["cost"] == 48 * 25 / 40


@pytest.mark.parametrize("protection", ["reroute", "restore", "dedicated"])
def test_stopped_early_it_gives_the_best_plan_so_far(monkeypatch, protection):
    found, _ = checked("sndlib/polska", protection=protection, time_limit=1e-9)
    assert (found["stopped_early"], found["survives"], found["bound"]) == ("time limit", True, 0)

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(situations.Situation, "buy", interrupt)
    found = plan("sndlib/polska", upgrade=True, protection=protection).to_dict()
    assert 0 < found["upgrade"]["bound"] < found["upgrade"]["cost"]
    assert "stopped early (interrupted)" in " ".join(found["summary"])


def test_a_plan_that_fails_its_check_is_not_shown(monkeypatch):
    from svne_planning.market import Market

    order = Market.order
    monkeypatch.setattr(Market, "order", lambda market, need: order(market, 0.99 * need))
    with pytest.raises(SolverError, match="fails its check"):
        plan("sndlib/polska", upgrade=True)


def test_the_tables_keep_names_as_text(planner, tmp_path):
    (tmp_path / "r.csv").write_text("request,source,target,bandwidth\n=1+1,Zwolle,Groningen,5\n")
    report = planner(
        "links.csv", "--requests", "r.csv", "--upgrade", "--availability", "--csv", "out"
    )
    assert report.stdout.startswith("The network does not survive every failure of a link.")
    with (tmp_path / "out" / "suffering.csv").open() as file:
        assert list(csv.reader(file))[1:] == [["link", "Zwolle–Groningen", "'=1+1", "5000.0"]]
    assert len(list((tmp_path / "out").iterdir())) == 6


@pytest.mark.parametrize(
    ("flags", "text", "message"),
    [
        (
            "--upgrade --candidates x.csv",
            "source,target,cost\nBreda,Zwole,1",
            "line 2: 'Zwole' is no",
        ),
        (
            "--upgrade --candidates x.csv",
            "source,target,cost\nBreda,Zwolle,-1",
            "must be 0 or more",
        ),
        ("--upgrade --module 0", "", "--module: expected a bandwidth above 0"),
        ("--module 10", "", "--module has no effect without --upgrade"),
        ("--scale nan", "", "--scale: expected a number above 0"),
        ("--upgrade -o nodes.csv", "", "that is an input"),
        ("--upgrade --protection dedicated --survive double", "", "cannot survive double"),
    ],
)
def test_bad_flags(planner, tmp_path, flags, text, message):
    (tmp_path / "x.csv").write_text(text + "\n")
    assert message in planner(*TRAFFIC, *flags.split(), status=2).stderr


def test_bad_networks(planner, tmp_path):
    assert "it has no demands" in planner("links.csv", status=2).stderr
    assert "drawn values" in planner("sndlib/polska", "--check", status=2).stderr
    assert "on drawn values" in " ".join(planner("sndlib/polska").stdout.split())
    assert "no risk groups" in planner("sndlib/polska", "--survive", "group", status=2).stderr
    assert "needs the columns mtbf" in planner("sndlib/polska", "--availability", status=2).stderr
    svne_framework.save(svne_framework.load(settings={"requests.count": 1}), "dense.json")
    assert "the limit of 50,000" in planner("dense.json", "--survive", "double", status=2).stderr
