"""Each row's class, from the band that its price falls in."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from polyra.core import CustomerClass
from polyra.errors import invalid
from polyra.logfiles.classes import ClassNames
from polyra.logfiles.columns import Column
from polyra.logfiles.order_lines import amounts_of_orders
from polyra.logfiles.orders import Integers
from polyra.logfiles.table import Table
from polyra.logfiles.text import comparable, listed, shown
from polyra.schemas.log_options import LogOptions


def classes_by_price(
    column: Column, classes: Sequence[CustomerClass], options: LogOptions, table: Table
) -> Integers:
    findings = table.findings
    bands = _given_bands(options.band, classes) if options.band else _default_bands(classes)
    starts = sorted(bands)
    each_band = ", ".join(f"{classes[bands[start]].name} from {start}" for start in starts)
    findings.notes.append(
        f"Price bands (--band): {each_band}. A booking earns its class's reward, not its own price."
    )
    column, prices, signs = amounts_of_orders(column, table, options)
    _check_currency(signs, table)
    known = {
        cell: bands[starts[bisect_right(starts, price) - 1]]
        for cell, price in prices.items()
        if price >= starts[0]
    }
    places = column.numbers(lambda cell: known.get(cell, -1))
    findings.refuse(np.less(places, 0), column, f"is not a price of {starts[0]} or more")
    return places


def _check_currency(signs: set[str], table: Table) -> None:
    notes = table.findings.notes
    if len(signs) > 1:
        marks = ", ".join(sorted(signs)[:10])
        notes.append(f"Prices are marked {marks}; they were all taken as one currency.")
    if column := table.currency:
        currencies = {comparable(cell): cell.strip() for cell in column.values if comparable(cell)}
        if len(currencies) > 1:
            one = shown(f"{column.name}={next(iter(currencies.values()))}")
            notes.append(
                f"The currency varies: {shown(column.name)} has {listed(currencies.values(), 10)}. "
                f"Prices were compared as if in one, so classes may be wrong; try --where {one}."
            )


def _default_bands(classes: Sequence[CustomerClass]) -> dict[Decimal, int]:
    """Each class starts at its reward, and the cheapest at nothing."""
    if len({each.reward for each in classes}) < len(classes):
        raise invalid("--band", "two classes have one reward; give each band, as in saver=0")
    cheapest = min(each.reward for each in classes)
    starts = [Decimal(0) if each.reward == cheapest else each.reward for each in classes]
    return {start: place for place, start in enumerate(starts)}


def _given_bands(bands: Sequence[str], classes: Sequence[CustomerClass]) -> dict[Decimal, int]:
    names = [each.name for each in classes]
    starts = {}
    for band in bands:
        name, _, start = band.rpartition("=")
        place = ClassNames(names).place_of(name)
        if place is None or not re.fullmatch(r"\s*\d+(\.\d+)?\s*", start):
            raise invalid(
                "--band",
                f"cannot read {shown(band)}; give a class and its lowest price, such as "
                f"{names[-1]}=12.50. The classes are {listed(names)}",
            )
        if Decimal(start) in starts:
            raise invalid("--band", f"two bands start at {start}; change one")
        starts[Decimal(start)] = place
    if missing := [name for place, name in enumerate(names) if place not in starts.values()]:
        raise invalid("--band", f"add a band for {listed(missing)}")
    return starts
