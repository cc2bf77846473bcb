"""The registry's records: what a plugin provides, what is broken, and what could be installed."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .hooks import COMMANDS

Plugin = str | os.PathLike[str] | type
"""A Python file, or a strategy or reader class."""


@dataclass(frozen=True)
class Entry:
    """One strategy, reader, painter or command, and where it came from."""

    hook: str
    name: str
    provided: Any
    """The class, or the click command."""
    distribution: str
    version: str

    @property
    def description(self) -> str:
        """The first line of the class's docstring, or of the command's help."""
        text = self.provided.help if self.hook == COMMANDS else self.provided.__doc__
        return (text or "").strip().partition("\n")[0]


@dataclass(frozen=True)
class Fault:
    """A plugin that is broken or switched off."""

    plugin: str
    distribution: str
    cause: str


class Directory(NamedTuple):
    """What is known of the standard plugins, whether they are installed or not."""

    homes: Mapping[str, Mapping[str, str]]
    """By hook and name, the distribution that provides it."""
    install_hint: Callable[[str], str]
    """Says how to install a distribution."""
    example: str
    """A policy's name, with which a message shows the form."""
