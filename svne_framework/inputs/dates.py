"""Dates as logs have them. Whether the day or the month is first is decided for the whole log."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from ..readers import Source

DATE = re.compile(
    r"\d+([-/.])\d+\1\d+|\d[-. ]+[a-z]{3,9}[-., ]+\d\d|[a-z]{3}\.? \d\d?,? \d{4}|^\d{8}T", re.I
)
WRITTEN = re.compile(
    r"(?:[a-z]{3,9},? (?=\d\d?\D+\w+\W+\d{4}|[a-z]|\d{4}-))??"
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?P<mark>[-/. ]+)(?P<b>\d\d?|[a-z]{3,9})[-/., ]+(?P<c>\d{1,4})"
    r"(?:[T, ]+(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?P<half>[ap]\.?m\.?)?)? ?(?P<zone>.*)",
    re.I,
)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Hours east of UTC. CST and IST each mean several zones, and are left out.
ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1}
ZONES |= {"MESZ": 2, "EET": 2, "EEST": 3, "JST": 9, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7}
ZONES |= {"MDT": -6, "PST": -8, "PDT": -7}
CENTURY = 2000
Cell = tuple[int, str]
"""A line, and a column's quantity."""


def read_dates(
    texts: Mapping[Cell, str], order: str | None, source: Source
) -> dict[Cell, datetime]:
    """The moments. One without a time zone counts as UTC."""
    parts = {cell: WRITTEN.fullmatch(" ".join(text.split())) for cell, text in texts.items()}
    day_first = order == "day-first" if order else _is_day_first(parts, source)
    dates = {}
    for cell, match in parts.items():
        try:
            dates[cell] = _date(texts[cell], match, day_first)
        except (ValueError, OverflowError) as error:
            cause = f"write dates as 2025-03-31 14:05, not {texts[cell][:40]!r} ({error})"
            raise source.error(cell[0], cause) from None
    if 0 < (bare := sum(date.tzinfo is None for date in dates.values())) < len(dates):
        source.notes.append(
            f"dates without a time zone beside some with one, taken as UTC: {bare:,}"
        )
    return {
        cell: (d if d.tzinfo else d.replace(tzinfo=UTC)).astimezone(UTC)
        for cell, d in dates.items()
    }


def _is_day_first(parts: Mapping[Cell, re.Match[str] | None], source: Source) -> bool:
    unsure = {
        line: match
        for (line, _), match in parts.items()
        if match and len(match["a"]) < 3 and (match["a"] + match["b"]).isdigit()
    }
    pairs = [
        (line, int(m["a"]), int(m["b"]))
        for (line, _), m in parts.items()
        if m and len(m["a"]) < 3 and (m["a"] + m["b"]).isdigit()
    ]
    days, months = [n for n, a, _ in pairs if a > 12], [n for n, _, b in pairs if b > 12]
    if days and months:
        raise source.error(months[0], f"the month is first here, but the day is in line {days[0]}")
    if days or months:
        return bool(days)
    for line, a, b in pairs:
        if a != b and "." not in unsure[line]["mark"]:  # with dots, the day is always first
            ask = "say --set failures.dates=day-first, or month-first"
            raise source.error(
                line, f"{unsure[line][0]!r} may have the day or the month first; {ask}"
            )
    return True


def _date(text: str, match: re.Match[str] | None, day_first: bool) -> datetime:
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    if not match:
        raise ValueError("it is no date")
    a, b, c = match["a"], match["b"], match["c"]
    if a.isdigit() and len(a) > 2:
        year, month, day = a, b, c
    elif a.isdigit() and (day_first or not b.isdigit()):
        day, month, year = a, b, c
    else:
        month, day, year = a, b, c
    if not month.isdigit() and month[:3].lower() not in MONTHS:
        raise ValueError(f"there is no month {month!r}")
    number = int(month) if month.isdigit() else MONTHS.index(month[:3].lower()) + 1
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    if hour > (12 if match["half"] else 24) or minute > 59:
        raise ValueError("there is no such time of day")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"][0] in "pP")
    second = float((match["second"] or "0").replace(",", "."))
    start = datetime(
        int(year) + CENTURY * (len(year) < 3), number, int(day), tzinfo=_zone(match["zone"])
    )
    return start + timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(text: str) -> tzinfo | None:
    if not (text := text.strip("()[] ")):
        return None
    if text.upper() in ZONES:
        return timezone(timedelta(hours=ZONES[text.upper()]))
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([-+])(\d\d?):?(\d\d)?(?: [A-Z]+)?", text):
        east = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(east if offset[1] == "+" else -east)
    from zoneinfo import ZoneInfo

    with suppress(KeyError, OSError, ValueError):
        return ZoneInfo(text)
    raise ValueError(f"write the time zone {text!r} as an offset, such as +01:00")
