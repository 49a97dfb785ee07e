"""How fast the periods around a date are selling, which shows a season before any has closed."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import tzinfo
from math import ceil
from typing import NamedTuple

import numpy as np

from polyra.calendar.instants import DAY, SECOND, Instant
from polyra.calendar.period import Period
from polyra.forecast.comparable import NEARBY, wall_clock
from polyra.forecast.demand import ClassDemand, Demand
from polyra.forecast.records import COLUMNS, SLICES, Classes, Floats, Shape, time_on_sale


class Sold(NamedTuple):
    places: Floats  # by class
    on_sale: Floats  # periods' worth of time in which they were sold, by [class, column]


class _Open(NamedTuple):
    time: int
    column: float
    shape: Shape
    classes: list[tuple[int, int, tuple[float, ...]]]  # row, places, when it was closed


class Pace:
    """The open periods' orders in slices that had passed by `now`, so later ones change nothing.

    Refused and released orders play no part, so asking again or abandoning a hold moves nothing.
    """

    def __init__(
        self, periods: Iterable[tuple[Period, Demand]], classes: Classes, zone: tzinfo, now: Instant
    ) -> None:
        self._size, self.nbytes = len(classes.names), 0
        self._by_time_of_day: dict[int, list[_Open]] = {}
        for period, demand in periods:
            time, shape = wall_clock(period, zone), Shape.of(period)
            if time is None or period.closes_at is None:
                continue
            column = ceil(shape.column((period.closes_at - now) / SECOND))
            sold = [
                (classes.row(name, each.reward), _still_booked(each, column), each.closed)
                for name, each in demand.classes.items()
            ]
            if any(places for _, places, _ in sold):
                same_time = self._by_time_of_day.setdefault(time % DAY, [])
                same_time.append(_Open(time, column, shape, sold))
                self.nbytes += 300 + 120 * len(sold)
        for same_time in self._by_time_of_day.values():
            same_time.sort(key=_time_of)

    def around(self, time: int | None) -> Sold:
        """In the open periods at this time of day on nearby dates, this one included."""
        places, nearby = np.zeros(self._size), []
        if time is not None:
            periods = self._by_time_of_day.get(time % DAY, [])
            first = bisect_left(periods, time - NEARBY, key=_time_of)
            nearby = periods[first : bisect_left(periods, time + NEARBY + 1, key=_time_of)]
        if len(nearby) < 2:  # a period's own orders are weighed later, as they come
            return Sold(places, np.zeros((self._size, SLICES)))
        passed = np.clip(COLUMNS + 1 - np.array([[each.column] for each in nearby]), 0.0, 1.0)
        on_sale = np.tile(passed.sum(axis=0), (self._size, 1))
        for period, own in zip(nearby, passed, strict=True):
            for row, sold, closed in period.classes:
                places[row] += sold
                if closed:
                    on_sale[row] -= own * (1 - time_on_sale(closed, period.shape))
        return Sold(places, np.maximum(on_sale, 0))


def _still_booked(record: ClassDemand, column: int) -> int:
    accepted, released = (
        sum(places for at, places in counts.items() if at >= column)
        for counts in (record.accepted, record.released)
    )
    return max(accepted - released, 0)


def _time_of(period: _Open) -> int:
    return period.time
