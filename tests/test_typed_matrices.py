"""Traffic as people type it: square matrices, a column for each hour, delay bounds and statuses."""

import json
from pathlib import Path

import pytest

import svne_framework
from svne_framework import InputError, batch

LINKS = "source,target,capacity (Mbps),delay (ms)\nOak,Elm,90,2\nElm,Fir,90,9\nFir,Oak,90,9\n"
HEADER = ",Oak,Elm,Fir\n"
BODY = "Oak,,5,1\nElm,4,,2\nFir,3,6,\n"
FULL = {"OakElm": 5, "OakFir": 1, "ElmOak": 4, "ElmFir": 2, "FirOak": 3, "FirElm": 6}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)


def built(text, **columns):
    Path("t.csv").write_text(text, encoding="utf-8")
    settings = {"requests.traffic": "t.csv"}
    if columns:
        settings["substrate.columns"] = columns
    job = batch.plan(
        "links.csv", None, [0], defaults=["compact+adaptive"], settings=settings, series=True
    )[0]
    return job.build(failures=False, quiet=True)


def amounts(text, **columns):
    traffic = built(text, **columns).workload.traffic
    return {demand.source + demand.target: demand.bandwidth for demand in traffic}


@pytest.mark.parametrize(
    "text",
    [
        ",Oak,Elm,Fir,Remarks\nOak,,5,1,checked twice\nElm,4,,2\nFir,3,6,",
        ",Oak,Elm,Fir,Notes\nOak,,5,1,2025 figures\nElm,4,,2\nFir,3,6,\n",
        HEADER + "Oak,,5,1,ask the NOC\nElm,4,,2\nFir,3,6,\n",
        ",Oak,Elm,Fir,GRAND TOTAL\nOak,,5,1,6\nElm,4,,2,6\nFir,3,6,,9\nGRAND TOTAL,7,11,3,21\n",
        ",Oak,Elm,Fir,Total out\nOak,,5,1,6\nElm,4,,2,6\nFir,3,6,,9\nTotal in,7,11,3,21\n",
        ",Oak,Elm,Fir,\nOak,,5,1,6\nElm,4,,2,6\nFir,3,6,,9\n,7,11,3,21\n",
        ",,To,,\n,,Oak,Elm,Fir\nFrom,Oak,,5,1\n,Elm,4,,2\n,Fir,3,6,\n",
        ",,To,To,To\n,,Oak,Elm,Fir\nFrom,Oak,,5,1\nFrom,Elm,4,,2\nFrom,Fir,3,6,\n",
        ",,From,,\n,,Oak,Elm,Fir\nTo,Oak,,4,3\n,Elm,5,,6\n,Fir,1,2,\n",
        "To\\From,Oak,Elm,Fir\nOak,,4,3\nElm,5,,6\nFir,1,2,\n",
        "To → / From ↓,Oak,Elm,Fir\n" + BODY,
        "To,Oak,Elm,Fir\nFrom,,,\n" + BODY,
        "No,Site,Region,Oak,Elm,Fir\n1,Oak,north,,5,1\n2,Elm,west,4,,2\n3,Fir,west,3,6,\n",
        "Backbone traffic\n\n" + HEADER + BODY + '\n* estimated\nSource: NOC, 2026\n"See, too"\n',
        HEADER + BODY + "The links are 100 Gbit/s each\n",
        HEADER + "Oak,—,5,1\nElm,4,x,2\nFir,3,6,n/a\n",
        "Von/Nach;Oak;Elm;Fir;Summe\nOak;-;5,0;1;6\nElm;4;-;2;6\nFir;3;6;-;9\n",
        "Oak,Elm,Fir\nOak,-,5,1\nElm,4,-,2\nFir,3,6,-\n",
    ],
)
def test_a_matrix_is_read_past_all_that_is_no_traffic(text):
    assert amounts(text) == FULL


@pytest.mark.parametrize(
    "text",
    [
        '"Peak traffic, Gbit/s, May 2026"\n' + HEADER + BODY,
        "Traffic in Gbps for the 100G ring\n" + HEADER + BODY,
        "Busy hour 2026 Gb/s\n" + HEADER + BODY,
        HEADER + ",Gbps,Gbps,Gbps\n" + BODY,
        HEADER + "Unit,[Gbit/s],[Gbit/s],[Gbit/s]\n" + BODY,
        HEADER + BODY + "All values in Gbit/s.\n",
        "Gbps,Oak,Elm,Fir\n" + BODY,
        ",Oak (Gbps),Elm (Gbps),Fir (Gbps)\n" + BODY,
        ",Oak,Elm,Fir,Unit\nOak,,5,1,Gbps\nElm,4,,2,Gbps\nFir,3,6,,Gbps\n",
        ",Oak,Elm,Fir,Total (Gbps)\nOak,,5,1,6\nElm,4,,2,6\nFir,3,6,,9\nTotal (Gbps),7,11,3,21\n",
    ],
)
def test_a_unit_counts_wherever_it_stands(text):
    assert amounts(text) == {pair: 1000 * amount for pair, amount in FULL.items()}


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        (HEADER + "Oak,-,5,1\nElm,,-,2\nFir,,,-\n", ["OakElm", "OakFir", "ElmFir"]),
        (",Elm,Fir\nOak,5,1\nElm,,2\n", ["OakElm", "OakFir", "ElmFir"]),
        (HEADER + "Oak\nElm,4\nFir,3,6", ["ElmOak", "FirOak", "FirElm"]),
    ],
)
def test_a_triangle_lists_each_pair_once(text, pairs):
    assert amounts(text) == {pair: FULL[pair] for pair in pairs}


@pytest.mark.parametrize("cell", ["about 5", "#REF!", "#N/A", "#WERT!", "tbd", "5*", "-5", "Total"])
def test_a_cell_without_an_amount_is_named(cell):
    with pytest.raises(InputError, match="C2"):
        built(HEADER + BODY.replace("5", cell))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "Oak,,5,1,5\nElm,4,,2\nFir,3,6,\n", "cell E2: '5' stands in a column without"),
        (HEADER + BODY + ",1,1,1\n", "line 5: the row has amounts, and names no site"),
        (HEADER + BODY.replace("Elm", "*Elm"), "there is no node '.Elm'"),
        (HEADER + BODY + "Ash,1,1,1\n", "there is no node 'Ash'"),
        (HEADER + BODY + HEADER + BODY, "two rows or two columns"),
        (HEADER + "Oak,,5,1\nElm,4,,2\nFir,3", "the file ends after 2 of 4"),
        ("In Gbit/s\n" + HEADER + BODY + "In Mbit/s\n", "name Gbit/s and Mbit/s"),
        ("Traffic (x 100 Mbit/s)\n" + HEADER + BODY, "not understood as a unit"),
        (HEADER + "Oak,,5,tbd\nElm,4,,tbd\n", "'Fir' is a site of the network"),
        ("Oak,Elm,Fir\nOak\nElm,4\nFir,3,6\n", "put an empty cell before it"),
        ("source,target,demand\nOak,Elm,#N/A\nElm,Fir,1\n", "#N/A"),
        ("source,target,demand,status\nOak,Elm,1,maybe\n", "line 2: the status 'maybe' is unknown"),
        ("source,target,demand,max delay\nOak,Elm,1,-3\n", "a delay bound must be from 0"),
        ("source,target,demand,08:00,09:00\nOak,Elm,3,1,2\n", "ignore=demand"),
        ("source,target,08:00,09:00\nOak,Elm,1,high\n", "cell D2"),
        ("source,target,08:00,09:00\nOak,Elm,1,#REF!\n", "D2 .09:00."),
    ],
)
def test_a_doubt_is_an_error(text, cause):
    with pytest.raises(InputError, match=cause):
        built(text)


def test_what_is_no_traffic_is_named_or_dismissed():
    text = ",Oak,Elm,Fir,Remarks,Growth\nOak,,5,1,new,3\nElm,4,,2,,3\nFir,3,6,,,3\nA footnote\n"
    assert amounts(text, ignore="Growth") == FULL
    notes = "\n".join(built(text, ignore="Growth").notes)
    assert "Remarks" in notes
    assert "line 5" in notes


@pytest.mark.parametrize(
    "times",
    [
        ("08:00", "09:00"),
        ("0", "1"),
        ("Mon", "Tue"),
        ("2026-03-01", "2026-03-02"),
        ("h08", "h09"),
        ("traffic (Jan)", "traffic (Feb)"),
        ("demand_2026", "demand_2027"),
        ("day", "night"),
        ("08:00 Mbps", "09:00 Mbps"),
    ],
)
def test_a_column_for_each_time_is_a_series(times):
    series = built(f"source,target,{','.join(times)},Total\nOak,Elm,,8,8\nElm,Fir,2,1,3\n").series
    assert series.names == times
    by_pair = dict(zip(series.pairs, series.amounts.T.tolist(), strict=True))
    assert by_pair == {("Oak", "Elm"): [0, 8], ("Elm", "Fir"): [2, 1]}


def test_columns_of_times_have_units_and_can_be_chosen():
    assert amounts("from,to,Mon (Gbps),Tue (Mbps)\nOak,Elm,1,2\n") == {"OakElm": 1000}
    assert amounts("Load in Gbit/s\nfrom,to,Mon,Tue\nOak,Elm,1,2\n") == {"OakElm": 2000}
    assert amounts("from,to,Mon,Tue\n,,Gbps,Gbps\nOak,Elm,1,2\n") == {"OakElm": 2000}
    text = "from,to,demand,Mon,Tue\nOak,Elm,9,1,2\n"
    assert amounts(text, ignore="demand") == {"OakElm": 2}
    assert amounts(text, bandwidth="demand") == {"OakElm": 9}
    chosen = built("from,to,calm,storm\nOak,Elm,1,2\n", bandwidth=["calm", "storm"])
    assert chosen.series.names == ("calm", "storm")
    with_units = ["calm [Gbps]", "storm [Mbps]"]
    assert amounts("from,to,calm,storm\nOak,Elm,1,2\n", bandwidth=with_units) == {"OakElm": 1000}


@pytest.mark.parametrize(
    "text",
    [
        "source,target,demand,max latency (ms)\nOak,Elm,1,30\nElm,Oak,1,5\nElm,Fir,1,\n",
        "hour,source,target,demand,max delay\n8,Oak,Elm,1,5\n9,Oak,Elm,2,30\n9,Elm,Fir,1,\n",
        "source,target,max delay (us),8h,9h\nOak,Elm,5000,1,2\nElm,Fir,,1,1\n",
    ],
)
def test_folding_keeps_the_tighter_bound(text):
    requests = built(text).workload.requests
    assert [request.links[0].max_delay for request in requests] == [5, None]


def test_a_stored_bound_needs_version_3():
    workload = built("source,target,demand,max delay\nOak,Elm,1,5\n").workload
    svne_framework.save(workload, "w.json")
    assert json.loads(Path("w.json").read_text(encoding="utf-8"))["version"] == 3
    assert svne_framework.load("w.json").traffic[0].max_delay == 5


def test_a_demand_out_of_service_is_left_out_and_still_shows_the_directions():
    found = built(
        "source,target,demand,status\nOak,Elm,1,Active\nElm,Oak,7,retired\nX,Y,?,planned\n"
    )
    assert [demand.bandwidth for demand in found.workload.traffic] == [1]
    assert found.workload.traffic_directions == "one-way"
    assert "demands that are not in service, left out: 2" in found.notes


def test_a_delay_bound_without_a_unit_takes_that_of_the_network():
    Path("links.csv").write_text("source,target,capacity,delay (us)\nOak,Elm,90,2000\n")
    Path("t.csv").write_text("source,target,demand,max latency\nOak,Elm,5,5000\n")
    workload = svne_framework.load("links.csv", settings={"requests.traffic": "t.csv"})
    assert workload.requests[0].links[0].max_delay == 5
