import pytest

import svne_framework as svne
from svne_framework import InputError, Request, VirtualLink, VirtualNode

FILES = {
    "p_net.gml": "graph [ node [ id 0 pos 0.5 pos 0.25 cpu 9 ] node [ id 1 pos 1 pos 1 cpu 8 ]\n"
    "edge [ source 0 target 1 bw 70 max_bw 70 ] ]",
    "v_nets/v_net-00000.gml": 'graph [ set "start" set [ a 1 ] id 0 arrival_time 4.0\n'
    "lifetime 2.5 node [ id 0 cpu 0 ] node [ id 1 cpu 3 ] edge [ source 0 target 1 bw 0 ] ]",
    "events.yaml": "- {time: 4.0, type: 1, v_net_id: 0}\n- {time: 6.5, type: 0, v_net_id: 0}\n",
}


def dataset(path, changes):
    (path / "v_nets").mkdir()
    for name, text in (FILES | changes).items():
        (path / name).write_text(text)
    return path


def test_a_dataset_folder(tmp_path):
    workload = svne.load(dataset(tmp_path, {}))
    nodes = (VirtualNode("0", 0), VirtualNode("1", 3))
    assert workload.requests == (Request("0", 4, 2.5, nodes, (VirtualLink("0", "1", 0),), False),)
    assert workload.substrate.nodes[0] == svne.SubstrateNode("0", 9, (0.5, 0.25))
    assert workload.substrate.links == (svne.SubstrateLink("0", "1", 70),)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "events.yaml",
            "- {type: 1, v_net_id: 7}",
            "line 1: request '7' arrives, but v_nets has no file",
        ),
        ("events.yaml", "- {type: 1, v_net_id: 0, time: 5}", "arrives at 4 by its file"),
        ("events.yaml", "", "ends before request 0 arrives"),
        ("events.yaml", "- {type", "not valid YAML"),
        ("events.yaml", "!!python/object/apply:os.abort []", "ends before request 0"),
        (
            "v_nets/v_net-00000.gml",
            "graph [\nnode [ id 0 cpu -1 ] ]",
            "line 2: cpu must be a number",
        ),
    ],
)
def test_a_damaged_dataset(tmp_path, name, text, message):
    with pytest.raises(InputError, match=name) as caught:
        svne.load(dataset(tmp_path, {name: text}))
    assert message in str(caught.value)
