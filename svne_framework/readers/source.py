"""A reader, its input and its result."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from ..files.documents import parse_json, parse_toml
from ..files.text import read_start, read_text
from ..files.workbook import Sheet, column_letters, is_workbook, split_sheet
from ..model import Demand, Request
from ..model.errors import suggest
from .errors import FileError
from .names import loose
from .units import Unit

# Every input is a source. One that is no table or graph loads sooner without their readers, so
# each of those is imported where it is used.
if TYPE_CHECKING:
    from .headers import Chosen
    from .sheet_layout import Layout
    from .topology import Topology

HEAD_CHARACTERS = 20_000
# The flags that name a kind of table by another word.
FLAGS = {"sites": "nodes", "log": "failures"}


@dataclass
class ColumnChoices:
    """The headers that `--column` names by role, and which of them a table had.

    Attributes:
        skips_capacities: Whether the links' capacities are left unread, as in a lower layer.
    """

    chosen: "Chosen" = field(default_factory=dict)
    used: set[tuple[str, str]] = field(default_factory=set)
    skips_capacities: bool = False

    def dismisses(self, name: str) -> bool:
        """Tell whether `--column ignore=` has this name, and if so mark that choice as used."""
        matching = [typed for typed in self.chosen.get("ignore", ()) if loose(typed) == loose(name)]
        self.used.update(("ignore", typed) for typed in matching)
        return bool(matching)


class Source:
    """A file, a folder, a bare name, or a sheet, which is named as `book.xlsx#Sheet name`.

    Its text is decoded the same way for every format.

    Attributes:
        path: The file or folder.
        name: What errors call it.
        sheet: The sheet's name, if this is a sheet of a workbook.
        companion: The file of `--substrate`: a folder's substrate, or a link table's node table.
        notes: Lines for the user, about anything guessed or left out.
        columns: The user's choices of columns.
        purpose: The kind of table that the user gave this file for, if that is known.
        workbooks: The workbooks that this input has opened, for the account of their sheets.
        is_taken: Whether this is a sheet that was chosen to be read.
    """

    def __init__(self, path: str | os.PathLike[str], companion: "Source | None" = None) -> None:
        self._file_name, self.sheet = split_sheet(path)
        self.path = Path(self._file_name)
        self.name = self._file_name
        if self.sheet is not None:
            self.name += f", sheet {self.sheet!r}"
        self.companion = companion
        self.notes: list[str] = []
        self.columns = ColumnChoices()
        self.purpose: str | None = None
        self.workbooks: list[Source] = []
        self.is_taken = False
        self._content: Sheet | None = None
        self._named_sheets: dict[str, Source] = {}
        self._kinds_sought: set[str] = set()

    @property
    def label(self) -> str:
        """A short name, for notes."""
        return self.path.name if self.sheet is None else f"sheet {self.sheet!r}"

    @cached_property
    def sheets(self) -> "list[Source]":
        """A workbook's sheets, except empty and dismissed ones; none if this is no workbook."""
        if self.sheet is not None or not is_workbook(self.path):
            return []
        from ..files.workbook_reader import read_sheets

        contents = read_sheets(self.path)
        if not contents:
            raise self.error(None, "the workbook is empty")
        sheets = []
        for content in contents:
            if not self.columns.dismisses(content.name):
                sheet = self.part(self.path)
                sheet.name = f"{self.name}, sheet {content.name!r}"
                sheet.sheet = content.name
                sheet._content = content
                sheets.append(sheet)
        if not sheets:
            raise self.error(None, "--column ignore= dismisses every sheet")
        self.workbooks.append(self)
        return sheets

    @property
    def visible_sheets(self) -> "list[Source]":
        """The sheets that the workbook does not hide."""
        return [sheet for sheet in self.sheets if not sheet.is_hidden]

    @property
    def is_hidden(self) -> bool:
        """Whether this is a sheet that its workbook hides."""
        return self._content is not None and self._content.is_hidden

    @cached_property
    def kind(self) -> str | None:
        """The kind of table that this sheet holds, by its name and its content."""
        from .sheet_choice import kind_of

        return kind_of(self)

    def sheet_of(self, kind: str) -> "Source | None":
        """Take the one sheet that holds a kind of table.

        Args:
            kind: `links`, `sites`, `requests`, `traffic`, `groups`, `log`, `rates` or `candidates`.

        Returns:
            The sheet, or None if there is none or this is no workbook.

        Raises:
            InputError: If several fit, and none has exactly the name of the kind.
        """
        found = self.sheets_of(kind)
        found = [sheet for sheet in found if (sheet.sheet or "").strip().lower() == kind] or found
        if len(found) > 1:
            listed = " and ".join(repr(sheet.sheet) for sheet in found)
            example = f'"{self._file_name}#{found[0].sheet}"'
            cause = f"the sheets {listed} may each hold the {kind}; say which, as in {example}"
            if self.purpose not in (None, kind):
                cause += f" after --{FLAGS.get(kind, kind)}"
            raise self.error(None, cause)
        return found[0].take() if found else None

    def sheets_of(self, kind: str) -> "list[Source]":
        """Return the sheets that may hold a kind of table, without taking them.

        A hidden sheet counts only where no visible one does.
        """
        from .sheet_choice import sheets_of_kind

        if kind in self._named_sheets:
            return [self._named_sheets[kind]]
        self._kinds_sought.add(kind)
        found = sheets_of_kind(self, kind)
        return [sheet for sheet in found if sheet not in self._named_sheets.values()]

    def answers_for(self, kind: str) -> bool:
        """Tell whether this workbook was searched for a kind of table, with no sheet named."""
        return kind in self._kinds_sought

    def take(self) -> "Source":
        """Mark this sheet as one that is read, add the notes on its layout, and return it."""
        if not self.is_taken:
            self.is_taken = True
            self.notes.extend(note for note in self._layout.notes if note not in self.notes)
        return self

    def workbook(self, kind: str) -> "Source":
        """Return the workbook of this sheet, in which this sheet is the table of that `kind`.

        Raises:
            InputError: If the file is no workbook, or has no such sheet.
        """
        book = self.part(self._file_name)
        book.companion = self.companion
        book.purpose = kind
        if not book.sheets:
            raise book.error(None, f"it is no workbook, so it has no sheet {self.sheet!r}")
        names = [sheet.sheet or "" for sheet in book.sheets]
        wanted = self.sheet or ""
        alike = [name for name in names if loose(name) == loose(wanted)]
        if wanted not in names and len(alike) != 1:
            cause = f"it has no sheet {wanted!r} with any value{suggest(wanted, names)}"
            raise book.error(None, cause)
        position = names.index(wanted if wanted in names else alike[0])
        book._named_sheets[kind] = book.sheets[position]
        return book

    @cached_property
    def _layout(self) -> "Layout":
        from .sheet_layout import Layout

        if self._content is None:
            # The user named this sheet, so it is read whatever it holds.
            kind = self.purpose or "links"
            (sheet,) = self.workbook(kind).sheets_of(kind)
            return sheet.take()._layout
        return Layout(self._content, self.columns.chosen, self.label)

    @cached_property
    def text(self) -> str:
        """The file's content, with `\\n` for newlines. That of a sheet is CSV."""
        if self.sheet is not None:
            return self._layout.text
        if is_workbook(self.path):
            raise self.error(None, "it is a workbook or an archive, and no text")
        return read_text(self.path, self.notes)

    @cached_property
    def head(self) -> str:
        """The start of the text, by which to tell the format; empty if this is no text file."""
        is_file = os.path.exists(self.path) and not self.path.is_dir()
        if not is_file or (self.sheet is None and is_workbook(self.path)):
            return ""
        return self.start[:HEAD_CHARACTERS].lstrip()

    @property
    def start(self) -> str:
        """All of a small text, and the first megabyte of a large one."""
        if self.sheet is not None:
            return self.text
        return read_start(self.path) or self.text

    def json(self) -> Any:
        """Return the text parsed as JSON, or raise InputError."""
        return parse_json(self.text, self.name)

    def toml(self) -> dict[str, Any]:
        """Return the text parsed as TOML, or raise InputError."""
        return parse_toml(self.text, self.name)

    def part(self, path: str | os.PathLike[str]) -> "Source":
        """Return another file of the same input, which shares its notes and choices."""
        part = Source(path)
        part.notes = self.notes
        part.columns = self.columns
        part.workbooks = self.workbooks
        return part

    def cell_name(self, line: int, column: int) -> str:
        """Return a spreadsheet's name for a cell, such as `C7`.

        Args:
            line: Its row, from 1.
            column: Its position in the row, from 0.
        """
        return f"{column_letters(column)}{line}"

    def error(self, line: int | None, cause: str) -> FileError:
        """Return the error to raise about a line of this file, or about all of it."""
        return FileError(self.name, line, cause)


@dataclass(frozen=True)
class Dataset:
    """What a reader found. The scenario supplies whatever is missing."""

    topology: "Topology"
    requests: tuple[Request, ...] | None = None
    traffic: tuple[Demand, ...] | None = None
    """The file's demands, each in its direction. A file may have these and no links."""
    traffic_by_position: bool = False
    """Whether the demands name sites by their position in the network file, from "0"."""
    traffic_unit: Unit | None = None
    """The demands' unit in the file. If there is one, their amounts are in Mbit/s."""
    traffic_is_directed: bool = False
    """Whether the format says that a demand goes one way, even if no pair is listed both ways."""
    lower: "Topology | None" = None
    """The layer below, in a file with two. The `route` of each link of `topology` runs in it."""


class Reader(ABC):
    """Reads one file format. The docstring's first line is its description."""

    name: ClassVar[str]

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Tell whether the content of a `source` looks like this format. Keep it quick."""

    @abstractmethod
    def read(self, source: Source) -> Dataset:
        """Read a `source` that is in this format.

        Raises:
            InputError: If its content is wrong. `source.error(line, cause)` makes the error.
        """
