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
        text = source.text.replace("\0", " ")
        self._rows: list[tuple[int, list[str]]] = []
        for line, content in enumerate(text.split("\n"), start=1):
            words = content.split()
            if _is_row(words):
                self._rows.append((line, words))
        self._rows.reverse()  # the next row is then the cheapest to take
        self.line = 1
        """The line of the row taken last."""

    def __bool__(self) -> bool:
        return bool(self._rows)

    @property
    def place(self) -> str:
        """The current line, as `Topology` takes it."""
        return f"line {self.line}"

    def peek(self) -> list[str]:
        """Return the next row without taking it, or an empty list at the end."""
        return self._rows[-1][1] if self._rows else []

    def take(self, what: str, least: int = 1, most: int | None = None) -> list[str]:
        """Take the next row.

        Args:
            what: What an error calls the row.
            least: The fewest columns that it may have.
            most: The most columns that it may have, if there is a limit.

        Raises:
            InputError: There is no further row, or it has too few or too many columns.
        """
        if not self._rows:
            raise self.error(f"the file ends where {what} should follow")
        self.line, words = self._rows.pop()
        has_too_many = most is not None and len(words) > most
        if len(words) < least or has_too_many:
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
        """Return a `word` of the current row as a finite number. An error calls it `what`."""
        return number(self.source, self.line, word, what, lowest)

    def location(self, x: str, y: str) -> tuple[float, float]:
        """Return two words of the current row as coordinates."""
        return self.number(x, "x", -LARGEST), self.number(y, "y", -LARGEST)

    def count(self, word: str, what: str, limit: str | None = None) -> int:
        """Return a word of the current row as a whole number.

        Args:
            word: The word.
            what: What an error calls it.
            limit: The name of the host's limit that holds for it, if any does.

        Raises:
            InputError: It is no whole number from 0 up, or it is beyond the limit.
        """
        value = self.number(word, what)
        if not value.is_integer():
            raise self.error(f"{what} is not a whole number: {word[:40]!r}")
        if limit:
            within_limit(value, limit, f"{self.source.name}, {self.place}")
        return int(value)

    def error(self, cause: str) -> InputError:
        """Return the error to raise about the current line."""
        return self.source.error(self.line, cause)


def first_rows(source: Source, count: int) -> list[list[str]]:
    """Return the words of a file's first `count` rows, by which to tell its format."""
    rows = (line.split() for line in source.head.split("\n", 200)[:200])
    return list(islice(filter(_is_row, rows), count))


def _is_row(words: list[str]) -> bool:
    return bool(words) and not words[0].startswith("#")
