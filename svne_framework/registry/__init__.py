"""Finds plugins, and looks up what they provide."""

from .entries import Directory, Entry, Plugin, Registry
from .hooks import (
    COMMANDS,
    HOST,
    LINK,
    NODE,
    PAINTERS,
    PATHS,
    READERS,
    RECOVERY,
    ROLES,
    STRATEGY_HOOKS,
)

__all__ = [
    "COMMANDS",
    "HOST",
    "LINK",
    "NODE",
    "PAINTERS",
    "PATHS",
    "READERS",
    "RECOVERY",
    "ROLES",
    "STRATEGY_HOOKS",
    "Directory",
    "Entry",
    "Plugin",
    "Registry",
]
