"""Prices as people write them: with a currency, thousands and a unit of their own."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..model.errors import InputError
from ..model.notes import Note
from .amounts import AMBIGUOUS
from .cells import EMPTY
from .table import Table
from .units import Unit, parse_unit

SIGNS = {
    "€": "EUR",
    "euro": "EUR",
    "euros": "EUR",
    "£": "GBP",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "us$": "USD",
    "c$": "CAD",
    "ca$": "CAD",
    "a$": "AUD",
    "au$": "AUD",
    "r$": "BRL",
    "fr.": "CHF",
    "sfr.": "CHF",
    "zł": "PLN",
    "kč": "CZK",
    "kr.": "kr",
    "kr": "kr",
    "$": "$",
    "¥": "¥",
}
# A sign that several currencies share fits each of them.
SHARED_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"),
    "¥": ("JPY", "CNY"),
    "kr": ("SEK", "NOK", "DKK", "ISK"),
}
CODES = (
    *("EUR", "GBP", "CHF", "INR", "KRW", "RUB", "BRL", "PLN", "CZK", "HUF", "RON", "ZAR", "TRY"),
    *("AED", "SAR", "ILS", "IDR", "MYR", "THB", "NGN", "KES", "EGP", "TWD", "ARS", "CLP"),
    *(code for codes in SHARED_SIGNS.values() for code in codes),
)
FACTORS = {"k": 1e3, "K": 1e3, "M": 1e6, "m": 1e6, "mio": 1e6, "Mio": 1e6}

_WORDS = sorted([*SIGNS, *CODES], key=len, reverse=True)
_CURRENCY = "(?i:" + "|".join(map(re.escape, _WORDS)) + ")"
_FACTOR = "|".join(sorted(FACTORS, key=len, reverse=True))
PRICE = re.compile(
    rf"(?P<before>{_CURRENCY})?\s*(?P<number>[-+]?[.,]?\d(?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?)"
    rf"(?:[.,][-–]+)?\s*(?P<factor>{_FACTOR})??\.?\s*(?P<after>{_CURRENCY})?"
    r"\s*(?:(?:/|per\s|pro\s|par\s)\s*(?P<per>.+))?"
)
CURRENCY_IN_HEADER = re.compile(
    rf"(?<![^\W_])(?P<before>[kKM] ?)?(?P<currency>{_CURRENCY})(?P<after>[kKMm])?(?![^\W_])"
)
PER_IN_HEADER = re.compile(r"(?:/|per[ _])\s*([kmgt][a-z]*(?:/s(?:ec)?\b)?)", re.IGNORECASE)


class CurrencyNote(Note):
    """The note that names the `currency` of a file's prices, which later files must share."""

    currency: str


class Price(NamedTuple):
    """An amount of money.

    Attributes:
        amount: The amount, in the table's currency.
        per: The unit of bandwidth that it pays for, if its cell or its header names one.
    """

    amount: float
    per: Unit | None = None

    def of_one_mbps(self, bare_unit: Unit | None) -> float:
        """Return the price of 1 Mbit/s. One that names no unit pays for one `bare_unit`, if any."""
        unit = self.per or bare_unit
        return self.amount / unit.factor if unit else self.amount


class _Terms(NamedTuple):
    """What a cell or a header says besides the number."""

    currency: str = ""
    factor: float = 1.0
    per: Unit | None = None


def read_prices(
    table: Table,
    quantities: Collection[str],
    lump_sums: Collection[str] = (),
    notes: Iterable[str] = (),
) -> list[dict[str, Price]]:
    """Read columns of prices such as `€9,000` and `12 $/Gbps`, and note their currency.

    Args:
        table: The table. Its cells in these columns are left as bare numbers.
        quantities: The columns to read.
        lump_sums: Those of them that are the price of a whole link, and not of a unit.
        notes: The notes on the files read before, whose currency this table must share.

    Returns:
        Each row's prices, by quantity.

    Raises:
        InputError: If a cell is no price, or there are several currencies.
    """
    names = [name for name in quantities if name in table.headers]
    if not names:
        return [{} for _ in table.rows]
    currencies = {note.currency: "the network" for note in notes if isinstance(note, CurrencyNote)}
    own_currency = ""
    terms: list[dict[str, _Terms]] = [{} for _ in table.rows]
    for name in names:
        of_header = _header_terms(table, name)
        for (line, row), row_terms in zip(table.rows, terms, strict=True):
            if row.get(name, "-").lower() in EMPTY:
                continue
            try:
                row_terms[name] = _take_terms(row, name, of_header, name in lump_sums)
                for currency in (of_header.currency, row.get("currency"), row_terms[name].currency):
                    if currency:
                        own_currency = _add_currency(currency, f"line {line}", currencies)
            except InputError as error:
                raise table.source.error(line, f"{table.headers[name][:40]}: {error}") from None
    if own_currency:
        prices = f"prices of {table.source.label}"
        note = CurrencyNote(f"{prices} in {own_currency}", f"The {prices} are in {own_currency}.")
        note.currency = own_currency
        table.source.notes.append(note)
    return [
        {name: Price(number * said[name].factor, said[name].per) for name, number in row.items()}
        for row, said in zip(table.numbers(names), terms, strict=True)
    ]


def _header_terms(table: Table, name: str) -> _Terms:
    header = table.headers[name]
    terms = _Terms()
    if found := CURRENCY_IN_HEADER.search(header):
        factor = (found["before"] or found["after"] or "").strip()
        terms = _Terms(found["currency"], FACTORS.get(factor, 1.0))
    for per in PER_IN_HEADER.findall(header):
        if per.lower() in ("km", "mile", "metre", "meter"):
            cause = "a price by length is not read; multiply it by each link's length"
            raise table.source.error(None, f"{header[:40]}: {cause}")
        try:
            return terms._replace(per=parse_unit(per, "bandwidth"))
        except InputError:
            continue  # as in `per month`
    return terms


def _take_terms(row: dict[str, str], name: str, of_header: _Terms, is_lump_sum: bool) -> _Terms:
    """Leave only the number in a row's cell, and return what else it and its header say."""
    cell = row[name]
    found = PRICE.fullmatch(cell[:100])
    if found is None:
        # Accountants write no price as a currency sign and a dash.
        if re.fullmatch(rf"{_CURRENCY}\s*-?|-\s*{_CURRENCY}", cell):
            row[name] = "-"
        return of_header
    if found["before"] and found["after"]:
        _add_currency(found["after"], "it", {_code(found["before"]): "it"})
    currency = found["before"] or found["after"] or of_header.currency or row.get("currency", "")
    factor = FACTORS[found["factor"]] if found["factor"] else of_header.factor
    per = parse_unit(found["per"], "bandwidth") if found["per"] else of_header.per
    if per and is_lump_sum:
        raise InputError(f"a fixed cost cannot be per {per.name}; call its column unit cost")
    number = found["number"]
    # No sum of money has three decimals, although the price of a unit may.
    if is_lump_sum and currency and factor == 1 and AMBIGUOUS.fullmatch(number):
        number = re.sub("[.,]", "", number)
    elif currency and factor == 1 and re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        is_english = found["before"] or _code(currency) in ("$", "USD", "GBP")
        number = number.replace(",", "") if is_english else number
    row[name] = number
    return _Terms(currency, factor, per)


def _code(currency: str) -> str:
    return SIGNS.get(currency.lower(), currency.upper())


def _add_currency(currency: str, place: str, met: dict[str, str]) -> str:
    """Add a currency to those `met` so far, each with its first place, and return its code."""
    code = _code(currency)
    for other, other_place in met.items():
        share_a_sign = code in SHARED_SIGNS.get(other, ()) or other in SHARED_SIGNS.get(code, ())
        if other != code and not share_a_sign:
            cause = f"it is in {code}, but {other_place} has prices in {other}"
            raise InputError(f"{cause}; give all prices in one currency")
    met.setdefault(code, place)
    return code
