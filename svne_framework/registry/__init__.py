"""Finds plugins, and looks up what they provide."""

from .hooks import (
    COMMANDS,
    KNOWN,
    LINK,
    NODE,
    PAINTERS,
    PATHS,
    READERS,
    RECOVERY,
    ROLES,
    STRATEGY_HOOKS,
    install_hint,
)
from .table import HOST, Entry, Plugin, Registry

__all__ = [
    "COMMANDS",
    "HOST",
    "KNOWN",
    "LINK",
    "NODE",
    "PAINTERS",
    "PATHS",
    "READERS",
    "RECOVERY",
    "ROLES",
    "STRATEGY_HOOKS",
    "Entry",
    "Plugin",
    "Registry",
    "install_hint",
]
