"""Accounts for the parts of a file that no reader used, and tells which may bear on a verdict."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

from ..model.notes import Concern, Note, Part, Unread
from . import concern_words as vocabulary

SITES = ("sites", "nodes")
TRAFFIC = ("traffic", "demands", "requests")
PLURAL_ENDINGS = ("s", "es", "e", "n", "en")
# A longer text is a remark or a row of data, and no name.
LONGEST_NAME = 200
LONGEST_COMPOUND = 40


def unread_notes(part: Part, names: Iterable[str], where: str, about: str = "") -> list[str]:
    """Return the notes that name some parts of a file as not used.

    Args:
        part: What they are.
        names: Their names. Leave out those that hold no value at all.
        where: The file or sheet, as a note calls it.
        about: What the rows or elements describe, such as `links`, `sites` or `traffic`.

    Returns:
        A note that lists them all, and an `Unread` for each that may bear on a verdict.
    """
    names = list(dict.fromkeys(names))
    if not names:
        return []
    listed = ", ".join(names)
    line = f"{part}s of {where} not used ({listed}): {len(names)}"
    notes: list[str] = [Note(line, f"These {part}s of {where} are not used: {listed}.")]
    for name in names:
        concern = concern_of(name, about)
        if concern is not None:
            notes.append(Unread(part, name, where, concern, _can_be_read(concern, about)))
    return notes


def _can_be_read(concern: Concern, about: str) -> bool:
    """Tell whether the things that a table is `about` can have such a value in svne's model."""
    if about in TRAFFIC:
        return concern != "risk"
    if about in SITES:
        return concern in ("risk", "status")
    return concern != "delay bound"


def concern_of(name: str, about: str = "") -> Concern | None:
    """Tell what a sheet, column or attribute seems to hold, if that could bear on a verdict.

    Whole words count, so "product" is no duct. So do compounds of known words, as "Kabeltrasse".

    Args:
        name: Its name, in any case, with or without a unit.
        about: What the rows or elements describe, such as `links`, `sites` or `traffic`.

    Returns:
        The concern, or None for a remark, an owner, a date and all else.
    """
    words = _words_of(name[:LONGEST_NAME])
    # "Duct (see remarks)" is a duct: what stands in brackets does not make a name harmless.
    before_brackets = re.split(r"[(\[]", name[:LONGEST_NAME])[0]
    if _is_harmless(_words_of(before_brackets) or words):
        return None
    if _is_delay_bound(words, about):
        return "delay bound"
    if _is_status(words, about):
        return "status"
    if _is_capacity(words):
        return "capacity"
    if _is_risk(words):
        return "risk"
    return None


def _is_harmless(words: list[str]) -> bool:
    if not words or _has(words, vocabulary.HARMLESS):
        return True
    if _has(words[:1], vocabulary.LEADING_PARTY):
        return True
    # An English name ends with what it is, unless it goes on with "of".
    head = words[: words.index("of")] if "of" in words else words
    head = [word for word in head if word not in ("id", "name")]
    return _has(head[-1:], vocabulary.PARTY)


def _is_delay_bound(words: list[str], about: str) -> bool:
    if not _has(words, vocabulary.DELAY) and not _says(words, vocabulary.DELAY_PHRASES):
        return False
    # A link has a delay, but a demand can only ask for one.
    return about in TRAFFIC or _has(words, vocabulary.BOUND)


def _is_status(words: list[str], about: str) -> bool:
    if _has(words, vocabulary.PAPERWORK):
        return False
    if _has(words, vocabulary.STATE):
        if _has(words, vocabulary.OF_A_STATUS):
            return True
        return about not in SITES and vocabulary.OF_A_PLACE.isdisjoint(words)
    if _is_capacity(words) and "status" not in words:
        return False  # as "Planned capacity"
    return _has(words, vocabulary.STATUS) or _says(words, vocabulary.STATUS_PHRASES)


def _is_capacity(words: list[str]) -> bool:
    if _says(words, [vocabulary.BANDWIDTH_UNIT]):
        return True
    if _has(words, vocabulary.NO_BANDWIDTH):
        return False
    return _has(words, vocabulary.CAPACITY) or _says(words, vocabulary.CAPACITY_PHRASES)


def _is_risk(words: list[str]) -> bool:
    if _has(words, vocabulary.PROPERTY):
        return False
    if _has(words, vocabulary.RISK) or _says(words, vocabulary.RISK_PHRASES):
        return True
    telling = [word for word in words if word not in vocabulary.FILLERS and not word.isdigit()]
    return len(telling) == 1 and _has(telling, vocabulary.GROUP)


def _has(words: Iterable[str], wanted: frozenset[str]) -> bool:
    """Tell whether one of the `words` is among the `wanted` ones, or is the plural of one."""
    return any(not wanted.isdisjoint(_singulars(word)) for word in words)


def _says(words: list[str], phrases: Iterable[str]) -> bool:
    text = " ".join(words)
    return any(re.search(_without_accents(phrase), text) for phrase in phrases)


def _singulars(word: str) -> list[str]:
    """Return the word, and what it may be the plural of."""
    stems = [word.removesuffix(ending) for ending in PLURAL_ENDINGS]
    # Otherwise "cape" would be the plural of "cap".
    return [word, *(stem for stem in stems if len(stem) > 3 or word == f"{stem}s")]


def _words_of(name: str) -> list[str]:
    """Split a name into words: `SRLGs`, `ductID`, `fibre_path2` and `Kabeltrasse` alike."""
    text = _without_accents(name)
    words = []
    for run in re.findall(r"[^\W\d_]+|\d+", text):
        # Capitals mean nothing in a known word, such as `SRLGs`, or in a unit, such as `GbE`.
        if _is_known(run.casefold()) or re.fullmatch(vocabulary.BANDWIDTH_UNIT, run.casefold()):
            words.append(run.casefold())
            continue
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", run)
        for word in spaced.casefold().split():
            words += _compound_parts(word) or [word]
    return words


@lru_cache(maxsize=4096)
def _compound_parts(word: str) -> tuple[str, ...]:
    """Return the known words that make up the whole of `word`; none if there are no such."""
    if _is_known(word):
        return (word,)
    if len(word) > LONGEST_COMPOUND:
        return ()
    for cut in range(len(word) - 2, 1, -1):
        if _is_known(word[:cut]) and (rest := _compound_parts(word[cut:])):
            return (word[:cut], *rest)
    return ()


def _is_known(word: str) -> bool:
    return _has([word], _known_words())


@cache
def _known_words() -> frozenset[str]:
    lists = [value for value in vars(vocabulary).values() if isinstance(value, frozenset)]
    return frozenset().union(*lists)


@lru_cache(maxsize=256)
def _without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
