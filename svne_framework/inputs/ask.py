"""Stage 1: arguments, settings and a scenario file become one question."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..files.workbook import file_behind
from ..model import Workload
from ..readers import Source
from .companions import companion_files
from .scenario import FILE_KEYS, Settings, as_file_names

if TYPE_CHECKING:
    import networkx as nx

Input: TypeAlias = "str | os.PathLike[str] | Workload | nx.Graph[Any] | None"
"""A file, a folder or a network's name; a workload; a graph; or None for the paper's scenario."""

# No reader looks for such a file unless it is named.
OUTPUTS = (".json", ".jsonl", ".html", ".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Question:
    """The main input, and the settings, which name each further file by its role."""

    subject: "Source | Workload | nx.Graph[Any] | None"
    settings: Settings
    scenario_file: str | None = None
    quick: bool = False
    """Whether to draw fewer requests than the paper, unless their number is set."""
    notes: tuple[str, ...] = ()
    own_demands: bool = False
    """Whether a network file's demands stand in for requests that would else be drawn."""
    takes_series: bool = False
    """Whether the traffic may be several matrices."""

    def files(self) -> list[str]:
        """Those that may be read: the named ones, and the tables that go with them unnamed."""
        named = [name for key in FILE_KEYS for name in as_file_names(self.settings.given.get(key))]
        named += [str(self.subject.path)] if isinstance(self.subject, Source) else []
        paths = [Path(file_behind(name)) for name in named]
        beside = [path.parent / re.sub("links|edges", "nodes", path.name) for path in paths]
        beside += [file for path in paths for file in companion_files(path).values()]
        inside = [file for path in paths if os.path.isdir(path) for file in path.rglob("*")]
        return [
            str(path)
            for path in (*paths, *beside, *inside)
            if path.suffix not in OUTPUTS or path in paths
        ]


def ask(given: Input, values: Mapping[str, Any], quick: bool = True) -> Question:
    """What the user wants read. `values` are scenario keys, and go before a scenario file's."""
    settings = Settings().updated(values)
    if not isinstance(given, str | os.PathLike):
        return Question(given, settings, quick=quick)
    source = Source(given)
    if not _is_scenario(source, settings.scenario().substrate.format):
        return Question(source, settings, quick=quick)
    document, folder = source.toml(), source.path.parent
    if not document:
        source.notes.append("the file sets nothing, so this is the paper's scenario")
    if isinstance(document.get("requests"), list):
        raise source.error(None, "it lists requests: name a network, and give it as --requests")
    inner = document.pop("workload", None)
    if not isinstance(inner, str | None):
        raise source.error(None, f"workload: expected a file name, got {inner!r}")
    settings = Settings.of_document(document, source.name, folder).updated(values)
    if inner is not None and os.path.exists(file_behind(folder / inner)):
        inner = str(folder / inner)
    return Question(Source(inner) if inner else None, settings, source.name, notes=(*source.notes,))


def _is_scenario(source: Source, form: str | None) -> bool:
    if source.path.suffix.lower() == ".toml":
        return True
    table = r"^\s*\[(substrate|requests|failures|economics)\]\s*(#.*)?$"
    return form is None and re.search(table, source.head, re.M) is not None
