"""Finds the installed plugins and the classes in a plugin file, and checks their shape."""

import os
import re
import sys
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from importlib import metadata
from inspect import isabstract, signature
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ..contract.options import options_of
from ..model.errors import InputError
from .hooks import COMMANDS, HOST, ROLES

# How nearly every build tool begins a distribution's METADATA file.
USUAL_METADATA = re.compile(r"Metadata-Version: \S+\nName: (\S+)\nVersion: (\S+)\n")


class Installed(NamedTuple):
    """A plugin that is installed, and the function that imports it."""

    name: str
    distribution: str
    version: str
    load: Callable[[], object]


def installed_plugins(standard_distributions: Collection[str]) -> list[Installed]:
    """List the plugins in the entry-point group `svne`, without importing any.

    pluggy's own loader is not used, as it stops at the first plugin that fails.

    Args:
        standard_distributions: The distributions of the project's own plugins.

    Returns:
        The host's plugins, then the standard ones, then all others. So a third party's plugin
        never displaces a baseline that has the same name.
    """
    plugins = _entry_points(metadata.entry_points, _state_of_path())

    def precedence(plugin: Installed) -> tuple[bool, bool, str, str]:
        is_third_party = plugin.distribution not in standard_distributions
        return plugin.distribution != HOST, is_third_party, plugin.distribution, plugin.name

    return sorted(plugins, key=precedence)


def _state_of_path() -> tuple[tuple[str, int], ...]:
    """Return each folder of `sys.path` with the time of its last change."""
    state = []
    for folder in sys.path:
        with suppress(OSError, TypeError, ValueError):
            state.append((os.path.abspath(folder), os.stat(folder or ".").st_mtime_ns))
    return tuple(state)


@lru_cache(maxsize=1)
def _entry_points(
    find: Callable[..., Iterable[metadata.EntryPoint]], state_of_path: tuple[tuple[str, int], ...]
) -> tuple[Installed, ...]:
    """Have `find` list the entry points. Installing or removing any changes `state_of_path`."""
    plugins = []
    for point in find(group="svne"):
        distribution, version = _name_and_version(point.dist)
        plugins.append(Installed(point.name, distribution or point.name, version, point.load))
    return tuple(plugins)


def _name_and_version(distribution: metadata.Distribution | None) -> tuple[str, str]:
    """Return a distribution's name and version. Each is empty if it is not stated."""
    if distribution is None:
        return "", ""
    # Parsing each plugin's whole file, with its README, would slow every start of `svne`.
    usual = USUAL_METADATA.match(distribution.read_text("METADATA") or "")
    if usual:
        return usual[1], usual[2]
    fields = distribution.metadata
    return fields["Name"] or "", fields["Version"] or ""


def named_classes_of(module: ModuleType) -> list[type]:
    """Return the classes that a module defines itself, and that set a `name` of their own."""
    return [cls for cls in _own_classes(module) if "name" in vars(cls)]


def _own_classes(module: ModuleType) -> list[type]:
    return [
        value
        for value in vars(module).values()
        if isinstance(value, type) and value.__module__ == module.__name__
    ]


def inherits_name(cls: type) -> bool:
    """Tell whether a class has only the `name` of a base class."""
    return "name" not in vars(cls) and hasattr(cls, "name")


def heirs_of(module: ModuleType) -> list[type]:
    """Return a module's own strategies that inherit their `name`, and are no base of another."""
    own_classes = _own_classes(module)
    bases = {base for cls in own_classes for base in cls.__mro__[1:]}
    heirs = [cls for cls in own_classes if inherits_name(cls) and cls not in bases]
    return [cls for cls in dict.fromkeys(heirs) if _is_sound(cls)]


def _is_sound(cls: type) -> bool:
    """Tell whether a class could be listed. One that cannot may be a helper, so it is no fault."""
    roles = by_role([cls])
    try:
        for hook, _ in roles:
            check_provided(hook, cls)
    except InputError:
        return False
    return bool(roles)


def by_role(classes: Iterable[type]) -> list[tuple[str, Any]]:
    """Pair each class with every hook whose base class it derives from."""
    pairs = []
    for cls in classes:
        for hook, role in ROLES.items():
            if hook != COMMANDS and issubclass(cls, role.base):
                pairs.append((hook, cls))
    return pairs


def check_provided(hook: str, item: Any) -> None:
    """Check one thing that a plugin lists for a hook.

    Raises:
        InputError: If it is of the wrong kind, lacks a name or a method, or has a bad option.
    """
    if hook == COMMANDS:
        import click

        if not isinstance(item, click.Command):
            raise InputError(f"{hook} must list click commands, not {item!r}")
        return
    base = ROLES[hook].base
    if not (isinstance(item, type) and issubclass(item, base)):
        raise InputError(f"{hook} must list subclasses of {base.__name__}, not {item!r}")
    name = getattr(item, "name", None)
    if not isinstance(name, str) or not name.replace("-", "").replace("_", "").isalnum():
        raise InputError(f"{item.__name__} needs a `name` of letters, digits, '-' and '_'")
    if isabstract(item):
        missing = ", ".join(sorted(vars(item)["__abstractmethods__"]))
        raise InputError(f"{item.__name__} must define {missing}()")
    for method in vars(base)["__abstractmethods__"]:
        _check_signature(item, base, method)
    options_of(item)  # raises if an option is declared wrongly


def _check_signature(cls: type, base: type, method: str) -> None:
    """Check that a class's method can be called with the arguments of the base class's."""
    code = getattr(base, method).__code__
    arguments = code.co_varnames[: code.co_argcount]
    try:
        signature(getattr(cls, method)).bind(*arguments)
    except TypeError:
        call = f"{cls.__name__}.{method}({', '.join(arguments)})"
        raise InputError(f"wrong signature: {call} is what the host calls") from None


def cause_of(error: BaseException, file: str = "") -> str:
    """Describe why a plugin failed to load, with the line if the error passed through `file`."""
    import traceback

    if isinstance(error, InputError):
        return str(error)
    cause = f"{type(error).__name__}: {error}"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if Path(frame.filename) == Path(file):
            return f"line {frame.lineno}: {cause}"
    return cause
