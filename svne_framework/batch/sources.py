"""Finds the user's own modules that some code imports, without running any of them."""

import ast
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.machinery import all_suffixes
from importlib.util import cache_from_source, find_spec
from pathlib import Path

Sources = dict[str, bytes]
"""Files by their path from the folder that they are imported from."""


def is_library(path: Path) -> bool:
    """Whether a file is Python's, or was copied into place by an installer."""
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return installed or path.is_relative_to(sysconfig.get_path("stdlib"))


def files_of(package: str) -> dict[str, Path]:
    """The code files of a top-level module or package; none if it cannot be imported."""
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return {}
    if spec and (folders := spec.submodule_search_locations):
        suffixes = tuple(suffix for suffix in all_suffixes() if suffix != ".pyc")
        return {
            f"{package}/{path.relative_to(folder).as_posix()}": path
            for folder in map(Path, folders)
            for path in sorted(folder.rglob("*"))
            if path.name.endswith(suffixes) and path.is_file()
            if not any(part.startswith(".") for part in path.relative_to(folder).parts)
        }
    origin = Path(spec.origin or "") if spec else Path()
    return {origin.name: origin} if origin.is_file() else {}


def read_code(path: Path) -> bytes:
    """A file's content, the same under any line ending."""
    # Python trusts bytecode if size and whole second agree, and so can miss a quick edit.
    with suppress(OSError, NotImplementedError):
        compiled = Path(cache_from_source(str(path)))
        if not is_library(path) and compiled.stat().st_mtime_ns < path.stat().st_mtime_ns:
            compiled.unlink()
    code = path.read_bytes()
    return code.replace(b"\r\n", b"\n") if path.suffix == ".py" else code


def sources_from(packages: Iterable[str], whole: str = "") -> Sources:
    """The user's among these packages, and all that they import. `whole` counts wherever it is."""
    found: Sources = {}
    waiting, seen = [whole, *packages], {"", "__main__", "svne_framework"}
    while waiting:
        if (package := waiting.pop().partition(".")[0]) in seen:
            continue
        seen.add(package)
        if package == whole or is_users(package):
            for name, path in files_of(package).items():
                found[name] = read_code(path)
                waiting += imports_in(found[name]) if path.suffix == ".py" else ()
    return dict(sorted(found.items()))


def is_users(package: str) -> bool:
    """Whether a top-level module can change with no installer: a neighbour, or an editable one."""
    try:
        spec = None if package in sys.builtin_module_names else find_spec(package)
    except (ImportError, ValueError):
        return False
    places = spec and (spec.submodule_search_locations or [spec.origin or ""] * spec.has_location)
    return any(not is_library(Path(place)) for place in places or ())


@lru_cache(maxsize=1024)
def imports_in(code: bytes) -> tuple[str, ...]:
    """Every absolute import, inside functions too, and `import_module` of a name written out."""
    try:
        return tuple(_imported(ast.parse(code)))
    except (SyntaxError, ValueError):
        return ()  # it cannot be imported either


def _imported(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(str(module), _, 0):
                yield module
            case ast.Call(
                ast.Name("import_module" | "__import__") | ast.Attribute(_, "import_module"),
                [ast.Constant(str(module)) | ast.JoinedStr([ast.Constant(str(module)), *_]), *_],
            ):
                yield module
