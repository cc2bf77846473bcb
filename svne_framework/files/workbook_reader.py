"""Reads a workbook's sheets (.xlsx, .xls, .ods), each as the text of a CSV."""

import json
import os
import sys
import zlib
from functools import lru_cache
from pathlib import Path

from ..model.errors import InputError
from ..model.limits import LIMITS, within_limit
from .workbook import ZIP, Sheet, first_bytes

SIZE = "bytes in a workbook"
TIME = "seconds for a workbook"


def read_sheets(path: Path) -> list[Sheet]:
    """Return the sheets that are not empty.

    Raises:
        InputError: If the workbook is damaged, has a password, or is past a limit.
    """
    within_limit(path.stat().st_size, SIZE, str(path))
    if first_bytes(path) == ZIP:
        _check_archive(path)
    try:
        return list(_sheets_in(path.read_bytes()))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


# Several flags may name the same workbook.
@lru_cache(maxsize=1)
def _sheets_in(content: bytes) -> tuple[Sheet, ...]:
    """Read in a process of its own, as a small file can make a library take any time and memory."""
    import subprocess

    command = [sys.executable, "-P", "-m", f"{__package__}.spreadsheets"]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        # Out of memory, Rust waits for ever for the memory to print its backtrace.
        "RUST_BACKTRACE": "0",
    }
    advice = "save the tables as CSV"
    try:
        done = subprocess.run(
            command,
            input=content,
            capture_output=True,
            env=environment,
            timeout=LIMITS[TIME],
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"more than the limit of {LIMITS[TIME]} {TIME}; {advice}") from None
    if done.returncode:
        cause = f"its sheets span more than the limit of {LIMITS[SIZE]:,} {SIZE}"
        raise InputError(f"{cause}, or it is damaged; {advice}")
    answer = json.loads(done.stdout)
    if isinstance(answer, str):
        raise InputError(answer)
    return tuple(Sheet(**fields) for fields in answer)


def _check_archive(path: Path) -> None:
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked_size = sum(part.file_size for part in archive.infolist())
            within_limit(unpacked_size, SIZE, f"{path}, unpacked")
            is_damaged = archive.testzip() is not None  # also if a part is larger than it says
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
        is_damaged = True
    if is_damaged:
        raise InputError(f"{path}: the workbook is damaged, cut short or locked")
