"""A file's fields as numbers, units and coordinates, with errors that name the line."""

from collections.abc import Collection, Iterable, Sequence
from unicodedata import normalize

from svne_framework import Demand, InputError
from svne_framework.readers import Note, Source, Unit, parse_unit, suggest

LARGEST = 1e18


def number(source: Source, line: int, word: str, what: str, lowest: float = 0.0) -> float:
    """A finite number."""
    try:
        value = float(word)
    except ValueError:
        hint = "; write decimals with a point" if "," in word else ""
        raise source.error(line, f"{what} is not a number: {word[:40]!r}{hint}") from None
    if not lowest <= value <= LARGEST:
        raise source.error(line, f"{what} must be from {lowest:g} to {LARGEST:g}, got {word[:40]}")
    return value


def location(source: Source, line: int, x: str | None, y: str | None) -> tuple[float, float] | None:
    """Two coordinates, if both are there."""
    if not (x and y):
        return None
    return number(source, line, x, "x", -LARGEST), number(source, line, y, "y", -LARGEST)


def bandwidth_unit(source: Source, line: int, text: str | None) -> Unit | None:
    """The unit that a text names; an empty one names none."""
    try:
        return parse_unit(text, "bandwidth") if text else None
    except InputError as error:
        raise source.error(line, str(error)) from None


def converted(amount: float, unit: Unit | None) -> float:
    """An amount in Mbit/s, or as it is where there is no unit."""
    return unit.convert(amount) if unit else amount


def demand(
    source: Source, line: int, ends: Sequence[str], amount: float, nodes: Collection[str]
) -> Demand:
    """A demand between two of the file's own nodes."""
    ends = [normalize("NFC", end) for end in ends]  # as a topology has its nodes
    for end in ends:
        if end not in nodes:
            raise source.error(line, f"a demand of no node: {end[:40]!r}{suggest(end, nodes)}")
    return Demand(ends[0], ends[1], amount)


def fits_the_earth(points: Iterable[Sequence[float]]) -> bool:
    """Whether coordinates can be longitudes and latitudes, and so are probably no pixels."""
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)


def on_earth(source: Source, points: Iterable[tuple[float, float] | None]) -> bool:
    """Whether a file that does not say has longitudes and latitudes. The guess gets a note."""
    known = [point for point in points if point]
    geographic = fits_the_earth(known)
    if known:
        kind = "longitude and latitude" if geographic else "pixels"
        taken = f"taken as {kind}, by their range"
        line = f"coordinates {taken}: {len(known):,}"
        source.notes.append(Note(line, f"The coordinates are {taken}."))
    return geographic


def placed(points: list[tuple[float, float] | None]) -> list[tuple[float, float] | None]:
    """The locations, or none where a file puts every node at the origin for want of any."""
    return points if any(point and any(point) for point in points) else [None] * len(points)


def note_unused(source: Source, what: str, count: int) -> None:
    """Tell the user of something that the file has, and that is left out."""
    if count:
        sentence = f"The file's {what} ({count:,}) are not used."
        source.notes.append(Note(f"{what} not used: {count:,}", sentence))
