"""Writes a new plugin package from the templates beside this file."""

import re
import shutil
import tempfile
from importlib import resources
from pathlib import Path
from string import Template

from svne_framework import InputError
from svne_framework.readers import suggest
from svne_framework.testing import names_in_use

# For each role: its hook, its name in words, and the flags that run a strategy in it.
ROLE_USAGE = {
    "node": ("svne_node_embedders", "node embedder", "--policy {}+shortest-path"),
    "link": ("svne_link_embedders", "link embedder", "--policy first-fit+{}"),
    "path": ("svne_path_selectors", "path selector", "--policy first-fit+first-path --paths {}"),
    "recovery": ("svne_recovery_policies", "recovery", "--policy first-fit+shortest-path+{}"),
}


def new_plugin(name: str, hook: str = "node") -> tuple[Path, Path, str]:
    """Create ./svne-NAME, whole or not at all. Returns it, its module, and the flags to run it."""
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or len(name) > 40:
        raise InputError(
            f"{name!r}: use up to 40 lower-case letters, digits and hyphens, a letter first"
        )
    role = _role(hook)
    hook, words, usage = ROLE_USAGE[role]
    folder = Path(f"svne-{name}")
    if folder.exists():
        raise InputError(f"{folder} is there already")
    if name in names_in_use(hook):
        raise InputError(f"the name {name!r} is taken; choose another")
    package = f"svne_{name.replace('-', '_')}"
    # The suffix keeps the class apart from the names that the template imports.
    suffix = {"node": "Nodes", "link": "Links", "path": "Selection", "recovery": "Recovery"}[role]
    fields = {
        "name": name,
        "package": package,
        "strategy": "".join(map(str.capitalize, re.split("[-_]", name))) + suffix,
        "role": words,
        "usage": usage.format(name),
    }
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"{package}/__init__.py": f"{role}.py",
        f"tests/test_{package}.py": "test.py",
    }
    draft = None
    try:
        draft = Path(tempfile.mkdtemp(prefix=f".{folder}.", dir="."))
        for target, template in files.items():
            text = (resources.files(__package__) / "templates" / f"{template}.in").read_text(
                "utf-8"
            )
            (draft / folder / target).parent.mkdir(parents=True, exist_ok=True)
            (draft / folder / target).write_text(Template(text).substitute(fields), "utf-8")
        (draft / folder / package / "py.typed").touch()
        (draft / folder).rename(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot write it: {error.strerror}") from None
    finally:
        if draft:
            shutil.rmtree(draft, ignore_errors=True)
    return folder, folder / package / "__init__.py", fields["usage"]


def _role(hook: str) -> str:
    """`link`, `link-embedder` and `svne_link_embedders` are one role."""
    word = hook.lower().replace("-", "_").removeprefix("svne_").split("_")[0].removesuffix("s")
    if word not in ROLE_USAGE:
        raise InputError(f"unknown hook {hook!r}{suggest(hook, ROLE_USAGE)}")
    return word
