"""A digest of a live class, for code that has no file to read: a notebook's, or the prompt's."""

import dis
import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

# What Python keeps in a class for itself, and which says where it stands, not what it does.
BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__"}
BOOKKEEPING |= {"_abc_impl", "__doc__"}


class Fingerprint:
    """Follows a class's code to the functions, classes and values that it uses.

    What another module defines goes by its name, and that module joins `modules`.
    """

    def __init__(self, root: type) -> None:
        self.modules: set[str] = set()
        self._home = {root.__module__, "__main__"}
        self._seen: dict[int, tuple[object, str]] = {}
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
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            yield value.__name__
        elif isinstance(value, type | FunctionType) and self._is_importable(value):
            self.modules.add(value.__module__)
            yield f"{value.__module__}.{value.__qualname__}"
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self._of, value))
        else:
            yield from map(self._of, self._contents(value))

    def _is_importable(self, value: Any) -> bool:
        module = value.__module__
        if module in self._home or module not in sys.modules:
            return False
        return "<" not in value.__qualname__  # else it was made by a call, with values of its own

    def _contents(self, value: Any) -> list[object]:
        if isinstance(value, type):
            own = sorted(item for item in vars(value).items() if item[0] not in BOOKKEEPING)
            return [value.__bases__, *own]
        if isinstance(value, FunctionType):
            used = {
                n: value.__globals__[n] for n in _globals(value.__code__) & {*value.__globals__}
            }
            cells = []
            for cell in value.__closure__ or ():
                with suppress(ValueError):  # not yet filled
                    cells.append(cell.cell_contents)
            defaults = value.__defaults__, value.__kwdefaults__
            return [value.__code__, defaults, cells, vars(value), *sorted(used.items())]
        if isinstance(value, CodeType):
            steps = dis.get_instructions(value)
            self.modules.update(step.argval for step in steps if step.opname == "IMPORT_NAME")
            names = value.co_names, value.co_varnames, value.co_freevars
            return [value.co_code, value.co_exceptiontable, value.co_consts, names]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, cached_property):
            return [value.func]
        if type(value) in (list, tuple):
            return list(value)
        if isinstance(value, Mapping):
            return list(value.items())
        if callable(value) or isinstance(value, classmethod):
            with suppress(AttributeError):
                return [value.__wrapped__]
        try:  # an object is what it would be sent to a worker as
            state = value.__reduce_ex__(4)
        except Exception:
            return [type(value)]
        return [list(part) if isinstance(part, Iterator) else part for part in state]


def _globals(code: CodeType) -> set[str]:
    steps = dis.get_instructions(code)
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return names.union(*(_globals(c) for c in code.co_consts if isinstance(c, CodeType)))
