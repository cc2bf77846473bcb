"""A workbook's sheets (.xlsx, .xls, .ods), each as the text of a CSV."""

import json
import sys
import zlib
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError
from ..model.limits import LIMITS, within_limit

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SIZE = "bytes in a workbook"


class Sheet(NamedTuple):
    """A sheet of a workbook. A line of its text is a row."""

    name: str
    text: str
    is_hidden: bool


def is_workbook(path: Path) -> bool:
    """Whether a file starts as a workbook does."""
    return _mark(path) in (ZIP, COMPOUND_FILE)


def read_sheets(path: Path) -> list[Sheet]:
    """Return the sheets that are not empty."""
    import subprocess

    within_limit(path.stat().st_size, SIZE, str(path))
    if _mark(path) == ZIP:
        _check_archive(path)
    # A few cells far apart make calamine allocate all between them, and abort if it cannot.
    # So it runs in a process of its own, whose memory is capped.
    script = Path(__file__).with_name("workbook_process.py")
    limits = (str(LIMITS[what]) for what in ("bytes of memory for a workbook", SIZE))
    command = [sys.executable, "-P", str(script), str(path), *limits]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode:
        cause = f"its sheets span more than the limit of {LIMITS[SIZE]:,} {SIZE}"
        raise InputError(f"{path}: {cause}, or it is damaged; save the tables as CSV")
    sheets: list[tuple[str, str, bool]] | str = json.loads(done.stdout)
    if isinstance(sheets, str):
        raise InputError(f"{path}: cannot read it as a workbook: {sheets}")
    return [Sheet(*sheet) for sheet in sheets]


def _mark(path: Path) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(4)
    except OSError:
        return b""


def _check_archive(path: Path) -> None:
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            within_limit(sum(p.file_size for p in archive.infolist()), SIZE, f"{path}, unpacked")
            damaged = archive.testzip() is not None  # also if a part is larger than it says
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
        damaged = True
    if damaged:
        raise InputError(f"{path}: the workbook is damaged, cut short or locked")
