"""A file's fields as numbers, units and coordinates, with errors that name the line."""

from collections.abc import Collection, Iterable, Sequence
from unicodedata import normalize

from svne_framework import Demand, InputError
from svne_framework.readers import Note, Source, Unit, parse_unit, suggest

LARGEST = 1e18
Point = tuple[float, float]


def number(source: Source, line: int, word: str, what: str, lowest: float = 0.0) -> float:
    """Return a word as a finite number.

    Args:
        source: The file.
        line: The word's line in it.
        word: The word.
        what: What an error calls the number.
        lowest: The smallest value that it may have.

    Raises:
        InputError: The word is no number, or is out of range.
    """
    try:
        value = float(word)
    except ValueError:
        hint = "; write decimals with a point" if "," in word else ""
        raise source.error(line, f"{what} is not a number: {word[:40]!r}{hint}") from None
    if not lowest <= value <= LARGEST:
        raise source.error(line, f"{what} must be from {lowest:g} to {LARGEST:g}, got {word[:40]}")
    return value


def location(source: Source, line: int, x: str | None, y: str | None) -> Point | None:
    """Return the words `x` and `y` on a `line` of a `source` as a point; None if one is missing."""
    if not (x and y):
        return None
    return number(source, line, x, "x", -LARGEST), number(source, line, y, "y", -LARGEST)


def bandwidth_unit(source: Source, line: int, text: str | None) -> Unit | None:
    """Return the unit of bandwidth that a `text` on this line names, or None if it is empty."""
    try:
        return parse_unit(text, "bandwidth") if text else None
    except InputError as error:
        raise source.error(line, str(error)) from None


def converted(amount: float, unit: Unit | None) -> float:
    """Return an amount in Mbit/s, or as it is where there is no unit."""
    return unit.convert(amount) if unit else amount


def demand(
    source: Source, line: int, ends: Sequence[str], amount: float, nodes: Collection[str]
) -> Demand:
    """Return a demand between two of the file's own nodes.

    Args:
        source: The file.
        line: The demand's line in it.
        ends: The nodes from which and to which it goes.
        amount: Its bandwidth.
        nodes: The file's nodes.

    Raises:
        InputError: An end is none of the nodes.
    """
    ends = [normalize("NFC", end) for end in ends]  # as a topology has its nodes
    for end in ends:
        if end not in nodes:
            raise source.error(line, f"a demand of no node: {end[:40]!r}{suggest(end, nodes)}")
    return Demand(ends[0], ends[1], amount)


def fits_the_earth(points: Iterable[Sequence[float]]) -> bool:
    """Tell whether coordinates can be longitudes and latitudes, and so are probably no pixels."""
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)


def on_earth(source: Source, points: Iterable[Point | None]) -> bool:
    """Guess whether a file's `points` are longitudes and latitudes, and note the guess."""
    known = [point for point in points if point]
    geographic = fits_the_earth(known)
    if known:
        kind = "longitude and latitude" if geographic else "pixels"
        taken = f"taken as {kind}, by their range"
        line = f"coordinates {taken}: {len(known):,}"
        source.notes.append(Note(line, f"The coordinates are {taken}."))
    return geographic


def placed(points: list[Point | None]) -> list[Point | None]:
    """Return the locations, or none where a file puts every node at the origin for want of any."""
    if all(point in (None, (0, 0)) for point in points):
        return [None] * len(points)
    return points


def last_line(source: Source) -> int:
    """Return the number of a file's last line that is not empty."""
    return source.text.rstrip().count("\n") + 1
