"""SNDlib's native and XML formats. A link's capacity is its pre-installed one, if it has any."""

import re
from typing import NamedTuple

from svne_framework.readers import Dataset, Reader, Source, Topology, Unit

from .fields import Point, bandwidth_unit, converted, demand, last_line, location, number, on_earth
from .unused import note_doubt, note_unread, note_unused
from .xml_tree import Element, has_element, parse_xml

SECTION = re.compile(r"([A-Z_]+)\s*\(")
ENDS = r"([^\s()]+)\s*\(\s*(\S+)\s+([^\s()]+)\s*\)\s*"
# For each section, the pattern of a row and the form that an error shows.
ROW_FORMS = {
    "NODES": (r"([^\s()]+)\s*(?:\(\s*(\S+)\s+([^\s()]+)\s*\))?", "name ( x y )"),
    "LINKS": (
        ENDS + r"(\S+)\s([^()]*)\(([^()]*)\)",
        "id ( source target ) capacity cost cost cost ( modules )",
    ),
    "DEMANDS": (
        ENDS + r"\S+\s+(\S+)(?:\s+(\S+))?",
        "id ( source target ) routing_unit value max_length",
    ),
}
Sections = dict[str, list[tuple[int, str]]]
"""Each section's rows by its name, each with its line."""


class NodeRow(NamedTuple):
    """A node as either format has it."""

    line: int
    name: str
    location: Point | None


class LinkRow(NamedTuple):
    """A link as either format has it. `modules` has a capacity and a cost in turn."""

    line: int
    label: str | None
    source: str
    target: str
    capacity: str | None
    modules: list[str]


class DemandRow(NamedTuple):
    """A demand as either format has it."""

    line: int
    source: str
    target: str
    amount: str
    max_hops: str | None


class SndlibNative(Reader):
    """SNDlib's native text format, with its demands and modules."""

    name = "sndlib"

    def recognises(self, source: Source) -> bool:
        return re.search(r"^(\?SNDlib|[ \t]*NODES\s*\(\s*$)", source.head, re.M) is not None

    def read(self, source: Source) -> Dataset:
        sections = _sections(source)
        sections.setdefault("DEMANDS", [])
        nodes = []
        for line, (name, x, y) in _rows(source, sections, "NODES"):
            nodes.append(NodeRow(line, name, location(source, line, x, y)))
        links = []
        priced_links = 0
        for line, row in _rows(source, sections, "LINKS"):
            label, start, end, capacity, costs, modules = row
            links.append(LinkRow(line, label, start, end, capacity, modules.split()))
            if re.search(r"[1-9]", costs):
                priced_links += 1
        demands = []
        for line, (_, start, end, amount, max_hops) in _rows(source, sections, "DEMANDS"):
            demands.append(DemandRow(line, start, end, amount, max_hops))
        unit = None
        for line, text in sections.get("META", ()):
            key, _, value = text.partition("=")
            if key.strip() == "unit":
                unit = bandwidth_unit(source, line, value.strip())
        note_unused(source, "links' costs of setup, routing and installed capacity", priced_links)
        others = [name for name in sections if sections[name] and name not in (*ROW_FORMS, "META")]
        note_unread(source, "row", others, "sections")
        geographic = on_earth(source, (node.location for node in nodes))
        return _dataset(source, nodes, links, demands, unit, geographic)


class SndlibXml(Reader):
    """SNDlib's XML format, with its demands and modules."""

    name = "sndlib-xml"

    def recognises(self, source: Source) -> bool:
        if not has_element(source, "network", "networkStructure"):
            return False
        # Other tools call their root <network> too.
        return (
            re.search(r"(?i)sndlib|<(\w+:)?(networkStructure|demands?)[\s>]", source.text)
            is not None
        )

    def read(self, source: Source) -> Dataset:
        root = parse_xml(source)
        nodes = [_xml_node(source, node) for node in root.all("node")]
        links = [_xml_link(source, link) for link in root.all("link")]
        demands = [_xml_demand(source, entry) for entry in root.all("demand")]
        units = [unit for meta in root.all("meta") for unit in meta.below("unit")]
        unit = bandwidth_unit(source, units[0].line, units[0].text()) if units else None
        kinds = [element.attributes.get("coordinatesType") for element in root.all("nodes")]
        _note_unread_elements(source, root)
        return _dataset(source, nodes, links, demands, unit, "geographical" in kinds)


def _dataset(
    source: Source,
    nodes: list[NodeRow],
    links: list[LinkRow],
    demands: list[DemandRow],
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
    for line, label, start, end, capacity, words in links:
        if len(words) % 2:
            raise source.error(line, "each module needs a capacity and a cost")
        modules = [
            (amount(line, size, "a module's capacity"), number(source, line, cost, "its cost"))
            for size, cost in zip(words[::2], words[1::2], strict=True)
        ]
        installed = amount(line, capacity or "0", "bandwidth") or None
        place = f"line {line}"
        topology.add_link(start, end, place, bandwidth=installed, modules=modules, label=label)
    traffic = tuple(
        demand(source, line, (start, end), amount(line, word, "the demand"), topology.sites)
        for line, start, end, word, _ in demands
    )
    _note_hop_limits(source, demands, len(nodes))
    return Dataset(topology, traffic=traffic or None, traffic_unit=unit)


def _note_hop_limits(source: Source, demands: list[DemandRow], node_count: int) -> None:
    """Name the limits on hops, with a doubt if some path could be longer than one of them."""
    limits = [row.max_hops for row in demands if row.max_hops and row.max_hops != "UNLIMITED"]
    note_unused(source, "demands' limits on hops", len(limits))
    longest_path = node_count - 1
    if any(not re.fullmatch(r"[0-9]{1,9}", hops) or int(hops) < longest_path for hops in limits):
        note_doubt(source, "attribute", "maxPathLength", "delay bound")


def _sections(source: Source) -> Sections:
    sections: Sections = {}
    name = ""
    depth = 0
    last = 1
    for line, with_comment in enumerate(source.text.split("\n"), start=1):
        text = with_comment.partition("#")[0].strip()
        if not text or text.startswith("?"):
            continue
        last = line
        opened = text.count("(") - text.count(")")
        if not depth:
            opening = SECTION.match(text)
            if not opening or opening[1] in sections:
                cause = f"expected a new section such as `LINKS (`, found {text[:30]!r}"
                raise source.error(line, cause)
            name = opening[1]
            sections[name] = []
            depth = opened
        elif text == ")":
            depth -= 1
        else:
            sections[name].append((line, text))
            if name == "ADMISSIBLE_PATHS":  # only these nest over several lines
                depth += opened
    if depth:
        raise source.error(last, f"the file ends inside the {name} section")
    return sections


def _rows(source: Source, sections: Sections, name: str) -> list[tuple[int, tuple[str, ...]]]:
    """Return the line and the fields of each row of a section."""
    if name not in sections:
        raise source.error(last_line(source), f"the file ends without a {name} section")
    pattern, form = ROW_FORMS[name]
    rows = []
    for line, text in sections[name]:
        match = re.fullmatch(pattern, text)
        if not match:
            raise source.error(line, f"expected `{form}`")
        rows.append((line, match.groups("")))
    return rows


def _xml_node(source: Source, node: Element) -> NodeRow:
    x = node.text("coordinates", "x")
    y = node.text("coordinates", "y")
    return NodeRow(node.line, node.required(source, "id"), location(source, node.line, x, y))


def _xml_link(source: Source, link: Element) -> LinkRow:
    modules = []
    for module in link.all("addModule"):
        if module.text("cost"):
            modules += [module.required(source, "capacity"), module.required(source, "cost")]
    return LinkRow(
        link.line,
        link.attributes.get("id"),
        link.required(source, "source"),
        link.required(source, "target"),
        link.text("preInstalledModule", "capacity"),
        modules,
    )


def _xml_demand(source: Source, entry: Element) -> DemandRow:
    return DemandRow(
        entry.line,
        entry.required(source, "source"),
        entry.required(source, "target"),
        entry.required(source, "demandValue"),
        entry.text("maxPathLength"),
    )


def _note_unread_elements(source: Source, root: Element) -> None:
    of_both = ("id", "source", "target")
    read_by_tag = (
        ("node", "sites", ("id", "coordinates")),
        ("link", "links", (*of_both, "preInstalledModule", "additionalModules", "addModule")),
        ("demand", "demands", (*of_both, "demandValue", "maxPathLength")),
    )
    for tag, about, read in read_by_tag:
        names = [name for element in root.all(tag) for name in element.parts_other_than(read)]
        note_unread(source, "attribute", names, about)
    frame = ("meta", "networkStructure", "nodes", "node", "links", "link", "demands", "demand")
    holders = [*root.children, *root.all("networkStructure")]
    others = [
        child.tag for holder in holders for child in holder.children if child.tag not in frame
    ]
    note_unread(source, "attribute", others, "network")
