"""For plugins that show things: the terminal's tables and progress bar, and pictures."""

from ..picture import Painter, Picture
from .figures import COLUMNS, with_margin
from .progress import progress_bar
from .terminal import literal, new_table, show

__all__ = [
    "COLUMNS",
    "Painter",
    "Picture",
    "literal",
    "new_table",
    "progress_bar",
    "show",
    "with_margin",
]
