"""Turns any text into ASCII that pdflatex sets with no package."""

import re
import unicodedata

from svne_framework.reports import printable

from .latex_characters import ACCENTS, ACCENTS_ABOVE, REPLACEMENTS


def latex_text(text: str) -> tuple[str, set[str]]:
    """Escape a text for LaTeX.

    Returns:
        The LaTeX, and the characters that cannot be set, which it gives as codes like `[U+6771]`.
    """
    parts: list[str] = []
    unsupported = set()
    for character in unicodedata.normalize("NFC", printable(text)):
        part = _latex_character(character)
        if part is None:
            part = "{[}" + code_point(character) + "{]}"
            unsupported.add(character)
        elif character == "-" and parts and parts[-1].endswith("-"):
            part = "{}-"  # two hyphens would become a dash
        parts.append(part)
    # A hyphen before a leading number is a minus sign.
    latex = re.sub(r"^-(?=\d)", "$-$", "".join(parts))
    return latex, unsupported


def code_point(character: str) -> str:
    """Write a character's Unicode number, such as `U+6771`."""
    return f"U+{ord(character):04X}"


def _latex_character(character: str) -> str | None:
    """Give the LaTeX for one character, or None if it needs a package."""
    if character in REPLACEMENTS:
        return REPLACEMENTS[character]
    if character.isascii():
        return character

    decomposed = unicodedata.normalize("NFD", character)
    letter = decomposed[0]
    accent = decomposed[1:]
    if not (letter.isascii() and letter.isalpha() and accent in ACCENTS):
        return None
    if letter in "ij" and accent in ACCENTS_ABOVE:
        letter = "\\" + letter  # the accent takes the place of the dot
    return "\\" + ACCENTS[accent] + "{" + letter + "}"
