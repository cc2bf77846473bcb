"""The rules that all readers share: bare numbers, names, integer ids, and what loading imports."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import svne_framework as svne
from svne_framework import InputError, Request, Substrate, SubstrateNode, VirtualNode, Workload
from svne_framework.inputs import integer_ids
from svne_framework.readers import NameIndex, Source, UnusedChoiceError, parse_unit
from svne_framework.readers.bare_numbers import unit_of_bare_number

STORED = Path(__file__).parent / "stored" / "workload-2.json"
GBPS = parse_unit("Gbps", "bandwidth")
MBPS = parse_unit("Mbps", "bandwidth")


def links_beside_traffic(folder, links, settings=None):
    (folder / "net.csv").write_text(links)
    (folder / "traffic.csv").write_text("source,target,demand (Gbps)\nA,B,1\n")
    settings = {"requests.traffic": folder / "traffic.csv", **(settings or {})}
    return svne.load(folder / "net.csv", settings=settings).substrate.links


@pytest.mark.parametrize(
    ("header", "cell", "of_one_mbps"),
    [
        ("cost per Gbps", "12", 0.012),
        ("cost", "12 $/Gbps", 0.012),
        ("cost", "12/Mbps", 12),
        ("cost", "12", 0.012),
    ],
)
def test_a_cost_is_scaled_once_when_capacities_take_the_traffics_unit(
    tmp_path, header, cell, of_one_mbps
):
    (link,) = links_beside_traffic(tmp_path, f"source,target,capacity,{header}\nA,B,10,{cell}\n")
    assert (link.bandwidth, link.cost) == (10_000, of_one_mbps)


def test_merged_circuits_compare_their_costs_in_one_unit(tmp_path):
    rows = "source,target,capacity,cost\nA,B,10,3000\nA,B,10,5/Mbps\n"
    assert [link.cost for link in links_beside_traffic(tmp_path, rows)] == [3, 5]
    (merged,) = links_beside_traffic(tmp_path, rows, {"substrate.parallel": "merge"})
    assert (merged.bandwidth, merged.cost) == (20_000, 5)


def test_a_bare_number_takes_the_nearest_unit():
    assert unit_of_bare_number("it", {GBPS}, {GBPS, MBPS}) == GBPS
    assert unit_of_bare_number("it", (), {MBPS}) == MBPS
    assert unit_of_bare_number("it", (), ()) is None
    with pytest.raises(InputError, match="it has no unit, and others are in Gbit/s and Mbit/s"):
        unit_of_bare_number("it", {GBPS, MBPS}, {GBPS})


SITES = NameIndex({"1": "St-Gall", "2": "Zug", "3": "ZUG", "4": "1", "St": None})


@pytest.mark.parametrize(
    ("typed", "ids"),
    [
        ("1", ["1"]),
        ("Zug", ["2"]),
        ("zug", ["2", "3"]),
        ("st - gall", ["1"]),
        ("St–Gall", ["1"]),
        ("Bern", []),
    ],
)
def test_an_id_goes_before_a_name_and_that_before_another_spelling(typed, ids):
    assert SITES.matches(typed) == ids


def test_every_split_of_a_links_name_is_tried():
    assert SITES.pairs("St-Gall-Zug") == [("1", "2")]
    assert SITES.pairs("St-Gall/Zug") == [("1", "2")]
    assert SITES.pairs("St-Gall/Zug", dashes_only=True) == []
    assert SITES.pairs("st-gall → Zug", exactly=True) == []


@pytest.mark.parametrize("error", [Source("a.csv").error(3, "bad"), UnusedChoiceError("cpu", "x")])
def test_an_error_of_reading_can_come_back_from_another_process(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


def test_only_a_workload_with_integer_ids_is_walked(monkeypatch):
    def workload(host):
        request = Request("r", 0, 1, (VirtualNode("a", 1, candidates=(host,)),), ())
        return Workload(Substrate((SubstrateNode(host, 5),), ()), (request,))

    assert svne.load(workload(7)) == workload("7")
    monkeypatch.delattr(integer_ids, "_ids_as_text")
    assert svne.load(workload("7")) == workload("7")
    assert svne.load(STORED).requests


def test_a_stored_workload_is_read_without_the_readers_of_other_formats():
    script = (
        "import sys\n"
        "from svne_framework.inputs.pipeline import build, open_input\n"
        "from svne_framework.standard import open_registry\n"
        f"build(open_input({str(STORED)!r}, {{}}, open_registry(())), 0)\n"
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    modules = set(done.stdout.split())
    assert "svne_framework.readers.source" in modules
    for module in (
        "readers.table",
        "readers.attributes",
        "readers.topology",
        "files.workbook_reader",
    ):
        assert f"svne_framework.{module}" not in modules
