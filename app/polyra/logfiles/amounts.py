"""Read numbers as each country writes them, and settle the decimal mark from the whole column."""

import re
import unicodedata
from decimal import Decimal

from polyra.errors import invalid
from polyra.logfiles.columns import Column
from polyra.logfiles.findings import Findings
from polyra.logfiles.roles import is_currency_code
from polyra.schemas.log_options import DecimalMark

_LONGEST = 60
CURRENCY_WORDS = ("kr", "rs", "fr", "ft", "lei", "zł", "kč", "руб", "грн", "лв", "円", "元", "원")
_PRICE = re.compile(r"([^\d.,]*(?:(?<=[^\W\d])\.)?)\s*([.,]?\d(?:[\d.,'’\s]*\d)?)(?:[.,]-+)?(\D*)")
_NEGATIVE = re.compile(r"(\D*)[-−](\D*\d.*)|(.*\d)[-−]|\((.*\d.*)\)")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?[eE][+-]?\d\d?")
# Thousands are optional, and may be grouped the Indian way: 1,23,456.
_NUMBER = r"(\d*|[1-9]\d{0,2}(?:GROUP\d\d\d?)*GROUP\d{3})(MARK\d+)?"
_NUMBERS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(_NUMBER.replace("GROUP", r"[,'’\s]").replace("MARK", r"\.")),
    "comma": re.compile(_NUMBER.replace("GROUP", r"[.'’\s]").replace("MARK", ",")),
}

Readings = dict[DecimalMark, Decimal]


def read_amounts(
    column: Column, mark: DecimalMark | None, findings: Findings
) -> tuple[dict[str, Decimal], set[str]]:
    """The amount of each value that is one, never negative, and the currencies marked on them."""
    readings, currencies = {}, set()
    for cell in dict.fromkeys(column.values):
        readings[cell], currency = _read_amount(cell)
        currencies.add(currency.upper() if is_currency_code(currency) else currency)
    mark = mark or _decimal_mark(readings, column, findings)
    amounts = {
        cell: by_mark[mark or next(iter(by_mark))]
        for cell, by_mark in readings.items()
        if by_mark and (mark is None or mark in by_mark)
    }
    return amounts, currencies - {""}


def is_amount(cell: str) -> bool:
    return bool(_read_amount(cell)[0])


def any_reading(cell: str) -> Decimal | None:
    """For a guess, which need not settle the decimal mark."""
    return next(iter(_read_amount(cell)[0].values()), None)


def without_minus(cell: str) -> str:
    """A refund or a discount, as -5, $-5, 5- or (5), without its sign. Others stay as they are."""
    negative = _NEGATIVE.fullmatch(cell.strip()[: _LONGEST + 1])
    return "".join(negative.groups("")) if negative else cell


def _read_amount(cell: str) -> tuple[Readings, str]:
    """The amount under each decimal mark that can explain it, and the currency."""
    cell = unicodedata.normalize("NFKC", cell.strip()[: _LONGEST + 1])
    if len(cell) > _LONGEST:
        return {}, ""
    if _SCIENTIFIC.fullmatch(cell):
        return dict.fromkeys(_NUMBERS, Decimal(cell.replace(",", "."))), ""
    match = _PRICE.fullmatch(cell)
    if not match:
        return {}, ""
    before, number, after = (part.strip() for part in match.groups())
    if not (_is_currency(before) and _is_currency(after)):
        return {}, ""
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if parts := pattern.fullmatch(number):
            whole = re.sub(r"\D", "", parts[1])
            readings[mark] = Decimal(f"0{whole}.{(parts[2] or '')[1:]}")
    return readings, before or after


def _is_currency(text: str) -> bool:
    """A sign, a code or a known word. Not the k of 1.5k, a minus or an opening bracket."""
    letters = "".join(each for each in text if unicodedata.category(each) != "Sc").strip(". ")
    if not letters or letters.casefold() in CURRENCY_WORDS or is_currency_code(letters):
        return True
    has_sign = len(letters) < len(text.strip(". "))
    return bool(re.fullmatch("[A-Z]{1,3}" if has_sign else "[A-Z]{3}", letters))


def _decimal_mark(
    readings: dict[str, Readings], column: Column, findings: Findings
) -> DecimalMark | None:
    """The mark that the column shows; None when every amount reads one way without it."""
    doubtful = next((cell for cell, each in readings.items() if len(set(each.values())) > 1), None)
    if doubtful is None:
        return None
    marks = {mark for each in readings.values() if len(each) == 1 for mark in each}
    if len(marks) != 1:
        cell = findings.cite(column, column.first_row_of(doubtful))
        raise invalid(
            "--decimal-mark",
            f"the column does not settle whether {cell} has decimals or thousands; "
            "give --decimal-mark point or --decimal-mark comma",
        )
    return marks.pop()
