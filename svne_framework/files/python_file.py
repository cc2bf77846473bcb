"""Runs a plugin file as a module."""

import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path
from types import ModuleType

from .text import read_text

# The modules that plugin files have imported from beside them: each one's file, and its content.
_neighbours: dict[str, tuple[Path, bytes]] = {}


def import_file(path: Path) -> tuple[ModuleType, str]:
    """Run a plugin file as a module. Its version is a hash of its text."""
    import hashlib

    text = read_text(path)
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    module = sys.modules[f"svne_file_{digest}"] = ModuleType(f"svne_file_{digest}")
    module.__file__ = str(path)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # so that it can import its neighbours, as a script can
    _forget_edited()
    before = set(sys.modules)
    with redirect_stdout(sys.stderr):
        exec(compile(text, str(path), "exec"), vars(module))
    for name in sys.modules.keys() - before:
        file = Path(getattr(sys.modules[name], "__file__", None) or "").absolute()
        if file.is_relative_to(folder) and file.is_file() and "site-packages" not in file.parts:
            _neighbours[name] = file, file.read_bytes()
    return module, digest


def _forget_edited() -> None:
    """In a notebook, a plugin file must meet its neighbours as they are now. All go together."""
    if any(not file.is_file() or file.read_bytes() != code for file, code in _neighbours.values()):
        for name in _neighbours:
            if cached := getattr(sys.modules.pop(name, None), "__cached__", None):
                with suppress(OSError):
                    Path(cached).unlink()  # Python would trust it after an edit in the same second
        _neighbours.clear()
