"""Saves a network's tables as CSV files or as one workbook. All files appear, or none."""

import io
import re
from contextlib import ExitStack
from pathlib import Path

from svne_framework import InputError
from svne_framework.batch import companion_files, write_whole
from svne_framework.reports import csv_text

from .network_tables import Tables

SHEET_NAMES = {"nodes": "sites"}


def is_workbook_name(path: Path) -> bool:
    """Tell whether a file of this name is written as a workbook."""
    return path.suffix.lower() == ".xlsx"


def save_tables(tables: Tables, path: Path) -> None:
    """Write the links to `path` and the other tables beside it, or all into one workbook.

    Companions that an earlier run left beside `path` are removed.

    Raises:
        InputError: If a file cannot be written or removed.
    """
    if is_workbook_name(path):
        with write_whole(path) as file:
            file.write(_workbook(tables))
        return
    files = {"links": path} | companion_files(path)
    # No file takes its place until all are written, and the links come last.
    with ExitStack() as drafts:
        for kind, rows in tables.items():
            file = drafts.enter_context(write_whole(files[kind]))
            file.write(csv_text(rows, keep_control_characters=True).encode())
            file.flush()
        for kind in files.keys() - tables.keys():
            _remove(files[kind])


def _remove(stale: Path) -> None:
    try:
        if stale.is_file():
            stale.unlink()
    except OSError as error:
        raise InputError(f"{stale}: cannot remove it: {error.strerror}") from None


def _workbook(tables: Tables) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for kind, rows in tables.items():
        sheet = book.create_sheet(SHEET_NAMES.get(kind, kind))
        sheet.freeze_panes = "A2"
        for line, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                cell = sheet.cell(line, column, value)
                if isinstance(value, str):
                    # Else `=A1` would be stored as a formula, and `#N/A` as an error.
                    cell.data_type = "s"
                    cell.number_format = "@"
    content = io.BytesIO()
    book.save(content)
    return _without_times(content)


def _without_times(workbook: io.BytesIO) -> bytes:
    """Repack a workbook without the time of writing, so that the same plan gives the same bytes."""
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    packed = io.BytesIO()
    with ZipFile(workbook) as old, ZipFile(packed, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            if name == "docProps/core.xml":
                part = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", part)
            new.writestr(ZipInfo(name), part, ZIP_DEFLATED)
    return packed.getvalue()
