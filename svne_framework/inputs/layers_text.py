"""Splits the text of a route into names, which may hold dashes and spaces themselves."""

import re
from collections.abc import Callable

# Few names hold one of these, so they are tried first, each by itself.
SURE_SEPARATORS = (r"<?[-=]*>+|[→↔⇒»]", r"[;\n]", r"\|", ",", r"\s[-\u2010-\u2015/]+\s")
ANY_SEPARATOR = re.compile(r"(?:\s+to\s|[-\u2010-\u2015\u2212<>=→↔⇒»;|,/\\:+&_\s'\"])+")
# A name is sought among so many words in a row, and so many readings of a route are kept.
MOST_WORDS = 12
MOST_READINGS = 20

Names = tuple[str, ...]


def readings_of(text: str, is_known: Callable[[str], bool]) -> list[Names]:
    """Return the ways to read a route as a list of known names.

    Args:
        text: The route, such as `New York > Winston-Salem` or `a-b-c`.
        is_known: Tells whether a name is that of a site or a circuit.

    Returns:
        The readings. If there is none, the likeliest one, which has a name that is not known.
    """
    if is_known(text):
        return [(text,)]
    if text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1]
    for separator in SURE_SEPARATORS:
        names = _split(text, separator)
        if names and all(map(is_known, names)):
            return [names]
    if readings := _readings_by_words(text, is_known):
        return readings
    names = _split(text, "|".join(SURE_SEPARATORS))
    if len(names) < 2:
        names = _split(text, ANY_SEPARATOR.pattern)
    return [names or (text,)]


def _split(text: str, separator: str) -> Names:
    names = (name.strip().strip("'\"") for name in re.split(separator, text))
    return tuple(name for name in names if name)


def _readings_by_words(text: str, is_known: Callable[[str], bool]) -> list[Names]:
    """Try each run of words as a name, from the end of the text to its start."""
    marks = list(ANY_SEPARATOR.finditer(text))
    starts = [0, *(mark.end() for mark in marks)]
    ends = [*(mark.start() for mark in marks), len(text)]
    words = [(start, end) for start, end in zip(starts, ends, strict=True) if start < end]
    if not words:
        return []
    readings_from: dict[int, list[Names]] = {len(words): [()]}
    for first in reversed(range(len(words))):
        readings: list[Names] = []
        for last in reversed(range(first, min(first + MOST_WORDS, len(words)))):
            name = text[words[first][0] : words[last][1]]
            if readings_from[last + 1] and is_known(name):
                readings += [(name, *rest) for rest in readings_from[last + 1]]
        readings_from[first] = readings[:MOST_READINGS]
    return readings_from[0]
