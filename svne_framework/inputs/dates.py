"""Dates as logs have them. Whether the day or the month is first is decided for the whole log."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

from ..readers import Source

# Enough to tell a date from a number.
DATE = re.compile(
    r"\d+([-/.])\d+\1\d+"  # 31.03.2025
    r"|\d[-. ]+[a-z]{3,9}[-., ]+\d\d"  # 31 March 2025
    r"|[a-z]{3}\.? \d\d?,? \d{4}"  # Mar 31, 2025
    r"|^\d{8}T",  # 20250331T1405
    re.IGNORECASE,
)
# A date's three fields are the day, the month and the year in any usual order.
WRITTEN = re.compile(
    r"(?:[a-z]{3,9},? (?=\d\d?\D+\w+\W+\d{4}|[a-z]|\d{4}-))??"  # the day of the week
    r"(?P<first>\d{1,4}|[a-z]{3,9})(?P<mark>[-/. ]+)"
    r"(?P<middle>\d\d?|[a-z]{3,9})[-/., ]+"
    r"(?P<last>\d{1,4})"
    r"(?:[T, ]+(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?P<am_or_pm>[ap]\.?m\.?)?)?"
    r" ?(?P<zone>.*)",
    re.IGNORECASE,
)
OFFSET = re.compile(r"(?:UTC|GMT)? ?(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?: [A-Z]+)?")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# The time zones by their hours east of UTC. CST and IST each mean several, and are left out.
ZONES_BY_OFFSET = {
    -8: ("PST",),
    -7: ("MST", "PDT"),
    -6: ("MDT",),
    -5: ("EST", "CDT"),
    -4: ("EDT",),
    0: ("Z", "UTC", "GMT", "WET"),
    1: ("WEST", "BST", "CET", "MEZ"),
    2: ("CEST", "MESZ", "EET"),
    3: ("EEST",),
    9: ("JST",),
}
# A year of two digits is in this century.
CENTURY = 2000
Cell = tuple[int, str]
"""A line, and a column's quantity."""


class _NumericDate(NamedTuple):
    """A date such as 03/04/2025, which starts with the day and the month in some order."""

    line: int
    text: str
    first: int
    middle: int
    has_dots: bool


def read_dates(
    texts: Mapping[Cell, str], order: str | None, source: Source
) -> dict[Cell, datetime]:
    """Read all the dates of a log.

    Args:
        texts: The dates as they are written, by cell.
        order: `day-first`, `month-first`, or None to tell from the dates.
        source: The log, for errors and notes.

    Returns:
        Each cell's moment in UTC. A date without a time zone counts as UTC.

    Raises:
        InputError: If a text is no date, or the order of day and month cannot be told.
    """
    matches = {cell: WRITTEN.fullmatch(" ".join(text.split())) for cell, text in texts.items()}
    day_first = order == "day-first" if order else _is_day_first(matches, source)
    dates = {}
    without_zone = 0
    for cell, text in texts.items():
        try:
            date = _date(text, matches[cell], day_first)
            if date.tzinfo is None:
                without_zone += 1
                date = date.replace(tzinfo=UTC)
            dates[cell] = date.astimezone(UTC)
        except (ValueError, OverflowError) as error:
            line, _ = cell
            cause = f"write dates as 2025-03-31 14:05, not {text[:40]!r} ({error})"
            raise source.error(line, cause) from None
    if 0 < without_zone < len(dates):
        source.notes.append(
            f"dates without a time zone beside some with one, taken as UTC: {without_zone:,}"
        )
    return dates


def _is_day_first(matches: Mapping[Cell, re.Match[str] | None], source: Source) -> bool:
    dates = []
    for (line, _), match in matches.items():
        if match and len(match["first"]) < 3 and (match["first"] + match["middle"]).isdigit():
            first = int(match["first"])
            middle = int(match["middle"])
            dates.append(_NumericDate(line, match[0], first, middle, "." in match["mark"]))

    # A number above 12 can only be the day.
    day_first = [date.line for date in dates if date.first > 12]
    month_first = [date.line for date in dates if date.middle > 12]
    if day_first and month_first:
        cause = f"the month is first here, but the day is in line {day_first[0]}"
        raise source.error(month_first[0], cause)
    if day_first or month_first:
        return bool(day_first)
    for date in dates:
        # With dots, the day is always first.
        if date.first != date.middle and not date.has_dots:
            cause = f"{date.text!r} may have the day or the month first"
            advice = "say --set failures.dates=day-first, or month-first"
            raise source.error(date.line, f"{cause}; {advice}")
    return True


def _date(text: str, match: re.Match[str] | None, day_first: bool) -> datetime:
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    if not match:
        raise ValueError("it is no date")
    year, month, day = _calendar_day(match, day_first)
    time_of_day = _time_of_day(match)
    return datetime(year, month, day, tzinfo=_zone(match["zone"])) + time_of_day


def _calendar_day(match: re.Match[str], day_first: bool) -> tuple[int, int, int]:
    """Return the year, the month and the day."""
    fields = match.group("first", "middle", "last")
    first, middle, _ = fields
    if first.isdigit() and len(first) > 2:
        year, month, day = fields
    elif first.isdigit() and (day_first or not middle.isdigit()):
        day, month, year = fields
    else:
        month, day, year = fields
    century = CENTURY if len(year) < 3 else 0
    return century + int(year), _month_number(month), int(day)


def _month_number(month: str) -> int:
    if month.isdigit():
        return int(month)
    abbreviation = month[:3].lower()
    if abbreviation not in MONTHS:
        raise ValueError(f"there is no month {month!r}")
    return MONTHS.index(abbreviation) + 1


def _time_of_day(match: re.Match[str]) -> timedelta:
    hour = int(match["hour"] or 0)
    minute = int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    am_or_pm = match["am_or_pm"]
    last_hour = 12 if am_or_pm else 24
    if hour > last_hour or minute > 59:
        raise ValueError("there is no such time of day")
    if am_or_pm:
        hour %= 12
        if am_or_pm[0] in "pP":
            hour += 12
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(text: str) -> tzinfo | None:
    """Return the zone of an abbreviation, an offset or a name such as Europe/Paris."""
    text = text.strip("()[] ")
    if not text:
        return None
    for hours, abbreviations in ZONES_BY_OFFSET.items():
        if text.upper() in abbreviations:
            return timezone(timedelta(hours=hours))
    if offset := OFFSET.fullmatch(text):
        east = timedelta(hours=int(offset["hours"]), minutes=int(offset["minutes"] or 0))
        return timezone(east if offset["sign"] == "+" else -east)
    from zoneinfo import ZoneInfo

    with suppress(KeyError, OSError, ValueError):
        return ZoneInfo(text)
    raise ValueError(f"write the time zone {text!r} as an offset, such as +01:00")
