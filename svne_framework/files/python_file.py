"""Runs a plugin file as a module, with the user's other modules as they are now."""

import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from ..model.errors import InputError
from .text import read_text
from .user_code import drop_stale_bytecode, is_library

# By the name of its module, where each plugin file is.
_files: dict[str, Path] = {}
# The folders of those that were not on `sys.path` before.
_added: set[str] = set()
# The user's top-level modules that plugin files were the first to import, and their files' content.
_imported: dict[str, dict[Path, bytes]] = {}


def import_file(path: Path) -> tuple[ModuleType, str]:
    """Run a plugin file as a module. Its version is a hash of its text."""
    import hashlib

    text = read_text(path)
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    module = sys.modules[f"svne_file_{digest}"] = ModuleType(f"svne_file_{digest}")
    module.__file__, _files[module.__name__] = str(path), path.resolve()
    _put_on_path(folder := path.resolve().parent)
    if any(_is_edited(files) or _hides(name, folder) for name, files in _imported.items()):
        # All go together, as each may hold values of the others.
        for name in [name for name in sys.modules if name.partition(".")[0] in _imported]:
            del sys.modules[name]
        _imported.clear()
    sys.meta_path.insert(0, watcher := _Watcher())
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(text, str(path), "exec"), vars(module))
    finally:
        sys.meta_path.remove(watcher)
    return module, digest


def plugin_file_of(module: str) -> Path | None:
    """The file, if `import_file` made this module."""
    return _files.get(module)


def require_own_neighbours(file: Path, imported: Iterable[str]) -> None:
    """One process has one module of a name, though two plugin files each have their own."""
    for name in imported:
        if _hides(name, file.parent):
            cause = f"the module {name} beside it has a namesake beside another plugin file"
            raise InputError(f"{file}: {cause}; rename one of them")


def _put_on_path(folder: Path) -> None:
    """So that a file imports its neighbours: after libraries, but before other files' folders."""
    if (name := str(folder)) in _added or name not in sys.path:
        others = [entry for entry in sys.path if entry != name]
        place = next((i for i, entry in enumerate(others) if entry in _added), len(others))
        sys.path[:] = [*others[:place], name, *others[place:]]
        _added.add(name)


def _hides(name: str, folder: Path) -> bool:
    """Whether importing this name gives another plugin file's neighbour, and not the folder's."""
    own = _home(PathFinder.find_spec(name, [str(folder)]))
    return bool(own) and _home(find_spec(name)) in _added - {own}


def _home(spec: ModuleSpec | None) -> str:
    """The folder that a top-level module is imported from."""
    places = spec and (spec.submodule_search_locations or [spec.origin or ""])
    return str(Path(next(iter(places))).parent) if places else ""


def _is_edited(files: dict[Path, bytes]) -> bool:
    return any(not file.is_file() or file.read_bytes() != code for file, code in files.items())


class _Watcher:
    """Sees each module that a plugin file imports, before Python loads it."""

    def find_spec(self, name: str, *where: Any) -> ModuleSpec | None:
        finders = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (f.find_spec(name, *where) for f in finders if hasattr(f, "find_spec"))
        if not (spec := next(filter(None, specs), None)):
            return None
        file, top = Path(spec.origin or "").absolute(), name.partition(".")[0]
        if spec.has_location and file.is_file() and not is_library(file):
            drop_stale_bytecode(file)
            # A package with code that was running before is not ours to load again.
            if top in _imported or not getattr(sys.modules.get(top), "__file__", None):
                _imported.setdefault(top, {})[file] = file.read_bytes()
        return spec
