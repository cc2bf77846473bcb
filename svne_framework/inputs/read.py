"""Stage 2: each file is decoded and read, apart from the others."""

import os
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..model import Workload
from ..model.errors import InputError, SvneError
from ..readers import Dataset, Source, Topology
from ..readers.attributes import topology_of_graph
from ..registry import READERS, Registry
from ..standard import install_hint
from .ask import Question
from .scenario import Scenario
from .workload_file import FORMAT, checked, read_workload

if TYPE_CHECKING:
    from .failure_tables import FailureLog, LinkRates, RiskGroups
    from .request_file import RequestFile


class Sheets(NamedTuple):
    """The files beside the input that settings name, as they were read."""

    requests: "RequestFile | None" = None
    log: "FailureLog | None" = None
    groups: "RiskGroups | None" = None
    rates: "LinkRates | None" = None
    own_groups: "RiskGroups | None" = None


@dataclass(frozen=True)
class Reading:
    """What the files hold. A `base` of None means that the scenario draws the substrate too."""

    question: Question
    name: str
    format: str
    base: Workload | Dataset | None
    sheets: Sheets
    notes: tuple[str, ...]


def read(question: Question, registry: Registry) -> Reading:
    """Have each file read by the reader that recognises it."""
    subject, scenario = question.subject, question.settings.scenario()
    notes, wanted = [*question.notes], scenario.substrate
    table = _source(wanted.node_table, notes) if wanted.node_table else None
    network = _source(wanted.topology, notes) if wanted.topology else None
    base: Workload | Dataset | None = None
    name, form = "the paper's scenario", "scenario"
    if isinstance(subject, Source):
        if network and not subject.path.is_dir():
            cause = "it has its own substrate; only a folder of requests takes one"
            raise subject.error(None, cause)
        notes += subject.notes
        source = copy(subject)  # with the text that it has already decoded
        source.notes, source.companion = notes, network or table
        name, (base, form) = source.name, _read(source, wanted.format, registry)
    elif isinstance(subject, Workload):
        name, base, form = "the workload", checked(subject), "Python"
    elif subject is not None:
        name, base, form = "the graph", Dataset(topology_of_graph(subject)), "Python"
    elif network:
        network.companion = table
        name, (base, form) = network.name, _read(network, wanted.format, registry)
        base = Dataset(
            base.topology if isinstance(base, Dataset) else Topology.of(base.substrate, name)
        )
    if isinstance(base, Dataset):
        notes += base.topology.notes(wanted.parallel == "merge")
    sheets = _sheets(scenario, notes)
    return Reading(question, question.scenario_file or name, form, base, sheets, tuple(notes))


def _sheets(scenario: Scenario, notes: list[str]) -> Sheets:
    requests, failures = scenario.requests, scenario.failures
    own = scenario.substrate.groups
    if not (requests.file or failures.log or failures.groups or failures.rates or own):
        return Sheets()  # without loading their readers
    from .failure_tables import FailureLog, LinkRates, RiskGroups
    from .request_file import RequestFile

    return Sheets(
        RequestFile.read(_source(requests.file, notes)) if requests.file else None,
        FailureLog.read(_source(failures.log, notes)) if failures.log else None,
        RiskGroups.read(_source(failures.groups, notes)) if failures.groups else None,
        LinkRates.read(_source(failures.rates, notes)) if failures.rates else None,
        RiskGroups.read(_source(own, notes)) if own else None,
    )


def _source(name: str, notes: list[str]) -> Source:
    source = Source(name)
    source.notes = notes
    return source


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
    more = (
        "" if formats else f"; for other formats and named networks, {install_hint('svne-formats')}"
    )
    if not os.path.exists(source.path):
        named = not Path(source.name).suffix and "/" in source.name
        return source.error(None, f"no such file or folder{more if named else ''}")
    if not source.path.is_dir() and not source.head:
        return source.error(None, "the file is empty")
    choices = ", ".join(["workload", *formats])
    return source.error(None, f"cannot tell its format; name it with --format ({choices}){more}")
