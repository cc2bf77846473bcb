"""Finds the user's own modules that some code imports, without running any of them."""

import ast
import os
import sys
from collections.abc import Iterable
from functools import lru_cache
from importlib.machinery import ModuleSpec, all_suffixes
from importlib.util import find_spec
from pathlib import Path

from ..files.user_code import is_library
from .contents import Content, code_in, files_in

Sources = dict[str, Content]
"""A package's files, by their path from the folder that it is imported from."""

HOST_PACKAGE = "svne_framework"
IMPORTERS = {"import_module", "__import__"}
SUFFIXES = tuple(suffix for suffix in all_suffixes() if suffix != ".pyc")


def sources_of(package: str) -> Sources:
    """The code of a module or package; none if it cannot be imported."""
    stem, files = package.replace(".", "/"), dict[str, Path]()
    for place in _places(_spec(package)):
        if os.path.isdir(place):
            inside = files_in(place, lambda name: name.isidentifier() or name.endswith(SUFFIXES))
            files = {f"{stem}/{name}": p for name, p in inside if name.endswith(SUFFIXES)} | files
        elif place.is_file():
            files[f"{stem}.{place.name.partition('.')[2]}"] = place
    return {name: code_in(path) for name, path in sorted(files.items())}


def packages_from(modules: Iterable[str], installed: str = "") -> dict[str, Sources]:
    """The user's packages that hold these modules, or that those import in turn.

    That of `installed` counts wherever it is. The host is left out.
    """
    found: dict[str, Sources] = {}
    waiting, seen = [*modules, installed], {"", "__main__", HOST_PACKAGE}
    while waiting:
        if (module := waiting.pop()) in seen:
            continue
        package = _package_of(module)
        # A strategy may be built on another plugin's, whose version would not show.
        if package not in seen and (module == installed or _is_users(package) or _is_ours(package)):
            found[package] = sources_of(package)
            for name, code in found[package].items():
                waiting += imports_in(code.value) if name.endswith(".py") else ()
        seen |= {module, package}
    return {package: sources for package, sources in sorted(found.items()) if sources}


def _package_of(module: str) -> str:
    """The top-level one, unless an import hook puts a part of that namespace somewhere else."""
    top, *rest = module.split(".")
    name, spec = top, _spec(top)
    folders = _places(spec)
    while rest and spec and not spec.has_location and _places(spec):  # it has no code to run
        spec = _spec(name := f"{name}.{rest.pop(0)}")
        if not all(any(map(place.is_relative_to, folders)) for place in _places(spec)):
            return name
    return top


def _is_users(package: str) -> bool:
    """Whether it can change with no installer: a neighbour, or an editable one."""
    return any(not is_library(place) for place in _places(_spec(package)))


def _is_ours(package: str) -> bool:
    return package.startswith("svne_")


def _spec(module: str) -> ModuleSpec | None:
    try:
        return None if module in sys.builtin_module_names else find_spec(module)
    except (ImportError, ValueError):
        return None


def _places(spec: ModuleSpec | None) -> list[Path]:
    """A package's folders, or a module's file."""
    places = spec and (spec.submodule_search_locations or [spec.origin or ""] * spec.has_location)
    return [Path(place) for place in places or ()]


@lru_cache(maxsize=4096)
def imports_in(code: bytes) -> tuple[str, ...]:
    """Every absolute import, inside functions too, and what `import_module` may be given."""
    try:
        nodes = list(ast.walk(ast.parse(code)))
    except (SyntaxError, ValueError):
        return ()  # it cannot be imported either
    found, importers = [], set(IMPORTERS)
    for node in nodes:
        match node:
            case ast.Import(names):
                found += [alias.name for alias in names]
            case ast.ImportFrom(str(module), names, 0):
                found += [f"{module}.{alias.name}" for alias in names]
                importers |= {a.asname for a in names if a.asname and a.name in IMPORTERS}
    return (*found, *module_names(_given_to(importers, nodes)))


def _given_to(functions: set[str], nodes: list[ast.AST]) -> list[object]:
    """The constants in calls of these, and in assignments to the names that those calls use."""

    def name_of(node: ast.AST) -> str:
        return getattr(node, "id", "") or getattr(node, "attr", "")

    calls = [n for n in nodes if isinstance(n, ast.Call) and name_of(n.func) in functions]
    parts = [part for call in calls for part in ast.walk(call)]
    names = set(map(name_of, parts)) - {""}
    for node in nodes if calls else ():
        match node:
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                parts += ast.walk(value) if name_of(target) in names else ()
    return [part.value for part in parts if isinstance(part, ast.Constant)]


def module_names(values: Iterable[object]) -> list[str]:
    """Those of these values that could name a module, or begin a name."""
    texts = [value.rstrip(".") for value in values if isinstance(value, str)]
    return [text for text in texts if all(map(str.isidentifier, text.split(".")))]
