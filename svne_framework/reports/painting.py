"""Has a plugin's painter draw a picture into a file."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from ..files.output import write_whole
from ..model.errors import InputError
from ..painters import Picture
from ..registry import PAINTERS, Plugin
from ..standard import install_hint, open_registry


def painter_to(
    path: str | os.PathLike[str], plugins: Iterable[Plugin] = ()
) -> Callable[[Picture], None]:
    """Find the painter for a file. Call this before the work, so that a wrong name costs nothing.

    Args:
        path: The file to draw into. Its suffix tells the format.
        plugins: Further plugins, as modules or files.

    Returns:
        A function that draws a picture into the file.

    Raises:
        InputError: If no painter is installed, or none draws this format.
    """
    kind = Path(path).suffix.lower().removeprefix(".")
    painters = [entry.provided for entry in open_registry(plugins).entries[PAINTERS].values()]
    if not painters:
        hint = install_hint("svne-experiments")
        raise InputError(f"{path}: pictures need svne-experiments; {hint}")
    suitable = [painter for painter in painters if kind in painter.kinds]
    if not suitable:
        kinds = ", ".join(f".{kind}" for painter in painters for kind in painter.kinds)
        raise InputError(f"{path}: a picture's name ends in one of {kinds}")

    def paint(picture: Picture) -> None:
        with write_whole(path) as file:
            painter = suitable[0]()
            file.write(painter.paint(picture, kind))

    return paint
