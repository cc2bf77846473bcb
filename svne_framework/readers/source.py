"""A reader, its input and its result."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from ..files.documents import parse_json, parse_toml
from ..files.text import read_start, read_text
from ..files.workbook import is_workbook, read_sheets
from ..model import Demand, Request
from ..model.errors import InputError
from .columns import kind_by_header, kind_by_name
from .headers import Chosen, square_header
from .topology import Topology
from .units import Unit


@dataclass
class ColumnChoices:
    """The headers that `--column` names by role, and which of them a table had."""

    chosen: Chosen = field(default_factory=dict)
    used: set[tuple[str, str]] = field(default_factory=set)


class Source:
    """A file, a folder or a bare name. Its text is decoded the same way for every format."""

    def __init__(self, path: str | os.PathLike[str], companion: "Source | None" = None) -> None:
        self.path = Path(path)
        self.name = os.fspath(path)
        self.companion = companion
        """The file of `--substrate`: a folder's substrate, or a link table's node table."""
        self.notes: list[str] = []
        """Lines for the user, about anything guessed or left out."""
        self.columns = ColumnChoices()
        self.sheet: str | None = None
        """Its name, if this is a sheet of a workbook."""
        self._is_hidden = False

    @property
    def label(self) -> str:
        """A short name, for notes."""
        return self.path.name if self.sheet is None else f"sheet {self.sheet!r}"

    @cached_property
    def sheets(self) -> "list[Source]":
        """A workbook's sheets, each with the text of a CSV; none if this is no workbook."""
        if self.sheet is not None or not is_workbook(self.path):
            return []
        sheets = []
        for name, text, is_hidden in read_sheets(self.path):
            sheet = self.part(self.path)
            sheet.name, sheet.sheet, sheet.text = f"{self.name}, sheet {name!r}", name, text
            sheet._is_hidden = is_hidden
            sheets.append(sheet)
        if not sheets:
            raise self.error(None, "the workbook is empty")
        return sheets

    def sheet_of(self, kind: str) -> "Source | None":
        """The sheet of links, sites, requests, traffic, groups, log or rates: by name or header."""
        found = self.sheets_of(kind)
        found = [sheet for sheet in found if (sheet.sheet or "").lower() == kind] or found
        if found[1:]:
            listed = " and ".join(repr(sheet.sheet) for sheet in found)
            raise self.error(
                None, f"the sheets {listed} may each hold the {kind}; name one {kind!r}"
            )
        return found[0] if found else None

    def sheets_of(self, kind: str) -> "list[Source]":
        """Return the sheets that are named as this kind of table, or else those that look so.

        A hidden sheet counts only where no visible one does.
        """
        for sheets in (self.visible_sheets, self.sheets):
            names = [(sheet, kind_by_name(sheet.sheet or "")) for sheet in sheets]
            found = [sheet for sheet, named in names if named == kind] or [
                sheet for sheet, named in names if not named and sheet._kind_by_content == kind
            ]
            if found:
                return found
        return []

    @property
    def visible_sheets(self) -> "list[Source]":
        """The sheets that the workbook does not hide."""
        return [sheet for sheet in self.sheets if not sheet._is_hidden]

    @cached_property
    def _kind_by_content(self) -> str | None:
        kind = kind_by_header(self.text, self.columns.chosen)
        return kind or ("traffic" if square_header(self.text) else None)

    @cached_property
    def text(self) -> str:
        """The file's content, with `\\n` for newlines."""
        if is_workbook(self.path):
            raise self.error(None, "it is a workbook or an archive, and no text")
        return read_text(self.path, self.notes)

    @cached_property
    def head(self) -> str:
        """The start of the text, by which to tell the format; empty if this is no text file."""
        is_file = os.path.exists(self.path) and not self.path.is_dir()
        if not is_file or (self.sheet is None and is_workbook(self.path)):
            return ""
        return self.start[:20_000].lstrip()

    @property
    def start(self) -> str:
        """All of a small text, and the first megabyte of a large one."""
        return self.text if self.sheet is not None else read_start(self.path) or self.text

    def json(self) -> Any:
        """The text parsed as JSON."""
        return parse_json(self.text, self.name)

    def toml(self) -> dict[str, Any]:
        """The text parsed as TOML."""
        return parse_toml(self.text, self.name)

    def part(self, path: Path) -> "Source":
        """Another file of the same input, which shares its notes."""
        part = Source(path)
        part.notes, part.columns = self.notes, self.columns
        return part

    def cell_name(self, line: int, column: int) -> str:
        """Return a spreadsheet's name for a cell, such as `C7`.

        Args:
            line: Its row, from 1.
            column: Its position in the row, from 0.
        """
        letters = ""
        number = column + 1
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{line}"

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
    traffic_is_directed: bool = False
    """Whether the format says that a demand goes one way, even if no pair is listed both ways."""


class Reader(ABC):
    """Reads one file format. The docstring's first line is its description."""

    name: ClassVar[str]

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Whether the content looks like this format. Keep it quick."""

    @abstractmethod
    def read(self, source: Source) -> Dataset:
        """Read it, or raise `source.error(line, cause)`."""
