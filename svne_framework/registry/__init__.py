"""Finds plugins, and looks up what they provide."""

from .entries import Directory, Entry, Plugin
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
from .lookup import Registry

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
