"""Finds the values that a script has set in a policy's modules, such as `config.SIGN = -1`.

A worker process imports those modules anew, so it must be sent these values. A stored result
depends on them too.
"""

import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from .fingerprint import modules_sent_by_value
from .fresh_import import Digests, digest_of, fresh_digests, members_of
from .imports import is_within


class SetValue(NamedTuple):
    """A value that differs from what importing its module gives.

    Attributes:
        module: The module's name.
        name: The value's name in it, such as `SIGN` or `Settings.sign`.
        value: What it is now.
        digest: The value's digest.
    """

    module: str
    name: str
    value: Any
    digest: str

    @property
    def full_name(self) -> str:
        """The name that a script would write, such as `config.SIGN`."""
        return f"{self.module}.{self.name}"


@dataclass
class _AsImported:
    """What a module held after its import.

    It is kept for as long as the module is not loaded again. So an edit of the module's file,
    which a worker will see anyway, is not taken for a value that a script has set.

    Attributes:
        spec: The module's `__spec__`, which a reload replaces.
        digests: Its digests in a new process; None if it could not be imported there.
        unsteady: The names that differ at each import, such as a time. None until it is needed.
    """

    spec: object
    digests: Digests | None
    unsteady: set[str] | None = None


_as_imported: dict[str, _AsImported] = {}
_lock = threading.Lock()


def loaded_modules(packages: Collection[str]) -> dict[str, ModuleType]:
    """Return the modules of these packages that this process has, and a worker would import."""
    sent_by_value = modules_sent_by_value()
    top_levels = {package.partition(".")[0] for package in packages}
    modules = {}
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] not in top_levels or name in sent_by_value:
            continue
        spec = getattr(module, "__spec__", None)
        is_loaded = spec is not None and not getattr(spec, "_initializing", False)
        if is_loaded and any(is_within(name, package) for package in packages):
            modules[name] = module
    return dict(sorted(modules.items()))


def set_values_in(modules: dict[str, ModuleType]) -> list[SetValue]:
    """List the values of these modules that are not what an import gives them."""
    with _lock:
        _learn_new_modules(modules)
        differing = [value for name in modules for value in _differing(name, modules[name])]
        _learn_unsteady_names(modules, {value.module for value in differing})
        return [
            value
            for value in differing
            if value.name not in (_as_imported[value.module].unsteady or ())
        ]


def _learn_new_modules(modules: dict[str, ModuleType]) -> None:
    new_names = [
        name
        for name, module in modules.items()
        if name not in _as_imported or _as_imported[name].spec is not module.__spec__
    ]
    if new_names:
        # All are imported, as one may add to another's table while it loads.
        digests = fresh_digests(modules)
        for name in new_names:
            _as_imported[name] = _AsImported(modules[name].__spec__, digests.get(name))


def _differing(name: str, module: ModuleType) -> Iterator[SetValue]:
    as_imported = _as_imported[name].digests
    if as_imported is None:
        return
    replaced = set()
    for member in members_of(module):
        digest = digest_of(member.value)
        owner, _, _ = member.name.partition(".")
        if digest != as_imported.get(member.name) and owner not in replaced:
            replaced.add(member.name)
            yield SetValue(name, member.name, member.value, digest)


def _learn_unsteady_names(modules: dict[str, ModuleType], names: set[str]) -> None:
    """Import the modules once more, to find the values that no two imports agree on."""
    unchecked = [name for name in names if _as_imported[name].unsteady is None]
    if not unchecked:
        return
    second_import = fresh_digests(modules)
    for name in unchecked:
        first = _as_imported[name].digests or {}
        second = second_import.get(name, first)
        _as_imported[name].unsteady = {key for key in first if first[key] != second.get(key)}


@contextmanager
def values_set(modules: Collection[str], values: Collection[SetValue]) -> Iterator[None]:
    """Give this process another one's values, for the length of the `with` block.

    Args:
        modules: What that process had imported. These are imported first, as they were there.
        values: The values to set.
    """
    for name in modules:
        import_module(name)
    with ExitStack() as undo:
        for value in values:
            *classes, attribute = value.name.split(".")
            owner: Any = import_module(value.module)
            for name in classes:
                owner = getattr(owner, name)
            if attribute in vars(owner):
                undo.callback(setattr, owner, attribute, vars(owner)[attribute])
            else:
                undo.callback(delattr, owner, attribute)
            setattr(owner, attribute, value.value)
        yield
