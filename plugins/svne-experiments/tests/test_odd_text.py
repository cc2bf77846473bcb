"""Names and errors stay readable text in every output, and a map's names stay apart."""

import base64
import json
import re
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.collections import LineCollection

from svne_experiments import network_map
from svne_experiments.fonts import lettering_for
from svne_experiments.latex_text import latex_text

pytestmark = pytest.mark.filterwarnings("error:Glyph")
ODD = "a\x1b[2J\x07\x9b\u202e\rz"
SPELT = r"a\x1b[2J\x07\x9b\u202e\rz"
PLUGIN = f"""
import svne_framework as svne
from svne_framework.bundled.baselines import FirstFit

class Odd(FirstFit):
    name = "odd"
    does: str = svne.option("nothing")

    def setup(self):
        if self.does == "raise":
            raise RuntimeError({ODD!a})
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def clean(text):
    return text.replace("\n", "").isprintable()


def stress(svne, names, *arguments):
    """On a ring whose first three sites, the hosts, are next to each other."""
    places = [(0.01 * n, 0) if n < 3 else (n % 10, n // 10 + 1) for n in range(len(names))]
    nodes = [
        {"id": name, "cpu": 10, "pos": place} for name, place in zip(names, places, strict=True)
    ]
    edges = [
        {"source": u, "target": v, "bandwidth": 10, "delay": 1}
        for u, v in zip(names, [*names[1:], names[0]], strict=True)
    ]
    Path("ring.json").write_text(json.dumps({"nodes": nodes, "edges": edges}))
    sites = [f'{{id = "v{n}", cpu = 1, site = {json.dumps(names[n])}}}' for n in range(3)]
    Path("r.toml").write_text(
        f'[[requests]]\nid = "r"\nnodes = [{", ".join(sites)}]\n'
        'links = [{source = "v0", target = "v1", bandwidth = 5, penalty = 1},'
        ' {source = "v1", target = "v2", bandwidth = 5, penalty = 1}]'
    )
    network = Path("ring.json").resolve()
    return svne("stress", network, "--requests", "r.toml", "-p", "compact+adaptive", *arguments)


@pytest.mark.parametrize("kind", ["svg", "png", "pdf"])
def test_odd_names_with_whatever_fonts_are_installed(svne, caplog, kind):
    done = stress(svne, [ODD, "東京", "c", "d"], "--picture", f"p.{kind}", "--csv", "t.csv")
    assert clean(done.stdout + done.stderr + caplog.text)
    table = Path("t.csv").read_bytes().decode()
    assert clean(table)
    assert SPELT in table
    assert ("no installed font" in caplog.text) == bool(lettering_for(["東京"]).missing)
    if kind == "svg":
        assert SPELT in Path("p.svg").read_text()
        assert ElementTree.parse("p.svg").getroot().tag.endswith("svg")


def test_without_a_font_a_name_is_spelt_out_and_a_note_says_so(svne, caplog, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    stress(svne, ["a", "東京", "c", "d"], "--picture", "p.svg")
    assert "no installed font has 京 東" in caplog.text
    assert r"\u6771\u4eac" in Path("p.svg").read_text()


def test_an_installed_font_supplies_what_the_house_font_lacks(monkeypatch):
    Path("broken.ttf").write_text("no font")
    stix = str(font_manager.findfont("STIXGeneral"))
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: ["broken.ttf", stix])
    assert lettering_for(["\N{MATHEMATICAL BOLD FRAKTUR CAPITAL A}é東"]) == (
        ["DejaVu Sans", "STIXGeneral"],
        {"東"},
    )


def test_a_crowded_map(svne, monkeypatch):
    figures = []
    monkeypatch.setattr(network_map, "as_bytes", lambda figure, _: figures.append(figure) or b"")
    stress(svne, [f"Site number {n}" for n in range(90)], "--each", "node", "--picture", "p.png")
    axes = figures[0].axes[0]
    assert axes.get_title().startswith("ring.json")
    assert {text.get_text() for text in axes.texts} >= {f"Site number {n}: v{n}" for n in range(3)}
    boxes = [text.get_window_extent() for text in axes.texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    links, nodes, *paths = axes.collections
    assert paths
    for drawn in (links, *paths):
        assert isinstance(drawn, LineCollection)
        for end in np.vstack([line[[0, -1]] for line in drawn.get_segments()]):
            assert np.isclose(nodes.get_offsets(), end).all(axis=1).any()


@pytest.mark.parametrize(
    ("text", "latex", "unset"),
    [
        ("Zürich", r"Z\"{u}rich", ""),
        ("Łódź", r"{\L}\'{o}d\'{z}", ""),
        ("Ni\u0302mes", r"N\^{\i}mes", ""),
        ("β≤1", r"$\beta$$\leq$1", ""),
        ("a--b", "a-{}-b", ""),
        ("\x1b\n", r"\textbackslash{}x1b\textbackslash{}n", ""),
        ("東ę", "{[}U+6771{]}{[}U+0119{]}", "東ę"),
    ],
)
def test_latex(text, latex, unset):
    assert latex_text(text) == (latex, set(unset))


def test_a_plugins_error_in_the_terminal(svne):
    Path("odd.py").write_text(PLUGIN.replace('"nothing"', '"raise"'))
    arguments = ("--plugin", "odd.py", "-p", "odd+shortest-path", "--set", "requests.count=3")
    done = svne("run", *arguments, status=1)
    assert clean(done.output)
    assert SPELT[:-3] in done.output


def test_odd_values_and_errors_in_a_sweep(svne, caplog):
    Path("odd.py").write_text(PLUGIN)
    Path("s.toml").write_text(
        f'title = {json.dumps(ODD)}\npolicies = ["odd+shortest-path"]\nseeds = 1\n'
        f'requests.count = 3\n[vary]\n"odd.does" = ["raise", {json.dumps(ODD + "東")}]'
    )
    swept = svne("sweep", "s.toml", "--out", "out", "--plugin", "odd.py", "-j", "1", status=1)
    files = ("--csv", "t.csv", "--latex", "t.tex", "--html", "t.html")
    shown = svne("report", "out", "--metric", "profit", *files)
    assert clean(swept.stdout + swept.stderr + shown.stdout + shown.stderr)
    table, latex, page = (Path(name).read_bytes().decode() for name in files[1::2])
    assert clean(table + latex + page)
    assert f"RuntimeError: {SPELT[:-3]}" in table
    assert f"RuntimeError: {SPELT[:-3]}" in page
    assert latex.isascii()
    assert "% Characters that need a LaTeX package" in latex
    assert "codes like [U+6771]" in caplog.text
    (image,) = map(base64.b64decode, re.findall(r'base64,([^"]+)', page))
    assert ElementTree.fromstring(image).tag.endswith("svg")
    assert SPELT in image.decode()
