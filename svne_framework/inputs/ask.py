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
from .scenario import FILE_KEYS, Settings, as_file_names

if TYPE_CHECKING:
    import networkx as nx

Input: TypeAlias = "str | os.PathLike[str] | Workload | nx.Graph[Any] | None"
"""A file, a folder or a network's name; a workload; a graph; or None for the paper's scenario."""

# No reader looks for such a file unless it is named.
OUTPUTS = (".json", ".jsonl", ".html", ".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Question:
    """What the user wants to have read.

    Attributes:
        subject: The main input, or None if the scenario describes everything.
        settings: The scenario keys that are set. They name each further file by its role.
        scenario_file: The name of the scenario file, if one was given.
        quick: Whether to draw fewer requests than the paper, unless their number is set.
        notes: What reading the scenario file guessed.
        own_demands: Whether a network file's demands stand in for requests that would be drawn.
        takes_series: Whether the traffic may be several matrices.
    """

    subject: "Source | Workload | nx.Graph[Any] | None"
    settings: Settings
    scenario_file: str | None = None
    quick: bool = False
    notes: tuple[str, ...] = ()
    own_demands: bool = False
    takes_series: bool = False

    def files(self) -> list[str]:
        """Return the files that may be read: the named ones, and those that go with them."""
        from .companions import companion_files

        names = [name for key in FILE_KEYS for name in as_file_names(self.settings.given.get(key))]
        if isinstance(self.subject, Source):
            names.append(str(self.subject.path))
        paths = [Path(file_behind(name)) for name in names]
        beside = [path.parent / re.sub("links|edges", "nodes", path.name) for path in paths]
        beside += [file for path in paths for file in companion_files(path).values()]
        inside = [file for path in paths if os.path.isdir(path) for file in path.rglob("*")]
        return [
            str(path)
            for path in (*paths, *beside, *inside)
            if path.suffix not in OUTPUTS or path in paths
        ]


def ask(given: Input, values: Mapping[str, Any], quick: bool = True) -> Question:
    """Merge the user's arguments with the scenario file, if the main input is one.

    Args:
        given: The main input.
        values: The scenario keys that the user set. They go before a scenario file's.
        quick: Whether to draw fewer requests than the paper, where there is no scenario file.

    Raises:
        InputError: If a setting or the scenario file is wrong.
    """
    settings = Settings().updated(values)
    if not isinstance(given, str | os.PathLike):
        return Question(given, settings, quick=quick)
    source = Source(given)
    if _is_scenario(source, settings.scenario().substrate.format):
        return _question_of_scenario(source, values)
    return Question(source, settings, quick=quick)


def _question_of_scenario(source: Source, values: Mapping[str, Any]) -> Question:
    document = source.toml()
    folder = source.path.parent
    if not document:
        source.notes.append("the file sets nothing, so this is the paper's scenario")
    if isinstance(document.get("requests"), list):
        raise source.error(None, "it lists requests: name a network, and give it as --requests")
    workload_file = document.pop("workload", None)
    if not isinstance(workload_file, str | None):
        raise source.error(None, f"workload: expected a file name, got {workload_file!r}")
    settings = Settings.of_document(document, source.name, folder).updated(values)
    if workload_file is not None and os.path.exists(file_behind(folder / workload_file)):
        workload_file = str(folder / workload_file)
    subject = Source(workload_file) if workload_file else None
    return Question(subject, settings, source.name, notes=tuple(source.notes))


def _is_scenario(source: Source, form: str | None) -> bool:
    if source.path.suffix.lower() == ".toml":
        return True
    table = r"^\s*\[(substrate|requests|failures|economics)\]\s*(#.*)?$"
    return form is None and re.search(table, source.head, re.MULTILINE) is not None
