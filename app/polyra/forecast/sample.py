"""What a period's orders were like, in a bounded number of rows that each stand for many.

`Demand` counts every place. A sample adds what counts cannot say: values, zones, sizes and amounts.
An order of one place that gives none of these has no row, so a pool without them stores nothing.
"""

from bisect import bisect_left
from itertools import pairwise
from typing import Any, NamedTuple
from zlib import crc32

Uses = tuple[tuple[str, float], ...]  # by unit, in order of name


class Details(NamedTuple):
    """What an order says of itself, beyond its class and size."""

    value: float | None = None
    zone: str | None = None
    uses: Uses = ()


PLAIN = Details()

# Zone, the units used, value, size, amounts, slice and how many orders. So sorted, rows that are
# alike lie together. They are plain tuples, which JSON takes as they are.
Row = tuple[str, tuple[str, ...], float, int, tuple[float, ...], int, int]
Sample = tuple[Row, ...]

_NO_VALUE = -1.0


def adding(sample: Sample, details: Details, size: int, at: int, most: int) -> Sample:
    """With one more order in slice `at`, and no more than `most` rows."""
    rows, new = list(sample), _row(details, size, at)
    place = bisect_left(rows, new)
    if place < len(rows) and rows[place][:-1] == new[:-1]:
        rows[place] = _counting(rows[place], 1)
    else:
        rows.insert(place, new)
    while len(rows) > most:
        _thin(rows)
    return tuple(rows)


def removing(sample: Sample, details: Details, size: int) -> Sample:
    """Less an order that was released: from its own row, or a neighbour that took it in."""
    rows, gone = list(sample), _row(details, size, 0)
    after = bisect_left(rows, gone[:-2])
    near = [place for place in (after, after - 1) if 0 <= place < len(rows)]
    if near:
        place = min(near, key=lambda each: _distance(rows[each], gone))
        rows[place] = _counting(rows[place], -1)
    return tuple(row for row in rows if row[-1])


def orders_in(sample: Sample) -> list[tuple[Details, int, int, int]]:
    """Each row's details, size, slice and number of orders."""
    return [
        (
            Details(
                None if value < 0 else value, zone or None, (*zip(units, amounts, strict=True),)
            ),
            size,
            at,
            orders,
        )
        for zone, units, value, size, amounts, at, orders in sample
    ]


def loaded(stored: list[list[Any]]) -> Sample:
    return tuple(
        (zone, tuple(units), value, size, tuple(amounts), at, orders)
        for zone, units, value, size, amounts, at, orders in stored
    )


def _row(details: Details, size: int, at: int) -> Row:
    """A row for one order."""
    value = _NO_VALUE if details.value is None else details.value
    # An amount of 0 is kept, since leaving it out would mean the quota's default.
    units = tuple(unit for unit, amount in details.uses if amount)
    units += tuple(unit for unit, amount in details.uses if not amount)
    amounts = dict(details.uses)
    return details.zone or "", units, value, size, tuple(map(amounts.__getitem__, units)), at, 1


def _counting(row: Row, more: int) -> Row:
    return (*row[:-1], row[-1] + more)


def _distance(one: Row, other: Row) -> tuple[bool, float]:
    return one[:2] != other[:2], abs(one[2] - other[2])


def _thin(rows: list[Row]) -> None:
    """Of the lightest two neighbours, one comes to stand for both.

    It is drawn in proportion to their orders, so every total stays right on average. The draw
    follows from the rows, so replicas and replay agree.
    """
    together = [one[-1] + other[-1] for one, other in pairwise(rows)]
    orders = min(together)
    place = together.index(orders)
    one, other = rows[place : place + 2]
    kept = one if crc32(repr((one, other)).encode()) % orders < one[-1] else other
    rows[place : place + 2] = [(*kept[:-1], orders)]
