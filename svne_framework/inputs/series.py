"""Finds the traffic matrices of files, sheets and times, and makes a series of several."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..model import Demand
from ..model.errors import InputError, suggest
from ..model.notes import Note, count
from ..model.series import TrafficSeries
from ..model.workload import TrafficDirections, lists_both_directions
from ..readers import Source
from ..readers.names import loose
from ..readers.sheet_kinds import kind_by_name
from ..readers.wide_series import time_columns
from .reconcile import Taken
from .sites import Pair, Sites
from .traffic import Traffic
from .traffic_table import holds_traffic, read_traffic_table

# A sheet of exactly this name is the matrix of the commands that take only one.
MAIN_SHEET = "traffic"


def traffic_sheets(book: Source, any_that_fit: bool) -> list[Source]:
    """Return the sheets of a workbook that hold a traffic matrix each.

    These are the sheets that are named as traffic, or else those whose header shows traffic.

    Args:
        book: The workbook.
        any_that_fit: Whether, failing both, any sheet of sources, targets and amounts will do.
    """
    sheets = book.sheets_of("traffic")
    # A sheet with a column for each hour has the header of a table of links.
    with_times = [
        sheet
        for sheet in book.visible_sheets
        if kind_by_name(sheet.sheet or "") == "traffic" and time_columns(sheet)
    ]
    if with_times:
        visible = book.visible_sheets
        return [sheet for sheet in visible if sheet in sheets or sheet in with_times]
    if not sheets and any_that_fit:
        unnamed = [sheet for sheet in book.visible_sheets if not kind_by_name(sheet.sheet or "")]
        return [sheet for sheet in unnamed if holds_traffic(sheet)]
    if len(sheets) > 1:
        return [sheet for sheet in sheets if holds_traffic(sheet)] or sheets
    return sheets


def read_tables(source: Source) -> list[Traffic]:
    """Read the matrices of a table, or of each of a workbook's sheets that has some.

    Raises:
        InputError: If there is no table of traffic, or one is wrong.
    """
    if len(source.sheets) == 1:
        return read_sheets(source.sheets)
    if source.sheets and (sheets := traffic_sheets(source, any_that_fit=True)):
        return read_sheets(sheets)
    return read_traffic_table(source)


def read_sheets(sheets: Sequence[Source]) -> list[Traffic]:
    """Read the matrices of these sheets, and name them."""
    origins = [(sheet.sheet or "", read_traffic_table(sheet.take())) for sheet in sheets]
    return named_by_origin(origins)


def file_names(files: Sequence[str]) -> list[str]:
    """Name each file without its folder, unless another has that name too.

    Raises:
        InputError: If a file is listed twice.
    """
    for file, times in Counter(files).items():
        if times > 1:
            raise InputError(f"--traffic {file}: the file is given twice")
    uses = Counter(Path(file).name for file in files)
    return [Path(file).name if uses[Path(file).name] == 1 else file for file in files]


def named_by_origin(origins: Sequence[tuple[str, Sequence[Traffic]]]) -> list[Traffic]:
    """Give each matrix a name of its own.

    Args:
        origins: The name of each file or sheet, and its matrices. One that is alone there takes
            that name. The others keep theirs, with that name before it where two would be equal.
    """
    if len(origins) == 1:
        return list(origins[0][1])
    uses = Counter(matrix.name for _, matrices in origins for matrix in matrices)
    is_repeated = any(times > 1 for name, times in uses.items() if name)
    named: dict[str, Traffic] = {}
    for origin, matrices in origins:
        for matrix in matrices:
            if len(matrices) == 1:
                name = origin
            elif is_repeated:
                name = f"{origin}: {matrix.name}"
            else:
                name = matrix.name
            while name in named:
                name += "'"
            named[name] = matrix._replace(name=name)
    return list(named.values())


def span_of(names: Sequence[str]) -> str:
    """Describe a series by the number of its matrices, and the first and the last."""
    return f"a series of {len(names):,} matrices, from {names[0]!r} to {names[-1]!r}"


def position_of(name: str, matrices: Sequence[Traffic]) -> int:
    """Find the matrix that `requests.matrix` names.

    Raises:
        InputError: If no matrix has this name.
    """
    names = [matrix.name for matrix in matrices]
    if name in names:
        return names.index(name)
    found = [
        position
        for position, matrix in enumerate(matrices)
        if loose(name) in (loose(matrix.name), loose(matrix.file), loose(Path(matrix.file).name))
    ]
    if len(found) == 1:
        return found[0]
    hint = suggest(name, filter(None, names))
    raise InputError(f"requests.matrix: the traffic has no matrix {name!r}{hint}")


def only_matrix(matrices: Sequence[Traffic]) -> int:
    """Return the position of the matrix for a command that takes one, where the user chose none.

    Raises:
        InputError: Unless a sheet is named as the traffic.
    """
    names = [matrix.name for matrix in matrices]
    for position, matrix in enumerate(matrices):
        if matrix.name.lower() == MAIN_SHEET and matrix.file.endswith(f"sheet {matrix.name!r}"):
            return position
    raise InputError(
        f"{matrices[0].file}: the traffic is {span_of(names)}, and only `svne plan` takes a "
        f'series; choose one matrix, as with --set "requests.matrix={names[0]}"'
    )


def join_series(matrices: Sequence[Traffic], sites: Sites, taken: Taken) -> TrafficSeries:
    """Look up the sites of several matrices, and put their amounts into one array.

    Args:
        matrices: The matrices as they were read.
        sites: The network's sites.
        taken: The unit of the matrices that name none.
    """
    columns: dict[Pair, int] = {}
    columns_by_listing: dict[object, list[int]] = {}
    rows = []
    for matrix in matrices:
        # Most matrices list the same pairs in the same order, so those are looked up once.
        written_pairs = tuple([(demand.source, demand.target) for demand in matrix.written])
        listing = matrix.by_position, matrix.left_out, written_pairs
        if listing not in columns_by_listing:
            pairs = [(demand.source, demand.target) for demand in matrix.demands(sites)]
            columns_by_listing[listing] = [columns.setdefault(p, len(columns)) for p in pairs]
        rows.append(columns_by_listing[listing])

    amounts = np.zeros((len(matrices), len(columns)))
    for position, (matrix, row) in enumerate(zip(matrices, rows, strict=True)):
        written = [demand.bandwidth for demand in matrix.written]
        if "bandwidth" in taken and "bandwidth" not in matrix.stated:
            written = list(map(taken["bandwidth"].convert, written))
        amounts[position] = np.bincount(row, written, len(columns))
    return TrafficSeries(tuple(matrix.name for matrix in matrices), tuple(columns), amounts)


def peak_traffic(series: TrafficSeries) -> tuple[Demand, ...]:
    """Return each demand of a series at its largest amount."""
    peaks = series.amounts.max(axis=0).tolist()
    return tuple(Demand(*pair, peak) for pair, peak in zip(series.pairs, peaks, strict=True))


def directions_of(matrices: Sequence[Traffic], series: TrafficSeries) -> TrafficDirections | None:
    """Tell how all matrices of a series are taken: one way, if the series as a whole says so."""
    stated = {matrix.directions for matrix in matrices}
    if "one-way" in stated:
        return "one-way"
    if "folded" in stated:
        return "folded"
    return "one-way" if lists_both_directions(peak_traffic(series)) else None


def series_notes(matrices: Sequence[Traffic], series: TrafficSeries) -> list[str]:
    """Return the notes on a series that is used as a whole."""
    span = span_of(series.names)
    notes: list[str] = [
        Note(f"the traffic is {span}", f"The traffic is {span}; they are never added up.")
    ]
    repeats = sum(
        len(matrix.written) - len({(d.source, d.target) for d in matrix.written})
        for matrix in matrices
    )
    if repeats:
        line = f"demands added to another of the same direction and matrix: {repeats:,}"
        sentence = (
            f"Within one matrix, the traffic repeats a source and target in "
            f"{count(repeats, 'demand')}; such amounts are added up."
        )
        notes.append(Note(line, sentence))
    if lists_both_directions(peak_traffic(series)) and not any(
        matrix.directions or lists_both_directions(matrix.written) for matrix in matrices
    ):
        line = "the two directions of a pair of sites are listed only in different matrices"
        sentence = (
            "The two directions of a pair of sites are listed only in different matrices; "
            "if each row is meant both ways, say --fold."
        )
        notes.append(Note(line, sentence))
    return notes
