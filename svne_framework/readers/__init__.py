"""For plugins that read file formats: what a reader is given, and what it returns."""

from ..model.errors import suggest
from ..model.limits import within_limit
from .attributes import SPELLINGS, topology_of_rows
from .source import Dataset, Reader, Source
from .table import Table, find_header
from .topology import Topology

__all__ = [
    "SPELLINGS",
    "Dataset",
    "Reader",
    "Source",
    "Table",
    "Topology",
    "find_header",
    "suggest",
    "topology_of_rows",
    "within_limit",
]
