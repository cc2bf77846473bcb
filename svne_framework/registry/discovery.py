"""Gets strategies out of entry points, modules and files, and checks their shape."""

from collections.abc import Callable, Collection, Iterable
from importlib import import_module, metadata
from inspect import isabstract, signature
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ..contract.options import options_of
from ..model.errors import InputError
from .hooks import COMMANDS, HOST, ROLES


class Installed(NamedTuple):
    name: str
    distribution: str
    version: str
    load: Callable[[], object]


def installed_plugins(ours: Collection[str]) -> list[Installed]:
    """Walks the entry points, as pluggy's own loader stops at the first that fails."""
    found = []
    for point in metadata.entry_points(group="svne"):
        about: Any = point.dist.metadata if point.dist else {"Name": point.name, "Version": ""}
        distribution, version = about["Name"] or point.name, about["Version"] or ""
        found.append(Installed(point.name, distribution, version, point.load))
    # Ours go first, so that a stranger's clash of names never displaces a baseline.
    return sorted(found, key=lambda row: (row[1] != HOST, row[1] not in ours, row[1], row[0]))


def by_role(classes: Iterable[type]) -> list[tuple[str, Any]]:
    hooks = [hook for hook in ROLES if hook != COMMANDS]
    return [(h, c) for c in classes for h in hooks if issubclass(c, ROLES[h][1])]


def is_named_class_of(module: ModuleType, value: object) -> bool:
    defined_here = isinstance(value, type) and value.__module__ == module.__name__
    return defined_here and "name" in vars(value)


def check_provided(hook: str, item: Any) -> None:
    base = ROLES[hook][1]
    if hook == COMMANDS:
        if not isinstance(item, import_module("click").Command):
            raise InputError(f"{hook} must list click commands, not {item!r}")
        return
    if not (isinstance(item, type) and issubclass(item, base)):
        raise InputError(f"{hook} must list subclasses of {base.__name__}, not {item!r}")
    name = getattr(item, "name", None)
    if not isinstance(name, str) or not name.replace("-", "").replace("_", "").isalnum():
        raise InputError(f"{item.__name__} needs a `name` of letters, digits, '-' and '_'")
    if isabstract(item):
        missing = ", ".join(sorted(vars(item)["__abstractmethods__"]))
        raise InputError(f"{item.__name__} must define {missing}()")
    for method in base.__abstractmethods__:  # type: ignore[attr-defined]
        expected = getattr(base, method).__code__
        names = expected.co_varnames[: expected.co_argcount]
        try:
            signature(getattr(item, method)).bind(*names)
        except TypeError:
            wanted = f"{item.__name__}.{method}({', '.join(names)})"
            raise InputError(f"wrong signature: {wanted} is what the host calls") from None
    options_of(item)


def cause_of(error: BaseException, file: str = "") -> str:
    import traceback

    if isinstance(error, InputError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f"line {frame.lineno}: " for frame in frames if Path(frame.filename) == Path(file)]
    return f"{lines[-1] if lines else ''}{type(error).__name__}: {error}"
