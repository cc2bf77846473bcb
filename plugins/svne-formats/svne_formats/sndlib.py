"""SNDlib's native and XML formats. A link's capacity is its pre-installed one, if it has any."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from svne_framework.readers import Dataset, Reader, Source, topology_of_rows

from .xml_tree import has_element, parse_xml

SECTION = re.compile(r"([A-Z_]+)\s*\(")
NODE = re.compile(r"([^\s()]+)\s*(?:\(\s*(\S+)\s+([^\s()]+)\s*\))?")
LINK = re.compile(r"[^\s()]+\s*\(\s*(\S+)\s+([^\s()]+)\s*\)\s*(\S+)\s[^()]*\([^()]*\)")


def fits_the_earth(points: Iterable[Sequence[Any]]) -> bool:
    """Whether coordinates can be longitudes and latitudes, and so are probably no pixels."""
    try:
        return all(abs(float(x)) <= 180 and abs(float(y)) <= 90 for x, y in points)
    except ValueError:
        return False


def _installed(capacity: str | None) -> dict[str, str | None]:
    return {} if re.fullmatch(r"0*\.?0*", capacity or "") else {"bandwidth": capacity}


def _note_demands(source: Source, demands: int) -> None:
    if demands:
        source.notes.append(f"traffic demands not used: {demands:,}")


class SndlibNative(Reader):
    """SNDlib's native text format."""

    name = "sndlib"

    def recognises(self, source: Source) -> bool:
        return re.search(r"^(\?SNDlib|[ \t]*NODES\s*\(\s*$)", source.head, re.M) is not None

    def read(self, source: Source) -> Dataset:
        sections = _sections(source)

        def rows(name: str, pattern: re.Pattern[str], form: str) -> list[tuple[Any, ...]]:
            if name not in sections:
                last = source.text.rstrip().count("\n") + 1
                raise source.error(last, f"the file ends without a {name} section")
            found = []
            for line, text in sections[name]:
                if not (match := pattern.fullmatch(text)):
                    raise source.error(line, f"expected `{form}`")
                found.append((*match.groups(), f"line {line}"))
            return found

        nodes = rows("NODES", NODE, "name ( x y )")
        links = rows("LINKS", LINK, "id ( source target ) capacity cost cost cost ( modules )")
        points = [(x, y) for _, x, y, _ in nodes if x]
        geographic = fits_the_earth(points)
        if points:
            kind = "longitude and latitude" if geographic else "pixels"
            source.notes.append(f"coordinates taken as {kind}, by their range: {len(points):,}")
        _note_demands(source, len(sections.get("DEMANDS", ())))
        topology = topology_of_rows(
            source.name,
            ((name, {"x": x, "y": y}, place) for name, x, y, place in nodes),
            ((u, v, _installed(capacity), place) for u, v, capacity, place in links),
            directed=True,
            geographic=geographic,
        )
        return Dataset(topology)


def _sections(source: Source) -> dict[str, list[tuple[int, str]]]:
    sections: dict[str, list[tuple[int, str]]] = {}
    name, depth, last = "", 0, 1
    for line, raw in enumerate(source.text.split("\n"), start=1):
        text = raw.partition("#")[0].strip()
        if not text or text.startswith("?"):
            continue
        last = line
        if not depth:
            if not (opening := SECTION.match(text)) or opening[1] in sections:
                raise source.error(
                    line, f"expected a new section such as `LINKS (`, found {text[:30]!r}"
                )
            name, depth = opening[1], text.count("(") - text.count(")")
            sections[name] = []
        elif text == ")":
            depth -= 1
        else:
            sections[name].append((line, text))
            # Only the admissible paths nest over several lines.
            depth += text.count("(") - text.count(")") if name == "ADMISSIBLE_PATHS" else 0
    if depth:
        raise source.error(last, f"the file ends inside the {name} section")
    return sections


class SndlibXml(Reader):
    """SNDlib's XML format."""

    name = "sndlib-xml"

    def recognises(self, source: Source) -> bool:
        return has_element(source, "network", "networkStructure")

    def read(self, source: Source) -> Dataset:
        root = parse_xml(source)
        _note_demands(source, len(list(root.all("demand"))))
        topology = topology_of_rows(
            source.name,
            (
                (
                    n.required(source, "id"),
                    {axis: n.text("coordinates", axis) for axis in "xy"},
                    f"line {n.line}",
                )
                for n in root.all("node")
            ),
            (
                (
                    e.required(source, "source"),
                    e.required(source, "target"),
                    _installed(e.text("preInstalledModule", "capacity")),
                    f"line {e.line}",
                )
                for e in root.all("link")
            ),
            directed=True,
            geographic=any(
                n.attributes.get("coordinatesType") == "geographical" for n in root.all("nodes")
            ),
        )
        return Dataset(topology)
