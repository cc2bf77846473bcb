"""Finds and reads the user's packages that some code depends on, without running any of them."""

import os
import sys
from collections.abc import Iterable
from importlib.machinery import ModuleSpec, all_suffixes
from importlib.util import find_spec
from pathlib import Path

from ..files.user_code import is_library
from .contents import Content, code_in, files_in, is_python_source
from .imports import imports_in

Sources = dict[str, Content]
"""A package's files, by their path from the folder that it is imported from."""

HOST_PACKAGE = "svne_framework"
# By convention, the package of a plugin begins with this.
PLUGIN_PREFIX = "svne_"
# The suffixes of source files and compiled extensions. Bytecode only repeats its source.
MODULE_SUFFIXES = tuple(suffix for suffix in all_suffixes() if suffix != ".pyc")


def sources_of(package: str) -> Sources:
    """Read the code of a module or package. There is none if it cannot be imported."""
    stem = package.replace(".", "/")
    files: dict[str, Path] = {}
    for location in _locations(_spec(package)):
        if os.path.isdir(location):
            for name, path in files_in(location, _may_hold_code):
                if name.endswith(MODULE_SUFFIXES):
                    # Among the folders of a namespace package, the first wins, as in an import.
                    files.setdefault(f"{stem}/{name}", path)
        elif location.is_file():
            _, _, suffix = location.name.partition(".")
            files[f"{stem}.{suffix}"] = location
    return {name: code_in(path) for name, path in sorted(files.items())}


def _may_hold_code(name: str) -> bool:
    return name.isidentifier() or name.endswith(MODULE_SUFFIXES)


def packages_from(modules: Iterable[str], installed: str = "") -> dict[str, Sources]:
    """Read the user's packages and the plugins that hold some modules, or that those import.

    Args:
        modules: The names of the modules to begin with.
        installed: A module whose package counts even if it lies among the libraries.

    Returns:
        The code by package name. The host and other libraries are left out.
    """
    packages: dict[str, Sources] = {}
    waiting = [*modules, installed]
    seen = {"", "__main__", HOST_PACKAGE}
    while waiting:
        module = waiting.pop()
        if module in seen:
            continue
        package = _package_of(module)
        if package not in seen and (module == installed or _may_change_unseen(package)):
            packages[package] = sources_of(package)
            for name, code in packages[package].items():
                if is_python_source(name):
                    waiting += imports_in(code.value)
        seen.update((module, package))
    return {package: sources for package, sources in sorted(packages.items()) if sources}


def _may_change_unseen(package: str) -> bool:
    """Tell whether a package's code can change while the versions that a run records do not."""
    if package.startswith(PLUGIN_PREFIX):
        # A strategy may be built on another plugin's, whose version the run does not record.
        return True
    # A plugin file's neighbour, or an editable install, changes with no installer.
    return any(not is_library(location) for location in _locations(_spec(package)))


def _package_of(module: str) -> str:
    """Name a module's top-level package, or the part of a namespace that a hook keeps elsewhere."""
    top_level, *parts = module.split(".")
    name = top_level
    spec = _spec(top_level)
    top_folders = _locations(spec)
    for part in parts:
        # Looking into a package imports it, which runs no code only if it is a namespace.
        if not _is_namespace(spec):
            break
        name = f"{name}.{part}"
        spec = _spec(name)
        for location in _locations(spec):
            if not any(location.is_relative_to(folder) for folder in top_folders):
                return name
    return top_level


def _is_namespace(spec: ModuleSpec | None) -> bool:
    return spec is not None and not spec.has_location and bool(_locations(spec))


def _spec(module: str) -> ModuleSpec | None:
    if module in sys.builtin_module_names:
        return None
    try:
        return find_spec(module)
    except (ImportError, ValueError):
        return None


def _locations(spec: ModuleSpec | None) -> list[Path]:
    """List a package's folders, or a module's file."""
    if spec is None:
        return []
    if spec.submodule_search_locations:
        return [Path(folder) for folder in spec.submodule_search_locations]
    if spec.has_location:
        return [Path(spec.origin or "")]
    return []
