"""For plugins that read file formats: what a reader is given, and what it returns."""

from ..model.errors import suggest
from ..model.limits import within_limit
from ..model.notes import Note
from .attributes import SPELLINGS, topology_of_rows
from .link_table import has_link_header, topology_of_tables
from .source import Dataset, Reader, Source
from .table import Table, find_header
from .topology import Topology
from .units import Unit, parse_unit, split_amount, unit_in_header
from .unread import unread_notes

__all__ = [
    "SPELLINGS",
    "Dataset",
    "Note",
    "Reader",
    "Source",
    "Table",
    "Topology",
    "Unit",
    "find_header",
    "has_link_header",
    "parse_unit",
    "split_amount",
    "suggest",
    "topology_of_rows",
    "topology_of_tables",
    "unit_in_header",
    "unread_notes",
    "within_limit",
]
