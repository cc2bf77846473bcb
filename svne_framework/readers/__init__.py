"""For plugins that read file formats: what a reader is given, and what it returns."""

from ..model.errors import suggest
from ..model.limits import within_limit
from ..model.notes import Note, Unread
from .attributes import SPELLINGS, topology_of_rows
from .columns import LINK_COLUMNS
from .group_columns import read_groups
from .group_names import split_group_names
from .link_table import has_link_header, topology_of_tables
from .money import Price, read_prices
from .source import Dataset, Reader, Source
from .status import is_in_service
from .table import Table, find_header
from .topology import Topology
from .units import Unit, parse_unit, split_amount, unit_in_header
from .unread import unread_notes

__all__ = [
    "LINK_COLUMNS",
    "SPELLINGS",
    "Dataset",
    "Note",
    "Price",
    "Reader",
    "Source",
    "Table",
    "Topology",
    "Unit",
    "Unread",
    "find_header",
    "has_link_header",
    "is_in_service",
    "parse_unit",
    "read_groups",
    "read_prices",
    "split_amount",
    "split_group_names",
    "suggest",
    "topology_of_rows",
    "topology_of_tables",
    "unit_in_header",
    "unread_notes",
    "within_limit",
]
