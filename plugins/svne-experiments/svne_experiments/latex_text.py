"""Any text as ASCII that pdflatex sets with no package."""

import re
import unicodedata

from svne_framework.reports import printable

GREEK = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi "
    "πpi ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta "
    "ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
SIGNS = "±pm ×times ÷div ·cdot ≤leq ≥geq ≠neq ≈approx ∞infty →rightarrow ←leftarrow"
LETTERS = "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi"
TEX = (
    {c: f"\\{c}" for c in "&%$#_{}"}
    | {entry[0]: f"$\\{entry[1:]}$" for entry in f"{GREEK} {SIGNS}".split()}
    | {entry[0]: f"{{\\{entry[1:]}}}" for entry in LETTERS.split()}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\`{}",  # !` and ?` are ligatures
        "<": "$<$",
        ">": "$>$",
        "|": "$|$",
        "[": "{[}",  # after \\, a bare [ or * is taken as its argument
        "]": "{]}",
        "*": "{*}",
        "°": r"$^\circ$",
        "\N{MINUS SIGN}": "$-$",
        "\N{EN DASH}": "--",
        "\N{EM DASH}": "---",
        "\N{LEFT SINGLE QUOTATION MARK}": "{`}",
        "\N{RIGHT SINGLE QUOTATION MARK}": "{'}",
        "\N{LEFT DOUBLE QUOTATION MARK}": "{``}",
        "\N{RIGHT DOUBLE QUOTATION MARK}": "{''}",
        "\N{MICRO SIGN}": r"$\mu$",
    }
)
# The accents of the default font encoding, OT1, which has no ogonek.
ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
ACCENTS = ABOVE | {"\u0323": "d", "\u0327": "c", "\u0331": "b"}


def latex_text(text: str) -> tuple[str, set[str]]:
    """The LaTeX, and the characters that it cannot set and gives as `[U+6771]`."""
    parts: list[str] = []
    unset = set()
    for c in unicodedata.normalize("NFC", printable(text)):
        if (part := _character(c)) is None:
            part = f"{{[}}{code_point(c)}{{]}}"
            unset.add(c)
        # Two hyphens would become a dash.
        parts.append("{}-" if c == "-" and parts and parts[-1].endswith("-") else part)
    return re.sub(r"^-(?=\d)", "$-$", "".join(parts)), unset


def code_point(character: str) -> str:
    """Such as `U+6771`."""
    return f"U+{ord(character):04X}"


def _character(c: str) -> str | None:
    if c in TEX or c.isascii():
        return TEX.get(c, c)
    base, *marks = list(unicodedata.normalize("NFD", c))
    if not (base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in ACCENTS):
        return None
    dotless = "\\" * (base in "ij" and marks[0] in ABOVE)
    return f"\\{ACCENTS[marks[0]]}{{{dotless}{base}}}"
