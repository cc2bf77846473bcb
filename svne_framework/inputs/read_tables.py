"""Reads the tables that go with a network: the files that settings name, and further sheets."""

from typing import TYPE_CHECKING, NamedTuple

from ..model.notes import Note, Unread, count
from ..readers import Source
from ..registry import Registry
from .read_file import TABLE_READER, is_workload, read_file, recognised_format, refuse_foreign
from .scenario import AMENDMENTS, Settings, as_file_names

if TYPE_CHECKING:
    from .failure_tables import FailureLog, RateTable, RiskGroups
    from .request_file import RequestFile
    from .traffic import Traffic


class Sheets(NamedTuple):
    """The files that settings name, or a workbook's further sheets, as they were read.

    Attributes:
        groups: The groups from which failures are drawn.
        own_groups: The risk groups of the network.
        own_traffic: The matrices of the network file itself.
    """

    requests: "RequestFile | None" = None
    log: "FailureLog | None" = None
    groups: "RiskGroups | None" = None
    rates: "RateTable | None" = None
    own_groups: "RiskGroups | None" = None
    traffic: "tuple[Traffic, ...]" = ()
    own_traffic: "tuple[Traffic, ...]" = ()


def source_for(kind: str, name: str, shared: Source) -> Source:
    """Return the file of this `name`, given for a `kind` of table, as a part of `shared`."""
    source = shared.part(name)
    source.purpose = kind
    return source


def read_tables(
    settings: Settings, shared: Source, network: Source | None, registry: Registry
) -> Sheets:
    """Read every table but those of the links and the sites.

    Args:
        settings: They name the files.
        shared: It holds the notes and the choices of columns that all files share.
        network: The network's file. If it is a workbook, its further sheets are read too.
        registry: The readers, as traffic may come in any format.

    Raises:
        InputError: If a table cannot be read.
    """
    scenario = settings.scenario()
    named = {
        "requests": scenario.requests.file,
        "log": scenario.failures.log,
        "rates": scenario.failures.rates,
        "groups": scenario.substrate.groups,
    }
    files = {kind: source_for(kind, name, shared) for kind, name in named.items() if name}
    if scenario.failures.groups:
        files["drawn groups"] = source_for("groups", scenario.failures.groups, shared)
    traffic_files = as_file_names(scenario.requests.traffic)
    own_traffic: list[Source] = []
    if network and network.sheets:
        files |= _further_sheets(network, settings, set(files))
        if not traffic_files:
            own_traffic = _own_traffic_sheets(network)
    if not (files or traffic_files or own_traffic):
        return Sheets()  # without loading their readers

    from .failure_tables import FailureLog, RateTable, RiskGroups
    from .request_file import RequestFile
    from .series import read_sheets

    return Sheets(
        requests=RequestFile.read(files["requests"]) if "requests" in files else None,
        log=FailureLog.read(files["log"], scenario.failures.dates) if "log" in files else None,
        groups=RiskGroups.read(files["drawn groups"]) if "drawn groups" in files else None,
        rates=RateTable.read(files["rates"]) if "rates" in files else None,
        own_groups=RiskGroups.read(files["groups"]) if "groups" in files else None,
        traffic=_traffic_files(traffic_files, shared, network, registry),
        own_traffic=tuple(read_sheets(own_traffic)),
    )


def _further_sheets(book: Source, settings: Settings, named: set[str]) -> dict[str, Source]:
    """Take each sheet, unless the settings name or describe something in its place."""
    of_requests = set(settings.under("requests"))
    draws_failures = bool(set(settings.under("failures")) - {"failures.dates"})
    is_wanted = {
        "requests": of_requests <= set(AMENDMENTS) and not settings.scenario().requests.traffic,
        "log": not draws_failures,
        "rates": draws_failures and "log" not in named,
        "groups": True,
    }
    sheets = {}
    for kind in is_wanted:
        if not is_wanted[kind] or kind in named:
            continue
        if all(sheet.is_taken for sheet in book.sheets_of(kind)):
            continue  # there is none, or it is the table of links
        if sheet := book.sheet_of(kind):
            sheets[kind] = sheet
            book.notes.append(_sheet_note(kind, sheet))
    return sheets


def _own_traffic_sheets(book: Source) -> list[Source]:
    from .series import traffic_sheets

    sheets = [sheet.take() for sheet in traffic_sheets(book, any_that_fit=False)]
    if len(sheets) == 1:
        book.notes.append(_sheet_note("traffic", sheets[0]))
    return sheets


def _sheet_note(kind: str, sheet: Source) -> Note:
    return Note(f"{kind} read from {sheet.label}", f"The {sheet.label} gives the {kind}.")


def _traffic_files(
    files: list[str], shared: Source, network: Source | None, registry: Registry
) -> "tuple[Traffic, ...]":
    """Read the matrices of all these files. A note that many of them share is given once."""
    from .series import file_names, named_by_origin

    origins = []
    alike: dict[str, list[str]] = {}
    for file, name in zip(files, file_names(files), strict=True):
        source = source_for("traffic", file, shared)
        source.notes = []
        if network and source.sheet is None and source.path.resolve() == network.path.resolve():
            source.purpose = None  # its links must not pass for traffic
        origins.append((name, _matrices(source, registry)))
        for line in source.notes:
            if isinstance(line, Unread):
                shared.notes.append(line)
            else:
                alike.setdefault(line.replace(source.label, ""), []).append(line)
    for first, *others in alike.values():
        if others and len(files) > 1:
            more = f"{count(len(others), 'more file')} of the traffic"
            sentence = f"{Note.of(first).sentence} The same holds for {more}."
            shared.notes.append(Note(f"{first}; likewise in {more}", sentence))
        else:
            shared.notes += [first, *others]
    return tuple(named_by_origin(origins))


def _matrices(source: Source, registry: Registry) -> "list[Traffic]":
    """Read the demands of any format that has some, or the matrices of a table."""
    from . import series
    from .traffic import Traffic

    form = "workload" if is_workload(source) else recognised_format(source, registry)
    if form not in (None, TABLE_READER):
        if traffic := Traffic.of(read_file(source, form, registry)[0], source.name):
            return [traffic]
        raise source.error(None, "it has no demands")
    refuse_foreign(source)
    matrices = series.read_tables(source)
    for sheet in source.sheets:
        if any(matrix.file == sheet.name for matrix in matrices):
            sheet.take()
    return matrices
