"""The files of planning tools, with their circuits, demands and risk groups."""

from pathlib import Path

import pytest

import svne_framework as svne
from svne_formats.repetita import Repetita
from svne_formats.sndlib import SndlibXml
from svne_framework import Demand, InputError, VirtualLink, VirtualNode
from svne_framework.readers import Source

SAMPLES = Path(__file__).with_name("samples")


def links(workload):
    return [(s.source, s.target, s.bandwidth, s.delay, s.id) for s in workload.substrate.links]


def changed(folder, name, old, new):
    text = (SAMPLES / name).read_text(encoding="utf-8")
    assert old in text
    (folder / "net").write_text(text.replace(old, new), encoding="utf-8")
    return folder / "net"


def test_repetita_s_directions_are_one_link_of_the_worse_values():
    assert links(svne.load(SAMPLES / "ring.graph")) == [
        ("Köln", "Bern", 400, 3, None),
        ("Bern", "Graz", 100, 6, None),
        ("Graz", "Köln", 300, 7, None),
    ]


def test_repetita_s_demands_go_by_position(tmp_path):
    (tmp_path / "d").write_text("DEMANDS 2\nlabel src dest bw\na 0 2 15\nb 1 1 4\n")
    found = Repetita().read(Source(tmp_path / "d"))
    assert found.traffic == (Demand("0", "2", 15), Demand("1", "1", 4))
    assert found.traffic_by_position


@pytest.mark.parametrize("separator", ["\t", " ", ",", ";"])
def test_pyntm(tmp_path, separator):
    workload = svne.load(changed(tmp_path, "pyntm.csv", "\t", separator))
    assert links(workload) == [
        ("Köln", "Bern", 100, 0, "1"),
        ("Köln", "Bern", 50.5, 0, "2"),
        ("Bern", "Graz", 70, 0, "3"),
    ]
    assert workload.traffic == (Demand("Köln", "Graz", 30), Demand("Graz", "Köln", 10))


@pytest.mark.parametrize("form", ['"{}"', "{},", "{}\t"])
def test_pyntm_as_a_spreadsheet_saves_it(tmp_path, form):
    rows = (SAMPLES / "pyntm.csv").read_text(encoding="utf-8").replace("TABLE", "Table").split("\n")
    (tmp_path / "net").write_text("\n".join(map(form.format, rows)), encoding="utf-8")
    assert links(svne.load(tmp_path / "net")) == links(svne.load(SAMPLES / "pyntm.csv"))


def test_net2plan():
    workload = svne.load(SAMPLES / "ring.n2p")
    assert links(workload) == [
        ("Köln", "Bern", 10_000, 2, "10"),
        ("Köln", "Bern", 10_000, 3, "11"),
        ("Bern", "Graz", 2_500, 2, None),
    ]
    assert workload.traffic == (Demand("Köln", "Graz", 30),)
    assert workload.substrate.groups == {"duct": ("11", ("Bern", "Graz")), "srg 31": ("10",)}
    details = workload.substrate.group_details["srg 31"]
    assert (details.nodes, details.mtbf, details.mttr) == (("Graz",), 9000, 4)


def test_net2plan_s_first_version_counts_by_position(tmp_path):
    (tmp_path / "net").write_text(
        '<network><physicalTopology><node name="A"/><node name="B"/>'
        '<link originNodeId="1" destinationNodeId="0" linkCapacityInErlangs="8" '
        'linkLengthInKm="100"/></physicalTopology><demandSet><demandEntry ingressNodeId="0" '
        'egressNodeId="1" offeredTrafficInErlangs="3"/></demandSet></network>'
    )
    workload = svne.load(tmp_path / "net")
    assert (links(workload), workload.traffic) == (
        [("B", "A", 8, 0.5, None)],
        (Demand("A", "B", 3),),
    )


def test_alevin(caplog):
    workload = svne.load(SAMPLES / "alevin.xml")
    assert [(s.bandwidth, s.id) for s in workload.substrate.links] == [(30, None)]
    (request,) = workload.requests
    assert request.nodes == (VirtualNode("5", 0, candidates=("1",)), VirtualNode("6", 7))
    assert request.links == (VirtualLink("5", "6", 9),)
    assert "EnergyResource not used: 1" in caplog.text


def test_sndlib_keeps_demands_and_modules():
    workload = svne.load(SAMPLES / "ring.txt")
    assert workload.traffic == (Demand("Köln", "Graz", 5),)
    assert [link.modules for link in workload.substrate.links] == [((10, 1),), (), ()]
    assert len(svne.load("sndlib/polska").traffic) == 66


def test_an_sndlib_matrix_has_a_unit_and_no_links(tmp_path):
    (tmp_path / "m").write_text(
        '<network><meta><unit>GBITPERSEC</unit></meta><node id="A"/><node id="B"/><demand>'
        "<source>A</source><target>B</target><demandValue> 1.5 </demandValue></demand></network>"
    )
    found = SndlibXml().read(Source(tmp_path / "m"))
    assert (found.traffic, found.traffic_unit.name) == ((Demand("A", "B", 1500),), "Gbit/s")


def test_three_resources(tmp_path):
    (tmp_path / "sub-a.txt").write_text("2 1\n0 0 50 60 70\n3 4 51 61 71\n0 1 80 5\n")
    (tmp_path / "req0.txt").write_text("2 1 10 250 20\n1 1 3 4 5\n2 4 6 7 8\n0 1 12 3.2\n")
    workload = svne.load(tmp_path)
    assert workload.substrate.nodes[1].resources == {"flow": 61, "queue": 71}
    (request,) = workload.requests
    assert (request.arrival, request.lifetime) == (10, 250)
    assert request.nodes[0] == VirtualNode("0", 3, (1, 1), 20, resources={"flow": 4, "queue": 5})


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("ring.graph", "e5 0 2", "e5 0 3", "line 14: a link to no node: 3"),
        ("ring.graph", "EDGES 6", "EDGES 7", "ends where row 7 of 7"),
        ("ring.n2p", '"Gbps"', '"slots"', "line 6: 'slots' is not understood"),
        ("ring.n2p", '"12 14"', '"12 99"', "line 14: the group 'duct' has no such link: '99'"),
        ("pyntm.csv", "Graz\t30", "Gratz\t30", "line 17: a demand of no node: 'Gratz'"),
        ("alevin.xml", 'edId" value="Köln', 'edId" value="X', "line 20: no substrate node has"),
        ("ring.txt", "( 10.00 1.00 )", "( 10.00 )", "line 9: each module needs"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        svne.load(changed(tmp_path, name, old, new))
