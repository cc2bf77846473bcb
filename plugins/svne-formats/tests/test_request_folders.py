import pytest

import svne_framework as svne
from svne_framework import InputError, Request, VirtualLink, VirtualNode

VINEYARD = {
    "sub.txt": "3 2\n0 0 50\n3 4 60\n9 9 70\n0 1 80.5 5\n1 2 90 7.8\n",
    "req2.txt": "2 1 1 10  250 0 5\n1 1 3.5\n2 4 4\n0 1 12 99\n",
    "req10.txt": "1 0 0 20 0 0 5\n9 9 1\n",
    "req2 (1).txt": "a stray copy",
}
YU = {"sub.txt": "2 1\n50\n60\n0 1 80\n", "req0.txt": "2 1 0 3 7 1\n0.5\n0.25\n0 1 9\n"}


def folder(path, files):
    for name, text in files.items():
        (path / name).write_text(text)
    return path


def test_vineyard(tmp_path, caplog):
    workload = svne.load(folder(tmp_path, VINEYARD))
    nodes = (VirtualNode("0", 3.5, (1, 1), 5), VirtualNode("1", 4, (2, 4), 5))
    assert workload.requests == (
        Request("r2", 10, 250, nodes, (VirtualLink("0", "1", 12),)),
        Request("r10", 20, 0, (VirtualNode("0", 1, (9, 9), 5),), (), splittable=False),
    )
    assert workload.substrate.links[0] == svne.SubstrateLink("0", "1", 80.5, 5)
    assert "other files ignored (req2 (1).txt): 1" in caplog.text


def test_in_yu_s_dialect_split_0_is_splittable(tmp_path):
    nodes = (VirtualNode("0", 0.5), VirtualNode("1", 0.25))
    expected = Request("r0", 3, 7, nodes, (VirtualLink("0", "1", 9),), splittable=True)
    assert svne.load(folder(tmp_path, YU)).requests == (expected,)


def test_the_substrate_may_lie_elsewhere(svne, tmp_path):
    (tmp_path / "requests").mkdir()
    (folder(tmp_path / "requests", VINEYARD) / "sub.txt").rename("other.txt")
    assert "--substrate" in svne("run", "requests", status=2).stderr
    assert "2 of 2 requests" in svne("run", "requests", "--substrate", "other.txt").stdout


def test_an_imported_workload_takes_failures_penalties_and_splitting(tmp_path):
    settings = {"failures.gamma": 20, "requests.splittable": True}
    workload = svne.load(folder(tmp_path, VINEYARD), settings=settings)
    assert len(workload.failures) == pytest.approx(40, abs=20)
    assert all(request.splittable for request in workload.requests)
    assert 2 <= workload.requests[0].links[0].penalty <= 15


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "sub.txt",
            "3 2\n0 0 50\n3 4 60\n9 9 70\n0 1 80 5\n",
            "sub.txt, line 5: the file ends where link 2 of 2",
        ),
        ("sub.txt", "1 0\n0 0 50\n3 4 60\n", "line 3: more rows than the header's 1 nodes"),
        ("sub.txt", "1 0\n0 0 5,5\n", "line 2: cpu is not a number: '5,5'"),
        ("sub.txt", "9999999999 0\n", "limit of 50,000"),
        ("req2.txt", "1 1 1 1 1 0 5\n1 1 3\n0 4 1 1\n", "req2.txt, line 3: a link to no node: 4"),
        ("req2.txt", "1 0 1 1 nan 0 5\n1 1 3\n", "line 1: duration must be from 0"),
        ("req2.txt", "", "req2.txt, line 1: the file ends"),
    ],
)
def test_a_damaged_file_names_its_line(tmp_path, name, text, message):
    with pytest.raises(InputError) as caught:
        svne.load(folder(tmp_path, VINEYARD | {name: text}))
    assert message in str(caught.value)
