"""SNDlib's native and XML formats. A link's capacity is its pre-installed one, if it has any."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from svne_framework.readers import Dataset, Reader, Source, Topology, Unit

from .fields import bandwidth_unit, converted, demand, location, note_unused, number, on_earth
from .xml_tree import has_element, parse_xml

SECTION = re.compile(r"([A-Z_]+)\s*\(")
NODE = re.compile(r"([^\s()]+)\s*(?:\(\s*(\S+)\s+([^\s()]+)\s*\))?")
ENDS = r"([^\s()]+)\s*\(\s*(\S+)\s+([^\s()]+)\s*\)\s*"
LINK = re.compile(ENDS + r"(\S+)\s[^()]*\(([^()]*)\)")
DEMAND = re.compile(ENDS + r"\S+\s+(\S+)(?:\s+(\S+))?")


class LinkRow(NamedTuple):
    """A link as either format has it. `modules` has a capacity and a cost in turn."""

    line: int
    label: str | None
    source: str
    target: str
    capacity: str | None
    modules: list[str]


def _dataset(
    source: Source,
    nodes: Iterable[tuple[int, str, tuple[float, float] | None]],
    links: Iterable[LinkRow],
    demands: Iterable[tuple[int, str, str, str]],
    unit: Unit | None,
    geographic: bool,
) -> Dataset:
    def amount(line: int, word: str, what: str) -> float:
        return converted(number(source, line, word, what), unit)

    topology = Topology(source.name, geographic=geographic, directed=True)
    if unit:
        topology.state(unit)
    for line, name, point in nodes:
        topology.add_node(name, f"line {line}", location=point)
    for line, label, u, v, capacity, words in links:
        if len(words) % 2:
            raise source.error(line, "each module needs a capacity and a cost")
        modules = [
            (amount(line, size, "a module's capacity"), number(source, line, cost, "its cost"))
            for size, cost in zip(words[::2], words[1::2], strict=True)
        ]
        installed = amount(line, capacity or "0", "bandwidth") or None
        topology.add_link(u, v, f"line {line}", bandwidth=installed, modules=modules, label=label)
    traffic = tuple(
        demand(source, line, (u, v), amount(line, word, "the demand"), topology.sites)
        for line, u, v, word in demands
    )
    return Dataset(topology, traffic=traffic or None, traffic_unit=unit)


class SndlibNative(Reader):
    """SNDlib's native text format, with its demands and modules."""

    name = "sndlib"

    def recognises(self, source: Source) -> bool:
        return re.search(r"^(\?SNDlib|[ \t]*NODES\s*\(\s*$)", source.head, re.M) is not None

    def read(self, source: Source) -> Dataset:
        sections = _sections(source)
        sections.setdefault("DEMANDS", [])

        def rows(name: str, pattern: re.Pattern[str], form: str) -> list[tuple[Any, ...]]:
            if name not in sections:
                last = source.text.rstrip().count("\n") + 1
                raise source.error(last, f"the file ends without a {name} section")
            found = []
            for line, text in sections[name]:
                if not (match := pattern.fullmatch(text)):
                    raise source.error(line, f"expected `{form}`")
                found.append((line, *match.groups()))
            return found

        nodes = [
            (line, name, location(source, line, x, y))
            for line, name, x, y in rows("NODES", NODE, "name ( x y )")
        ]
        links = rows("LINKS", LINK, "id ( source target ) capacity cost cost cost ( modules )")
        demands = rows("DEMANDS", DEMAND, "id ( source target ) routing_unit value max_length")
        bounded = sum(row[-1] not in (None, "UNLIMITED") for row in demands)
        note_unused(source, "demands' limits on hops", bounded)
        unit = None
        for line, text in sections.get("META", ()):
            key, _, value = text.partition("=")
            if key.strip() == "unit":
                unit = bandwidth_unit(source, line, value.strip())
        return _dataset(
            source,
            nodes,
            (LinkRow._make((*row, modules.split())) for *row, modules in links),
            ((line, u, v, value) for line, _, u, v, value, _ in demands),
            unit,
            on_earth(source, (point for *_, point in nodes)),
        )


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
    """SNDlib's XML format, with its demands and modules."""

    name = "sndlib-xml"

    def recognises(self, source: Source) -> bool:
        return has_element(source, "network", "networkStructure")

    def read(self, source: Source) -> Dataset:
        root = parse_xml(source)
        units = [unit for meta in root.all("meta") for unit in meta.below("unit")]
        note_unused(source, "demands' limits on hops", len(list(root.all("maxPathLength"))))
        return _dataset(
            source,
            (
                (
                    n.line,
                    n.required(source, "id"),
                    location(source, n.line, *(n.text("coordinates", axis) for axis in "xy")),
                )
                for n in root.all("node")
            ),
            (
                LinkRow(
                    e.line,
                    e.attributes.get("id"),
                    e.required(source, "source"),
                    e.required(source, "target"),
                    e.text("preInstalledModule", "capacity"),
                    [
                        module.required(source, key)
                        for module in e.all("addModule")
                        if module.text("cost")
                        for key in ("capacity", "cost")
                    ],
                )
                for e in root.all("link")
            ),
            (
                (
                    d.line,
                    d.required(source, "source"),
                    d.required(source, "target"),
                    d.required(source, "demandValue"),
                )
                for d in root.all("demand")
            ),
            bandwidth_unit(source, units[0].line, units[0].text()) if units else None,
            any(n.attributes.get("coordinatesType") == "geographical" for n in root.all("nodes")),
        )
