"""A table as a spreadsheet saves it: any separator, a title above, decimal commas."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import islice

from .attributes import plain_key
from .source import Source

Columns = Mapping[str, Collection[str]]
"""Each quantity, and the headers that may name it, as `plain_key` writes them."""

SEPARATORS = (",", ";", "\t", "|")
TITLE_ROWS = 30
# 1,234 or 1.234: a fraction to some, and over a thousand to others.
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(\D|$))")


class Table:
    """The rows under the first line whose headers `accepts`; each is a dict by quantity."""

    def __init__(
        self, source: Source, columns: Columns, accepts: Callable[[set[str]], bool], wanted: str
    ) -> None:
        self.source = source
        found = find_header(source.text[:100_000], columns, accepts)
        if found is None:
            raise source.error(None, f"found no header row with {wanted}")
        self._separator, header_line, headers = found
        names = [_quantity(header, columns) for header in headers]
        for name in filter(None, names):
            if names.count(name) > 1:
                twins = " and ".join(
                    repr(h) for h, n in zip(headers, names, strict=True) if n == name
                )
                raise source.error(header_line, f"the columns {twins} both mean {name}; rename one")
        if unused := [
            header for header, name in zip(headers, names, strict=True) if header and not name
        ]:
            source.notes.append(
                f"columns of {source.path.name} not used ({', '.join(unused)}): {len(unused)}"
            )
        self.rows: list[tuple[int, dict[str, str]]] = []
        line, cells = header_line, headers
        try:
            for line, cells in _rows(source.text, self._separator, header_line):
                if any(cells[len(headers) :]):
                    raise source.error(
                        line,
                        f"{len(cells)} columns under a header of {len(headers)}; "
                        f"quote a value that has a {self._separator!r}",
                    )
                self.rows.append(
                    (
                        line,
                        {
                            name: cell
                            for name, cell in zip(names, cells, strict=False)
                            if name and cell
                        },
                    )
                )
        except csv.Error as error:
            raise source.error(line + 1, f"not valid CSV: {error}") from None
        if any(headers[len(cells) :]) and not source.text.endswith("\n"):
            raise source.error(line, f"the file ends after {len(cells)} of {len(headers)} columns")

    def numbers(
        self, quantities: Collection[str], small: Collection[str] = ()
    ) -> list[dict[str, float]]:
        """These columns of each row, as numbers. Those in `small` never reach a thousand."""
        cells = [
            {
                name: GROUPING.sub("", row[name]).replace("−", "-")
                for name in quantities
                if name in row
            }
            for _, row in self.rows
        ]
        marks = {
            _decimal_mark(text, name in small) for row in cells for name, text in row.items()
        } - {""}
        numbers = []
        for (line, _), row in zip(self.rows, cells, strict=True):
            numbers.append(
                {n: self._number(line, n, text, marks, n in small) for n, text in row.items()}
            )
        return numbers

    def _number(self, line: int, name: str, text: str, marks: set[str], small: bool) -> float:
        mark = _decimal_mark(text, small)
        if not mark and AMBIGUOUS.fullmatch(text):
            usual = "," if self._separator == ";" else "."
            if len(marks) != 1 and (marks or usual not in text):
                whole, fraction = re.sub("[.,]", "", text), f"{text}0"
                raise self.source.error(
                    line, f"{name} {text!r} is ambiguous; write {whole} or {fraction}"
                )
            mark = min(marks, default=usual)
        other = {",": ".", ".": ","}.get(mark or ("," if "." in text else "."), "")
        grouped = rf"[+-]?\d{{1,3}}(\{other}\d{{3}})+(\D\d*)?"
        plain = text.replace(other, "") if re.fullmatch(grouped, text) else text
        try:
            return float(plain.replace(",", ".").replace("_", " "))
        except ValueError:
            raise self.source.error(line, f"{name} is not a number: {text[:40]!r}") from None


def find_header(
    text: str, columns: Columns, accepts: Callable[[set[str]], bool]
) -> tuple[str, int, list[str]] | None:
    """The separator, line and cells of the header row, if there is one near the top."""
    found = []
    for separator in SEPARATORS:
        try:
            for line, cells in islice(_rows(text, separator, 0), TITLE_ROWS):
                if accepts(named := {_quantity(cell, columns) for cell in cells} - {""}):
                    found.append((len(named), separator, line, cells))
                    break
        except csv.Error:
            continue
    return max(found, key=lambda header: header[0])[1:] if found else None


def _rows(text: str, separator: str, after: int) -> Iterator[tuple[int, list[str]]]:
    """The rows below line `after` that are neither empty nor comments."""
    # Spaces after a closing quote are harmless, but strict parsing would refuse them.
    tidy = re.sub(rf'" +(?=\{separator}|$)', '"', text, flags=re.M).replace("\0", "")
    reader = csv.reader(
        io.StringIO(tidy), delimiter=separator, skipinitialspace=True, strict=bool(after)
    )
    for row in reader:
        cells = [unicodedata.normalize("NFC", cell.strip().replace("\u00a0", " ")) for cell in row]
        is_comment = (
            bool(cells)
            and cells[0].startswith("#")
            and (cells[0][1:2] == " " or not any(cells[1:]))
        )
        if reader.line_num > after and any(cells) and not (after and is_comment):
            yield reader.line_num, cells


def _quantity(header: str, columns: Columns) -> str:
    key = plain_key(header)
    return next((name for name, spellings in columns.items() if key in spellings), "")


def _decimal_mark(text: str, small: bool) -> str:
    """The decimal mark that this number proves the file to use; empty if it proves none."""
    marks = re.findall("[.,]", text)
    if not marks or (AMBIGUOUS.fullmatch(text) and not small):
        return ""
    if marks.count(marks[-1]) > 1:
        return "," if marks[-1] == "." else "."
    return str(marks[-1])
