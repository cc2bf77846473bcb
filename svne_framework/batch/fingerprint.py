"""A digest of a live class, for code that has no file to read, such as a notebook's."""

import dis
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from inspect import isroutine
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import cloudpickle

from .imports import IMPORT_FUNCTIONS, imports_in_bytecode, is_within, module_names

# What Python keeps in a class for itself, and which says where it stands, not what it does.
BOOKKEEPING = {
    "__dict__",
    "__doc__",
    "__firstlineno__",
    "__module__",
    "__slotnames__",
    "__weakref__",
    "_abc_impl",
}


def modules_sent_by_value() -> set[str]:
    """Return the names of the modules whose code a worker is sent, and does not import."""
    return {"__main__", *cloudpickle.list_registry_pickle_by_value()}


class Fingerprint:
    """A digest of a class and of the functions, classes and values that its code uses.

    It draws the line where cloudpickle does. What a worker process would import counts by its
    name, and what it would be sent counts by its content.

    Args:
        root: The class of a strategy.

    Attributes:
        digest: The digest, as hexadecimal text.
        is_imported: Whether a worker process would import the class itself.
        modules: The names of the modules that the class was found to use.
    """

    def __init__(self, root: object) -> None:
        self.modules: set[str] = set()
        self._sent_by_value = self._modules_sent_by_value()
        # By id, each object with its digest. It is held, or another could take over its id.
        self._seen: dict[int, tuple[object, str]] = {}
        self.is_imported = bool(self._import_name(root))
        self.digest = self._digest_of(root)

    def _modules_sent_by_value(self) -> set[str]:
        return modules_sent_by_value()

    def _digest_of(self, value: Any) -> str:
        if value is None or type(value) in (bool, int, float, complex, str):
            return repr(value)
        if id(value) in self._seen:
            _, digest = self._seen[id(value)]
            return digest
        # A value that contains itself finds this text in place of its digest.
        self._seen[id(value)] = (value, "a cycle")
        text = value if isinstance(value, bytes) else ascii(self._description(value)).encode()
        digest = hashlib.sha256(text).hexdigest()
        self._seen[id(value)] = (value, digest)
        return digest

    def _description(self, value: Any) -> list[str]:
        """Describe a value by its type, and by its importable name or its contents' digests."""
        kind = type(value).__qualname__
        name = self._import_name(value)
        if name:
            return [kind, name]
        if isinstance(value, set | frozenset):
            # Sorted, as a set's order depends on the hash seed.
            return [kind, self._digest_of(type(value)), *sorted(map(self._digest_of, value))]
        return [kind, *map(self._digest_of, self._contents(value))]

    def _import_name(self, value: Any) -> str | None:
        """Give the name by which a worker would import a value, if any, and note its module."""
        if isinstance(value, ModuleType):
            module = value.__name__
            qualified_name = ""
        elif callable(value) and hasattr(value, "__qualname__"):
            module = str(getattr(value, "__module__", None))
            qualified_name = str(value.__qualname__)
        else:
            return None
        self.modules.add(module)
        if any(is_within(module, package) for package in self._sent_by_value):
            return None

        imported: object = sys.modules.get(module)
        if imported and not qualified_name:
            return module
        for attribute in qualified_name.split("."):
            imported = getattr(imported, attribute, None)
        is_builtin_type = module == "builtins" and isinstance(value, type)
        if imported is value or is_builtin_type:
            return f"{module}.{qualified_name}"
        # A call made it, with values of its own, or its module has been loaded again since.
        return None

    def _contents(self, value: Any) -> list[object]:
        """List the values that a value is made of."""
        if isinstance(value, ModuleType):
            members = sorted(vars(value).items())
            return [(name, member) for name, member in members if not name.startswith("__")]
        if isinstance(value, type):
            members = [item for item in vars(value).items() if item[0] not in BOOKKEEPING]
            return [type(value), value.__bases__, *sorted(members)]
        if isinstance(value, FunctionType):
            return self._function_contents(value)
        if isinstance(value, CodeType):
            self.modules.update(imports_in_bytecode(value))
            names = (value.co_names, value.co_varnames, value.co_freevars)
            return [value.co_code, value.co_exceptiontable, value.co_consts, names]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, cached_property):
            return [value.func]
        if type(value) in (list, tuple):
            return list(value)
        if type(value) in (dict, MappingProxyType):
            return list(value.items())
        if isinstance(value, classmethod | staticmethod):
            return [value.__func__]
        return self._pickled_contents(value)

    def _function_contents(self, function: FunctionType) -> list[object]:
        code = function.__code__
        used_globals = self._globals_used(function)

        called_names = set(code.co_names)
        for value in used_globals.values():
            if isroutine(value):  # it may have been imported under another name
                called_names.add(getattr(value, "__name__", ""))
        if called_names & IMPORT_FUNCTIONS:
            # It imports by name, so any text within its reach may name a module.
            self.modules.update(module_names([*code.co_consts, *used_globals.values()]))

        closure = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # the cell is not yet filled
                closure.append(cell.cell_contents)
        defaults = (function.__defaults__, function.__kwdefaults__)
        return [code, defaults, closure, vars(function), *used_globals.items()]

    def _globals_used(self, function: FunctionType) -> dict[str, Any]:
        names = sorted(_global_names(function.__code__).intersection(function.__globals__))
        return {name: function.__globals__[name] for name in names}

    def _pickled_contents(self, value: Any) -> list[object]:
        """List what any other object would be sent to a worker as."""
        try:
            reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
            reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            return [type(value)]
        if isinstance(reduced, str):  # pickle would look the object up by this name
            self.modules.add(str(getattr(value, "__module__", None)))
            return [reduced, getattr(value, "__wrapped__", None)]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]


class ValueFingerprint(Fingerprint):
    """A digest of one value of a module, which is the same in a process that only imports it."""

    def _modules_sent_by_value(self) -> set[str]:
        return {"__main__"}

    def _globals_used(self, function: FunctionType) -> dict[str, Any]:
        # The other values of an imported module have digests of their own.
        is_from_script = function.__globals__.get("__name__") == "__main__"
        return super()._globals_used(function) if is_from_script else {}


def _global_names(code: CodeType) -> set[str]:
    """Collect the global names that code reads, in the functions and classes inside it too."""
    names = set()
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            names.add(instruction.argval)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _global_names(constant)
    return names
