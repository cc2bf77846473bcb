"""Finds plugins and what they provide. A broken plugin is recorded and takes nothing else down."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from importlib import import_module, metadata
from inspect import isabstract, signature
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from . import builtin, hookspecs
from .errors import InputError, suggest
from .options import options_of
from .readers import Reader, Source
from .strategies import LinkEmbedder, NodeEmbedder, PathSelector, RecoveryPolicy

HOST = "svne-framework"
NODE, LINK, PATHS, RECOVERY = STRATEGY_HOOKS = (
    "svne_node_embedders",
    "svne_link_embedders",
    "svne_path_selectors",
    "svne_recovery_policies",
)
READERS, COMMANDS = "svne_readers", "svne_commands"
ROLES: dict[str, tuple[str, type]] = {
    NODE: ("node embedder", NodeEmbedder),
    LINK: ("link embedder", LinkEmbedder),
    PATHS: ("path selector", PathSelector),
    RECOVERY: ("recovery", RecoveryPolicy),
    READERS: ("reader", Reader),
    COMMANDS: ("command", object),
}
# The project's own plugins, so that naming one that is absent says how to get it.
KNOWN = {
    NODE: {"greedy": "greedy", "compact": "compact", "exact": "exact"}
    | dict.fromkeys(("dvine", "dvine-lb", "rvine"), "dvine")
    | dict.fromkeys(("grc", "noderank", "nrm"), "ranking"),
    LINK: {name: name for name in ("hybrid", "proactive", "blind", "adaptive", "exact")}
    | {"shared": "adaptive"},
    COMMANDS: dict.fromkeys(("sweep", "report"), "experiments"),
}
KNOWN[RECOVERY] = {name: plugin for name, plugin in KNOWN[LINK].items() if name != "exact"}

Plugin = str | os.PathLike[str] | type
"""A Python file, or a strategy or reader class."""


def install_hint(plugin: str | None = None) -> str:
    """The command that installs one of the project's plugins, or all. None is on an index."""
    target = f"./plugins/svne-{plugin}" if plugin else '".[standard]"'
    return f"in a checkout of svne, run: pip install {target}"


@dataclass(frozen=True)
class Entry:
    """One strategy, reader or command, and where it came from."""

    hook: str
    name: str
    provided: Any
    distribution: str
    version: str

    @property
    def description(self) -> str:
        """The first line of its docstring."""
        text = self.provided.help if self.hook == COMMANDS else self.provided.__doc__
        return (text or "").strip().partition("\n")[0]


@dataclass(frozen=True)
class Fault:
    """A plugin that is broken or switched off."""

    plugin: str
    distribution: str
    cause: str


class Registry:
    """The built-in strategies, every installed plugin, and `plugins` given directly."""

    def __init__(self, plugins: Iterable[Plugin] = ()) -> None:
        self.entries: dict[str, dict[str, Entry]] = {hook: {} for hook in ROLES}
        self.broken: list[Fault] = []
        self.disabled: list[Fault] = []
        self._add(_provided(builtin), HOST, _host_version())
        off = set(os.environ.get("SVNE_DISABLE", "").replace(",", " ").split())
        for name, distribution, version, load in _installed():
            if off & {name, distribution}:
                self.disabled.append(Fault(name, distribution, "switched off by SVNE_DISABLE"))
                continue
            try:
                with redirect_stdout(sys.stderr):
                    self._add(_provided(load()), distribution, version)
            except (Exception, SystemExit) as error:
                self.broken.append(Fault(name, distribution, _cause(error)))
        for plugin in plugins:
            self._add_direct(plugin)

    def find(self, hook: str, name: str) -> Entry:
        """The entry of that name, or an InputError that says what to do."""
        if entry := self.entries[hook].get(name):
            return entry
        role, plugin = ROLES[hook][0], KNOWN.get(hook, {}).get(name)
        for fault in self.broken + self.disabled:
            if fault.distribution in (f"svne-{plugin}", f"svne-{name}") or fault.plugin == name:
                raise InputError(f"the {role} {name!r} is not available: {fault.cause}")
        if plugin:
            raise InputError(f"the {role} {name!r} is not installed; {install_hint(plugin)}")
        others = [ROLES[other][0] for other in STRATEGY_HOOKS if name in self.entries[other]]
        tail = f"; that is a {others[0]}" if others else suggest(name, self.entries[hook])
        broken = " (`svne list-plugins` shows broken plugins)" if self.broken else ""
        raise InputError(f"unknown {role} {name!r}{tail}{broken}")

    def _add(self, provided: list[tuple[str, Any]], distribution: str, version: str) -> None:
        new: dict[tuple[str, str], Entry] = {}
        for hook, item in provided:
            _check(hook, item)
            if twin := self.entries[hook].get(item.name) or new.get((hook, item.name)):
                role = ROLES[hook][0]
                raise InputError(f"duplicate name: {twin.distribution} has a {role} {item.name!r}")
            new[hook, item.name] = Entry(hook, item.name, item, distribution, version)
        for (hook, name), entry in new.items():
            self.entries[hook][name] = entry

    def _add_direct(self, plugin: Plugin) -> None:
        label = plugin.__qualname__ if isinstance(plugin, type) else os.fspath(plugin)
        try:
            if isinstance(plugin, type):
                provided, version = _by_role([plugin]), "unpackaged"
            else:
                module, version = _import_file(Path(plugin))
                own = [v for v in vars(module).values() if _is_named_class_of(module, v)]
                provided = _provided(module) or _by_role(dict.fromkeys(own))
            if not provided:
                raise InputError(
                    "found no subclass of NodeEmbedder, LinkEmbedder, PathSelector or "
                    "RecoveryPolicy that has a `name`"
                )
            fresh = [(h, c) for h, c in provided if not self._has(h, c)]
            self._add(fresh, Path(label).name, version)
        except (Exception, SystemExit) as error:
            raise InputError(f"plugin {label}: {_cause(error, label)}") from error

    def _has(self, hook: str, item: object) -> bool:
        return any(entry.provided is item for entry in self.entries[hook].values())


@cache
def _host_version() -> str:
    return metadata.version(HOST)


def _installed() -> list[tuple[str, str, str, Callable[[], object]]]:
    """Walks the entry points, as pluggy's own loader stops at the first that fails."""
    found = []
    for point in metadata.entry_points(group="svne"):
        about: Any = point.dist.metadata if point.dist else {"Name": point.name, "Version": ""}
        found.append((point.name, about["Name"] or point.name, about["Version"] or "", point.load))
    # Ours go first, so that a stranger's clash of names never displaces a baseline.
    ours = {f"svne-{plugin}" for known in KNOWN.values() for plugin in known.values()}
    ours.add("svne-formats")
    return sorted(found, key=lambda row: (row[1] not in ours, row[1], row[0]))


def _provided(plugin: object) -> list[tuple[str, Any]]:
    """Call one plugin's hooks on a manager of its own, so that its faults stay its own."""
    manager = pluggy.PluginManager("svne")
    manager.add_hookspecs(hookspecs)
    for name in dir(plugin):
        function = getattr(plugin, name)
        marked = manager.parse_hookimpl_opts(plugin, name)
        if marked is not None and (hook := marked.get("specname") or name) not in ROLES:
            raise InputError(f"unknown hook {hook!r}{suggest(hook, ROLES)}")
        if name in ROLES and marked is None:
            raise InputError(f"{name} lacks the @hookimpl decorator")
        if name in ROLES and signature(function).parameters:
            raise InputError(f"wrong signature: {name}{signature(function)} takes no arguments")
    manager.register(plugin)
    provided = []
    for hook in ROLES:
        for result in getattr(manager.hook, hook)():
            if not isinstance(result, Iterable):
                raise InputError(f"{hook} must return a list, not {result!r}")
            provided += [(hook, item) for item in result]
    return provided


def _by_role(classes: Iterable[type]) -> list[tuple[str, Any]]:
    hooks = (*STRATEGY_HOOKS, READERS)
    return [(h, c) for c in classes for h in hooks if issubclass(c, ROLES[h][1])]


def _is_named_class_of(module: ModuleType, value: object) -> bool:
    defined_here = isinstance(value, type) and value.__module__ == module.__name__
    return defined_here and "name" in vars(value)


def _check(hook: str, item: Any) -> None:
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
    options_of(item)


def _import_file(path: Path) -> tuple[ModuleType, str]:
    """Run a plugin file as a module. Its version is a hash of its text."""
    import hashlib

    import cloudpickle

    text = Source(path).text
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    module = sys.modules[f"svne_file_{digest}"] = ModuleType(f"svne_file_{digest}")
    module.__file__ = str(path)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # so that it can import its neighbours, as a script can
    with redirect_stdout(sys.stderr):
        exec(compile(text, str(path), "exec"), vars(module))
    cloudpickle.register_pickle_by_value(module)  # workers cannot import it
    return module, digest


def _cause(error: BaseException, file: str = "") -> str:
    import traceback

    if isinstance(error, InputError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f"line {frame.lineno}: " for frame in frames if Path(frame.filename) == Path(file)]
    return f"{lines[-1] if lines else ''}{type(error).__name__}: {error}"
