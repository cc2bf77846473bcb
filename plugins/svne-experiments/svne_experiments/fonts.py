"""Finds installed fonts for the characters that matplotlib's own font lacks."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from svne_framework.reports import printable

HOUSE_FONT = "DejaVu Sans"


class Lettering(NamedTuple):
    """The font families to try in turn, and the characters that none of them has."""

    families: list[str]
    missing: frozenset[str]

    def legible(self, text: str) -> str:
        """The text with control characters and missing ones spelt out, so that none is a box."""
        return "".join(ascii(c)[1:-1] if c in self.missing else c for c in printable(text))


def lettering_for(texts: Iterable[str]) -> Lettering:
    """Looks at the installed fonts only if the house font lacks a character of these texts."""
    house = FT2Font(font_manager.findfont(HOUSE_FONT))
    missing = {c for c in set(printable("".join(texts))) if not house.get_char_index(ord(c))}
    families = [HOUSE_FONT]
    if not missing:
        return Lettering(families, frozenset())
    # Not matplotlib's cached list, which misses the fonts that were installed after it was made.
    for path in sorted(font_manager.findSystemFonts(), key=_preference):
        try:
            font = FT2Font(path)
            found = {c for c in missing if font.get_char_index(ord(c))}
            # A last-resort font has a box for every character.
            usable = font.scalable and "lastresort" not in font.family_name.lower().replace(" ", "")
            if usable and (found or font.family_name in families[1:]):
                font_manager.fontManager.addfont(path)
                families += [font.family_name] * (font.family_name not in families)
                missing -= found
        except (OSError, RuntimeError):  # a damaged font, or one of bitmaps only
            continue
    return Lettering(families, frozenset(missing))


def _preference(path: str) -> tuple[bool, str]:
    return "sans" not in Path(path).name.lower(), path
