"""Reads LibreOffice's .ods.

The libraries for this format either drop errors, styles and merged cells, or unfold every
repeated empty cell. So the XML is walked here.
"""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from .grid import NO_VALUE, Grid, PasswordError
from .ods_styles import Styles

ROW_GROUPS = ("table-header-rows", "table-rows", "table-row-group")
COLUMN_GROUPS = ("table-header-columns", "table-columns", "table-column-group")
DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
MOST_COLUMNS = 16_384


def read_ods(file: IO[bytes]) -> Iterator[Grid]:
    """Yield the sheets of an open file.

    Raises:
        PasswordError: If it is encrypted.
    """
    styles = Styles()
    with zipfile.ZipFile(file) as archive:
        parts = archive.namelist()
        manifest = "META-INF/manifest.xml"
        if manifest in parts and b"encryption-data" in archive.read(manifest):
            raise PasswordError
        if "styles.xml" in parts:
            styles.add(_parse(archive.read("styles.xml")))
        content = _parse(archive.read("content.xml"))
    styles.add(content)
    for spreadsheet in content.iter("spreadsheet"):
        for table in spreadsheet.findall("table"):
            yield _grid(table, styles)


def _parse(xml: bytes) -> Element:
    """Parse XML into elements and attributes without their prefixes."""
    builder = TreeBuilder()

    def start(tag: str, attributes: dict[str, str]) -> None:
        plain = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        # Two prefixes state a value's type, and only LibreOffice's own tells an error.
        if attributes.get("calcext:value-type") == "error":
            plain["value-type"] = "error"
        builder.start(tag.rpartition(":")[2], plain)

    def refuse_entity(*_: object) -> None:
        raise ValueError("it defines XML entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    parser.Parse(xml, True)
    return builder.close()


def _members(parent: Element, tag: str, groups: tuple[str, ...]) -> Iterator[Element]:
    """Yield the rows or the columns of a table, also from within its groups."""
    for child in parent:
        if child.tag == tag:
            yield child
        elif child.tag in groups:
            yield from _members(child, tag, groups)


def _grid(table: Element, styles: Styles) -> Grid:
    grid = Grid(table.get("name", ""), styles.hides(table.get("style-name", "")))
    column_styles: list[str] = []
    for column in _members(table, "table-column", COLUMN_GROUPS):
        first = len(column_styles)
        repeats = min(int(column.get("number-columns-repeated", 1)), MOST_COLUMNS)
        column_styles += [column.get("default-cell-style-name", "")] * repeats
        if column.get("visibility", "visible") != "visible":
            grid.hidden_columns.append((first, first + repeats - 1))
    first = 1
    for row in _members(table, "table-row", ROW_GROUPS):
        rows = range(first, first + int(row.get("number-rows-repeated", 1)))
        if row.get("visibility", "visible") != "visible":
            grid.hidden_rows.append((first, rows.stop - 1))
        _add_row(grid, row, rows, column_styles, styles)
        first = rows.stop
    return grid


def _add_row(
    grid: Grid, row: Element, rows: range, column_styles: list[str], styles: Styles
) -> None:
    end = 0
    for cell in row:
        columns = range(end, end + int(cell.get("number-columns-repeated", 1)))
        end = columns.stop
        # A cell that a merged one covers may keep an old value, which nobody sees.
        value = _value(cell) if cell.tag == "table-cell" else ""
        if value == "":
            continue
        if len(rows) * len(columns) > 5_000_000:
            raise MemoryError
        height = int(cell.get("number-rows-spanned", 1))
        width = int(cell.get("number-columns-spanned", 1))
        for column in columns:
            style = cell.get("style-name") or row.get("default-cell-style-name", "")
            if not style and column < len(column_styles):
                style = column_styles[column]
            number_format, is_struck = styles.of_cell(style)
            for line in rows:
                grid.put(line, column, value, number_format, is_struck)
                if height > 1 or width > 1:
                    grid.merges.append((line, column, line + height - 1, column + width - 1))


def _value(cell: Element) -> object:
    kind = cell.get("value-type")
    text = "\n".join(_text(paragraph) for paragraph in cell.findall("p"))
    is_formula = "formula" in cell.attrib
    if kind == "error" or (is_formula and re.match(r"#[A-Z/]+\d?[!?]?$|Err:\d+$", text)):
        return text if text.startswith("#") else "#VALUE!"
    if kind in ("float", "percentage", "currency") and "value" in cell.attrib:
        return float(cell.attrib["value"])
    if kind == "boolean":
        return cell.get("boolean-value") == "true"
    if kind == "date" and "date-value" in cell.attrib:
        return datetime.fromisoformat(cell.attrib["date-value"])
    if kind == "time" and (duration := DURATION.fullmatch(cell.get("time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups())
        span = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return span if span.days else (datetime.min + span).time()
    if is_formula and kind != "string" and cell.find("p") is None:
        return NO_VALUE
    return cell.get("string-value") or text


def _text(element: Element) -> str:
    if element.tag in ("s", "tab", "line-break"):
        return " " * min(int(element.get("c", 1)), 100)
    parts = [element.text or ""]
    for child in element:
        parts += [_text(child), child.tail or ""]
    return "".join(parts)
