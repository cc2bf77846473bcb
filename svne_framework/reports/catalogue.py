"""What is installed, as plain data."""

from dataclasses import asdict
from typing import Any

from ..contract.options import options_of
from ..registry import STRATEGY_HOOKS, Entry, Registry


def catalogue(registry: Registry) -> dict[str, list[dict[str, Any]]]:
    """Every hook's entries by name, then the `broken` and the `disabled` plugins."""
    listing = {
        hook: [_describe(entry) for entry in entries.values()]
        for hook, entries in registry.entries.items()
    }
    faults = {"broken": registry.broken, "disabled": registry.disabled}
    return listing | {kind: [asdict(fault) for fault in found] for kind, found in faults.items()}


def _describe(entry: Entry) -> dict[str, Any]:
    options = options_of(entry.provided) if entry.hook in STRATEGY_HOOKS else {}
    return {
        "name": entry.name,
        "description": entry.description,
        "citation": getattr(entry.provided, "citation", ""),
        "distribution": entry.distribution,
        "version": entry.version,
        "options": {
            key: {"type": spec.type_name, "default": spec.default, "help": spec.help}
            for key, spec in options.items()
        },
    }
