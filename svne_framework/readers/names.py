"""Names as people type them, and the one way to find a site, a link or a group by its name."""

import re
from collections.abc import Callable, Iterable, Mapping
from unicodedata import normalize

from ..model.notes import Note

DASH = re.compile(r"<->|->|--|[-\u2010-\u2015\u2212→↔]")
# What may stand between the two ends of a link. A lookahead finds marks that overlap, too.
DASH_BETWEEN_ENDS = re.compile(rf"(?=({DASH.pattern}))")
MARK_BETWEEN_ENDS = re.compile(rf"(?=({DASH.pattern}|\sto\s|[,;/:|_\s]))")
# Every split of a link's name is tried, so a long text is searched only this far.
LONGEST_LINK_NAME = 500


def loose(name: str) -> str:
    """Return what all spellings of a name share, whatever their letter case and spacing."""
    return "".join(normalize("NFC", name).casefold().split())


def _with_any_dash(name: str) -> str:
    return loose(DASH.sub("-", name))


class NameIndex:
    """Finds sites, circuits or risk groups by what a user typed.

    An id goes before a name. Failing both, either is looked for in any letter case and spacing,
    and at last with any kind of dash.

    Args:
        names: By id, the name that people use, or None if there is only the id.
    """

    def __init__(self, names: Mapping[str, str | None]) -> None:
        self._names = dict(names)
        self._indexes: dict[Callable[[str], str], dict[str, list[str]]] = {}

    def matches(self, name: str, exactly: bool = False) -> list[str]:
        """Return the ids that a name may mean: none, one or several.

        Args:
            name: What the user typed.
            exactly: Whether to take only an id or a name that is spelt just so.
        """
        if name in self._names:
            return [name]
        spellings = (str,) if exactly else (str, loose, _with_any_dash)
        for spelling in spellings:
            if ids := self._index(spelling).get(spelling(name)):
                return list(ids)
        return []

    def pairs(
        self, text: str, exactly: bool = False, dashes_only: bool = False
    ) -> list[tuple[str, str]]:
        """Return the pairs of ids that a link written as `A-B` may mean, linked or not.

        Args:
            text: What the user typed.
            exactly: Whether each end must be spelt just as its id or its name is.
            dashes_only: Whether only a dash or an arrow may stand between the ends, and not
                also a space, a slash, a comma or the like.
        """
        pairs = []
        for first, second in splits_into_ends(text, dashes_only):
            for source in self.matches(first, exactly):
                pairs += [(source, target) for target in self.matches(second, exactly)]
        return list(dict.fromkeys(pairs))

    def _index(self, spelling: Callable[[str], str]) -> dict[str, list[str]]:
        """Return the ids by their ids and names in one spelling. Most files never need any."""
        if spelling not in self._indexes:
            index: dict[str, list[str]] = {}
            for identifier, name in self._names.items():
                for key in {spelling(identifier), spelling(name or identifier)}:
                    index.setdefault(key, []).append(identifier)
            self._indexes[spelling] = index
        return self._indexes[spelling]


def splits_into_ends(text: str, dashes_only: bool = False) -> list[tuple[str, str]]:
    """Return every way to read a `text` as two ends, since a site's name may hold a hyphen too."""
    marks = DASH_BETWEEN_ENDS if dashes_only else MARK_BETWEEN_ENDS
    return [
        (text[: mark.start()].strip(), text[mark.end(1) :].strip())
        for mark in marks.finditer(text[:LONGEST_LINK_NAME])
    ]


class Names:
    """Settles on one spelling for each name of a file that brings new names as it goes.

    Args:
        known: The names whose spelling is settled. Any other keeps the one that it is first met in.
    """

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._exact = dict.fromkeys(known)
        self._first = {loose(name): name for name in reversed(self._exact)}
        self._respelt: dict[str, str] = {}

    def spelling(self, name: str) -> str:
        """Return the one spelling of a name."""
        if name in self._exact:
            return name
        first = self._first.setdefault(loose(name), name)
        if first != name:
            self._respelt[name] = first
        return first

    def notes(self, what: str) -> list[str]:
        """Return a note if any name was spelt in another way. `what` says what is named."""
        return respelt_notes(what, self._respelt)


def respelt_notes(what: str, respelt: dict[str, str]) -> list[str]:
    """Return a note on the names that were taken for others, if there are any.

    Args:
        what: What is named, such as `names of sites`.
        respelt: By each name as it was typed, the name that it was taken for.
    """
    if not respelt:
        return []
    typed, meant = next(iter(respelt.items()))
    how = f"matched whatever their case and spacing ({typed!r} is {meant!r})"
    return [Note(f"{what} {how}: {len(respelt):,}", f"Some {what} are {how}.")]
