"""What `-o` writes gives the same verdict and availability again, whatever the names."""

import csv
import json
import tempfile
from itertools import combinations
from pathlib import Path

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import svne_framework
from svne_framework import InputError, Substrate, SubstrateLink, SubstrateNode, Workload
from svne_framework.model.substrate import GroupDetails
from svne_planning import plan

ODD_NAMES = [
    *("a,b", 'say "x"', "+Ams", "=1+1", "-x", "@y", "#1", "# 2", "'q", "two words"),
    *("12", "007", "1.50", "Total", "n/a", "-", "A-B", "a–b", "Zürich", "東京", "ams", "AMS"),
    *("two\nlines", "a;b", "x|y", "101 205", "none", "TRUE"),
]
LINKS = "source,target,capacity,mtbf (h),mttr (h)\nOK,EL,50,900,4\nOK,FI,50,900,4\nFI,EL,5,900,4\n"
TRAFFIC = ("--traffic", "traffic.csv")


@st.composite
def networks(draw):
    def names(count):
        return draw(
            st.lists(st.sampled_from(ODD_NAMES), min_size=count, max_size=count, unique=True)
        )

    def maybe(value):
        return value if draw(st.booleans()) else None

    ids = names(4)
    nodes = [
        SubstrateNode(
            site, 7.0, maybe((at + 0.125, 50.0)), maybe(f"{site} (hub)"), {}, maybe(5e4), 2
        )
        for at, site in enumerate(ids)
    ]
    links = []
    # The last site has no link, and the first two have parallel circuits.
    pairs = [(ids[1], ids[0]), *combinations(ids[:3], 2)]
    for at, ((u, v), circuit) in enumerate(zip(pairs, names(4), strict=True)):
        link = SubstrateLink(u, v, 0.0, at + 1.125, None, circuit if at < 2 else maybe(circuit))
        link = replace(link, length=maybe(80.0), cost=maybe(1 / 3), mtbf=900.0 + at, mttr=4.0)
        link = replace(link, modules=maybe(((2.5, 3.0), (10.0, 9.0))) or ())
        link = link.with_capacities(*draw(st.sampled_from([(4.0, 4.0), (9.0, 2.0)])))
        links.append(link.with_metrics(*draw(st.sampled_from([(1.0, 1.0), (2.0, 5.0)]))))
    of_links, of_sites = draw(st.permutations([*names(1), "power, north"]))
    groups = {of_links: (links[0].id, (ids[1], ids[2]))}
    details = maybe({of_sites: GroupDetails((ids[2],), maybe(7e3), 6.0)}) or {}
    return Substrate(tuple(nodes), tuple(links), "geographic", groups, details)


def facts(substrate):
    links = [(s.id, s.metrics, s.delay, s.length, s.modules, s.mtbf) for s in substrate.links]
    costs = [link.cost and round(link.cost, 9) for link in substrate.links]
    return substrate.nodes, links, costs, substrate.group_details


def is_beyond_tables(substrate, suffix):
    """A sheet's line break reads as a space, and a row `Total,n/a` as a row of sums."""
    if suffix == ".xlsx" and repr("two\nlines") in repr(substrate):
        return True
    ends = [(link.source, link.target) for link in substrate.links]
    ends += [
        (link.target, link.source)
        for link in substrate.links
        if link.is_asymmetric or link.metric_by_direction
    ]
    return suffix != ".json" and not {("Total", "n/a"), ("Total", "-")}.isdisjoint(ends)


def answer(found):
    carried = {failure["name"]: failure["carried"] for failure in found["failures"]}
    minutes = [round(end, 6) for request in found["availability"] for end in request["minutes"]]
    return found["survives"], carried, minutes


# Shrinking a failure would take hundreds of plans.
@settings(max_examples=15, phases=[Phase.generate])
@given(networks(), st.sampled_from([".csv", ".xlsx", ".json"]), st.sampled_from(["optimal", "igp"]))
def test_a_written_network_gives_the_same_answer(substrate, suffix, routing):
    with tempfile.TemporaryDirectory() as folder:
        original, traffic, written = (Path(folder, n) for n in ("in.json", "t.csv", f"up{suffix}"))
        svne_framework.save(Workload(substrate, ()), original)
        first, second, third, _ = (node.id for node in substrate.nodes)
        with traffic.open("w", encoding="utf-8", newline="") as file:
            rows = [("demand", "source", "target"), (3, first, second), (1, third, first)]
            csv.writer(file).writerows(rows)
        question = {"traffic": traffic, "routing": routing, "availability": True}
        if is_beyond_tables(substrate, suffix):
            with pytest.raises(InputError, match=r"write up\.json instead"):
                plan(original, output=written, upgrade=True, **question)
            return
        before = plan(original, output=written, upgrade=True, **question)
        stored = svne_framework.load(written, settings={"requests.traffic": str(traffic)})
        assert facts(stored.substrate) == facts(substrate)
        assert answer(plan(written, **question).to_dict()) == answer(before.to_dict()["upgrade"])


@pytest.fixture
def files(svne):
    Path("links.csv").write_text(LINKS)
    Path("nodes.csv").write_text("id,name,cpu\nOK,Oak,1\nEL,Elm,2\nFI,Fir,3\n")
    Path("traffic.csv").write_text("source,target,demand\nOK,EL,10\n")
    Path("groups.csv").write_text('group,link,node\n"power, north",OK-EL,\n"power, north",,FI\n')
    Path("rates.csv").write_text('group,node,mtbf,mttr\n"power, north",,4000,8\n,FI,7000,2\n')


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("output", ["up.csv", "up.csv.gz", "up.xlsx"])
def test_codes_groups_and_rates_read_back(svne, output):
    tables = ("--groups", "groups.csv", "--rates", "rates.csv", "--availability")
    svne("plan", "links.csv", *TRAFFIC, *tables, "--upgrade", "-o", output)
    substrate = svne_framework.load(output).substrate
    assert substrate.nodes[2] == SubstrateNode("FI", 3, None, "Fir", {}, 7000, 2)
    assert substrate.groups == {"power, north": (("OK", "EL"),)}
    assert substrate.group_details == {"power, north": GroupDetails(("FI",), 4000, 8)}
    report = svne("plan", output, *TRAFFIC, "--check", status=1).stdout
    assert "power, north" in report


@pytest.mark.usefixtures("files")
def test_an_earlier_runs_tables_do_not_survive(svne):
    svne("plan", "links.csv", *TRAFFIC, "--groups", "groups.csv", "--upgrade", "-o", "up.csv")
    assert {file.name for file in Path().glob("up*")} == {"up.csv", "up.nodes.csv", "up.groups.csv"}
    assert "up.groups.csv" in svne("plan", "up.csv", *TRAFFIC).stdout
    Path("bare.csv").write_text(LINKS)
    svne("plan", "bare.csv", *TRAFFIC, "--upgrade", "-o", "up.csv")
    assert [file.name for file in Path().glob("up*")] == ["up.csv"]


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("output", ["links.csv", "links.xlsx"])
def test_an_unrelated_table_of_nodes_is_not_mixed_in(svne, output):
    Path("out").mkdir()
    Path("out", output.replace("links", "nodes")).write_text("id\nAsh\n")
    svne("plan", "links.csv", *TRAFFIC, "--upgrade", "-o", f"out/{output}")
    assert svne_framework.load(f"out/{output}").substrate.nodes[0].id == "OK"


@pytest.mark.usefixtures("files")
def test_no_input_is_overwritten_and_all_files_appear_or_none(svne):
    Path("groups.csv").rename("up.groups.csv")
    command = ("plan", "links.csv", *TRAFFIC, "--groups", "up.groups.csv", "--upgrade", "-o")
    assert "that is an input" in svne(*command, "up.csv", status=2).output
    Path("new.groups.csv").mkdir()
    svne(*command, "new.csv", status=2)
    assert [file.name for file in Path().glob("*new*")] == ["new.groups.csv"]


def test_a_name_stays_text_in_a_spreadsheet(svne):
    Path("net.csv").write_text(LINKS.replace("OK", "=OK"))
    Path("traffic.csv").write_text("source,target,demand\n=OK,EL,10\n")
    for output in ("up.csv", "up.xlsx"):
        svne("plan", "net.csv", *TRAFFIC, "--upgrade", "-o", output)
        svne("plan", output, *TRAFFIC, "--check")
    assert Path("up.csv").read_text().splitlines()[1].startswith("'=OK,")
    cell = openpyxl.load_workbook("up.xlsx")["links"]["A2"]
    assert (cell.value, cell.data_type) == ("=OK", "s")


@pytest.mark.parametrize("name", [" padded", "#REF!", "'+Ams", "bell\a"])
def test_a_name_that_no_table_holds_is_refused(svne, name):
    nodes = tuple(SubstrateNode(site, 1.0) for site in ("A", "B", name))
    links = tuple(SubstrateLink(u.id, v.id, 1.0) for u, v in combinations(nodes, 2))
    Path("traffic.csv").write_text("source,target,demand\nA,B,2\n")
    with pytest.raises(InputError, match=r"write up\.json instead"):
        plan(
            Workload(Substrate(nodes, links), ()),
            traffic="traffic.csv",
            upgrade=True,
            output="up.csv",
        )
    assert not list(Path().glob("up*"))


@pytest.mark.parametrize(("flags", "bounds"), [((), [None, 5]), (("--fold",), [5])])
def test_each_direction_keeps_its_own_delay_bound(svne, flags, bounds):
    Path("net.csv").write_text("source,target,capacity,delay\nA,B,50,2\nB,C,50,9\nC,A,50,9\n")
    Path("traffic.csv").write_text("source,target,demand,max latency\nA,B,10,\nB,A,1,5\n")
    svne("convert", "net.csv", *TRAFFIC, "-o", "w.json")
    for files in (("net.csv", *TRAFFIC), ("w.json",)):
        found = json.loads(svne("plan", *files, *flags, "--check", "--json", status=1).stdout)
        assert [demand["max_delay"] for demand in found["demands"]] == bounds
