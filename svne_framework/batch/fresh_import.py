"""Learns what the values of some modules are just after their import, from a new process.

Run as a program, it reads the modules' names from its arguments and prints the digests as JSON.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from ..model.limits import ONE_THREAD
from .fingerprint import BOOKKEEPING, ValueFingerprint

Digests = dict[str, str]
"""The digest of each value of a module, by a name such as `SIGN` or `Settings.sign`."""

# It is set in the new process, where a module that runs jobs as it loads must start no further one.
INSIDE_VARIABLE = "SVNE_FRESH_IMPORT"
TOO_DEEP = "too deep"
STDOUT = 1
STDERR = 2


class Member(NamedTuple):
    """A value of a module, or of one of the module's classes."""

    name: str
    value: Any


def members_of(module: ModuleType) -> Iterator[Member]:
    """Yield each value that a script could set, with those of the module's own classes."""
    for name, value in list(vars(module).items()):
        is_submodule = value is sys.modules.get(f"{module.__name__}.{name}", module)
        if not name.isidentifier() or name.startswith("__") or is_submodule:
            continue
        yield Member(name, value)
        if isinstance(value, type) and value.__module__ == module.__name__:
            for attribute, of_class in list(vars(value).items()):
                if not attribute.startswith("__") and attribute not in BOOKKEEPING:
                    yield Member(f"{name}.{attribute}", of_class)


def digest_of(value: Any) -> str:
    """Return a text that tells this value from others. For a number or a text it is its repr."""
    try:
        return ValueFingerprint(value).digest
    except RecursionError:
        return TOO_DEEP


def fresh_digests(modules: Iterable[str]) -> dict[str, Digests]:
    """Import modules in a new process, and return their digests. One that fails is left out."""
    if INSIDE_VARIABLE in os.environ:
        return {}
    environment = ONE_THREAD | os.environ | {INSIDE_VARIABLE: "1"}
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    process = subprocess.run(
        [sys.executable, "-P", "-m", __name__, *modules],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        env=environment,
        check=False,
    )
    digests: dict[str, Digests] = json.loads(process.stdout or "{}")
    return digests


def _print_digests(names: list[str]) -> None:
    with os.fdopen(os.dup(STDOUT), "w") as reply:
        os.dup2(STDERR, STDOUT)  # a module may print as it loads
        modules = {}
        for name in names:
            with suppress(Exception, SystemExit):
                modules[name] = import_module(name)
        digests = {}
        for name, module in modules.items():
            digests[name] = {member.name: digest_of(member.value) for member in members_of(module)}
        reply.write(json.dumps(digests))
    os._exit(0)  # a module may have started a thread that never ends


if __name__ == "__main__":
    _print_digests(sys.argv[1:])
