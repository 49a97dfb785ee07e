"""Past orders, each in its period of a pool's calendar."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import groupby, islice
from math import lcm
from operator import mul
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from polyra.analysis.hindsight import Want, best_by_period
from polyra.analysis.hindsight_program import Alike, best_within_limits
from polyra.analysis.on_sale import past_horizon, within_rules
from polyra.analysis.options import Amount, Extras, Limit, Menu, Option, extras_of, last_period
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
        return with_policy(self.config, policy, **self.deciding(policy) | setting)

    def deciding(self, policy: str) -> dict[str, str]:
        """Where orders have values, the forecast goes by them."""
        by_value = policy == "forecast" and self.orders.values is not None
        return {"decide_by": "value"} if by_value else {}

    @cached_property
    def money_unit(self) -> Fraction:
        """Whole units of money keep totals exact without a Fraction per period."""
        values = () if self.orders.values is None else filter(None, set(self.orders.values))
        amounts = (*self.config.prices.rewards, *map(Fraction, values))
        return Fraction(1, lcm(*{each.denominator for each in amounts}))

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

    @cached_property
    def within_class_rules(self) -> Mask:
        sold, booked_at = np.ones(len(self.orders), bool), self.orders.booked_at
        for name, own in self.config.ruled_classes.items():
            rows = self.orders.classes == self.names.index(name)
            asked = self.homes[rows], booked_at[rows]
            sold[rows] = within_rules(own, self.calendar, self.periods, *asked)
        return sold

    @cached_property
    def too_far_ahead(self) -> Mask:
        days, booked_at = self.config.days_ahead, self.orders.booked_at
        if days is None or self.orders.wanted_for is None:
            return np.zeros(len(booked_at), bool)
        too_far = past_horizon(days, self.calendar, self.periods, self.homes, booked_at)
        for row in np.flatnonzero(too_far):  # the open period is always on sale
            open_then = self.calendar.first_after(int(booked_at[row]))
            too_far[row] = self.periods[self.homes[row]] != open_then
        return too_far

    @property
    def too_large(self) -> Mask:
        largest = np.array([self.config.class_named[name].largest_size for name in self.names])
        return self.sizes > largest[self.orders.classes]

    @cached_property
    def options(self) -> Callable[[int, int, int, Extras], tuple[Option, ...]]:
        """By period asked for, class, size and extras."""
        menu, classes = Menu(self.periods), [self.config.class_named[n] for n in self.names]

        @lru_cache(maxsize=4096)
        def options(home: int, kind: int, size: int, extras: Extras) -> tuple[Option, ...]:
            own = classes[kind]
            span = home, last_period(self.periods, home, own.waits)
            return menu.options(
                *span, (own.name, size, extras), self.config.quota_list, own.windows
            )

        return options

    def capacity_of(self, limit: Limit) -> Amount:
        name, period = limit[0], self.periods[limit[1]]
        if name is None:
            return period.capacity
        quota = next(each for each in self.config.quota_list if each.name == name)
        return self.calendar.rule_of(period.date or date.min).capacity_of_quota(quota)

    def worth(self, kind: int, size: int, value: Decimal | None) -> int:
        """Of one order, in whole units of money."""
        return (
            self.rewards[kind] * size if value is None else int(Fraction(value) / self.money_unit)
        )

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
        config = self.config
        if config.quotas or config.ruled_classes or self.orders.values is not None:
            best = best_within_limits(periods, self._alike(periods), self.capacity_of)
            return sum(best) * self.money_unit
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

    def values_by_period(self, seats: Integers, rows: Mask) -> list[int]:
        """The same, with each order at its own value if it has one."""
        if self.orders.values is None:
            return self.rewards_by_period(seats, rows)
        totals = [0] * len(self.periods)
        columns = seats, self.orders.classes, self.sizes, self.orders.values
        for seat, *order in rows_of(*(column[rows] for column in columns)):
            totals[seat] += self.worth(*order)
        return totals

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

    def _wants(self, periods: int) -> Iterator[Want]:
        waits = [self.config.class_named[name].waits for name in self.names]
        for home, by_class in enumerate(self.demand[:periods]):
            for kind, places in enumerate(by_class):
                if places:
                    last = last_period(self.periods, home, waits[kind])
                    yield Want(self.rewards[kind], home, min(last, periods - 1), places)

    def _alike(self, periods: int) -> Iterator[Alike]:
        rows = np.flatnonzero(self.kept & self.within_class_rules & (self.homes < periods))
        rows = rows[np.argsort(self.homes[rows], kind="stable")]
        orders = orders_at(self.orders, rows)
        asked = zip(
            rows_of(self.homes[rows], orders.classes, self.sizes[rows]),
            extras_of(orders),
            strict=True,
        )
        for home, of_a_period in groupby(asked, key=lambda each: each[0][0]):
            for ((_, kind, size), extras), count in Counter(of_a_period).items():
                options = self.options(home, kind, size, extras._replace(value=None))
                options = tuple(each for each in options if each.period < periods)
                worth = self.worth(kind, size, extras.value)
                yield Alike(self.periods[home].date, worth, count, options)


def with_policy(config: PoolConfig, policy: str, **setting: Any) -> PoolConfig:
    unset = {"limits": None, "min_guarantee": None, "floor": None}
    if policy != "forecast":
        unset["decide_by"] = None
    return PoolConfig.model_validate(config.stored() | unset | {"policy": policy, **setting})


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
