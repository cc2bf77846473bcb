"""What `plan` and `stress` say of a lower layer, on examples/layers.

Both circuits of Aston ride on the fibre Aston–Brook, so its cut loses Aston's 30 + 20 Gbit/s. Any
other fibre carries one circuit at most, and the triangle has room for the way around.
"""

import csv
import json
from pathlib import Path

import pytest
from support import ROOT

from svne_framework.reports import LowerPart

LAYERS = ROOT / "examples" / "layers"
BELOW = ("--over", LAYERS / "fibres.csv", "--traffic", LAYERS / "traffic.csv")
COMMANDS = [("plan",), ("stress", "--policy", "compact+adaptive")]
each_command = pytest.mark.parametrize("command", COMMANDS, ids=["plan", "stress"])


def words(result):
    return " ".join(result.stdout.split())


def circuits_with(old, new):
    path = Path("circuits.csv")
    path.write_text((LAYERS / "circuits.csv").read_text().replace(old, new))
    return path


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@each_command
def test_the_report_names_the_fibre_and_its_circuits(svne, command):
    text = words(svne(*command, LAYERS / "circuits.csv", *BELOW))
    assert "Any one circuit may fail, but a cut does harm on 1 of 6 fibres." in text
    assert "fibre Aston–Brook takes down 2 circuits together: Aston–Brook, Aston–Colby." in text
    assert "risk group" not in text.split("what this rests on")[0]


@each_command
def test_parallel_circuits_are_named_as_one_bundle(svne, command):
    second = "Aston,Colby,ip4,100,Aston > Brook > Colby\n"
    circuits = circuits_with("Brook,Colby,ip3", f"{second}Brook,Colby,ip3")
    text = words(svne(*command, circuits, *BELOW))
    assert "takes down 3 circuits together: 2 × Aston–Colby, Aston–Brook." in text
    assert "Circuits that go down together" in text


def test_the_circuits_that_are_not_named_are_counted():
    ends = ["A–B", "A–C", "A–C", "B–C", "B–C", "B–C"]
    names = [f"{pair} ({link})" for link, pair in enumerate(ends)]
    fibre = LowerPart("fibre", "X–Y", "fibre X–Y", list(range(6)), names, ends)
    assert fibre.list_circuits(1) == "3 × B–C and 3 more"
    assert fibre.list_circuits(3) == "3 × B–C, 2 × A–C, A–B (0)"


def test_stress_counts_the_harm_of_each_kind_of_failure(svne):
    # Two fibres carry nothing. Of the lower sites, only Elm has no router.
    text = words(svne(*COMMANDS[1], LAYERS / "circuits.csv", *BELOW))
    assert "0 of 3 link failures, 1 of 4 fibre failures and 3 of 4 lower site failures" in text


@each_command
def test_the_json_lists_what_rides_on_each_fibre(svne, command):
    lower = json.loads(svne(*command, LAYERS / "circuits.csv", *BELOW, "--json").stdout)["lower"]
    assert {fibre["name"]: fibre["circuits"] for fibre in lower["fibres"]} == {
        "Aston–Brook": ["Aston–Brook", "Aston–Colby"],
        "Brook–Colby": ["Brook–Colby"],
        "Colby–Denby": [],
        "Denby–Aston": [],
        "Brook–Elm": ["Aston–Colby"],
        "Elm–Colby": ["Aston–Colby"],
    }
    assert lower["unrouted"] == []


@pytest.mark.parametrize(
    ("command", "target", "table"),
    [(COMMANDS[0], "tables", "tables/failures.csv"), (COMMANDS[1], "out.csv", "out.csv")],
)
def test_the_csv_marks_the_fibres(svne, command, target, table):
    svne(*command, LAYERS / "circuits.csv", *BELOW, "--csv", target)
    rows = rows_of(table)
    worst = next(row for row in rows if row["lower layer"] == "fibre")
    assert worst["circuits down"] == "Aston–Brook; Aston–Colby"
    assert {row["lower layer"] for row in rows if row["kind"] == "link"} == {""}


@each_command
def test_the_verdict_names_a_link_without_a_route(svne, command):
    circuits = circuits_with("Aston > Brook > Elm > Colby", "")
    text = words(svne(*command, circuits, *BELOW))
    assert ", with 1 link untested below for lack of a route (Aston–Colby)" in text


@each_command
def test_the_verdict_names_the_fibres_that_are_left_out(svne, command):
    text = words(svne(*command, LAYERS / "circuits.csv", *BELOW, "--survive", "link"))
    assert ", with 4 fibres " in text
    assert "left out (fibre Aston–Brook, " in text


@each_command
def test_circuits_are_not_cleared_unless_they_were_tried(svne, command):
    text = words(svne(*command, LAYERS / "circuits.csv", *BELOW, "--survive", "group"))
    assert "A cut does harm on 1 of 6 fibres." in text
    assert "Any one circuit" not in text


def test_a_diverse_route_mends_it(svne):
    circuits = circuits_with("Aston > Brook > Elm > Colby", "Aston > Denby > Colby")
    record = json.loads(svne("plan", circuits, *BELOW, "--json").stdout)
    assert record["summary"][0].startswith("The network survives the failure of any one link")
    assert "fibre" in record["summary"][0]
