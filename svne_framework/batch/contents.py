"""What files hold now, without reading again those that cannot have changed."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..files.user_code import drop_stale_bytecode

# Nanoseconds. Within one tick of a file system's clock, a second write leaves the times alone.
COARSEST_TICK = 2_100_000_000


class Content(NamedTuple):
    """A file's code, or the digest of its data, and when it was last written."""

    value: bytes
    written: int


def _until_changed(read: Callable[[Path], bytes]) -> Callable[[Path], Content]:
    known: dict[Path, tuple[tuple[int, ...], Content]] = {}

    def content(path: Path) -> Content:
        now, status = time.time_ns(), path.stat()
        stamp = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        if path in known and known[path][0] == stamp:
            return known[path][1]
        drop_stale_bytecode(path)
        found = Content(read(path), status.st_mtime_ns)
        # Only on POSIX is ctime that of the last change, which no tool can set back.
        if os.name == "posix" and now - status.st_ctime_ns > COARSEST_TICK:
            known[path] = stamp, found
        return found

    return content


@_until_changed
def code_in(path: Path) -> bytes:
    """The same under any line ending."""
    code = path.read_bytes()
    return code.replace(b"\r\n", b"\n") if path.suffix == ".py" else code


@_until_changed
def data_in(path: Path) -> bytes:
    """A digest, as data may be large."""
    with path.open("rb") as data:
        return hashlib.file_digest(data, "sha256").digest()


def files_in(
    folder: Path, wanted: Callable[[str], bool] = bool, above: tuple[str, ...] = ()
) -> Iterator[tuple[str, Path]]:
    """By relative path, through links too. `wanted` is asked for each file's and folder's name."""
    if (real := os.path.realpath(folder)) in above:
        return
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name == "__pycache__" or not wanted(entry.name):
            continue
        if entry.is_dir():
            inside = files_in(folder / entry.name, wanted, (*above, real))
            yield from ((f"{entry.name}/{name}", path) for name, path in inside)
        elif entry.is_file():
            yield entry.name, folder / entry.name
