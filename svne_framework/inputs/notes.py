"""Tells the user what was assumed, through the logger `svne`, which prints to standard error."""

from collections.abc import Iterable


def report_notes(notes: Iterable[str]) -> None:
    """Log each line as a warning."""
    for note in notes:
        import logging

        logging.getLogger("svne").warning("%s", printable(note))


def printable(text: str) -> str:
    """Text that cannot steer a terminal: control characters are spelt out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
