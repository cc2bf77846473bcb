"""Finds the names of the modules that source text or compiled code imports, without running it."""

import ast
import dis
import threading
from collections.abc import Iterable, Iterator
from functools import lru_cache
from types import CodeType

# The functions that import a module by a name that they are given as text.
IMPORT_FUNCTIONS = frozenset({"import_module", "__import__"})
# Python 3.11 may raise SystemError if two threads parse at once, as those of workers would.
_parsing = threading.Lock()


@lru_cache(maxsize=4096)
def imports_in(source: bytes) -> tuple[str, ...]:
    """List every absolute import, inside functions too, and what `import_module` may be given.

    `from a import b` gives `a.b`, as `b` may be a module.
    """
    try:
        with _parsing:
            nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return ()  # it cannot be imported either

    modules = []
    import_functions = set(IMPORT_FUNCTIONS)
    for node in nodes:
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            for alias in node.names:
                modules.append(f"{node.module}.{alias.name}")
                if alias.asname and alias.name in IMPORT_FUNCTIONS:
                    import_functions.add(alias.asname)
    modules += module_names(_constants_given_to(import_functions, nodes))
    return tuple(modules)


def _constants_given_to(functions: set[str], nodes: list[ast.AST]) -> list[object]:
    """List the constants in calls of these functions, and in the variables that the calls use."""
    parts: list[ast.AST] = []
    for node in nodes:
        if isinstance(node, ast.Call) and _name_of(node.func) in functions:
            parts += ast.walk(node)
    if not parts:
        return []

    variables = {_name_of(part) for part in parts} - {""}
    for node in nodes:
        match node:
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                if _name_of(target) in variables:
                    parts += ast.walk(value)
    return [part.value for part in parts if isinstance(part, ast.Constant)]


def _name_of(node: ast.AST) -> str:
    """Give the name of a variable or an attribute, and an empty text for any other node."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Attribute):
        return node.attr
    return ""


def imports_in_bytecode(code: CodeType) -> Iterator[str]:
    """Yield what a compiled function imports, and what it may give to `import_module`."""
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            module = instruction.argval
            yield module
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}"
    if IMPORT_FUNCTIONS.intersection(code.co_names):
        yield from module_names(code.co_consts)


def module_names(values: Iterable[object]) -> list[str]:
    """Pick the values that could be a module's name, or its beginning up to a dot."""
    texts = [value.rstrip(".") for value in values if isinstance(value, str)]
    return [text for text in texts if all(part.isidentifier() for part in text.split("."))]


def is_within(module: str, package: str) -> bool:
    """Tell whether a module is this package or lies inside it."""
    return module == package or module.startswith(f"{package}.")
