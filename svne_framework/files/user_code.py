"""Tells the user's code from libraries, and keeps Python from running an old state of it."""

import os
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path


def is_library(path: Path) -> bool:
    """Whether a file is Python's, or was copied into place by an installer."""
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return installed or path.is_relative_to(Path(os.__file__).parent)


def drop_stale_bytecode(source: Path) -> None:
    """Python trusts bytecode if size and whole second agree, and so can miss an edit."""
    if source.suffix == ".py" and not is_library(source):
        with suppress(OSError, NotImplementedError):
            compiled, status = Path(cache_from_source(str(source))), source.stat()
            # A tool can set the time of the last write back, but not that of the last change.
            changed = max(status.st_mtime_ns, status.st_ctime_ns, source.lstat().st_ctime_ns)
            if compiled.stat().st_mtime_ns <= changed:
                compiled.unlink()
