"""A verdict names what it leaves unread or untried, and no setting is passed over in silence."""

import json
import pickle
import re
import shlex
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from svne_framework.model.notes import IdleSetting, Unread
from svne_framework.readers.unread import concern_of

NAMES = {
    "risk": "SRLGs; SRLG 2; ductid; sharedRiskGroups; Cable ID; fibre_path; Bridge; Power feed; "
    "Provider SRLG; Duct (see remarks); Kabeltrasse; Trassen-Nr; Tranchée; Canalización; 管道",
    "status": "Status; State; operstatus; admin_state; Is active?; In service; Retired; "
    "Life cycle; Betriebsstatus; État; Estado",
    "capacity": "Port speed; Size Gbit/s; line_kbps; 10GbE; Commit rate; Bandbreite; Débit; "
    "Planned capacity",
    "delay bound": "Max latency; maxdelay; SLA (ms); Latency budget; Latenzgrenze",
    None: "Product; Conductor; Cambridge; Real estate; Statement; Capital; Escape; Remarks; ID; "
    "Provider; Description; Duct owner; Owner of duct; Propriétaire du câble; Cable type; "
    "Status date; In service date; A state; Tenant group; Cost per Gbps; RTT; Change log",
}
RING = "Ulm,Hof,50,100,{0}\nUlm,Aue,50,60,{0}\nAue,Hof,50,90,\n"
TRAFFIC = ("--traffic", "traffic.csv")


def write_ring(last_column, value="north"):
    """Write three links, of which both that leave Ulm have this value in a further column."""
    header = f"source,target,capacity,length (km),{last_column}\n"
    Path("links.csv").write_text(header + RING.format(value), encoding="utf-8")
    Path("traffic.csv").write_text("source,target,demand\nUlm,Hof,10\n")


def words(result):
    return " ".join(result.stdout.split())


def printed(svne, *arguments, status=0):
    return json.loads(svne(*arguments, "--json", status=status).stdout)


@pytest.mark.parametrize("concern", NAMES)
def test_names_are_judged_by_their_words(concern):
    found = {name: concern_of(name, "links") for name in NAMES[concern].split("; ")}
    assert found == dict.fromkeys(found, concern)


def test_a_name_is_judged_with_what_its_rows_describe():
    assert concern_of("State", "sites") is None
    assert concern_of("Operational state", "sites") == "status"
    assert concern_of("RTT", "traffic") == "delay bound"


@given(st.text(max_size=60))
def test_a_remark_never_raises_a_doubt(text):
    assert concern_of(f"Remarks {text}") is None


def test_notes_reach_another_process_whole():
    unread = pickle.loads(pickle.dumps(Unread("column", "Feed", "a.csv", "risk")))
    assert (unread.name, unread.concern) == ("Feed", "risk")
    assert pickle.loads(pickle.dumps(IdleSetting("substrate.cpu", "why"))).key == "substrate.cpu"


@pytest.mark.parametrize("command", ["plan", "stress", "embed"])
def test_check_waits_until_a_doubt_is_settled_as_its_message_says(svne, command):
    write_ring("Ulm's power feed")
    arguments = (command, "links.csv", *TRAFFIC)
    assert 'leaving unread the column "Ulm\'s power feed" of links.csv' in words(svne(*arguments))
    (unread,) = printed(svne, *arguments)["unread"]
    assert (unread["name"], unread["concern"]) == ("Ulm's power feed", "risk")

    message = svne(*arguments, "--check", status=2).stderr
    read, dismiss = re.search("read it with (.*), or dismiss it with (.*)\\.", message).groups()
    svne(*arguments, "--check", *shlex.split(read), status=0 if command == "embed" else 1)
    assert "leaving unread" not in words(svne(*arguments, "--check", *shlex.split(dismiss)))


def test_no_mapping_is_offered_where_none_would_work(svne):
    write_ring("SLA (ms)", 3)
    message = svne("plan", "links.csv", *TRAFFIC, "--check", status=2).stderr
    assert "only demands can have one" in message
    assert "max_delay=" not in message


def test_the_page_and_inspect_name_a_doubt(svne):
    write_ring("Power feed")
    svne("plan", "links.csv", *TRAFFIC, "--html", "plan.html")
    assert "leaving unread the column" in Path("plan.html").read_text(encoding="utf-8")
    assert "In doubt the column 'Power feed'" in words(svne("inspect", "links.csv"))


def test_a_doubt_in_the_candidates_stops_the_check(svne):
    write_ring("Owner")
    Path("new.csv").write_text("source,target,cost,Power feed\nUlm,Hof,5,north\n")
    arguments = ("plan", "links.csv", *TRAFFIC, "--upgrade", "--candidates", "new.csv", "--check")
    assert "'Power feed' of new.csv" in svne(*arguments, status=2).stderr
    svne(*arguments, "--column", "ignore=Power feed")
    mapped = printed(svne, *arguments, "--column", "group=Power feed")
    assert "north" in [failure["name"] for failure in mapped["upgrade"]["failures"]]
    assert "Power fed" in svne(*arguments, "--column", "ignore=Power fed", status=2).stderr


@pytest.mark.parametrize("command", ["plan", "stress"])
@pytest.mark.parametrize("flag", ["--survive", "--each"])
def test_groups_are_tried_unless_the_user_says_otherwise(svne, command, flag):
    write_ring("duct")
    arguments = (command, "links.csv", *TRAFFIC, "--check")
    assert printed(svne, *arguments, status=1)["untried_groups"] == []
    assert "with 1 risk group left out (north)" in words(svne(*arguments, flag, "link"))
    assert printed(svne, *arguments, flag, "link")["untried_groups"] == ["north"]


def test_stress_tries_pairs_of_links(svne):
    write_ring("Owner")
    pairs = printed(svne, "stress", "links.csv", *TRAFFIC, "--survive", "double")["doubles"]
    harmful = {pair["name"] for pair in pairs if pair["requests"]}
    assert len(pairs) == 3
    assert harmful == {"Ulm–Hof + Ulm–Aue", "Ulm–Hof + Aue–Hof"}


def test_a_group_that_is_down_already_leaves_the_links_to_try(svne):
    write_ring("duct")
    found = printed(svne, "plan", "links.csv", *TRAFFIC, "--down", "group:north")
    assert [failure["name"] for failure in found["failures"]] == ["Aue–Hof"]


def test_a_group_without_rates_takes_those_of_its_most_reliable_member(svne):
    write_ring("duct")
    arguments = ("plan", "links.csv", *TRAFFIC, "--availability", "--cuts", 0.002, "--mttr", 12)
    direct, first, second = (12 / (8760 / (0.002 * km) + 12) for km in (100, 60, 90))
    both_ways_cut = direct * (1 - (1 - first) * (1 - second))

    found = printed(svne, *arguments)
    (row,) = found["availability"]
    assert row["low"] - 1e-12 <= (1 - first) * (1 - both_ways_cut) <= row["high"] + 1e-12
    assert row["high"] - row["low"] < first / 10
    assert any("north those of Ulm–Aue" in note for note in found["assumptions"])

    (row,) = printed(svne, *arguments, "--survive", "link")["availability"]
    assert row["low"] - 1e-12 <= 1 - both_ways_cut <= row["high"] + 1e-12


def test_a_group_of_one_link_adds_no_downtime(svne):
    Path("links.csv").write_text("source,target,capacity,mtbf (h),mttr (h),duct\nA,B,5,99,1,x\n")
    Path("traffic.csv").write_text("source,target,demand\nA,B,1\n")
    (row,) = printed(svne, "plan", "links.csv", *TRAFFIC, "--availability")["availability"]
    assert row["low"] == pytest.approx(0.99)


@pytest.mark.parametrize(
    "setting",
    [
        "substrate.cpu=7",
        "substrate.bandwidth=7",
        "substrate.parallel=merge",
        "failures.group_size=2",
        "economics.cpu_price=2",
        "economics.resource_prices.gpu=2",
    ],
)
def test_inspect_names_a_setting_without_effect(svne, setting):
    write_ring("duct")
    Path("nodes.csv").write_text("site,cpu\nUlm,1\nHof,1\nAue,1\n")
    key = setting.partition("=")[0]
    assert f"No effect {key} is not used" in words(svne("inspect", "links.csv", "--set", setting))


def test_plan_names_a_setting_without_effect(svne):
    write_ring("Owner")
    report = words(
        svne("plan", "links.csv", *TRAFFIC, "--set", "substrate.cpu=7", "-p", "greedy+hybrid")
    )
    assert "substrate.cpu has no effect" in report
    assert "--policy has no effect" in report


def test_the_smaller_commands_print_json(svne):
    write_ring("Owner")
    converted = printed(svne, "convert", "links.csv", *TRAFFIC, "-o", "w.json")
    assert converted == {"output": "w.json", "nodes": 3, "links": 3, "requests": 1, "failures": 0}
    assert printed(svne, "generate", "--set", "requests.count=2", "-o", "g.json")["requests"] == 2
    assert Path(printed(svne, "new-plugin", "mine")["module"]).is_file()
    checked = printed(svne, "check-plugin", "first-fit")
    assert checked["passed"]
    assert {check["strategy"] for check in checked["checks"]} == {"first-fit (node embedder)"}


@pytest.mark.parametrize(
    ("command", "flag"),
    [("convert", "-o"), ("run", "--trace"), ("plan", "--html"), ("stress", "--csv")],
)
def test_the_last_of_two_outputs_is_written(svne, command, flag):
    write_ring("Owner")
    svne(command, "links.csv", *TRAFFIC, flag, "first.json", flag, "last.json")
    assert [path.name for path in Path().glob("*.json")] == ["last.json"]
