"""Writes a new plugin package from the templates beside this file."""

import re
import shutil
import tempfile
from importlib import resources
from pathlib import Path
from string import Template
from typing import NamedTuple

from svne_framework import InputError
from svne_framework.readers import suggest
from svne_framework.testing import names_in_use

VALID_NAME = re.compile(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*")
LONGEST_NAME = 40


class Role(NamedTuple):
    """What a strategy can be.

    Attributes:
        hook: The hook that lists such strategies.
        words: What the manual calls one.
        class_suffix: The end of the class's name, which keeps it apart from imported names.
        flags: The flags that run one, with `{}` for its name.
    """

    hook: str
    words: str
    class_suffix: str
    flags: str


ROLES = {
    "node": Role("svne_node_embedders", "node embedder", "Nodes", "--policy {}+shortest-path"),
    "link": Role("svne_link_embedders", "link embedder", "Links", "--policy first-fit+{}"),
    "path": Role(
        "svne_path_selectors",
        "path selector",
        "Selection",
        "--policy first-fit+first-path --paths {}",
    ),
    "recovery": Role(
        "svne_recovery_policies", "recovery", "Recovery", "--policy first-fit+shortest-path+{}"
    ),
}


def new_plugin(name: str, hook: str = "node") -> tuple[Path, Path, str]:
    """Create the package ./svne-NAME, whole or not at all.

    Args:
        name: The strategy's name.
        hook: Its role: a key of `ROLES`, or the hook's full name.

    Returns:
        The package's folder, the strategy's module, and the flags of `svne run` that use it.

    Raises:
        InputError: If the name is invalid or taken, the role is unknown, or the folder exists or
            cannot be written.
    """
    if not VALID_NAME.fullmatch(name) or len(name) > LONGEST_NAME:
        rule = f"use up to {LONGEST_NAME} lower-case letters, digits and hyphens, a letter first"
        raise InputError(f"{name!r}: {rule}")
    role_name = _role_name(hook)
    role = ROLES[role_name]
    folder = Path(f"svne-{name}")
    if folder.exists():
        raise InputError(f"{folder} is there already")
    if name in names_in_use(role.hook):
        raise InputError(f"the name {name!r} is taken; choose another")

    package = f"svne_{name.replace('-', '_')}"
    camel_case = "".join(word.capitalize() for word in re.split("[-_]", name))
    fields = {
        "name": name,
        "package": package,
        "strategy": camel_case + role.class_suffix,
        "role": role.words,
        "usage": role.flags.format(name),
    }
    files = {
        "pyproject.toml": _filled_in("pyproject.toml.in", fields),
        "README.md": _filled_in("README.md.in", fields),
        f"{package}/__init__.py": _filled_in(f"{role_name}.py.in", fields),
        f"{package}/py.typed": "",
        f"tests/test_{package}.py": _filled_in("test.py.in", fields),
    }
    _write_folder(folder, files)
    return folder, folder / package / "__init__.py", fields["usage"]


def _role_name(hook: str) -> str:
    """Return the key of `ROLES`; `link`, `link-embedder` and `svne_link_embedders` are one role."""
    words = hook.lower().replace("-", "_").removeprefix("svne_").split("_")
    role_name = words[0].removesuffix("s")
    if role_name not in ROLES:
        raise InputError(f"unknown hook {hook!r}{suggest(hook, ROLES)}")
    return role_name


def _filled_in(template: str, fields: dict[str, str]) -> str:
    text = (resources.files(__package__) / "templates" / template).read_text("utf-8")
    return Template(text).substitute(fields)


def _write_folder(folder: Path, files: dict[str, str]) -> None:
    """Write the files into a hidden draft, which takes the folder's name once it is complete."""
    draft = None
    try:
        draft = Path(tempfile.mkdtemp(prefix=f".{folder}.", dir="."))
        for name, text in files.items():
            path = draft / folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
        (draft / folder).rename(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot write it: {error.strerror}") from None
    finally:
        if draft:
            shutil.rmtree(draft, ignore_errors=True)
