"""Reads a text of whitespace-separated rows, and knows at which line it is."""

from collections.abc import Iterator
from itertools import islice

from svne_framework import InputError
from svne_framework.readers import Source, within_limit

from .fields import LARGEST, number


class Lines:
    """The rows of a file that are neither empty nor `#` comments."""

    def __init__(self, source: Source) -> None:
        self.source = source
        # BRITE writes a NUL byte into its header.
        numbered = enumerate(source.text.replace("\0", " ").split("\n"), start=1)
        rows = [
            (n, words) for n, line in numbered if (words := line.split()) and words[0][0] != "#"
        ]
        self._rows = rows[::-1]
        self.line = 1
        """The line of the row taken last."""

    def __bool__(self) -> bool:
        return bool(self._rows)

    @property
    def place(self) -> str:
        """The current line, as `Topology` takes it."""
        return f"line {self.line}"

    def peek(self) -> list[str]:
        """The next row without taking it; empty at the end."""
        return self._rows[-1][1] if self._rows else []

    def take(self, what: str, least: int = 1, most: int | None = None) -> list[str]:
        """The next row, which must have from `least` to `most` columns."""
        if not self._rows:
            raise self.error(f"the file ends where {what} should follow")
        self.line, words = self._rows.pop()
        if len(words) < least or len(words) > (most or len(words)):
            columns = f"{least}" if least == most else f"at least {least}"
            raise self.error(f"expected {what} with {columns} columns, found {len(words)}")
        return words

    def table(self, count: int, columns: int) -> Iterator[list[str]]:
        """Take the next `count` rows one by one, each of which must have so many `columns`."""
        rows = self._rows
        for row in range(count):
            if rows and len(rows[-1][1]) == columns:
                self.line, words = rows.pop()
                yield words
            else:
                yield self.take(f"row {row + 1} of {count}", columns, columns)

    def finish(self, promise: str) -> None:
        """Refuse rows beyond those that the header promised."""
        if self._rows:
            self.take("")
            raise self.error(f"more rows than the header's {promise}")

    def number(self, word: str, what: str, lowest: float = 0.0) -> float:
        """A finite number of the current row."""
        return number(self.source, self.line, word, what, lowest)

    def location(self, x: str, y: str) -> tuple[float, float]:
        """Two coordinates of the current row."""
        return self.number(x, "x", -LARGEST), self.number(y, "y", -LARGEST)

    def count(self, word: str, what: str, limit: str | None = None) -> int:
        """A whole number of the current row, within one of the host's limits."""
        value = self.number(word, what)
        if not value.is_integer():
            raise self.error(f"{what} is not a whole number: {word[:40]!r}")
        if limit:
            within_limit(value, limit, f"{self.source.name}, {self.place}")
        return int(value)

    def error(self, cause: str) -> InputError:
        """The error to raise about the current line."""
        return self.source.error(self.line, cause)


def first_rows(source: Source, count: int) -> list[list[str]]:
    """The first rows of a file, for telling its format."""
    rows = (line.split() for line in source.head.split("\n", 200)[:200])
    return list(islice((row for row in rows if row and row[0][0] != "#"), count))
