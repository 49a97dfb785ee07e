"""The rush's customers, made to fit whichever windows and classes the pool has now."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import cycle

from polyra.demo.depot import CONFIG, ZONE
from polyra.demo.shoppers import HABITS, POPULARITY, Habit, Order, orders_for
from polyra.schemas.config import PoolConfig
from polyra.schemas.schedule import WEEKDAYS, Window

_BUSIER = 1.6
_DAYS_TO_LEARN_FROM = 28
# As shoppers order in the pool that the demo starts with, counted from the day's first moment.
_FIRST_ORDER, _LAST_ORDER = timedelta(days=-8), timedelta(hours=-2)


def windows_on(config: PoolConfig, day: date) -> list[Window]:
    schedule = config.schedule
    if schedule is None or day in schedule.closed_dates:
        return []
    return [each for each in schedule.windows or () if WEEKDAYS[day.weekday()] in each.days]


def places_in(config: PoolConfig, window: Window) -> int:
    return config.capacity if window.capacity is None else window.capacity


def rush_on(config: PoolConfig, day: date) -> list[Order]:
    """Far more than fit, with the cheapest first."""
    orders = list(_orders_on(config, day, _BUSIER))
    times = sorted(order.at for order in orders)
    orders.sort(key=lambda order: config.class_named[order.class_name].reward)
    return [order._replace(at=at) for order, at in zip(orders, times, strict=True)]


def weeks_before(config: PoolConfig, day: date) -> Iterator[Order]:
    """For the forecast to learn from. Anyone who could wait until `day` is left out."""
    windows_between = 0
    for earlier in (day - timedelta(days + 1) for days in range(_DAYS_TO_LEARN_FROM)):
        for order in _orders_on(config, earlier, 1):
            waits = config.class_named[order.class_name].waits
            if waits == "same_day" or waits <= windows_between:
                yield order
        windows_between += sum(places_in(config, each) > 0 for each in windows_on(config, earlier))


def _orders_on(config: PoolConfig, day: date, busier: float) -> Iterator[Order]:
    """Each is placed while all of the day's windows are on sale."""
    windows = [each for each in windows_on(config, day) if places_in(config, each)]
    opens = timedelta(days=-(config.days_ahead or 0))
    closes = min((timedelta(milliseconds=each.times[2]) for each in windows), default=opens)
    if closes <= opens:
        return
    squeeze = min((closes - opens) / (_LAST_ORDER - _FIRST_ORDER), 1)
    popularity = {
        each.name: busier * share * max(places_in(config, each), len(config.classes))
        for each, share in zip(windows, cycle(POPULARITY.values()))
    }
    midnight = datetime.combine(day, time(), ZONE)
    for order in orders_for(day, popularity, _habits(config)):
        early = (midnight + _LAST_ORDER - order.at) * squeeze
        yield order._replace(at=midnight + closes - early)


def _habits(config: PoolConfig) -> dict[str, Habit]:
    """For one place. Each class behaves like the starting class that is as dear among its own."""
    usual = list(HABITS.values())
    classes = sorted(config.classes, key=lambda each: each.reward)
    alike = [
        usual[len(usual) * (2 * rank + 1) // (2 * len(classes))] for rank in range(len(classes))
    ]
    scale = sum(each.orders for each in usual) / sum(each.orders for each in alike)
    return {
        each.name: habit._replace(orders=habit.orders * scale / CONFIG["capacity"])
        for each, habit in zip(classes, alike, strict=True)
    }
