"""A script that prints a workbook's sheets as JSON, or else the cause why it cannot."""

import csv
import io
import json
import sys
from contextlib import suppress
from datetime import timedelta


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        # In a CSV, 1.234 might be over a thousand. Here it is known not to be.
        return text + "0" * (text[-4:-3] == "." and "e" not in text)
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds() / 3600:.12f} h"
    return " ".join(str(cell).splitlines())


def _sheets(path: str, room: int) -> list[tuple[str, str, bool]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with open(path, "rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in book.get_sheet_by_name(about.name).to_python(skip_empty_area=False):
            if (room := room - writer.writerow(map(_text, row))) < 0:
                raise MemoryError
        if text.getvalue().strip(',\n"'):
            is_hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append((about.name, text.getvalue(), is_hidden))
    return sheets


def _main(path: str, memory: str, size: str) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower cap holds already, or the system has none
            resource.setrlimit(resource.RLIMIT_AS, (int(memory), int(memory)))
    found: object
    try:
        found = _sheets(path, int(size))
    except MemoryError:
        raise
    except Exception as error:
        found = str(error)[:200]
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    _main(*sys.argv[1:])
