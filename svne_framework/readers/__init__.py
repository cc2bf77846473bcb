"""For plugins that read file formats: what a reader is given, and what it returns.

The names load on first use, so that a stored workload is read without the readers of tables,
graphs and workbooks.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..model.errors import suggest
    from ..model.limits import within_limit
    from ..model.notes import Note, Unread, UnreadRoutes
    from .attributes import topology_of_rows
    from .columns import LINK_COLUMNS
    from .errors import UnusedChoiceError
    from .group_columns import read_groups
    from .group_names import split_group_names
    from .headers import find_header
    from .link_table import has_link_header, topology_of_tables
    from .money import Price, read_prices
    from .names import NameIndex
    from .routes import steps_of
    from .source import Dataset, Reader, Source
    from .spellings import SPELLINGS
    from .status import is_in_service
    from .table import Table
    from .topology import Topology
    from .units import Unit, parse_unit, split_amount, unit_in_header
    from .unread import unread_notes

__all__ = [
    "LINK_COLUMNS",
    "SPELLINGS",
    "Dataset",
    "NameIndex",
    "Note",
    "Price",
    "Reader",
    "Source",
    "Table",
    "Topology",
    "Unit",
    "Unread",
    "UnreadRoutes",
    "UnusedChoiceError",
    "find_header",
    "has_link_header",
    "is_in_service",
    "parse_unit",
    "read_groups",
    "read_prices",
    "split_amount",
    "split_group_names",
    "steps_of",
    "suggest",
    "topology_of_rows",
    "topology_of_tables",
    "unit_in_header",
    "unread_notes",
    "within_limit",
]

_MODULE_OF = {
    "LINK_COLUMNS": ".columns",
    "SPELLINGS": ".spellings",
    "Dataset": ".source",
    "NameIndex": ".names",
    "Note": "..model.notes",
    "Price": ".money",
    "Reader": ".source",
    "Source": ".source",
    "Table": ".table",
    "Topology": ".topology",
    "Unit": ".units",
    "Unread": "..model.notes",
    "UnreadRoutes": "..model.notes",
    "UnusedChoiceError": ".errors",
    "find_header": ".headers",
    "has_link_header": ".link_table",
    "is_in_service": ".status",
    "parse_unit": ".units",
    "read_groups": ".group_columns",
    "read_prices": ".money",
    "split_amount": ".units",
    "split_group_names": ".group_names",
    "steps_of": ".routes",
    "suggest": "..model.errors",
    "topology_of_rows": ".attributes",
    "topology_of_tables": ".link_table",
    "unit_in_header": ".units",
    "unread_notes": ".unread",
    "within_limit": "..model.limits",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = getattr(import_module(_MODULE_OF[name], __name__), name)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return __all__
