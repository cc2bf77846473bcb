"""What a single cell of a table may be: empty, a number, a total's label or an error value."""

import re
import unicodedata

# What people write for a value that they do not have.
EMPTY = ("-", "–", "—", "n/a")
NUMBER = re.compile(r"[-+]?[\d.,' ]*\d\s?[a-zµ/]{0,7}", re.I)
TOTAL = re.compile(
    r"(grand|sub)?[ -]?(totals?|totaal|totale|sum|summe|somme|gesamt(summe)?|[σ∑])(\W.*)?", re.I
)
# In every language most error values are capitals between `#` and `!` or `?`. The rest are listed.
ERROR_VALUE = re.compile(
    r"#[¡¿]?[^\W\d_a-z][^a-z#]{0,24}[!?\uff01\uff1f]"
    r"|(?i:#(N/[ABD]|N\.[AD]\.?|NV|ND|I/T|Н/Д|Δ/Υ|YOK|SAKNAS|PUUTTUU|HIÁNYZIK"
    r"|NEN[IÍ]_K_DISPOZICI|NEDOSTUPNÝ|GETTING_DATA|(REF|VALUE|DIV/0|NUM|NULL|ERROR)!|NAME\?))"
    r"|(Err|Fehler|Fout|Erreur|Errore) ?:\d{3}"
)
# Written files have an apostrophe before text that a spreadsheet would run as a formula.
GUARD = re.compile(r"'\s*(?=[=+\-@])")


def tidy_cell(cell: str) -> str:
    """Return a cell's text without padding, invisible characters and a guarding apostrophe."""
    if not cell.isascii():
        visible = re.sub("[\u200b\ufeff]", "", cell).replace("\u00a0", " ")
        cell = unicodedata.normalize("NFC", visible)
    cell = cell.strip()
    guard = GUARD.match(cell) if cell[:1] == "'" else None
    return cell[guard.end() :] if guard else cell


def is_error_value(cell: str) -> bool:
    """Tell whether a cell holds a spreadsheet's error, such as `#REF!` or `#NV`."""
    return ERROR_VALUE.fullmatch(cell) is not None


def is_sum(name: str) -> bool:
    """Tell whether a row or column of this name holds totals."""
    return TOTAL.fullmatch(name) is not None and " " not in name.removeprefix("Grand ")
