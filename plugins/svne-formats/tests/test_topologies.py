"""Each format on a small sample: what it means, how people save it, and how it gets damaged."""

import gzip
import json
import random
import shutil
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from support import random_substrate, seeds

import svne_framework
from svne_framework import InputError

SAMPLES = Path(__file__).with_name("samples")
# Each sample's ids, bandwidths and delays; None where the seed draws it.
MEANING = {
    "ring.gml": (["10", "20", "35"], [1000, 2500, 155, None], [2.066] * 4),
    "ring.graphml": (["a", "b", "c"], [10.5, 20, 30], [0, 0, 0]),
    "ring.txt": (["Köln", "Bern", "Graz"], [40, 40, 40], [2.226, 3.029, 3.766]),
    "ring.xml": (["Köln", "Bern", "Graz"], [40, 40, 40], [5, 4, 3]),
    "ring.brite": (["7", "8", "9"], [10.5, 20, 30], [0.5, 0.4, 0.3]),
    "ring.alt": (["0", "1", "2"], [None] * 3, [5, 4, 3]),
    "latencies.intra": (
        ["Köln,+Germany1", "Bern,+Switzerland2", "Graz,+Austria3"],
        [None] * 3,
        [4, 2.5, 7],
    ),
    "ring.json": (["Köln", "5", "[bold]x"], [10.5, 20, 30], [5, 4, 3]),
    "links.csv": (["Köln", "Bern", "Graz"], [1250.5, 20, 3000], [4, 2.5, 7.25]),
}
PLANNERS = ("ring.graph", "ring.n2p", "alevin.xml", "pyntm.csv")


def load(path, **settings):
    return svne_framework.load(path, settings={"requests.count": 3} | settings)


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("name", MEANING)
def test_a_sample_means_what_it_says(name):
    ids, bandwidths, delays = MEANING[name]
    substrate = load(SAMPLES / name).substrate
    assert [node.id for node in substrate.nodes] == ids
    assert [link.delay for link in substrate.links] == pytest.approx(delays, rel=2e-3)
    for link, bandwidth in zip(substrate.links, bandwidths, strict=True):
        assert bandwidth in (None, link.bandwidth)
    assert 0 < svne_framework.run(SAMPLES / name, "greedy+hybrid").acceptance_ratio < 1


def test_inspect_says_what_was_merged_dropped_and_drawn(svne):
    (found,) = json.loads(svne("inspect", SAMPLES / "ring.gml", "--json").stdout)
    assert [found[key] for key in ("nodes", "links", "requests", "bridges", "components")] == [
        3,
        3,
        0,
        0,
        1,
    ]
    for note in (
        "self-loops dropped: 1",
        "parallel circuits, each of which fails alone: 2",
        "links without bandwidth, drawn from the file's other values: 1",
        "nodes without cpu, drawn from 50 to 100: 3",
    ):
        assert note in found["notes"]


def test_a_bridge_is_reported_and_names_print_as_typed(svne, tmp_path):
    written(tmp_path, "[red]net.csv", "from,to\n[bold]x,\x1b[2J\n")
    report = svne("inspect", "[red]net.csv").stdout
    assert "[red]net.csv" in report
    assert "1, which no policy can protect: [bold]x–\\x1b[2J" in report


def test_a_run_says_that_bridges_limit_it(caplog):
    svne_framework.run(nx.path_graph(4))
    assert "bridges, which no detour or backup can protect: 3 of 3 links" in caplog.text


def test_a_converted_file_runs_the_same(svne):
    svne("convert", SAMPLES / "ring.txt", "-o", "w.json")
    assert (
        svne("run", "w.json", "--json").stdout == svne("run", SAMPLES / "ring.txt", "--json").stdout
    )


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_the_same(tmp_path, way):
    written(tmp_path, "scenario.toml", '# Köln\n[economics.service_classes]\n"é" = 2\n')
    svne_framework.save(load(SAMPLES / "ring.txt"), tmp_path / "workload.json")
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    clean = {path: load(path) for path in tmp_path.iterdir() if path.name != "nodes.csv"}
    for path in tmp_path.iterdir():
        path.write_bytes(SAVED[way](path.read_text(encoding="utf-8")))
    assert {path: load(path) for path in clean} == clean


@pytest.mark.parametrize(
    "text",
    [
        "source;target;bandwidth\nA;B;1250,5\nB;C;2,250\n",
        "sep=;\nOur network; May\n\n FROM ; To ;Capacity (Mbit/s);\nA;B;1.250,5;\n;;;\nB;C;2,25;\n",
        'target,source,bandwidth_mbps,owner\nB,A,"1,250.5",us\nC,B,2.250,them',
        "Node A\tNode B\tBW\nA\tB\t1 250.5\nB\tA\t1250.5\nB\tC\t2.25\n",
    ],
)
def test_spreadsheet_dialects(tmp_path, text):
    links = load(written(tmp_path, "net.txt", text)).substrate.links
    assert [(s.source, s.target, s.bandwidth) for s in links] == [
        ("A", "B", 1250.5),
        ("B", "C", 2.25),
    ]


BOMB = '<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "source;target;bw\nA;B;1.250\n",
            "line 2: bandwidth '1.250' is ambiguous; write 1250 or 1,25",
        ),
        ('source,target,bw\nA,B,"1,250"\n', "is ambiguous"),
        ("source,target,bw\nA,B,12,5\n", "line 2: 4 columns under a header of 3"),
        ("source,target,bw,capacity\n", "'bw' and 'capacity' both mean bandwidth"),
        ("source,target,bw\nA,B,1\nB,C", "line 3: the file ends after 2 of 3"),
        ("source,target,bw\nA,B,-1\n", "line 2: bandwidth must be from 0"),
        ("graph [ node [ id 1 ]\n edge [ source 1 target 2 ] ]", "line 2: a link to no node: '2'"),
        ("graph [ node [ id 1 ]\n node [ id 1 ] ]", "line 2: node '1' is listed twice"),
        ("graph [" + " a [" * 100, "limit of 64 levels"),
        ("<graphml>" + "<a>" * 100, "limit of 64 levels"),
        (BOMB, "XML entities are not expanded"),
        ("Topology: ( 99999999 Nodes, 1 Edges )", "limit of 50,000 substrate nodes"),
        ("Topology: ( 2 Nodes, 0 Edges )\nNodes: ( 1 )", "line 2: expected `Nodes: ( 2 )`"),
        ('{"nodes": [{}], "links": []}', "nodes[0]: the key 'id' is missing"),
        ("Dear Sir", "cannot tell its format"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=r"net\.txt") as caught:
        load(written(tmp_path, "net.txt", text))
    assert message in str(caught.value)


def test_an_archive_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(svne_framework.model.limits.LIMITS, "bytes", 10_000)
    (tmp_path / "net.gz").write_bytes(gzip.compress(b" " * 1_000_000))
    with pytest.raises(InputError, match="unpacked: more than the limit"):
        load(tmp_path / "net.gz")


@pytest.mark.parametrize(
    "name",
    [name for name in (*MEANING, *PLANNERS) if not name.endswith((".csv", ".intra"))],
)
def test_a_truncated_file_is_an_error_with_its_line(tmp_path, name):
    text = (SAMPLES / name).read_text(encoding="utf-8")
    with pytest.raises(InputError, match=r"line \d+"):
        load(written(tmp_path, name, text[: len(text) * 3 // 4]))


def damaged(rng, content):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(content) + 1)
        junk = rng.choice(
            [
                b"",
                b"",
                b"-",
                b"nan",
                b"1e999",
                b"\xff",
                b"\0",
                b"\n",
                b'"',
                b"[",
                b"]",
                b"(",
                b"<",
                b" ",
                b"{}",
                b"null",
                b"9" * 30,
            ]
        )
        content = content[:start] + junk + content[start + rng.choice([0, 1, 1, 5, 40, 10**6]) :]
    return content


@pytest.mark.parametrize(
    "name", [*MEANING, *PLANNERS, "nodes.csv", "workload.json", "scenario.toml"]
)
@given(seeds)
def test_a_damaged_file_reads_or_gives_a_clear_error(tmp_path, name, seed):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    svne_framework.save(load(SAMPLES / "ring.txt"), tmp_path / "workload.json")
    written(
        tmp_path, "scenario.toml", "[substrate]\nnodes = 5\n[requests]\ncpu = [1, 2]\nnodes = 3\n"
    )
    (tmp_path / name).write_bytes(damaged(random.Random(seed), (tmp_path / name).read_bytes()))
    try:
        assert load(tmp_path / name.replace("nodes", "links")).substrate.nodes
    except InputError as error:
        assert str(tmp_path) in str(error)
        assert "failed:" not in str(error)  # that would be a reader's own exception


def write_node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))  # `links`, or `edges` from networkx 3.6


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, write_node_link, None])
@given(seeds)
def test_what_networkx_writes_reads_back_equal(tmp_path, write, seed):
    substrate, graph = random_substrate(random.Random(seed), 6), nx.Graph()
    for node in substrate.nodes:
        graph.add_node(f"é{node.id}", cpu=node.cpu, x=node.location[0], y=node.location[1])
    for link in substrate.links:
        graph.add_edge(
            f"é{link.source}", f"é{link.target}", bandwidth=link.bandwidth, delay=link.delay
        )
    if write:
        write(graph, tmp_path / "net")
    read = load(tmp_path / "net" if write else graph).substrate
    assert [(n.name or n.id, n.cpu, n.location) for n in read.nodes] == [
        (f"é{n.id}", n.cpu, n.location) for n in substrate.nodes
    ]
    assert [(s.bandwidth, s.delay) for s in read.links] == [
        (s.bandwidth, s.delay) for s in substrate.links
    ]


def test_networks_by_name(svne, tmp_path):
    assert json.loads(svne("networks", "sndlib", "germany5", "--json").stdout) == [
        {"name": "sndlib/germany50", "nodes": 50, "links": 88}
    ]
    scenario = written(tmp_path, "s.toml", '[substrate]\ntopology = "sndlib/germany50"')
    assert load(scenario) == load("Germany50")
    assert load(scenario).substrate.nodes[0].id == "Aachen"
    assert "did you mean 'sndlib/germany50'" in svne("run", "sndlib/germany5", status=2).stderr
    assert "sndlib/abilene or topozoo/Abilene" in svne("run", "abilene", status=2).stderr
