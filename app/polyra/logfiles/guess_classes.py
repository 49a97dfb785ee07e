"""Which column seems to tell an order's class: its name, or what was paid for its place."""

from collections.abc import Sequence
from typing import Any

from polyra.core import CustomerClass
from polyra.logfiles.amounts import any_reading, is_amount, without_minus
from polyra.logfiles.classes import ClassNames
from polyra.logfiles.roles import Samples, mostly, named
from polyra.logfiles.text import UNWORKED, is_blank, words_in
from polyra.schemas.log_options import LogOptions

# Starts of words, the likeliest first.
_CLASS = "class|klasse|clase|tier|tarif|priorit"
_METHOD = "service|shipping|versandart|(?:delivery|ship) (?:method|option|type|speed|mode)"
_KIND = "method|type|categor|segment"
_FEE = "shipping|versand|(?:delivery|slot) (?:fee|charge|cost|price)"
_PRICE = "price|fee$|fare|adr$|preis|precio|preco|prix|prezzo"
_TOTAL = "total|amount|paid|betrag|valor"
_GOODS = "total|subtotal|basket|cart|item|lineitem|product|unit"
_NO_CLASS = "status|state$|event|payment|financial|card|currency|cancel|refund|tax"
_NOT_A_PRICE = "tax|vat$|discount|refund|zip|post|phone|id$"
_MOST_CLASS_VALUES = 20


def guess_classes(
    samples: Samples, classes: Sequence[CustomerClass], given: LogOptions
) -> dict[str, Any]:
    """Fields of LogOptions, from one row of each order. Empty if no column will do."""
    names = ClassNames([each.name for each in classes], given.map if classes else ())

    def fit(name: str) -> tuple[int, bool]:
        places = set(map(names.place_of, set(samples[name]))) - {None}
        return len(places), named([name], _CLASS, _METHOD, _KIND) is not None

    known = [n for n in samples if mostly(lambda c: names.place_of(c) is not None, samples[n])]
    if known and not given.band:
        return {"class_column": max(known, key=fit)}
    filled = [n for n, cells in samples.items() if 2 * sum(map(is_blank, cells)) <= len(cells)]
    prices = [name for name in filled if _holds_prices(name, samples[name])]
    few = [
        name
        for name in filled
        if 1 < len(set(samples[name])) <= _MOST_CLASS_VALUES
        and not named([name], _NO_CLASS)
        and not (name in prices and named([name], _FEE, _PRICE, _TOTAL))
    ]
    method = None if given.band else named(few, _CLASS, _METHOD)
    mapped = _spelled_out(samples[method], classes) if method else []
    price = named([name for name in prices if not named([name], _GOODS)], _FEE, _PRICE)
    if not method:
        price = price or named(prices, _PRICE, _TOTAL)
    elif mapped or not (price and _spans_classes(samples[price], classes)):
        price = None
    if price and not given.map:
        return {"price_column": price}
    return {"class_column": method or named(few, _KIND) or next(iter(few), None), "map": mapped}


def _holds_prices(name: str, cells: Sequence[str]) -> bool:
    """A formula counts, so that reading it names the cause."""
    numeric = mostly(lambda cell: cell == UNWORKED or is_amount(without_minus(cell)), cells)
    return numeric and not named([name], _NOT_A_PRICE)


def _spans_classes(cells: Sequence[str], classes: Sequence[CustomerClass]) -> bool:
    """The price of a basket puts every order in the dearest class."""
    prices = [price for cell in set(cells) if (price := any_reading(cell)) is not None]
    return len({sum(price >= each.reward for each in classes) or 1 for price in prices}) > 1


def _spelled_out(cells: Sequence[str], classes: Sequence[CustomerClass]) -> list[str]:
    """A map for each value such as "Express delivery", which has one class's name in it."""
    pairs = []
    for value in dict.fromkeys(cell.strip() for cell in cells):
        words = set(words_in(value))
        inside = [each.name for each in classes if set() < set(words_in(each.name)) <= words]
        if len(inside) == 1 and words != set(words_in(inside[0])):
            pairs.append(f"{value}={inside[0]}")
    return pairs
