"""A table's every column and row is used or named: groups, statuses, prices, notes and errors."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from svne_framework import InputError
from svne_framework.inputs.failure_tables import RiskGroups
from svne_framework.inputs.sites import Sites
from svne_framework.model.notes import Unread
from svne_framework.readers import Dataset, Source, topology_of_tables
from svne_framework.readers.cells import tidy_cell
from svne_framework.readers.group_names import split_group_names
from svne_framework.reports import csv_text

RING = "source,target,capacity\nUlm,Hof,10\nHof,Aue,20\nAue,Ulm,30\n"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def source_of(text, name="links.csv", **chosen):
    Path(name).write_text(text)
    source = Source(name)
    source.columns.chosen = {role: [header] for role, header in chosen.items()}
    return source


def read(text, sites=None, **chosen):
    source = source_of(text, **chosen)
    site_source = source.part(source_of(sites, "nodes.csv").path) if sites else None
    return topology_of_tables(source, site_source), source.notes


def capacities(topology):
    return [link.bandwidth for link in topology.links()]


def doubts(notes):
    return [(note.name, note.concern) for note in notes if isinstance(note, Unread)]


def group_sizes(topology):
    return {name: len(links) for name, links in topology.groups().items()}


@pytest.mark.parametrize(
    "text",
    ["7 12", "7/12", "7+12", "[7, 12]", "7\n12", "7 & 12", "7 and 12", "['7', '12']", "7.0;12;n/a"],
)
def test_any_usual_separator_parts_groups(text):
    assert split_group_names(text) == ["7", "12"]


@pytest.mark.parametrize("text", ["east gate", "duct 7", "A7 bridge", "+Ulm", "Ulm-Hof"])
def test_a_phrase_is_one_group(text):
    assert split_group_names(text) == [text]


@pytest.mark.parametrize("text", ["", "None", "-", "N/A", "[]", "keine"])
def test_words_for_nothing_are_no_group(text):
    assert split_group_names(text) == []


def test_all_columns_of_groups_count_and_only_bare_numbers_are_kept_apart():
    topology, notes = read(
        "from,to,bw,SRLG 1,SRLG 2,Duct,Conduit ID,Way\n"
        "Ulm,Hof,1,1,2,gate,,x7\nHof,Aue,1,2,,1,Gate,\nAue,Ulm,1,,1,,,x7\n",
        group="Way",
    )
    assert group_sizes(topology) == {"srlg 1": 2, "2": 2, "gate": 2, "duct 1": 1, "x7": 2}
    assert not doubts(notes)


def test_a_site_joins_the_group_of_a_link():
    sites = "id,srlg\nUlm,\nHof,\nAue,grid 4\n"
    topology, _ = read("from,to,bw,srlg\nUlm,Hof,1,Grid 4\nHof,Aue,1,\n", sites)
    assert group_sizes(topology) == {"Grid 4": 1}
    assert topology.group_details["Grid 4"].nodes == ("Aue",)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("link,srlg\nUlm-Hof,7 12\nHof-Aue,12\nAue-Ulm,none\n", {"7": 1, "12": 2}),
        ('group,links,sites\ngate,"Ulm-Hof, Hof-Aue",Ulm; Aue\n', {"gate": 4}),
        ("duct,members\ngate,Ulm-Hof Hof-Aue\n", {"gate": 2}),
        ('group,link\n"power, east",Ulm-Hof\n', {"power, east": 1}),
        ("group,node\n7 12,Ulm\nnone,Hof\nTotal,Aue\n", {"7 12": 1, "none": 1, "Total": 1}),
    ],
)
def test_a_table_of_groups_holds_lists_and_any_name(text, sizes):
    sites = Sites.of(Dataset(read(RING)[0]))
    groups = RiskGroups.read(source_of(text, "groups.csv")).failures(sites)
    assert {name: len(g.links) + len(g.nodes) for name, g in groups.items()} == sizes


@pytest.mark.parametrize(
    "header",
    [
        "ID,Circuit ID,Status,Tenant Group,Side A,Side Z,Commit Rate",
        "id,cid,status,tenant,termination_a,termination_z,commit_rate",
        "id,cid,status__name,tenant__name,circuit_termination_a__location__name,"
        "circuit_termination_z__location__name,commit_rate",
    ],
)
def test_an_inventory_reads_as_it_is_exported(header):
    topology, notes = read(
        f"{header}\n1,K1,Active,x,Ulm,Hof,2000000\n2,K2,Decommissioned,x,Ulm,Hof,\n"
        "3,K3,planned,x,Hof,Aue,5000\n4,K4,Active,x,Ulm,,100000\n"
    )
    assert [(link.id, link.bandwidth) for link in topology.links()] == [("K1", 2000)]
    assert list(topology.sites) == ["Ulm", "Hof", "Aue"]
    assert any("1 Decommissioned, 1 planned" in note for note in notes)
    assert not doubts(notes)


def test_the_port_speed_limits_a_circuit():
    text = "Side A,Side Z,Commit Rate,Port Speed\nUlm,Hof,,1000000\nHof,Aue,50000,1000000\n"
    assert capacities(read(text)[0]) == [1000, 50]


def test_a_table_of_sites_decides_which_sites_exist():
    links = "from,to,bw,state\nUlm,Hof,1,active\nHof,Aue,2,active\nHof,Gera,3,planned\n"
    topology, _ = read(links, "site,status\nUlm,Active\nHof,Active\nAue,Retired\n")
    assert list(topology.sites) == ["Ulm", "Hof"]
    assert capacities(topology) == [1]


def test_an_unknown_status_lists_the_choices_and_can_be_explained():
    text = "from,to,bw,status\nUlm,Hof,1,active\nHof,Aue,2,Amber\n"
    with pytest.raises(InputError, match=r"line 3.*'Amber'.*active.*planned.*in_service=Amber"):
        read(text)
    assert capacities(read(text, in_service="amber")[0]) == [1, 2]
    assert capacities(read(text, out_of_service="amber")[0]) == [1]
    assert capacities(read(text, ignore="Status")[0]) == [1, 2]


def test_a_chosen_column_may_have_a_unit():
    text = "from,to,commit_rate,lag\nUlm,Hof,4000,250\n"
    assert doubts(read(text)[1]) == [("commit_rate", "capacity")]
    (link,) = read(text, bandwidth="commit_rate [kbps]", delay="lag (us)")[0].links()
    assert (link.bandwidth, link.delay) == (4, 0.25)


def test_only_unused_columns_with_a_value_are_named():
    _, notes = read("from,to,bw,Cable,Owner,Bridge,,Phase\nUlm,Hof,1,c1,#REF!,,x,retired\n")
    assert "(Cable, Owner, column G, Phase)" in notes[0]
    assert doubts(notes) == [("Cable", "risk"), ("Phase", "status")]


@pytest.mark.parametrize(
    "value", ["#REF!", "#N/A", "#DIV/0!", "#WERT!", "#NV", "#¡VALOR!", "#NOM?", "Err:502"]
)
@pytest.mark.parametrize("column", range(5))
def test_an_error_value_in_a_used_column_names_its_cell(value, column):
    cells = ["Hof", "Aue", "5", "gate", "active"]
    cells[column] = value
    with pytest.raises(InputError, match=f"cell {'ABCDE'[column]}3 "):
        read(f"from,to,bw,duct,status\nUlm,Hof,1,,active\n{','.join(cells)}\n")


def test_a_hash_begins_a_name_or_a_comment():
    topology, notes = read(RING + "# Ulm,Gera,40\n# checked in May\nUlm,# 9,50\n# 9,Hof,60\n")
    assert capacities(topology) == [10, 20, 30, 50, 60]
    assert any("line 5" in note and "line 6" in note for note in notes)
    assert capacities(read("from,to,bw\n1,2,10\n# 2,3,20\n")[0]) == [10]


@pytest.mark.parametrize(
    "below",
    [
        "\nSource: field survey,,\n",
        "* leased until 2031",
        "Note: as of May, June, July, and August\n",
        ",,\nPrepared by,J. Doe,\nDraft,,\n",
    ],
)
def test_footnotes_are_named_and_left_out(below):
    topology, notes = read(RING + below)
    assert capacities(topology) == [10, 20, 30]
    assert any(note.startswith("footnotes") for note in notes)
    assert not doubts(notes)


@pytest.mark.parametrize("below", ["Hof,,\n", "\nHof,,\n", "\nTo be built:,,\nUlm,Gera,5\n"])
def test_a_broken_row_or_a_heading_is_no_footnote(below):
    with pytest.raises(InputError, match="the target is empty"):
        read(RING + below)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (RING + "\nNote: Ulm-Hof and Aue-Ulm share a duct\n", "line 6"),
        (RING + "\nShared ways\ngroup,link\ngate,Ulm-Hof\n", "line 7"),
        (
            "from,to,bw,,group,link\nUlm,Hof,10,,g,Aue-Ulm\nHof,Aue,20,,g,Ulm-Hof\n"
            "Aue,Ulm,30,,h,Ulm-Hof\n,,,,h,Hof-Aue\n",
            "column E",
        ),
    ],
)
def test_a_risk_below_or_beside_the_table_is_a_doubt(text, name):
    topology, notes = read(text)
    assert capacities(topology) == [10, 20, 30]
    assert not topology.groups()
    assert doubts(notes) == [(name, "risk")]
    assert not doubts(read(text, ignore=name)[1])


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ('"Backbone, Gbit/s, May 2031"\n' + RING, 10_000),
        (RING + "\nAll capacities in kbps\n", 0.01),
        ("The 100 Gbit/s ring\n" + RING, 10),
        ("In Gbps\n" + RING.replace("capacity", "capacity (Mbps)"), 10),
    ],
)
def test_a_unit_may_stand_around_the_table(text, first):
    assert capacities(read(text)[0])[0] == first


@given(st.text("=+-@a1 ", min_size=1).map(str.strip).filter(bool))
def test_a_guarded_name_reads_back(name):
    assert tidy_cell(csv_text([[name]]).rstrip("\n")) == name


@pytest.mark.parametrize(
    ("header", "cell", "per_mbit"),
    [
        ("cost", "12 $/Gbps", 0.012),
        ("cost", '"€9,000"', 9),
        ("cost", "EUR 3 per Mbit/s", 3),
        ("cost", "CHF 1'500.-", 1.5),
        ("cost (k€)", "2", 2),
        ("cost per Mbps", "2", 2),
        ("unit cost (USD/Gbps)", "$40", 0.04),
    ],
)
def test_a_price_has_a_currency_and_a_unit(header, cell, per_mbit):
    (link,) = read(f"from,to,bw (Gbps),{header}\nUlm,Hof,10,{cell}\n")[0].links()
    assert link.cost == pytest.approx(per_mbit)


def test_mixed_currencies_are_refused():
    with pytest.raises(InputError, match=r"line 3.*GBP.*line 2.*EUR"):
        read("from,to,bw,cost\nUlm,Hof,1,€5\nHof,Aue,1,£5\n")


def upgrade(svne, candidates, *flags, status=0):
    Path("net.csv").write_text("from,to,bw (Mbps),duct,cost\nUlm,Hof,40000,east gate,€0.001\n")
    Path("demand.csv").write_text("from,to,demand (Gbps)\nUlm,Hof,8\n")
    Path("new.csv").write_text(candidates)
    files = ("net.csv", "--traffic", "demand.csv", "--candidates", "new.csv")
    return svne("plan", *files, "--upgrade", "--json", *flags, status=status)


@pytest.mark.parametrize(
    ("candidates", "cost"),
    [
        ("from,to,bw (Gbps),cost,conduit\nUlm,Hof,40,200,East Gate\nUlm,Hof,40,700,\n", 700),
        ("from,to,fixed cost,unit cost (per Gbps)\nUlm,Hof,300,25\n", 300 + 8 * 25),
        ("from,to,fixed cost,unit cost\nUlm,Hof,300,25 €/Gbps\n", 300 + 8 * 25),
        ("from;to;bw (Gbps);capex;status\nUlm;Hof;40;7.000 €;proposed\n", 7000),
    ],
)
def test_candidates_have_groups_and_prices(svne, candidates, cost):
    result = json.loads(upgrade(svne, candidates).stdout)
    assert result["upgrade"]["cost"] == pytest.approx(cost)


def test_candidates_share_the_currency_of_the_network(svne):
    result = upgrade(svne, "from,to,bw (Gbps),cost\nUlm,Hof,40,$700\n", status=2)
    assert "one currency" in " ".join(result.output.split())
