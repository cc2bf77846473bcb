"""For plugins that read file formats: what a reader is given, and what it returns."""

from ..errors import suggest
from ..limits import within_limit
from .attributes import plain_key, topology_of_rows
from .source import Dataset, Reader, Source
from .topology import Topology

__all__ = [
    "Dataset",
    "Reader",
    "Source",
    "Topology",
    "plain_key",
    "suggest",
    "topology_of_rows",
    "within_limit",
]
