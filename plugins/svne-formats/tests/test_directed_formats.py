"""The formats that know directions keep both capacities, and say that their demands are one-way."""

import pytest

import svne_framework as svne

REPETITA = """NODES 2
label x y
A 0 0
B 0 0

EDGES 2
label src dest weight bw delay
there 0 1 1 100 1
back 1 0 1 10 1
"""
REPETITA_DEMANDS = "DEMANDS 1\nlabel src dest bw\nd 0 1 5\n"
PYNTM = """INTERFACES_TABLE
node_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id
A\tB\tA-to-B\t1\t100\t1
B\tA\tB-to-A\t1\t10\t1

DEMANDS_TABLE
source\tdest\ttraffic\tname
A\tB\t5\td
"""
NET2PLAN = """<network version="5">
<node id="1" name="A" xCoord="0" yCoord="0"/><node id="2" name="B" xCoord="1" yCoord="1"/>
<layer id="3">
<link id="4" originNodeId="1" destinationNodeId="2" capacity="100"/>
<link id="5" originNodeId="2" destinationNodeId="1" capacity="10"/>
<demand id="6" ingressNodeId="1" egressNodeId="2" offeredTraffic="5"/>
</layer></network>
"""
SNDLIB = """NODES (
  A ( 0 0 )
  B ( 1 1 )
)
LINKS (
  there ( A B ) 100 0 0 0 ( )
  back ( B A ) 10 0 0 0 ( )
)
DEMANDS (
  d ( A B ) 1 5 UNLIMITED
)
"""


@pytest.mark.parametrize(
    ("network", "traffic", "directions"),
    [
        (REPETITA, REPETITA_DEMANDS, "one-way"),
        (REPETITA, "DEMANDS 2\nlabel src dest bw\nd 0 1 5\ne 1 0 0\n", None),
        (PYNTM, PYNTM, "one-way"),
        (NET2PLAN, NET2PLAN, "one-way"),
        (SNDLIB, SNDLIB, None),
    ],
    ids=["repetita", "repetita listing both ways", "pyntm", "net2plan", "sndlib"],
)
def test_directions_last_into_a_saved_workload(tmp_path, network, traffic, directions):
    (tmp_path / "network").write_text(network)
    (tmp_path / "traffic").write_text(traffic)
    workload = svne.load(tmp_path / "network", settings={"requests.traffic": tmp_path / "traffic"})
    assert [link.capacities for link in workload.substrate.links] == [(100, 10)]
    assert workload.traffic_directions == directions
    svne.save(workload, tmp_path / "w.json")
    assert svne.load(tmp_path / "w.json") == workload


@pytest.mark.parametrize(
    "network",
    [
        REPETITA.replace("back 1 0 1", "back 1 0 7"),
        PYNTM.replace("B-to-A\t1", "B-to-A\t7"),
        NET2PLAN.replace('"100"/>', '"100" linkWeight="1"/>').replace(
            '"10"/>', '"10"><attribute key="ospf-linkWeight" value="7.0"/></link>'
        ),
        "A B 1\nB A 7\n",
    ],
    ids=["repetita", "pyntm", "net2plan", "rocketfuel"],
)
def test_each_direction_has_its_metric(tmp_path, caplog, network):
    (tmp_path / "network").write_text(network)
    workload = svne.load(tmp_path / "network", settings={"requests.count": 0})
    assert [link.metrics for link in workload.substrate.links] == [(1, 7)]
    assert "weights not used" not in caplog.text
