"""Runs a plugin file as a module, with the user's other modules as they are now."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from ..model.errors import InputError
from .text import read_text
from .user_code import drop_stale_bytecode, is_library

# By the name of its module, where each plugin file is.
_plugin_files: dict[str, Path] = {}
# The folders of plugin files that were not on `sys.path` before.
_added_folders: set[str] = set()
# The user's top-level modules that plugin files were the first to import, and their files' content.
_user_modules: dict[str, dict[Path, bytes]] = {}


def import_file(path: Path) -> tuple[ModuleType, str]:
    """Run the plugin file at `path` as a module. What it prints goes to standard error.

    Returns:
        The module, and its version, which is a hash of its text.

    Raises:
        InputError: If the file cannot be read. Whatever its code raises is passed on.
    """
    import hashlib

    text = read_text(path)
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    module = ModuleType(f"svne_file_{digest}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    _plugin_files[module.__name__] = path.resolve()

    folder = path.resolve().parent
    _put_on_path(folder)
    if any(_is_edited(files) or _is_hidden(name, folder) for name, files in _user_modules.items()):
        _forget_user_modules()
    with _watching_imports(_record_if_users), redirect_stdout(sys.stderr):
        exec(compile(text, str(path), "exec"), vars(module))
    return module, digest


def without_stale_bytecode() -> AbstractContextManager[None]:
    """Have the imports in a `with` block run the user's files as they are now."""
    return _watching_imports(lambda name, spec: drop_stale_bytecode(Path(spec.origin or "")))


@contextmanager
def _watching_imports(on_import: Callable[[str, ModuleSpec], None]) -> Iterator[None]:
    watcher = _ImportWatcher(on_import)
    sys.meta_path.insert(0, watcher)
    try:
        yield
    finally:
        sys.meta_path.remove(watcher)


def plugin_file_of(module: str) -> Path | None:
    """Return the file of the `module` of this name, if `import_file` made it."""
    return _plugin_files.get(module)


def require_own_neighbours(file: Path, imported: Iterable[str]) -> None:
    """Check that the modules that a plugin `file` has `imported` are those beside it.

    Raises:
        InputError: If one has a namesake beside another plugin file, since a process can hold
            only one module of a name.
    """
    for name in imported:
        if _is_hidden(name, file.parent):
            cause = f"the module {name} beside it has a namesake beside another plugin file"
            raise InputError(f"{file}: {cause}; rename one of them")


def _forget_user_modules() -> None:
    """Have all of the user's modules loaded anew, as each may hold values of the others."""
    for name in list(sys.modules):
        if _top_level(name) in _user_modules:
            del sys.modules[name]
    _user_modules.clear()


def _put_on_path(folder: Path) -> None:
    """Let a file import its neighbours: after libraries, but before other plugin files' folders."""
    entry = str(folder)
    if entry in sys.path and entry not in _added_folders:
        return
    others = [other for other in sys.path if other != entry]
    added = [position for position, other in enumerate(others) if other in _added_folders]
    others.insert(min(added, default=len(others)), entry)
    sys.path[:] = others
    _added_folders.add(entry)


def _is_hidden(name: str, folder: Path) -> bool:
    """Tell whether importing a name gives another plugin file's neighbour, not the folder's."""
    wanted = _folder_of(PathFinder.find_spec(name, [str(folder)]))
    if wanted is None:
        return False
    actual = _folder_of(find_spec(name))
    return actual != wanted and actual in _added_folders


def _folder_of(spec: ModuleSpec | None) -> str | None:
    """Return the folder that a top-level module is imported from, if there is such a module."""
    if spec is None:
        return None
    places = list(spec.submodule_search_locations or [spec.origin or ""])
    return str(Path(places[0]).parent)


def _is_edited(files: dict[Path, bytes]) -> bool:
    return any(not file.is_file() or file.read_bytes() != code for file, code in files.items())


def _top_level(module: str) -> str:
    return module.partition(".")[0]


class _ImportWatcher:
    """Sees each module that a plugin imports, before Python loads it."""

    def __init__(self, on_import: Callable[[str, ModuleSpec], None]) -> None:
        self._on_import = on_import

    def find_spec(self, name: str, *where: Any) -> ModuleSpec | None:
        """Have Python's other finders find a module, and pass it to `on_import`."""
        later_finders = sys.meta_path[sys.meta_path.index(self) + 1 :]
        for finder in later_finders:
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, *where)):
                self._on_import(name, spec)
                return spec
        return None


def _record_if_users(name: str, spec: ModuleSpec) -> None:
    file = Path(spec.origin or "").absolute()
    if not spec.has_location or not file.is_file() or is_library(file):
        return
    drop_stale_bytecode(file)
    package = _top_level(name)
    # A package with code that was running before is not ours to load again.
    was_running = getattr(sys.modules.get(package), "__file__", None)
    if package in _user_modules or not was_running:
        _user_modules.setdefault(package, {})[file] = file.read_bytes()
