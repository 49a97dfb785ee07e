"""Lay a log's orders out on a pool's calendar."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
from pydantic import ValidationError

from polyra.analysis.calendars import SeveralDays
from polyra.analysis.history import History, longest_wait, orders_at
from polyra.analysis.layout_notes import notes_on
from polyra.analysis.wanted_periods import WantedPeriods
from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import DAY, length_as_text
from polyra.calendar.period import NEVER, Period, rank_at
from polyra.calendar.timetable import DateRule
from polyra.errors import invalid
from polyra.logfiles.orders import Integers, Log, Orders
from polyra.schemas.classes import MAX_SIZE
from polyra.schemas.config import MAX_DAYS_AHEAD, MAX_PERIODS_AHEAD, PoolConfig
from polyra.schemas.fields import explain
from polyra.schemas.schedule import Schedule

_LONG_AGO = -NEVER  # a log can have dates before 1970
_STEPS_BEFORE_A_JUMP = 16  # through empty periods; a jump costs about as much as this many


def lay_out(
    pool: PoolConfig, log: Log, period_ms: int | None, dates: Mapping[date, DateRule] | None = None
) -> History:
    """A period's length, if given, stands in for the pool's schedule and single dates."""
    orders, names = log.orders, [each.name for each in pool.prices.classes]
    config = _as_replayed(pool, log, period_ms, names)
    dates = {} if period_ms else dates or {}
    calendar = Calendar(config.schedule, config.capacity, dates, begins_after=_LONG_AGO)
    if period_ms and period_ms > DAY:
        times = orders.booked_at if orders.wanted_for is None else orders.wanted_for
        first_day = calendar.date_at(int(times.min())) or date.min
        days = period_ms // DAY
        calendar = SeveralDays(
            config.schedule, config.capacity, begins_after=_LONG_AGO, first_day=first_day, days=days
        )

    wanted = WantedPeriods(calendar)
    if orders.wanted_for is None:
        numbers, periods = _listed(calendar, orders.booked_at, longest_wait(config))
        homes = np.searchsorted(_cutoffs(periods), orders.booked_at, "right")
    else:
        orders, asked = _asked_for(orders, wanted)
        numbers, periods = _listed(calendar, np.unique(_cutoffs(asked)) - 1, longest_wait(config))
        place_of = {period.key: place for place, period in enumerate(periods)}
        homes = np.array([place_of[period.key] for period in asked])
    first = int(homes.min())  # windows that share its cut-off may come before it
    numbers = [number - numbers[first] for number in numbers[first:]]
    homes, count = homes - first, numbers[homes.max() - first] + 1
    history = History(config, calendar, names, orders, homes, periods[first:], numbers, count, [])
    history.notes.extend(notes_on(history, pool, wanted, len(log.orders) - len(orders)))
    return history


def _as_replayed(pool: PoolConfig, log: Log, period_ms: int | None, names: list[str]) -> PoolConfig:
    """What the pool leaves unsaid is as the log needs it."""
    config, orders = pool.stored(), log.orders
    schedule: dict[str, Any] = config.get("schedule", {})
    if period_ms:
        schedule = {"every": length_as_text(min(period_ms, DAY))}
    config["schedule"] = schedule = schedule | {"timezone": log.timezone}
    if pool.days_ahead is not None or orders.wanted_for is not None:
        most = MAX_PERIODS_AHEAD // Schedule.model_validate(schedule).periods_a_day - 1
        # The most there is, so that no decision depends on how far ahead a later row books.
        as_given = pool.book_ahead is not None or orders.wanted_for is None
        config["book_ahead"] = f"{min(pool.days_ahead or 0 if as_given else MAX_DAYS_AHEAD, most)}d"
    if orders.values is not None and pool.policy == "forecast":
        config["decide_by"] = "value"
    for each in config["classes"] if orders.sizes is not None else ():
        largest = orders.sizes[orders.classes == names.index(each["name"])].max(initial=1)  # type: ignore[index]
        if largest > 1:
            each.setdefault("max_size", min(int(largest), MAX_SIZE))
    try:
        return PoolConfig.model_validate(config)
    except ValidationError as error:
        fix = f"it does not suit this log's periods: {explain(error.errors()).detail}"
        raise invalid("--pool", fix) from None


def _asked_for(orders: Orders, wanted: WantedPeriods) -> tuple[Orders, list[Period]]:
    """Less those for a closed date."""
    assert orders.wanted_for is not None
    by_date = np.zeros(len(orders), bool) if orders.by_date is None else orders.by_date
    columns = orders.booked_at, orders.wanted_for, by_date, orders.windows
    asked = list(map(wanted.of, *(each.tolist() for each in columns if each is not None)))
    if not any(asked):
        raise invalid("--for-column", "every order is for a date that the pool has closed")
    rows = np.flatnonzero([period is not None for period in asked])
    return orders_at(orders, rows), list(filter(None, asked))


def _cutoffs(periods: list[Period]) -> Integers:
    return np.array([period.closes_at for period in periods], np.int64)


def _listed(calendar: Calendar, moments: Integers, wait: int) -> tuple[list[int], list[Period]]:
    numbered = list(_walk(calendar, moments, wait))
    return [number for number, _ in numbered], [period for _, period in numbered]


def _walk(calendar: Calendar, moments: Integers, wait: int) -> Iterator[tuple[int, Period]]:
    """The periods of the first cut-off after each of the sorted moments, and `wait` more."""
    periods = calendar.following(rank_at(int(moments[0])))
    row = number = quiet = busy_until = 0
    while row < len(moments) or quiet <= wait:
        period = next(periods)
        closes_at = period.closes_at or 0
        if row < len(moments) and moments[row] < closes_at:
            row, busy_until = int(moments.searchsorted(closes_at)), closes_at
        quiet = 0 if closes_at == busy_until else quiet + 1
        if quiet <= wait:
            yield number, period
        elif quiet > wait + _STEPS_BEFORE_A_JUMP:
            resume = rank_at(int(moments[row]))
            number += calendar.count_between(period.rank, resume)
            periods = calendar.following(resume)
        number += 1
