"""IGP routing, the utilisation limit, maintenance and tuning, through the command and `plan()`.

A direct link of 100 joins Ash and Elm. The metrics prefer the detour of 20 over Fir to the one of
100 over Oak, so the direct link's failure puts all 70 on links of 20.
"""

import csv
import json
import re
from pathlib import Path

import pytest

from svne_planning import plan

LINKS = """source,target,capacity,metric,mtbf,mttr
Ash,Elm,100,2,99,1
Ash,Fir,20,2,,
Fir,Elm,20,2,,
Ash,Oak,100,7,,
Oak,Elm,100,7,,
"""
FILES = ("links.csv", "--traffic", "traffic.csv", "--directed")
BOTH_ANSWERS = (
    "The network can survive if traffic is engineered; "
    "under its own metrics 1 failure overloads a link, to 350 %."
)


@pytest.fixture
def planner(svne):
    Path("links.csv").write_text(LINKS)
    Path("traffic.csv").write_text("source,target,demand\nAsh,Elm,70\n")
    return lambda *flags, **more: svne("plan", *FILES, *flags, **more)


@pytest.fixture
def answer(planner):
    return lambda *flags: json.loads(planner("--json", *flags).stdout)


def table(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def cells(report):
    return [re.split(r"\s\s+", line) for line in report.splitlines()]


def test_the_metrics_overload_what_ideal_routes_would_carry(answer):
    found = answer("--routing", "igp")
    assert (found["routing"], found["fits"], found["survives"]) == ("igp", True, False)
    assert found["intact"]["utilisation"] == pytest.approx(0.7)
    worst = found["failures"][0]
    assert (worst["name"], worst["lost"], worst["utilisation"]) == ("Ash–Elm", 50, 3.5)
    assert [route["path"] for route in worst["routes"]] == [["Ash", "Fir", "Elm"]]
    forward, backward = found["worst_utilisation"][1]
    assert (forward["utilisation"], forward["load"], forward["failure"]) == (3.5, 70, "Ash–Elm")
    assert backward["load"] == 0
    assert found["links"][3]["metrics"] == [7, 7]
    assert found["other_routing"] == {"routing": "optimal", "survives": "yes", "witness": None}


def test_both_answers_are_given_and_the_check_follows_the_routing(planner, answer):
    for routing, status in (("optimal", 0), ("igp", 1)):
        assert BOTH_ANSWERS in answer("--routing", routing)["summary"]
        report = planner("--routing", routing, "--check", status=status).stdout
        assert "The fullest links under the network's own metrics" in report
        assert ["Ash→Fir", "350 %", "70", "20", "Ash–Elm"] in cells(report)
    assert report.index("The fullest links") < report.index("Who suffers")


def test_without_metrics_there_is_one_answer_until_a_rule_makes_some(planner, answer):
    Path("links.csv").write_text(LINKS.replace("metric", "remark"))
    assert answer()["other_routing"] is None
    assert "--metric hops" in " ".join(planner("--routing", "igp", status=2).stderr.split())
    # Both detours have two hops, so each takes 35.
    assert answer("--routing", "igp", "--metric", "hops")["failures"][0]["utilisation"] == 1.75


def test_a_loaded_link_without_capacity_has_no_utilisation_in_the_json(planner, answer):
    Path("links.csv").write_text(LINKS.replace("Ash,Fir,20", "Ash,Fir,0"))
    found = answer("--routing", "igp")
    assert found["failures"][0]["utilisation"] is None
    assert found["worst_utilisation"][1][0]["utilisation"] is None
    assert ["Ash→Fir", "infinity", "70", "0", "Ash–Elm"] in cells(planner().stdout)


@pytest.mark.parametrize("routing", ["optimal", "igp"])
def test_the_limit_is_named_and_the_capacities_stay_real(answer, routing):
    found = answer("--routing", routing, "--max-utilisation", "50%")
    assert "with links counted as full at 50 %" in found["summary"][0]
    assert (found["max_utilisation"], found["links"][0]["capacities"]) == (0.5, [100, 100])
    # Ideal routes have 10 + 50 left after the direct link fails, and the metrics have 10.
    assert found["failures"][0]["lost"] == pytest.approx({"optimal": 10, "igp": 60}[routing])
    assert found["failures"][0]["utilisation"] == pytest.approx(
        {"optimal": 0.5, "igp": 3.5}[routing]
    )


def test_maintenance_answers_for_tonight_and_for_a_second_failure(answer):
    found = answer("--down", "Ash-Oak")
    assert found["summary"][0].startswith(
        "Ash–Oak can be taken out. Meanwhile, the network does not survive every failure of a "
        "further link. Traffic is lost in 1 of 4 failures: Ash–Elm loses 50."
    )
    assert found["down"] == {"name": "Ash–Oak", "links": [3], "sites": [], "stranded": 0}
    assert (found["intact"]["down_links"], found["failures"][0]["down_links"]) == ([3], [0, 3])
    assert found["links"][3]["capacity"] == 100


def test_maintenance_that_only_ideal_routes_allow_is_not_called_safe(answer):
    assert answer("--down", "Ash-Elm")["summary"][0].startswith(
        "Ash–Elm can be taken out if traffic is engineered, but not under the network's own metrics"
    )
    under_igp = answer("--down", "Ash-Elm", "--routing", "igp")["summary"][0]
    assert under_igp.startswith("Ash–Elm cannot be taken out without loss.")


def test_the_traffic_of_a_site_in_maintenance_is_stranded_in_every_state(planner, answer):
    Path("traffic.csv").write_text("source,target,demand\nAsh,Elm,70\nFir,Oak,4\n")
    found = answer("--down", "Fir", "--routing", "igp")
    assert found["survives"]
    for state in (found["intact"], *found["failures"]):
        assert (state["stranded"], state["down_sites"]) == (4, [2])
    assert "Who suffers" not in planner("--down", "Fir").stdout


def test_the_upgrade_says_what_traffic_engineering_is_worth(planner, answer):
    found = answer("--routing", "igp", "--upgrade", "-o", "up.csv")
    upgrade = found["upgrade"]
    assert {link["name"]: link["add"] for link in upgrade["links"]} == {
        "Ash–Fir": 50,
        "Fir–Elm": 50,
    }
    assert upgrade["ideal"] == {"cost": 0, "bound": 0}
    assert upgrade["worst_utilisation"][1][0]["utilisation"] == pytest.approx(1)
    assert found["summary"][-1].endswith("traffic engineering is worth 100.")
    assert plan("up.csv", traffic="traffic.csv", directed=True, routing="igp").survives


def test_tuning_lists_its_changes_and_writes_a_network_that_survives(planner, answer):
    found = answer("--tune-metrics", "-o", "tuned.csv", "--time-limit", 1e6, "--csv", "out")
    tuning = found["tuning"]
    assert (found["routing"], found["survives"], tuning["survives"]) == ("igp", False, True)
    assert (tuning["before"], tuning["after"]) == pytest.approx((3.5, 0.7))
    assert tuning["bound"] == pytest.approx(70 / 120)
    (change,) = tuning["changes"]
    assert change["old"] == found["links"][change["link"]]["metrics"][0]
    assert change["new"] == tuning["metrics"][change["link"]][0]
    words = f"{change['source']}→{change['target']} from {change['old']:g} to {change['new']:g}"
    assert f"from 350 % to 70 %: {words}." in found["summary"][-1]
    assert table("out/tuning.csv")[0]["new metric"] == f"{change['new']:g}"
    assert plan("tuned.csv", traffic="traffic.csv", directed=True, routing="igp").survives
    planner("--tune-metrics", "--check", status=1)
    planner("--csv", "out")
    assert not Path("out/tuning.csv").exists()


def test_an_upgrade_after_tuning_is_for_the_new_metrics(answer):
    Path("new.csv").write_text("source,target,fixed cost,metric\nFir,Oak,500,9\n")
    found = answer("--tune-metrics", "--upgrade", "--candidates", "new.csv", "--scale", 1.5)
    assert len(found["tuning"]["metrics"]) == len(found["links"]) == 6
    assert found["tuning"]["metrics"][5] == [9, 9]
    # 105 need 5 more on the direct link and on both links of the wide detour.
    assert found["upgrade"]["cost"] == pytest.approx(15)
    assert "under the new metrics" in found["summary"][-1]


def test_availability_follows_the_routing_and_the_tuning(answer):
    assert answer("--availability")["availability"][0]["low"] == pytest.approx(1)
    found = answer("--availability", "--tune-metrics")
    assert found["availability"][0]["high"] == pytest.approx(0.99)
    assert found["tuning"]["availability"][0]["low"] == pytest.approx(1)


def test_the_tables_have_the_worst_utilisation_under_both_routings(planner):
    planner("--csv", "out")
    rows = table("out/utilisation.csv")
    assert [row["routing"] for row in rows] == 10 * ["optimal"] + 10 * ["igp"]
    assert list(rows[10].values())[2:] == [
        *("Ash–Fir", "Ash", "Fir", "20.0", "70.0", "3.5", "link", "Ash–Elm", ""),
    ]
    planner("--csv", "out", "--routing", "igp")
    assert table("out/failures.csv")[0]["utilisation"] == "3.5"
    assert table("out/routes.csv")[0]["links"] == "Ash–Elm"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tune-metrics --routing optimal", "--tune-metrics needs --routing igp"),
        ("--routing igp --upgrade --protection restore", "does not go with --routing igp"),
        ("--tune-metrics --upgrade --protection dedicated", "does not go with --tune-metrics"),
        ("-o new.csv", "--output has no effect without --upgrade or --tune-metrics"),
        ("--tune-metrics -o links.csv", "that is an input"),
    ],
)
def test_flags_that_do_not_go_together(planner, flags, message):
    assert message in planner(*flags.split(), status=2).stderr


def test_the_function_gives_the_command_s_json_and_a_brief_one_the_same_words(answer):
    arguments = {"routing": "igp", "down": "Ash-Oak", "max_utilisation": 0.9, "directed": True}
    full = plan("links.csv", traffic="traffic.csv", **arguments).to_dict()
    assert full == answer("--routing", "igp", "--down", "Ash-Oak", "--max-utilisation", "90%")
    brief = plan("links.csv", traffic="traffic.csv", brief=True, **arguments).to_dict()
    assert (full["routes_listed"], brief["routes_listed"]) == (True, False)
    for key in ("summary", "worst_utilisation", "headroom"):
        assert brief[key] == full[key]
