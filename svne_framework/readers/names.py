"""Names as people type them: in any letter case and spacing."""

from collections.abc import Iterable
from unicodedata import normalize

from ..model.notes import Note


def loose(name: str) -> str:
    """What all the spellings of a name share."""
    return "".join(normalize("NFC", name).casefold().split())


class Names:
    """Gives each name the spelling that it was `known` by, or else first met in."""

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._exact = dict.fromkeys(known)
        self._first = {loose(name): name for name in reversed(self._exact)}
        self._respelt: dict[str, str] = {}

    def spelling(self, name: str) -> str:
        """The one spelling of this name."""
        if name in self._exact:
            return name
        if (first := self._first.setdefault(loose(name), name)) != name:
            self._respelt[name] = first
        return first

    def notes(self, what: str) -> list[str]:
        """A line about the names that were spelt otherwise, if any were."""
        return respelt_notes(what, self._respelt)


def respelt_notes(what: str, respelt: dict[str, str]) -> list[str]:
    """A line about names that were taken for others, if there are any."""
    if not respelt:
        return []
    typed, meant = next(iter(respelt.items()))
    how = f"matched whatever their case and spacing ({typed!r} is {meant!r})"
    return [Note(f"{what} {how}: {len(respelt):,}", f"Some {what} are {how}.")]
