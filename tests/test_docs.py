"""The manual's commands and code run as printed, and what it names exists.

In a page, `sh` blocks run in order, as do `python` blocks; a block after `<!-- file: NAME -->` is
saved under that name; `console` blocks are for commands that install, or that take minutes.
"""

import importlib
import pkgutil
import re

import pytest
from support import ROOT

from svne_framework.inputs.scenario import KEYS

PAGES = sorted(
    path
    for pattern in ("README.md", "docs/*.md", "plugins/*/README.md", "examples/*/README.md")
    for path in ROOT.glob(pattern)
)
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?^```(\w+)\n(.*?)^```", re.S | re.M)
PUBLIC = [
    "svne_framework",
    *(
        f"svne_framework.{part}"
        for part in ("toolkit", "testing", "readers", "batch", "reports", "cli")
    ),
]


def name_of(page):
    return str(page.relative_to(ROOT))


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(sh|python)\n", text_of(p))], ids=name_of
)
def test_a_page_runs(shell, page):
    for name, language, code in BLOCK.findall(text_of(page)):
        if name:
            (shell.folder / name).write_text(code, encoding="utf-8")
        elif language == "sh":
            shell(code)
        elif language == "python":
            (shell.folder / "block.py").write_text(code, encoding="utf-8")
            shell("python block.py")


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=name_of)
def test_an_example_runs(shell, script):
    assert shell(f"python examples/{script.name}")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_names_resolve(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)
    for name in re.findall(r"`(svne_\w+(?:\.\w+)+)`", text_of(page)):
        assert pkgutil.resolve_name(name)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_command_asks_an_index_for_our_names(page):
    for requirements in re.findall(r"pip install ([^\n&`]*)", text_of(page)):
        assert not re.search(r'(^|\s)"?svne[-_][^@]*$', requirements)


@pytest.mark.parametrize("module", PUBLIC)
def test_the_reference_names_the_whole_public_api(module):
    reference, module = text_of("docs/reference.md"), importlib.import_module(module)
    for name in module.__all__:
        assert getattr(module, name)
        assert re.search(rf"`@?{name}\b", reference), name


def test_every_scenario_key_is_documented():
    assert [key for key in KEYS if f"`{key}`" not in text_of("docs/formats.md")] == []
