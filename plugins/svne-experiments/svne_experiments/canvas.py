"""The style that all pictures share, and how a figure is saved."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from svne_framework.reports import report_notes

from .fonts import Lettering, lettering_for

Legible = Callable[[str], str]
"""A function that spells out the characters of a text that a picture cannot show."""

# Okabe and Ito's colours, which colour-blind readers tell apart. Markers and dashes say the same
# again, for greyscale.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9")
MARKERS = "os^DvPX*<>"
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
FORMATS = ("png", "svg", "pdf")
# Files carry no date, so that the same study gives the same bytes.
UNDATED_METADATA = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
# A note lists this many of the characters that no font has.
SHOWN_CHARACTERS = 10


@contextmanager
def house_style(texts: Iterable[str] = ()) -> Iterator[Legible]:
    """Set svne's style for the figures that are drawn and saved inside the `with` block.

    Args:
        texts: The user's words that the figures will show, for which fonts are sought.

    Yields:
        The function through which each of those texts must pass.
    """
    lettering = lettering_for(texts)
    if lettering.missing:
        report_notes([_missing_font_note(lettering)])
    has_system_fonts = len(lettering.families) > 1
    style: Any = {
        "text.parse_math": False,  # a `$` in a user's text is no formula
        "svg.hashsalt": "svne",  # or the ids in an SVG file would be random
        "font.family": lettering.families,
        # Type 42 holds TrueType outlines only, which a font of the system need not have.
        "pdf.fonttype": 3 if has_system_fonts else 42,
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with matplotlib.rc_context(style):
        yield lettering.legible


def _missing_font_note(lettering: Lettering) -> str:
    missing = sorted(lettering.missing)
    shown = " ".join(missing[:SHOWN_CHARACTERS])
    if len(missing) > SHOWN_CHARACTERS:
        shown += " …"
    return (
        f"no installed font has {shown}: pictures give such characters as codes, like "
        f"{lettering.legible(missing[0])}. Install one that has them, such as Noto."
    )


def as_bytes(figure: Figure, kind: str) -> bytes:
    """Save a figure in one of `FORMATS`, and return the file's content."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150, metadata=UNDATED_METADATA[kind])
    return buffer.getvalue()
