"""The errors of reading that a caller may need to tell apart, without parsing their wording."""

from typing import Any

from ..model.errors import InputError


class FileError(InputError):
    """A file, or one line of it, is wrong.

    Attributes:
        file: What errors call the file.
        line: The line, or None if the fault is the whole file's.
        cause: What is wrong.
    """

    def __init__(self, file: str, line: int | None, cause: str) -> None:
        place = file if line is None else f"{file}, line {line}"
        super().__init__(f"{place}: {cause}")
        self.file = file
        self.line = line
        self.cause = cause

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.file, self.line, self.cause)

    @property
    def within_file(self) -> str:
        """The line and the cause, for a message that has named the file already."""
        return self.cause if self.line is None else f"line {self.line}: {self.cause}"


class NoHeaderError(FileError):
    """No row of a table names the columns that are needed."""


class UnusedChoiceError(InputError):
    """A choice of `--column ROLE=NAME` fits nothing in the files that were read.

    Attributes:
        role: The role, such as `bandwidth` or `ignore`.
        name: The name that the user typed.
    """

    def __init__(self, role: str, name: str) -> None:
        if role == "ignore":
            cause = f"no file has a column, an attribute or a sheet {name!r}"
        else:
            cause = f"no file that takes a {role!r} has a column {name!r}"
        super().__init__(f"--column {role}={name}: {cause}")
        self.role = role
        self.name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.role, self.name)
