"""Splits a cell or an attribute that lists risk groups into their names."""

import re

# What people write where a link is in no group.
NO_GROUP = re.compile(
    r"[-–—_./\s]*|none|no|n[./]?a\.?|null|nil|nan|no (group|srlg|duct|risk)s?|not applicable"
    r"|keine?|geen|aucune?|ningun[oa]|nessun[oa]|k\.\s?a\.|n\.v\.t\.?",
    re.IGNORECASE,
)
LIST_SEPARATOR = re.compile(r"[,;|\n\r\t\u2028、\uff0c\uff1b•·]")
# These also stand inside `n/a`, and at the edge of a name such as `+Ams` or `C++`.
JOINING_SIGN = re.compile(r"(?<=[^\s/+\\])\s*[/+\\]\s*(?=[^\s/+\\])|\s&\s|(?<=\d)[&:](?=\d)")
JOINING_WORD = re.compile(r"\s+(?:and|und|et|en|-|–)\s+", re.IGNORECASE)
# A word that is a code rather than a part of a phrase: `205`, `D7` or `river_bridge`.
CODE = re.compile(r"\S*\d\S*|\w+[-_]\w\S*")
NUMBERED_NAME = re.compile(r"[^\W\d]+ \S*\d\S*")
BRACKETED = re.compile(r"\[([^\[\]]*)\]|\{([^{}]*)\}|\(([^()]*)\)")
QUOTED = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)')\s*(?:[,;\s]|$)""")


def split_group_names(text: str) -> list[str]:
    """Return the names of the risk groups that a text lists.

    Commas, semicolons, bars, slashes, plus signs and line breaks separate names. A space does so
    only between codes, so `101 205` is two groups and `west exit` is one.

    Args:
        text: A cell or an attribute, such as `101/205` or `["north", "river"]`.

    Returns:
        Each name once, in the order written. Words such as `none` and `n/a` name no group.
    """
    names = _listed_names(text.strip())
    names = [_without_decimal_zero(name.strip()) for name in names]
    return list(dict.fromkeys(name for name in names if not is_no_group(name)))


def is_no_group(text: str) -> bool:
    """Tell whether a text is empty, or says that there is no group, as `none` and `-` do."""
    return NO_GROUP.fullmatch(text.strip()) is not None


def is_code(word: str) -> bool:
    """Tell whether a word is a code such as `205` or `D7`, rather than a part of a phrase."""
    return CODE.fullmatch(word) is not None


def _listed_names(text: str) -> list[str]:
    if text and not BRACKETED.sub("", text).strip(" ,;"):
        lists = ["".join(inside) for inside in BRACKETED.findall(text)]
        return [name for listed in lists for name in _names_in_list(listed.strip())]
    return _names_in_list(text)


def _names_in_list(text: str) -> list[str]:
    if text and not QUOTED.sub("", text):
        return ["".join(inside) for inside in QUOTED.findall(text)]
    names = []
    for item in LIST_SEPARATOR.split(text):
        if is_no_group(item):
            continue
        for part in JOINING_SIGN.split(item):
            names += _split_at_spaces(_without_quotes(part.strip()))
    return names


def _split_at_spaces(text: str) -> list[str]:
    joined = JOINING_WORD.split(text)
    if all(is_code(part) or NUMBERED_NAME.fullmatch(part) for part in joined):
        return joined
    words = text.split()
    if all(is_code(word) for word in words):
        return words
    # In `duct 1 duct 2`, the word that is repeated begins each name.
    numbered = NUMBERED_NAME.findall(text)
    first_words = {name.split()[0].casefold() for name in numbered}
    if len(first_words) == 1 and " ".join(numbered) == " ".join(words):
        return numbered
    return [text]


def _without_quotes(name: str) -> str:
    quoted = QUOTED.fullmatch(name)
    return "".join(quoted.groups("")) if quoted else name


def _without_decimal_zero(name: str) -> str:
    """Turn `101.0` into `101`, as tools write whole numbers so in a column that has gaps."""
    return name.removesuffix(".0") if re.fullmatch(r"\d+\.0", name) else name
