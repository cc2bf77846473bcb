"""What plugins need to show results: tables, notes, a progress bar, CSV files and pictures."""

from ..inputs.notes import printable, report_notes
from ..painters import Painter, Picture
from .csv_table import csv_text, write_csv
from .grounds import Grounds
from .layers import LowerPart, LowerRisks
from .numbers import COLUMNS, amount, column_of, count, with_margin
from .painting import painter_to
from .positions import map_positions
from .progress import progress_bar
from .terminal import bar, heading, literal, new_table, show

__all__ = [
    "COLUMNS",
    "Grounds",
    "LowerPart",
    "LowerRisks",
    "Painter",
    "Picture",
    "amount",
    "bar",
    "column_of",
    "count",
    "csv_text",
    "heading",
    "literal",
    "map_positions",
    "new_table",
    "painter_to",
    "printable",
    "progress_bar",
    "report_notes",
    "show",
    "with_margin",
    "write_csv",
]
