"""A digest of a live class, for code that has no file to read: a notebook's, or the prompt's."""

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

from .sources import IMPORTERS, module_names

# What Python keeps in a class for itself, and which says where it stands, not what it does.
BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__"}
BOOKKEEPING |= {"_abc_impl", "__doc__"}


class Fingerprint:
    """Follows a class's code to the functions, classes and values that it uses.

    It draws the line where cloudpickle does: what a worker process would import goes by its name,
    and what it would be sent goes by its content. Their modules join `modules`.
    """

    def __init__(self, root: type) -> None:
        self.modules: set[str] = set()
        self._sent = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        self._seen: dict[int, tuple[object, str]] = {}
        self.is_imported = bool(self._imported_as(root))
        self.digest = self._of(root)

    def _of(self, value: Any) -> str:
        if value is None or type(value) in (bool, int, float, complex, str):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "a cycle"  # held, so that its id stays its own
            text = value if isinstance(value, bytes) else ascii([*self._parts(value)]).encode()
            self._seen[id(value)] = value, hashlib.sha256(text).hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterator[str]:
        yield type(value).__qualname__
        if name := self._imported_as(value):
            yield name
        elif isinstance(value, set | frozenset):
            yield from (self._of(type(value)), *sorted(map(self._of, value)))
        else:
            yield from map(self._of, self._contents(value))

    def _imported_as(self, value: Any) -> str | None:
        if isinstance(value, ModuleType):
            module, path = value.__name__, ""
        elif callable(value) and hasattr(value, "__qualname__"):
            module, path = str(getattr(value, "__module__", None)), str(value.__qualname__)
        else:
            return None
        self.modules.add(module)
        if any(f"{module}.".startswith(f"{sent}.") for sent in self._sent):
            return None
        found: object = sys.modules.get(module)
        if found and not path:
            return module
        for name in path.split("."):
            found = getattr(found, name, None)
        # Else a call made it, with values of its own, or its module has been loaded again since.
        is_builtin = module == "builtins" and isinstance(value, type)
        return f"{module}.{path}" if found is value or is_builtin else None

    def _contents(self, value: Any) -> list[object]:
        if isinstance(value, ModuleType):
            return [item for item in sorted(vars(value).items()) if not item[0].startswith("__")]
        if isinstance(value, type):
            own = sorted(item for item in vars(value).items() if item[0] not in BOOKKEEPING)
            return [type(value), value.__bases__, *own]
        if isinstance(value, FunctionType):
            used = {
                n: value.__globals__[n] for n in _globals(value.__code__) & {*value.__globals__}
            }
            routines = {getattr(v, "__name__", "") for v in used.values() if isroutine(v)}
            if IMPORTERS & {*routines, *value.__code__.co_names}:  # any text may name a module
                self.modules.update(module_names([*value.__code__.co_consts, *used.values()]))
            cells = []
            for cell in value.__closure__ or ():
                with suppress(ValueError):  # not yet filled
                    cells.append(cell.cell_contents)
            defaults = value.__defaults__, value.__kwdefaults__
            return [value.__code__, defaults, cells, vars(value), *sorted(used.items())]
        if isinstance(value, CodeType):
            self.modules.update(_imports(value))
            names = value.co_names, value.co_varnames, value.co_freevars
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
        try:  # an object is what it would be sent to a worker as
            reduce = cloudpickle.Pickler.dispatch_table.get(type(value))
            state = reduce(value) if reduce else value.__reduce_ex__(4)
        except Exception:
            return [type(value)]
        if isinstance(state, str):  # a name to look up
            self.modules.add(str(getattr(value, "__module__", None)))
            return [state, getattr(value, "__wrapped__", None)]
        return [list(part) if isinstance(part, Iterator) else part for part in state]


def _imports(code: CodeType) -> Iterator[str]:
    module = ""
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME":
            yield (module := step.argval)
        elif step.opname == "IMPORT_FROM":
            yield f"{module}.{step.argval}"
    if IMPORTERS & {*code.co_names}:
        yield from module_names(code.co_consts)


def _globals(code: CodeType) -> set[str]:
    steps = dis.get_instructions(code)
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return names.union(*(_globals(c) for c in code.co_consts if isinstance(c, CodeType)))
