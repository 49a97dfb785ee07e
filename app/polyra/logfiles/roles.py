"""What a column seems to hold, by its name and first cells. A guess is only ever pointed out."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from babel.numbers import list_currencies

from polyra.logfiles.date_words import folded
from polyra.logfiles.text import is_blank, words_in

Samples = Mapping[str, Sequence[str]]

_BOOKING = (
    "order|booking|reservation|ticket|case|issue|incident|request|appointment|invoice|sale|"
    "transaction|trip|ride|job|pedido|reserva|commande|ordine|bestell(?:ung)?|auftrags?|buchungs?"
)
_NUMBER = "id|uuid|no|nr|num|number|nummer|numero|número|ref|reference|key|code"
# Best first. The id of a customer, a vehicle or a city may repeat as it likes.
_ID_NAMES = (
    re.compile(rf"({_BOOKING}) ?({_NUMBER})|({_NUMBER}) (?:de |do |of )?({_BOOKING})"),
    re.compile(rf"{_BOOKING}|id|uuid|ref|reference|number|key"),
)
_CODE = re.compile(r"#\d+|[A-Za-z]{1,8}[ #_-]?\d[\d-]*")
_ROUNDED = re.compile(r"\s*\d(?:[.,]\d+)?[eE]\+\d\d\s*")
_CURRENCY_NAMES = {"currency", "ccy", "curr", "moneda", "moeda", "devise", "währung", "valuta"}
_TESTED_CELLS = 50


def named(names: Iterable[str], *patterns: str) -> str | None:
    """The first name with a word that starts as the first pattern does; failing that, the next."""
    words = {name: folded(" ".join(words_in(name))) for name in names}
    searches = (re.compile(rf"\b(?:{each})".replace("$", r"\b")).search for each in patterns)
    return next((name for search in searches for name in words if search(words[name])), None)


def mostly(holds: Callable[[str], bool], cells: Sequence[str], share: float = 0.7) -> bool:
    """Of the cells that are not blank."""
    filled = [cell.strip() for cell in cells if not is_blank(cell)]
    tested = filled[:: len(filled) // _TESTED_CELLS + 1]
    return sum(map(holds, tested)) > share * len(tested)


def id_column(samples: Samples) -> str | None:
    for pattern in _ID_NAMES:
        for name in samples:
            if pattern.fullmatch(" ".join(words_in(name))):
                return name
    # Failing a name, a first column of codes such as #1001 or T17, few of them the same.
    name, cells = next(iter(samples.items()), ("", ()))
    filled = [cell.strip() for cell in cells if not is_blank(cell)]
    varied = len(set(filled)) > len(filled) / 10
    return name if name.strip() and varied and all(map(_CODE.fullmatch, filled)) else None


def is_rounded_id(cell: str) -> bool:
    """A spreadsheet saves a long number as it shows it, 5.67890E+12, and loses the last digits."""
    return "+" in cell and bool(_ROUNDED.fullmatch(cell))


def currency_column(samples: Samples) -> str | None:
    for name in samples:
        if _CURRENCY_NAMES.intersection(words_in(name)) and "rate" not in words_in(name):
            return name
    for name, cells in samples.items():
        codes = {cell.strip().upper() for cell in cells if not is_blank(cell)}
        if name.strip() and codes and all(map(is_currency_code, codes)):
            return name
    return None


def is_currency_code(text: str) -> bool:
    return len(text) == 3 and text.upper() in _currency_codes()


@cache
def _currency_codes() -> set[str]:
    return list_currencies()
