"""Tells the user's code from libraries, and keeps Python from running an old state of it."""

import os
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path


def is_library(path: Path) -> bool:
    """Tell whether a file is Python's own, or was copied into place by an installer."""
    is_installed = "site-packages" in path.parts or "dist-packages" in path.parts
    return is_installed or path.is_relative_to(Path(os.__file__).parent)


def drop_stale_bytecode(source: Path) -> None:
    """Delete the bytecode of a user's `source` file, unless it is newer than the last change.

    Python trusts bytecode if the size and the whole second agree, and so can miss an edit.
    """
    if source.suffix != ".py" or is_library(source):
        return
    with suppress(OSError, NotImplementedError):
        bytecode = Path(cache_from_source(str(source)))
        status = source.stat()
        # A tool can set the time of the last write back, but not that of the last change.
        changed = max(status.st_mtime_ns, status.st_ctime_ns, source.lstat().st_ctime_ns)
        if bytecode.stat().st_mtime_ns <= changed:
            bytecode.unlink()
