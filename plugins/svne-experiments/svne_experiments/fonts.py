"""Finds installed fonts for the characters that matplotlib's own font lacks."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from svne_framework.reports import printable

HOUSE_FONT = "DejaVu Sans"


class Lettering(NamedTuple):
    """The fonts for a picture.

    Attributes:
        families: The font families to try in turn, beginning with the house font.
        missing: The characters that none of them has.
    """

    families: list[str]
    missing: frozenset[str]

    def legible(self, text: str) -> str:
        """Spell out control characters and missing ones as codes, so that none shows as a box."""
        return "".join(
            _escaped(character) if character in self.missing else character
            for character in printable(text)
        )


def lettering_for(texts: Iterable[str]) -> Lettering:
    """Choose fonts for some texts. Other fonts are sought only for what the house font lacks."""
    house_font = FT2Font(font_manager.findfont(HOUSE_FONT))
    characters = set(printable("".join(texts)))
    missing = characters - _covered_by(house_font, characters)
    if not missing:
        return Lettering([HOUSE_FONT], frozenset())

    fallbacks: list[str] = []
    # Not matplotlib's cached list, which misses the fonts that were installed after it was made.
    for path in sorted(font_manager.findSystemFonts(), key=_sans_serif_first):
        try:
            font = FT2Font(path)
            covered = _covered_by(font, missing)
            # The other files of a chosen family, such as its bold one, are added too.
            if not _is_usable(font) or not (covered or font.family_name in fallbacks):
                continue
            font_manager.fontManager.addfont(path)
        except (OSError, RuntimeError):  # a damaged font, or one of bitmaps only
            continue
        if font.family_name not in (HOUSE_FONT, *fallbacks):
            fallbacks.append(font.family_name)
        missing -= covered
    return Lettering([HOUSE_FONT, *fallbacks], frozenset(missing))


def _escaped(character: str) -> str:
    return ascii(character)[1:-1]  # without the quotes


def _covered_by(font: FT2Font, characters: set[str]) -> set[str]:
    return {character for character in characters if font.get_char_index(ord(character))}


def _is_usable(font: FT2Font) -> bool:
    # A last-resort font has a box for every character.
    is_last_resort = "lastresort" in font.family_name.lower().replace(" ", "")
    return font.scalable and not is_last_resort


def _sans_serif_first(path: str) -> tuple[bool, str]:
    return "sans" not in Path(path).name.lower(), path
