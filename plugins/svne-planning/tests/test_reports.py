"""What the summary, the terminal and the tables say, as a planner reads it."""

import csv
import json
import re
from pathlib import Path

import pytest
from hypothesis import given, strategies
from msgspec.structs import replace
from rich.console import Console
from support import ROOT, network, pinned

from svne_framework import Workload
from svne_planning import plan
from svne_planning.reports import json as json_report
from svne_planning.reports.summary import summarise
from svne_planning.reports.terminal_table import WrappedTable
from svne_planning.reports.wording import figure, figure_at_least, shown_headroom

PLANNER = ROOT / "examples" / "planner"
EXAMPLE = (PLANNER / "links.csv", "--traffic", PLANNER / "traffic.csv")
TRIANGLE = "A,B,10 B,C,10 C,A,10"


@pytest.fixture
def planned(tmp_path):
    """Plans for rows of links and of traffic in Gbit/s."""

    def plan_rows(links, traffic, **arguments):
        for name, amount, rows in (("l.csv", "capacity", links), ("t.csv", "demand", traffic)):
            header = f"source,target,{amount} (Gbps)"
            (tmp_path / name).write_text("\n".join([header, *rows.split()]))
        return plan(tmp_path / "l.csv", traffic=tmp_path / "t.csv", **arguments)

    return plan_rows


def table(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (0.00001234, "0.0000123"),
        (0.9996, "1"),
        (1.5, "1.5"),
        (12.25, "12.25"),
        (100, "100"),
        (8962.54, "8,962.5"),
        (372379219.4, "372,379,219"),
    ],
)
def test_figures_have_no_exponent_and_no_idle_zeros(value, text):
    assert figure(value) == text


@given(strategies.floats(1e-9, 1e15))
def test_a_headroom_is_rounded_down_and_a_purchase_up(value):
    assert 0.99 * value <= shown_headroom(value) <= value * (1 + 1e-9)
    bought = float(figure_at_least(value).replace(",", ""))
    assert value * (1 - 1e-6) <= bought <= 1.01 * value


@pytest.mark.parametrize(
    ("traffic", "sentence"),
    [
        ("A,B,20", "the traffic (one demand of 20 Gbit/s) fits, with no room to grow."),
        ("A,B,19.9", "fits, with less than 1 % of room to grow."),
        (
            "A,B,14 B,A,1",
            "(2 demands, 15 Gbit/s in all) fits, and can grow by 42 % (headroom 1.42)",
        ),
        ("A,B,32", "does not fit, even with nothing down: 12 of 32 Gbit/s cannot be carried."),
        ("A,B,32", "It would fit at 62.5 % of its size (headroom 0.625)."),
        ("A,B,32", "Traffic is lost in all 3 failures; the worst, A–B, loses 22 Gbit/s."),
        ("A,B,4", "The network survives the failure of any one link: 3 failures tried."),
    ],
)
def test_the_summary_speaks_in_the_planner_s_unit(planned, traffic, sentence):
    found = planned(TRIANGLE, traffic).to_dict()
    assert sentence in " ".join(found["summary"])
    assert found["links"][0]["capacity"] == 10_000
    assert found["file_units"]["bandwidth"] == {"name": "Gbit/s", "factor": 1000}


def test_one_failure_and_one_link_are_singular(planned):
    summary = planned("A,B,10", "A,B,12.5", upgrade=True).to_dict()["summary"]
    assert summary[1].endswith("Traffic is lost in the one failure tried: A–B loses 12.5 Gbit/s.")
    assert "add 2.5 Gbit/s on A–B, at a cost of" in summary[2]
    assert summary[3] == "No capacity mends the failure of A–B: that takes a new link."


def test_a_site_without_any_path_is_said_once(planned):
    summary = planned("A,B,10 C,D,10", "A,C,3", upgrade=True).to_dict()["summary"]
    assert summary[0].endswith("At least one demand has no usable path at all.")
    assert summary[3] == (
        "Even with nothing down, 3 Gbit/s of the traffic has no usable path: that takes a new link."
    )


@pytest.mark.parametrize(
    ("share", "sentence"),
    [
        (0.0001, "so at most 99.99 % could be saved."),
        (0.5, "so at most 50 % could be saved."),
        (0, "no lower bound on the cost was proven."),
    ],
)
def test_the_gap_of_an_upgrade_is_a_plain_percentage(planned, share, sentence):
    result = planned(TRIANGLE, "A,B,15", upgrade=True)._result
    upgrade = replace(result.upgrade, bound=share * result.upgrade.cost)
    assert summarise(replace(result, upgrade=upgrade), "")[2].endswith(sentence)


@pytest.mark.parametrize("bound_share", [1, 0.5])
def test_every_denial_on_folded_traffic_says_folded(planned, bound_share):
    result = planned(TRIANGLE, "A,B,25 B,A,1", fold=True, upgrade=True)._result
    upgrade = replace(result.upgrade, bound=bound_share * result.upgrade.cost)
    text = " ".join(summarise(replace(result, upgrade=upgrade), ""))
    denials = [s for s in text.split(". ") if re.search("not fit|not survive|lost|costs less", s)]
    assert len(denials) == 4
    assert all("folded" in sentence.lower() for sentence in denials)


def test_the_terminal_names_the_full_direction_in_the_planner_s_unit(svne):
    report = svne("plan", *EXAMPLE, "--upgrade").stdout
    rows = [re.split(r"\s\s+", line) for line in report.splitlines()]
    assert ["Arnhem–Zwolle", "5", "Amsterdam→Zwolle", "Amsterdam→Groningen"] in rows
    assert ["To buy", "Has (Gbit/s)", "Add (Gbit/s)", "Cost"] in rows
    assert ["Amsterdam–Zwolle", "40", "5", "400"] in rows
    assert "Mbit/s" not in report


def test_the_tables_have_both_directions_in_the_planner_s_unit(planned, tmp_path):
    planned("A,B,10 B,A,2", "A,B,4 B,A,2.5", upgrade=True, csv=tmp_path / "out")
    loads = table(tmp_path / "out" / "directions.csv")
    assert [list(row.values()) for row in loads] == [
        ["A–B", "A", "B", "10.0", "4.0", "0.4"],
        ["A–B", "B", "A", "2.0", "2.0", "1.0"],
    ]
    assert list(loads[0])[3:5] == ["capacity (Gbit/s)", "load (Gbit/s)"]
    assert table(tmp_path / "out" / "failures.csv")[0]["lost (Gbit/s)"] == "6.5"
    assert table(tmp_path / "out" / "upgrade.csv")[0]["add (Gbit/s)"] == "0.5"
    routes = table(tmp_path / "out" / "routes.csv")
    assert [(row["from"], row["direction"]) for row in routes] == [
        ("A", "one-way"),
        ("B", "one-way"),
    ]


def test_a_sampled_estimate_is_named_as_such(svne):
    report = svne("plan", *EXAMPLE, "--availability", "--states", 3, "--csv", "out").stdout
    assert "A sampled estimate, which is no proof," in " ".join(report.split())
    assert "Sampled" in report
    for row in table("out/availability.csv"):
        estimate = float(row["sampled estimate of the minutes"])
        assert float(row["least minutes down a year"]) <= estimate + 1e-6
        assert estimate <= float(row["most minutes down a year"]) + 1e-6


def test_the_json_that_is_printed_in_pieces_is_that_of_to_dict(planned, monkeypatch, capsys):
    monkeypatch.setattr(json_report, "ENTRIES_AT_A_TIME", 2)
    found = planned(TRIANGLE, "A,B,15 B,A,3 C,A,1", upgrade=True)
    json_report.print_as_json(found._result)
    assert capsys.readouterr().out == json.dumps(found.to_dict(), indent=2) + "\n"


def test_the_json_escapes_all_but_printable_ascii(planned, capsys):
    west, east = "Zürich😀", "東京\x7f\u202e"
    found = planned(f"{west},{east},10", f"{west},{east},4", directed=True)
    json_report.print_as_json(found._result)
    assert capsys.readouterr().out == json.dumps(found.to_dict(), indent=2) + "\n"


def test_without_hosts_for_a_request_the_summary_says_so_first():
    requests = pinned("r", "AB", 1), pinned("s", "AB", 1)
    summary = plan(Workload(network("AB AC CB", cpu=7), requests)).to_dict()["summary"]
    assert summary[0].startswith("No hosts were found for 1 request, which the rest")
    assert summary[1].startswith("What is carried survives the failure of any one link")


site_names = strategies.text("abcdefgh", min_size=1, max_size=30)


@given(strategies.lists(strategies.tuples(*[site_names] * 5), min_size=1, max_size=3))
def test_no_name_is_broken_inside_a_word_at_80_columns(names):
    rows = [
        [f"{a}–{b}", "1,234.5", f"{c}→{d}, {a}→{e}", f"{e}→{b} and 3 more"]
        for a, b, c, d, e in names
    ]
    console = Console(width=80)
    with console.capture() as capture:
        console.print(WrappedTable(["FAILURE", ">LOST (X)", "BOTTLENECK", "WHO"], rows, top=10))
    text = capture.get()
    words = re.findall("[a-z]+", " ".join(cell for row in rows for cell in row))
    assert sorted(re.findall("[a-z]+", text)) == sorted(words)
    assert max(map(len, text.splitlines())) <= 80
