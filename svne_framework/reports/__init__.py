"""For plugins that add commands: the terminal's tables, figures and progress bar."""

from .figures import COLUMNS, with_margin
from .progress import progress_bar
from .terminal import literal, new_table, show

__all__ = ["COLUMNS", "literal", "new_table", "progress_bar", "show", "with_margin"]
