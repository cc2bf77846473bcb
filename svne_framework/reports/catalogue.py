"""Lists the installed plugins as plain data, for `svne list-plugins`."""

from dataclasses import asdict
from typing import Any

from ..contract.options import options_of
from ..registry import STRATEGY_HOOKS, Entry, Registry


def catalogue(registry: Registry) -> dict[str, list[dict[str, Any]]]:
    """List what each hook of the `registry` provides, and the `broken` and `disabled` plugins."""
    listing = {}
    for hook, entries in registry.entries.items():
        listing[hook] = [_describe(entry) for entry in entries.values()]
    listing["broken"] = [asdict(fault) for fault in registry.broken]
    listing["disabled"] = [asdict(fault) for fault in registry.disabled]
    return listing


def _describe(entry: Entry) -> dict[str, Any]:
    options = options_of(entry.provided) if entry.hook in STRATEGY_HOOKS else {}
    return {
        "name": entry.name,
        "description": entry.description,
        "citation": getattr(entry.provided, "citation", ""),
        "distribution": entry.distribution,
        "version": entry.version,
        "options": {
            key: {"type": option.type_name, "default": option.default, "help": option.help}
            for key, option in options.items()
        },
    }
