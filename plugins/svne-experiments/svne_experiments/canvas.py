"""The style of every picture, and its way into bytes."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from svne_framework.reports import report_notes

from .fonts import lettering_for

# Okabe and Ito's colours, which colour-blind readers tell apart. Markers and dashes say the same
# again, for greyscale.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9")
MARKERS = "os^DvPX*<>"
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
# No dates or random ids: the same study gives the same bytes.
UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
SHOWN_CHARACTERS = 10


@contextmanager
def house_style(texts: Iterable[str] = ()) -> Iterator[Callable[[str], str]]:
    """Draw and save inside this, with fonts for the user's `texts`. A `$` in one is no formula.

    Yields the function through which each of those texts must pass.
    """
    lettering = lettering_for(texts)
    if missing := sorted(lettering.missing):
        shown = " ".join(missing[:SHOWN_CHARACTERS]) + " …" * (len(missing) > SHOWN_CHARACTERS)
        report_notes(
            [
                f"no installed font has {shown}: pictures give such characters as codes, like "
                f"{lettering.legible(missing[0])}. Install one that has them, such as Noto."
            ]
        )
    style: Any = {
        "text.parse_math": False,
        "svg.hashsalt": "svne",
        "font.family": lettering.families,
        # Type 42 holds TrueType outlines only, which a font of the system need not have.
        "pdf.fonttype": 3 if lettering.families[1:] else 42,
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with matplotlib.rc_context(style):
        yield lettering.legible


def as_bytes(figure: Figure, kind: str) -> bytes:
    """A figure as `png`, `svg` or `pdf`."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150, metadata=UNDATED[kind])
    return buffer.getvalue()
