"""A reader, its input and its result."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from ..files.documents import parse_json, parse_toml
from ..files.text import read_text
from ..model import Demand, Request
from ..model.errors import InputError
from .topology import Topology
from .units import Unit


class Source:
    """A file, a folder or a bare name. Its text is decoded the same way for every format."""

    def __init__(self, path: str | os.PathLike[str], companion: "Source | None" = None) -> None:
        self.path = Path(path)
        self.name = os.fspath(path)
        self.companion = companion
        """The file of `--substrate`: a folder's substrate, or a link table's node table."""
        self.notes: list[str] = []
        """Lines for the user, about anything guessed or left out."""

    @cached_property
    def text(self) -> str:
        """The file's content, with `\\n` for newlines."""
        return read_text(self.path, self.notes)

    @cached_property
    def head(self) -> str:
        """The start of the text, by which to tell the format; empty if this is no file."""
        is_file = os.path.exists(self.path) and not self.path.is_dir()
        return self.text[:20_000].lstrip() if is_file else ""

    def json(self) -> Any:
        """The text parsed as JSON."""
        return parse_json(self.text, self.name)

    def toml(self) -> dict[str, Any]:
        """The text parsed as TOML."""
        return parse_toml(self.text, self.name)

    def part(self, path: Path) -> "Source":
        """Another file of the same input, which shares its notes."""
        part = Source(path)
        part.notes = self.notes
        return part

    def error(self, line: int | None, cause: str) -> InputError:
        """The error to raise about a line of this file, or about all of it."""
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {cause}")


@dataclass(frozen=True)
class Dataset:
    """What a reader found. The scenario supplies whatever is missing."""

    topology: Topology
    requests: tuple[Request, ...] | None = None
    traffic: tuple[Demand, ...] | None = None
    """The file's demands, each in its direction. A file may have these and no links."""
    traffic_by_position: bool = False
    """Whether the demands name sites by their position in the network file, from "0"."""
    traffic_unit: Unit | None = None
    """The demands' unit in the file. If there is one, their amounts are in Mbit/s."""


class Reader(ABC):
    """Reads one file format. The docstring's first line is its description."""

    name: ClassVar[str]

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Whether the content looks like this format. Keep it quick."""

    @abstractmethod
    def read(self, source: Source) -> Dataset:
        """Read it, or raise `source.error(line, cause)`."""
