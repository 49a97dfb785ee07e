"""Past orders, each in its period of a pool's calendar."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from math import lcm
from operator import mul
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from polyra.analysis.hindsight import Want, best_by_period
from polyra.calendar.calendar import Calendar
from polyra.calendar.period import Period
from polyra.logfiles.orders import NEVER, Integers, Mask, Orders
from polyra.schemas.config import PoolConfig

ROWS_AT_ONCE = 4096  # turned from arrays into Python values, which take far more memory


@dataclass(frozen=True, eq=False)
class History:
    """Periods in which nobody can be served are counted but not listed, so a gap costs nothing."""

    config: PoolConfig
    calendar: Calendar
    names: list[str]  # of the classes, as `orders.classes` numbers them
    orders: Orders
    homes: Integers  # for each order, the place in `periods` of the one that it asked for
    periods: list[Period]  # in closing order: those asked for, and those that anyone can wait for
    numbers: list[int]  # of those periods, counted from 0 with the unlisted ones
    count: int  # up to the last that was asked for; later ones only serve who still waits
    notes: list[str]

    def variant(self, policy: str, **setting: Any) -> PoolConfig:
        return with_policy(self.config, policy, **setting)

    @cached_property
    def money_unit(self) -> Fraction:
        """Whole units of money keep totals exact without a Fraction per period."""
        return Fraction(1, lcm(*(reward.denominator for reward in self.config.prices.rewards)))

    @cached_property
    def rewards(self) -> list[int]:
        """By class, in whole units of money."""
        classes = self.config.class_named
        return [int(Fraction(classes[name].reward) / self.money_unit) for name in self.names]

    @property
    def sizes(self) -> Integers:
        sizes = self.orders.sizes
        return (
            np.broadcast_to(np.int64(1), len(self.orders)) if sizes is None else sizes.astype(int)
        )

    @property
    def cancelled_at(self) -> Integers:
        times = self.orders.cancelled_at
        return np.broadcast_to(np.int64(NEVER), len(self.orders)) if times is None else times

    @property
    def kept(self) -> Mask:
        """The orders that were never cancelled."""
        return np.equal(self.cancelled_at, NEVER)

    @cached_property
    def cutoffs(self) -> Integers:
        return np.array([period.closes_at for period in self.periods], np.int64)

    @cached_property
    def capacities(self) -> Integers:
        return np.array([period.capacity for period in self.periods], np.int64)

    @property
    def lasts(self) -> Integers:
        """For each order, the place of the latest period that may serve it."""
        return self._reach[self.homes, self.orders.classes]

    @cached_property
    def finished(self) -> int:
        """How many of the listed periods had closed when the last order was booked."""
        closed = int(self.cutoffs.searchsorted(self.orders.booked_at.max(), "right"))
        return min(closed, bisect_left(self.numbers, self.count))

    @cached_property
    def demand(self) -> list[list[int]]:
        """The places that were asked for and kept, by period and class."""
        cells = self.homes * len(self.names) + self.orders.classes
        places = np.bincount(cells, self.sizes * self.kept, len(self.periods) * len(self.names))
        return places.astype(int).reshape(-1, len(self.names)).tolist()  # type: ignore[no-any-return]

    @cached_property
    def hindsight(self) -> Fraction:
        return self.best_in(len(self.periods))

    def best_in(self, periods: int) -> Fraction:
        """The most that the first of the listed periods could have earned."""
        capacities = self.capacities[:periods].tolist()
        return sum(best_by_period(capacities, self._wants(periods))) * self.money_unit

    @cached_property
    def places(self) -> int:
        """The capacity of the periods that are counted."""
        calendar, first = self.calendar, self.periods[0]
        if self.has_one_capacity:
            return self.count * self.config.capacity
        later = islice(calendar.following(first.rank), self.count - self.numbers[0] - 1)
        return first.capacity + sum(period.capacity for period in later)

    @property
    def has_one_capacity(self) -> bool:
        capacity = self.config.capacity
        usual = self.calendar.capacity_pairs() == {(capacity, capacity)}
        own_dates = any(not rule.closed for rule in self.calendar.dates.values())
        return usual and not own_dates and all(p.capacity == capacity for p in self.periods)

    def places_by_period(self, seats: Integers, rows: Mask) -> list[int]:
        """Of these orders, each in its seat."""
        places = np.bincount(seats[rows], self.sizes[rows], len(self.periods))
        return [int(each) for each in places.tolist()]

    def rewards_by_period(self, seats: Integers, rows: Mask) -> list[int]:
        kinds = range(len(self.names))
        places = (self.places_by_period(seats, rows & (self.orders.classes == k)) for k in kinds)
        return [sum(map(mul, self.rewards, each)) for each in zip(*places, strict=True)]

    def between(self, start: int, end: int) -> Self:
        """The orders that asked for the periods with these numbers."""
        first, last = (bisect_left(self.numbers, number) for number in (start, end))
        rows = np.flatnonzero((first <= self.homes) & (self.homes < last))
        listed = slice(first, last + longest_wait(self.config))
        return replace(
            self,
            orders=orders_at(self.orders, rows),
            homes=self.homes[rows] - first,
            periods=self.periods[listed],
            numbers=[number - start for number in self.numbers[listed]],
            count=end - start,
        )

    def latest(self, orders: int, periods: int = 1) -> Self:
        """The fewest of the latest periods that have this many orders, in this many periods."""
        if orders >= len(self.orders):
            return self
        first = min(np.partition(self.homes, -orders)[-orders], np.unique(self.homes)[-periods:][0])
        return self.between(self.numbers[first], self.count)

    @cached_property
    def _reach(self) -> Integers:
        """By period asked for, and class."""
        waits, homes = [self.config.class_named[n].waits for n in self.names], len(self.periods)
        by_wait = {
            each: [last_period(self.periods, home, each) for home in range(homes)]
            for each in set(waits)
        }
        return np.array([by_wait[each] for each in waits], np.int64).T

    def _wants(self, periods: int) -> Iterator[Want]:
        for home, by_class in enumerate(self.demand[:periods]):
            lasts = self._reach[home].tolist()
            for reward, places, last in zip(self.rewards, by_class, lasts, strict=True):
                if places:
                    yield Want(reward, home, min(last, periods - 1), places)


def with_policy(config: PoolConfig, policy: str, **setting: Any) -> PoolConfig:
    unset = {"limits": None, "min_guarantee": None, "floor": None}
    return PoolConfig.model_validate(config.stored() | unset | {"policy": policy, **setting})


def last_period(periods: list[Period], home: int, waits: int | Literal["same_day"]) -> int:
    """The latest that may serve a customer who asked for `home`."""
    if waits != "same_day":
        return min(home + waits, len(periods) - 1)
    last = home
    while last + 1 < len(periods) and periods[last + 1].date == periods[home].date:
        last += 1
    return last


def longest_wait(config: PoolConfig) -> int:
    """In periods, and at least one. A day on which the clocks go back can have more of them."""
    a_day = 2 * config.schedule.periods_a_day if config.schedule else 1
    return max(1, *(a_day if each.waits == "same_day" else each.waits for each in config.classes))


def rows_of(*columns: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
    for start in range(0, len(columns[0]), ROWS_AT_ONCE):
        parts = (column[start : start + ROWS_AT_ONCE].tolist() for column in columns)
        yield from zip(*parts, strict=True)


def orders_at(orders: Orders, rows: Integers) -> Orders:
    columns = (getattr(orders, column.name) for column in fields(orders))
    return Orders(*(None if column is None else column[rows] for column in columns))  # type: ignore[arg-type]
