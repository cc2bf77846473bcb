"""Several traffic matrices are never added up, and none of them wins silently."""

import json
from pathlib import Path

import pytest
from test_tables import workbook

import svne_framework
from svne_framework import InputError, batch
from svne_framework.files.workbook import Sheet

LINKS = "source,target,capacity\nA,B,10\nB,C,10\n"
ROWS = "source,target,demand\n"
HOURS = f"time,{ROWS}08:00:00,A,B,6\n08:00:00,B,A,1\n09:00:00,A,B,8\n09:00:00,A,C,2\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written("links.csv", LINKS)


def written(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return name


def series_of(traffic, network="links.csv", settings=None):
    """Each matrix by its name, as the amounts above 0 by pair; None if there is no series."""
    settings = ({"requests.traffic": traffic} if traffic else {}) | (settings or {})
    (job,) = batch.plan(network, None, 1, settings=settings, own_demands=True, series=True)
    series = job.build(quiet=True).series
    if series is None:
        return None
    return {
        name: {u + v: amount for (u, v), amount in zip(series.pairs, row, strict=True) if amount}
        for name, row in zip(series.names, series.amounts.tolist(), strict=True)
    }


@pytest.mark.parametrize("header", ["time", "Hour", "Timestamp (UTC)", "date", "period"])
def test_a_time_column(header):
    found = series_of(written("t.csv", HOURS.replace("time", header)))
    assert found == {"08:00:00": {"AB": 6, "BA": 1}, "09:00:00": {"AB": 8, "AC": 2}}


def test_a_date_and_a_time_count_together():
    rows = "1 May,8,300,A,B,1\n2 May,8,300,A,B,2\n1 May,9,300,A,B,3\n1 May,8,300,a,b,4\n"
    found = series_of(written("t.csv", f"date,hour,interval,{ROWS}{rows}"))
    assert found == {"1 May 8": {"AB": 5}, "2 May 8": {"AB": 2}, "1 May 9": {"AB": 3}}


def test_a_named_time_column():
    traffic = written("t.csv", HOURS.replace("time", "Stunde"))
    assert len(series_of(traffic, settings={"substrate.columns.time": "Stunde"})) == 2


def test_a_single_time_is_one_matrix():
    assert series_of(written("t.csv", f"time,{ROWS}8,A,B,1\n8,B,C,1\n")) is None


def test_a_row_without_its_time_is_an_error():
    with pytest.raises(InputError, match="line 6: 'time' is empty"):
        series_of(written("t.csv", HOURS + ",B,C,1\n"))


def test_files_have_their_own_names_and_units():
    written("links.csv", LINKS.replace("capacity", "capacity (Gbps)"))
    files = [
        written("mon/t.csv", ROWS + "A,B,1\n"),
        written("tue/t.csv", "source,target,demand (Mbps)\nA,B,2\n"),
        Path(written("wed.csv", "from,A,B\nA,,3\nB,4,\n")),
    ]
    assert series_of(files) == {
        "mon/t.csv": {"AB": 1000},
        "tue/t.csv": {"AB": 2},
        "wed.csv": {"AB": 3000, "BA": 4000},
    }


def test_equal_times_of_two_files_stay_apart():
    names = list(series_of([written("a.csv", HOURS), written("b.csv", HOURS)]))
    assert names == ["a.csv: 08:00:00", "a.csv: 09:00:00", "b.csv: 08:00:00", "b.csv: 09:00:00"]


def test_a_scenario_lists_files_beside_it():
    written("day/a.csv", ROWS + "A,B,1\n")
    written("day/b.csv", ROWS + "A,B,2\n")
    text = 'workload = "../links.csv"\n[requests]\ntraffic = ["a.csv", "b.csv"]\n'
    assert list(series_of(None, written("day/s.toml", text))) == ["a.csv", "b.csv"]


@pytest.mark.parametrize("header", ["demand", "bandwidth"])
def test_a_sheet_for_each_matrix(header):
    rows = ROWS.replace("demand", header)
    workbook(Path("t.ods"), Mon=rows + "A,B,1", Tue=rows + "A,B,2", Readme="made by hand")
    assert series_of("t.ods") == {"Mon": {"AB": 1}, "Tue": {"AB": 2}}


def test_a_hidden_sheet_is_no_matrix_beside_visible_ones(monkeypatch):
    sheets = [Sheet(name, ROWS + "A,B,1", name == "Old") for name in ("Old", "Mon", "Tue")]
    monkeypatch.setattr("svne_framework.files.workbook_reader.read_sheets", lambda path: sheets)
    workbook(Path("t.ods"))
    assert list(series_of("t.ods")) == ["Mon", "Tue"]


def test_a_network_s_workbook_holds_a_series_too():
    workbook(Path("n.ods"), links=LINKS, Mon=ROWS + "A,B,1", Tue=ROWS + "A,B,2")
    assert series_of(None, "n.ods") == {"Mon": {"AB": 1}, "Tue": {"AB": 2}}
    assert svne_framework.load("n.ods", settings={"requests.count": 1}).traffic == ()


@pytest.mark.parametrize("command", ["run", "compare", "embed", "stress", "convert"])
def test_commands_for_one_matrix_tell_how_to_choose(svne, command):
    output = ["-o", "w.json"] if command == "convert" else []
    result = svne(command, "links.csv", "--traffic", written("t.csv", HOURS), *output, status=2)
    assert "a series of 2 matrices" in result.output
    assert "requests.matrix=08:00:00" in result.output


def test_a_chosen_matrix_keeps_the_directions_of_its_series(svne):
    arguments = "convert", "links.csv", "--traffic", written("t.csv", HOURS), "-o", "w.json"
    svne(*arguments, "--set", "requests.matrix=09:00:00")
    workload = svne_framework.load("w.json")
    assert [demand.bandwidth for demand in workload.traffic] == [8, 2]
    assert workload.traffic_directions == "one-way"
    assert (
        "did you mean '09:00:00'"
        in svne(*arguments, "--set=requests.matrix=9:00:00", status=2).output
    )


def test_inspect_describes_a_series(svne):
    arguments = "inspect", "links.csv", "--traffic", written("t.csv", HOURS)
    (found,) = json.loads(svne(*arguments, "--json").stdout)
    assert [matrix["traffic"] for matrix in found["matrices"]] == [7, 10]
    assert found["traffic"] == 10
    assert "2 matrices" in svne(*arguments).stdout


@pytest.mark.parametrize("flag", ["--requests", "--failures", "--nodes", "--substrate"])
def test_a_flag_for_one_file_is_not_repeated(svne, flag):
    result = svne("run", "links.csv", flag, "a.csv", f"{flag}=b.csv", status=2)
    assert f"{flag} is given 2 times" in result.output


def test_a_setting_does_not_replace_a_flag_s_file(svne):
    arguments = "--traffic", "a.csv", "--set", "requests.traffic=b.csv"
    assert "given twice" in svne("run", "links.csv", *arguments, status=2).output


def test_no_file_of_a_series_is_written_over(svne):
    files = "--traffic", written("a.csv", ROWS + "A,B,1\n"), "--traffic", written("b.csv", HOURS)
    assert "an input" in svne("convert", "links.csv", *files, "-o", "b.csv", status=2).output
