"""Stage 2: each file is decoded and read, apart from the others."""

import os
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..model import Workload
from ..model.errors import InputError, SvneError
from ..model.notes import count
from ..readers import Dataset, Note, Source, Topology
from ..readers.attributes import topology_of_graph
from ..readers.link_table import NO_NETWORK
from ..readers.source import ColumnChoices
from ..registry import READERS, Registry
from ..standard import install_hint
from .ask import Question
from .scenario import AMENDMENTS, as_file_names
from .workload_file import FORMAT, checked, read_workload

if TYPE_CHECKING:
    from .failure_tables import FailureLog, RateTable, RiskGroups
    from .request_file import RequestFile
    from .traffic import Traffic

# It would take a table of demands for one of links.
TABLE_READER = "csv"


class Sheets(NamedTuple):
    """The files that settings name, or a workbook's further sheets, as they were read."""

    requests: "RequestFile | None" = None
    log: "FailureLog | None" = None
    groups: "RiskGroups | None" = None
    rates: "RateTable | None" = None
    own_groups: "RiskGroups | None" = None
    traffic: "tuple[Traffic, ...]" = ()
    own_traffic: "tuple[Traffic, ...]" = ()
    """The matrices of the network file itself."""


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
    chosen = {role: [n] if isinstance(n, str) else n for role, n in wanted.columns.items()}
    shared = Source("")
    shared.notes, shared.columns = notes, ColumnChoices(chosen)
    table = _source(wanted.node_table, shared) if wanted.node_table else None
    source = network = _source(wanted.topology, shared) if wanted.topology else None
    base: Workload | Dataset | None = None
    name, form = "the paper's scenario", "scenario"
    if isinstance(subject, Source):
        if network and not subject.path.is_dir():
            cause = "it has its own substrate; only a folder of requests takes one"
            raise subject.error(None, cause)
        notes += subject.notes
        source = copy(subject)  # with the text that it has already decoded
        source.notes, source.columns, source.companion = notes, shared.columns, network or table
        name, (base, form) = source.name, _read(source, wanted.format, registry)
    elif isinstance(subject, Workload):
        name, base, form = "the workload", checked(subject), "Python"
    elif subject is not None:
        name, base, form = (
            "the graph",
            Dataset(topology_of_graph(subject, shared.columns)),
            "Python",
        )
    elif network:
        network.companion = table
        name, (base, form) = network.name, _read(network, wanted.format, registry)
        if isinstance(base, Dataset):
            base = replace(base, requests=None)
        else:
            topology = Topology.of(base.substrate, name)
            unit = min(topology.stated.get("bandwidth", ()), default=None)
            is_directed = base.traffic_directions == "one-way"
            base = Dataset(topology, None, base.traffic, False, unit, is_directed)
    if isinstance(base, Dataset):
        if (
            base.traffic is not None
            and not base.topology.spans
            and (base.traffic or not base.topology.sites)
        ):
            raise InputError(f"{name}: {NO_NETWORK}")
        notes += base.topology.notes(wanted.parallel == "merge")
    sheets = _sheets(question, shared, source, registry)
    if base and base.traffic:
        from .traffic import Traffic

        if own := Traffic.of(base, name):
            sheets = sheets._replace(own_traffic=(own,))
    for role, names in chosen.items():
        for header in names:
            if (role, header) not in shared.columns.used:
                cause = f"no file that takes a {role!r} has a column {header!r}"
                raise InputError(f"--column {role}={header}: {cause}")
    return Reading(question, question.scenario_file or name, form, base, sheets, tuple(notes))


def _sheets(question: Question, shared: Source, book: Source | None, registry: Registry) -> Sheets:
    settings, scenario = question.settings, question.settings.scenario()
    named = {
        "requests": scenario.requests.file,
        "log": scenario.failures.log,
        "drawn groups": scenario.failures.groups,
        "rates": scenario.failures.rates,
        "groups": scenario.substrate.groups,
    }
    traffic_files = as_file_names(scenario.requests.traffic)
    own_traffic: list[Source] = []
    files = {kind: _source(name, shared) for kind, name in named.items() if name}
    if book and book.sheets:
        from .series import traffic_sheets

        # A sheet is read unless the settings name or describe something in its place.
        wanted = {
            "requests": {*settings.under("requests")} <= {*AMENDMENTS} and not traffic_files,
            "log": {*settings.under("failures")} <= {"failures.dates"},
            "rates": "log" not in files
            and bool({*settings.under("failures")} - {"failures.dates"}),
            "groups": True,
        }
        for kind, is_wanted in wanted.items():
            if is_wanted and kind not in files and (sheet := book.sheet_of(kind)):
                files[kind] = sheet
                shared.notes.append(_sheet_note(kind, sheet))
        own_traffic = traffic_sheets(book, any_that_fit=False)
        if len(own_traffic) == 1:
            shared.notes.append(_sheet_note("traffic", own_traffic[0]))
        used = [*files.values(), *own_traffic, book.sheet_of("links"), book.sheet_of("sites")]
        if book.sheets[1:] and (spare := [s.sheet or "" for s in book.sheets if s not in used]):
            listed = ", ".join(spare)
            line = f"sheets not read with the network ({listed}): {len(spare)}"
            sentence = f"These sheets are not read with the network: {listed}."
            shared.notes.append(Note(line, sentence))
    if not (files or traffic_files or own_traffic):
        return Sheets()  # without loading their readers
    from .failure_tables import FailureLog, RateTable, RiskGroups
    from .request_file import RequestFile
    from .series import read_sheets

    return Sheets(
        RequestFile.read(file) if (file := files.get("requests")) else None,
        FailureLog.read(file, scenario.failures.dates) if (file := files.get("log")) else None,
        RiskGroups.read(file) if (file := files.get("drawn groups")) else None,
        RateTable.read(file) if (file := files.get("rates")) else None,
        RiskGroups.read(file) if (file := files.get("groups")) else None,
        _traffic_files(traffic_files, shared, registry),
        tuple(read_sheets(own_traffic)),
    )


def _sheet_note(kind: str, sheet: Source) -> Note:
    return Note(f"{kind} read from {sheet.label}", f"The {sheet.label} gives the {kind}.")


def _traffic_files(files: list[str], shared: Source, registry: Registry) -> "tuple[Traffic, ...]":
    """Read the matrices of all these files. A note that many of them share is given once."""
    from .series import file_names, named_by_origin

    origins = []
    alike: dict[str, list[str]] = {}
    for file, name in zip(files, file_names(files), strict=True):
        source = Source(file)
        source.columns = shared.columns
        origins.append((name, _traffic(source, registry)))
        for line in source.notes:
            alike.setdefault(line.replace(source.label, ""), []).append(line)
    for first, *others in alike.values():
        if others and len(files) > 1:
            more = f"{count(len(others), 'more file')} of the traffic"
            sentence = f"{Note.of(first).sentence} The same holds for {more}."
            shared.notes.append(Note(f"{first}; likewise in {more}", sentence))
        else:
            shared.notes += [first, *others]
    return tuple(named_by_origin(origins))


def _traffic(source: Source, registry: Registry) -> "list[Traffic]":
    """Read the demands of any format that has some, or the matrices of a table."""
    from .series import read_tables
    from .traffic import Traffic

    entries = registry.entries[READERS].values()
    form = next((entry.name for entry in entries if entry.provided().recognises(source)), None)
    if form in (None, TABLE_READER) and not _is_workload(source):
        return read_tables(source)
    known_form = None if _is_workload(source) else form
    if traffic := Traffic.of(_read(source, known_form, registry)[0], source.name):
        return [traffic]
    raise source.error(None, "it has no demands")


def _source(name: str, shared: Source) -> Source:
    source = Source(name)
    source.notes, source.columns = shared.notes, shared.columns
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
    if not source.path.is_dir() and not source.head and not source.sheets:
        return source.error(None, "the file is empty")
    choices = ", ".join(["workload", *formats])
    return source.error(None, f"cannot tell its format; name it with --format ({choices}){more}")
