"""Digests of the code of a run, so that a stored run is never taken for another."""

import hashlib
import sys
from functools import cache
from pathlib import Path

from ..registry import Entry


def code_digest(entry: Entry) -> str:
    """Tells two states of a plugin apart, even if its author left the version as it was."""
    package = entry.provided.__module__.partition(".")[0]
    return entry.version if package.startswith("svne_file_") else package_digest(package)


@cache
def package_digest(package: str) -> str:
    """A digest of an imported package's Python files."""
    file = Path(getattr(sys.modules.get(package), "__file__", None) or "")
    files = sorted(file.parent.rglob("*.py")) if file.name == "__init__.py" else [file]
    code = b"".join(path.read_bytes() for path in files if path.is_file())
    return hashlib.sha256(code.replace(b"\r\n", b"\n")).hexdigest()[:24]
