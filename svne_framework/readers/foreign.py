"""Recognises formats that svne does not read, to say what to export in their place."""

import re
from typing import NamedTuple

from ..files.text import chunks_of
from ..model.errors import InputError
from .source import Source

LINK_TABLE = "a CSV table of links, with the columns source, target and capacity"
TRAFFIC_TABLE = "a CSV table with the columns source, target and demand, for --traffic"
EXPORT_LINKS = f"export {LINK_TABLE}"
EXPORT_GIS = f"export the attribute table of its lines as {LINK_TABLE}"
EXPORT_GRAPH = f"export GraphML, GML, or {LINK_TABLE}"
EXPORT_TABLE = "save the table itself as CSV or as an .xlsx workbook"
UNPACK = "unpack it, and name the file or folder that it holds"


class ForeignFormat(NamedTuple):
    """A text format that svne does not read.

    Attributes:
        name: What a message calls a file of it.
        advice: What the user can do.
        marks: Regular expressions, all of which such a file matches.
    """

    name: str
    advice: str
    marks: tuple[str, ...]


# The first bytes of each binary format, with its name and the advice.
BINARY_FORMATS = (
    (rb"%PDF-", "a PDF document", EXPORT_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", f"write {LINK_TABLE}"),
    (rb"SQLite format 3\0", "an SQLite database or a GeoPackage", EXPORT_LINKS),
    (rb"\0\0\x27\x0a", "an ESRI shapefile", EXPORT_GIS),
    (rb"PAR1\x15", "a Parquet table", EXPORT_TABLE),
    (rb"\x80[\x02-\x05]", "a Python pickle", EXPORT_GRAPH),
    (rb"\x93NUMPY|\x89HDF|MATLAB \d\.\d MAT", "a file of NumPy, HDF5 or MATLAB", EXPORT_TABLE),
    (rb"\{\\rtf", "an RTF document", EXPORT_TABLE),
    (rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|(?s:.{257})ustar[\0 ]", "an archive", UNPACK),
)
# These are ZIP archives, as a workbook is, so only their names tell them apart.
ZIPPED_FORMATS = {
    ".kmz": ("a KMZ map", EXPORT_GIS),
    ".docx": ("a Word document", EXPORT_TABLE),
    ".odt": ("a text document", EXPORT_TABLE),
    ".pptx": ("a PowerPoint presentation", EXPORT_TABLE),
    ".vsdx": ("a Visio drawing", f"write {LINK_TABLE}"),
    ".numbers": ("a spreadsheet of Apple's Numbers", EXPORT_TABLE),
}
JSON_FORMATS = (
    ForeignFormat("TopoJSON", EXPORT_GIS, (r'"type"\s*:\s*"Topology"', r'"arcs"\s*:')),
    ForeignFormat(
        "GeoJSON",
        EXPORT_GIS,
        (r'"type"\s*:\s*"(Feature|FeatureCollection|GeometryCollection)"',),
    ),
    ForeignFormat(
        "a network in GNPy's JSON",
        f"give GNPy's workbook with the sheets Nodes and Links, or {EXPORT_LINKS}",
        (r'"elements"\s*:', r'"uid"\s*:'),
    ),
    ForeignFormat(
        "GNPy's library of equipment",
        "give GNPy's workbook with the sheets Nodes and Links",
        (r'"(Edfa|Fiber|Roadm)"\s*:\s*\[',),
    ),
    ForeignFormat("a list of GNPy's services", f"export {TRAFFIC_TABLE}", (r'"path-request"\s*:',)),
    ForeignFormat(
        "an answer of NetBox's or Nautobot's API",
        "export the list of circuits as CSV",
        (r'"url"\s*:\s*"[^"]{0,200}/api/(circuits|dcim)/|"(termination_a|a_terminations)"\s*:',),
    ),
    ForeignFormat(
        "a topology in the IETF's YANG model",
        EXPORT_LINKS,
        (r'"(ietf-network:networks|network-topology:network-topology)"\s*:',),
    ),
)
XML_FORMATS = {
    "kml": ("a KML map", EXPORT_GIS),
    "gpx": ("a GPX track", EXPORT_GIS),
    "osm": ("an OpenStreetMap extract", EXPORT_GIS),
    "featurecollection": ("a map in the Geography Markup Language", EXPORT_GIS),
    "domain": ("a network in TOTEM's XML", EXPORT_LINKS),
    "trafficmatrixfile": ("a traffic matrix in TOTEM's XML", f"export {TRAFFIC_TABLE}"),
    "intratm": ("a traffic matrix in TOTEM's XML", f"export {TRAFFIC_TABLE}"),
    "gexf": ("a graph in Gephi's GEXF", EXPORT_GRAPH),
    "mxfile": ("a draw.io drawing", f"write {LINK_TABLE}"),
    "mxgraphmodel": ("a draw.io drawing", f"write {LINK_TABLE}"),
    "svg": ("a picture", f"write {LINK_TABLE}"),
    "html": ("a web page", f"download the file itself, or {EXPORT_TABLE}"),
    "table": ("a web page", EXPORT_TABLE),
    "workbook": ("a workbook in Excel 2003's XML", EXPORT_TABLE),
}
TEXT_FORMATS = (
    ForeignFormat(
        "a graph in Graphviz's DOT",
        EXPORT_GRAPH,
        (r'(?i)^(strict[ \t]+)?(di)?graph([ \t]+("[^"\n]*"|\w+))?\s*\{',),
    ),
    ForeignFormat("a graph in Pajek's format", EXPORT_GRAPH, (r"(?i)^\*vertices[ \t]+\d",)),
    ForeignFormat(
        "a scenario in NetGraph's YAML",
        f"{EXPORT_LINKS}, and {TRAFFIC_TABLE}",
        (r"^network:[ \t]*(#.*)?$", r"^[ \t]+(nodes|links|groups|adjacency):"),
    ),
    ForeignFormat(
        "a topology in YAML",
        EXPORT_LINKS,
        (r"^[ \t]*nodes:[ \t]*([\[{#].*)?$", r"^[ \t]*(links|edges):[ \t]*([\[{#].*)?$"),
    ),
    ForeignFormat(
        "a plan file of Cisco's WAE or Cariden's MATE",
        f"export its circuits as {LINK_TABLE}",
        (r"^<(Nodes|Circuits|Interfaces)>[ \t]*\n\w+\t",),
    ),
    ForeignFormat(
        "a pointer of Git LFS",
        "fetch the file itself with `git lfs pull`",
        (r"\Aversion https://git-lfs",),
    ),
)


def describe_foreign(source: Source) -> str | None:
    """Say what a file seems to be and what to export instead, if svne does not read its format.

    It can be asked before the readers are, as no file of a format that svne reads fits.

    Args:
        source: Any input. A folder, a sheet or a missing file is of no foreign format.

    Returns:
        The cause for `source.error`, or None if the format is not known to be foreign.
    """
    if source.sheet is not None:
        return None
    found = _binary_format(source) or _text_format(source)
    if found is None:
        return None
    name, advice = found
    return f"it seems to be {name}, which svne does not read; {advice}"


def _binary_format(source: Source) -> tuple[str, str] | None:
    try:
        # A pipe can be read only once, so it is left to the readers.
        start = next(chunks_of(source.path), b"") if source.path.is_file() else b""
    except OSError:
        return None
    if start.startswith(b"PK"):
        return ZIPPED_FORMATS.get(source.path.suffix.lower())
    for signature, name, advice in BINARY_FORMATS:
        if re.match(signature, start):
            return name, advice
    return None


def _text_format(source: Source) -> tuple[str, str] | None:
    try:
        head = source.head
    except InputError:
        return None  # whoever reads it says why it is no text
    if re.match(r'\{|\[\s*[{\["]', head):
        return _json_format(source)
    if head.startswith("<"):
        root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?(-->|\Z)", "", head))
        if root and root[1].lower() in XML_FORMATS:
            return XML_FORMATS[root[1].lower()]
    return _first_that_fits(TEXT_FORMATS, head)


def _json_format(source: Source) -> tuple[str, str] | None:
    """Tell a foreign JSON format. A graph or a workload may have such keys among its own."""
    found = _first_that_fits(JSON_FORMATS, source.head)
    if found is None:
        return None
    try:
        document = source.json()
    except InputError:
        return found
    if not isinstance(document, dict):
        return found
    if document.keys() & {"nodes", "substrate", "requests"}:
        return None
    elements = document.get("elements")
    if isinstance(elements, list) and elements:
        elements = elements[0]
    is_cytoscape = isinstance(elements, dict) and elements.keys() & {"nodes", "data"}
    return None if is_cytoscape else found


def _first_that_fits(formats: tuple[ForeignFormat, ...], head: str) -> tuple[str, str] | None:
    for name, advice, marks in formats:
        if all(re.search(mark, head, re.MULTILINE) for mark in marks):
            return name, advice
    return None
