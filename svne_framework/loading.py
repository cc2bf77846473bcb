"""Tells what a WORKLOAD argument is, and has it read."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from .errors import InputError, SvneError
from .model import Workload
from .readers import Dataset, Source, Topology
from .readers.attributes import topology_of_graph
from .registry import READERS, Registry, install_hint
from .workloads.blueprint import Blueprint, Sheets
from .workloads.json_format import FORMAT, checked, read_workload
from .workloads.scenario import Settings

if TYPE_CHECKING:
    import networkx as nx

Input: TypeAlias = "str | os.PathLike[str] | Workload | nx.Graph[Any] | None"
"""A file, a folder or a network's name; a workload; a graph; or None for the paper's scenario."""

# Where no scenario file says how many requests to draw, a first look should be quick.
QUICK_REQUESTS = 200


def open_input(
    given: Input, values: Mapping[str, Any], registry: Registry, quick: bool = True
) -> Blueprint:
    """Read the input and every file that the settings name. `values` are scenario keys."""
    settings, notes = Settings().updated(values), list[str]()
    source = _source(given, notes) if isinstance(given, str | os.PathLike) else None
    name = source.name if source else "the paper's scenario"
    from_file = source and _is_scenario(source, settings.scenario().substrate.format)
    if source and from_file:
        document = source.toml()
        if not document:
            notes.append("the file sets nothing, so this is the paper's scenario")
        if isinstance(document.get("requests"), list):
            raise source.error(None, "it lists requests: name a network, and give it as --requests")
        inner = document.pop("workload", None)
        if not isinstance(inner, str | None):
            raise source.error(None, f"workload: expected a file name, got {inner!r}")
        folder = source.path.parent
        settings = Settings.of_document(document, name, folder).updated(values)
        if inner is not None and os.path.exists(folder / inner):
            inner = str(folder / inner)
        source, given, quick = (_source(inner, notes) if inner else None), None, False
    wanted = settings.scenario().substrate
    table = _source(wanted.node_table, notes) if wanted.node_table else None
    network = _source(wanted.topology, notes) if wanted.topology else None
    base: Workload | Dataset | None = None
    form = "scenario" if given is None else "Python"
    if source:
        if network and not source.path.is_dir():
            raise source.error(
                None, "it has its own substrate; only a folder of requests takes one"
            )
        source.companion = network or table
        base, form = _read(source, wanted.format, registry)
    elif isinstance(given, Workload):
        base, name = checked(given), "the workload"
    elif given is not None:
        base, name = Dataset(topology_of_graph(given)), "the graph"
    elif network:
        network.companion = table
        base, form = _read(network, wanted.format, registry)
        name = name if from_file else network.name
        base = Dataset(
            base.topology if isinstance(base, Dataset) else Topology.of(base.substrate, name)
        )
    if isinstance(base, Dataset):
        notes += base.topology.notes()
    sheets = _sheets(settings, notes)
    drawn = not sheets.requests and (base is None or base.requests is None)
    if quick and drawn and "requests.count" not in settings.given:
        settings = settings.updated({"requests.count": QUICK_REQUESTS})
    return Blueprint(name, base, settings, tuple(notes), form, sheets)


def _sheets(settings: Settings, notes: list[str]) -> Sheets:
    scenario = settings.scenario()
    requests, failures = scenario.requests, scenario.failures
    if not (requests.file or failures.log or failures.groups or failures.rates):
        return Sheets()  # without loading their readers
    from .workloads.failure_tables import FailureLog, LinkRates, RiskGroups
    from .workloads.request_file import RequestFile

    return Sheets(
        RequestFile.read(_source(requests.file, notes)) if requests.file else None,
        FailureLog.read(_source(failures.log, notes)) if failures.log else None,
        RiskGroups.read(_source(failures.groups, notes)) if failures.groups else None,
        LinkRates.read(_source(failures.rates, notes)) if failures.rates else None,
    )


def _source(name: str | os.PathLike[str], notes: list[str]) -> Source:
    source = Source(name)
    source.notes = notes
    return source


def _is_scenario(source: Source, form: str | None) -> bool:
    if source.path.suffix.lower() == ".toml":
        return True
    table = r"^\s*\[(substrate|requests|failures|economics)\]\s*(#.*)?$"
    return form is None and re.search(table, source.head, re.M) is not None


def _is_workload(source: Source) -> bool:
    head = source.head
    return head.startswith("{") and (FORMAT in head or '"substrate"' in source.text)


def _read(source: Source, form: str | None, registry: Registry) -> tuple[Workload | Dataset, str]:
    if form == "workload" or (form is None and _is_workload(source)):
        return read_workload(source), "workload"
    entries = [registry.find(READERS, form)] if form else registry.entries[READERS].values()
    for entry in entries:
        try:
            reader = entry.provided()
            if form or reader.recognises(source):
                return reader.read(source), entry.name
        except SvneError:
            raise
        except Exception as error:
            cause = f"the reader {entry.name!r} failed: {type(error).__name__}: {error}"
            raise source.error(None, cause) from error
    if source.head and (source.head[0] == "{" or source.path.suffix.lower() == ".json"):
        return read_workload(source), "workload"  # for its account of what is wrong
    raise _unreadable(source, list(registry.entries[READERS]))


def _unreadable(source: Source, formats: list[str]) -> InputError:
    more = "" if formats else f"; for other formats and named networks, {install_hint('formats')}"
    if not os.path.exists(source.path):
        named = not Path(source.name).suffix and "/" in source.name
        return source.error(None, f"no such file or folder{more if named else ''}")
    if not source.path.is_dir() and not source.head:
        return source.error(None, "the file is empty")
    choices = ", ".join(["workload", *formats])
    return source.error(None, f"cannot tell its format; name it with --format ({choices}){more}")
