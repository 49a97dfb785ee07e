"""Made-up orders on real dates. A date's orders are the same whenever they are generated."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from random import Random
from typing import Any, NamedTuple

from polyra.demo.depot import CONFIG, ZONE

LOG_COLUMNS: dict[str, Any] = {
    "time_column": "ordered_at",
    "for_column": ["wanted_for"],
    "window_column": "window",
    "class_column": "class",
}
BASKET_COLUMNS: dict[str, Any] = {"value_column": "total", "uses_column": ["kg=kg"]}
_FEES = {each["name"]: each["reward"] for each in CONFIG["classes"]}
_LONGEST_LEAD_DAYS = 7
_BY_WEEKDAY = (0.9, 0.8, 0.85, 1.0, 1.3, 1.35, 0.95)
_SHOPPING_SECONDS = 7 * 3600, 22 * 3600


class Habit(NamedTuple):
    orders: float  # in an average window
    days_ahead: tuple[int, int, int]  # the fewest, the most and the usual
    basket: float  # in pounds, the median


POPULARITY = {"morning": 1.05, "afternoon": 0.8, "evening": 1.25}
HABITS = {  # cheap customers book early, and buy less
    "saver": Habit(7, (2, 8, 6), 30),
    "standard": Habit(5.5, (1, 7, 3), 50),
    "priority": Habit(3, (1, 3, 1), 85),
}


class Order(NamedTuple):
    at: datetime
    day: date
    window: str
    class_name: str
    reference: str
    total: Decimal  # the basket and its delivery
    kg: Decimal


def orders_for(
    day: date, popularity: Mapping[str, float] = POPULARITY, habits: Mapping[str, Habit] = HABITS
) -> Iterator[Order]:
    chance = Random(day.toordinal())
    busy = _BY_WEEKDAY[day.weekday()] * chance.uniform(0.85, 1.15)
    wanted = [
        (window, name, lead)
        for window, share in popularity.items()
        for name, (usual, lead, _) in habits.items()
        for _ in range(round(usual * share * busy * chance.uniform(0.7, 1.3)))
    ]
    chance.shuffle(wanted)
    for number, (window, name, lead) in enumerate(wanted, 1):
        ordered_on = datetime.combine(day - timedelta(int(chance.triangular(*lead))), time(), ZONE)
        at = ordered_on + timedelta(seconds=chance.randrange(*_SHOPPING_SECONDS))
        basket = habits[name].basket * chance.lognormvariate(0, 0.35)
        total = round(Decimal(basket + _FEES.get(name, 0)), 2)
        kg = round(Decimal((4 + basket / 5) * chance.uniform(0.6, 1.4)), 1)
        yield Order(at, day, window, name, f"generated-{day:%m%d}-{number:02}", total, kg)


def orders_between(start: datetime, end: datetime) -> list[Order]:
    """Those placed after `start` and by `end`, in order."""
    first, last = start.astimezone(ZONE).date(), end.astimezone(ZONE).date()
    days = (first + timedelta(n) for n in range((last - first).days + _LONGEST_LEAD_DAYS + 1))
    return sorted(each for day in days for each in orders_for(day) if start < each.at <= end)


def log_of(orders: Iterable[Order]) -> bytes:
    """As a shop would export them, with `LOG_COLUMNS` and `BASKET_COLUMNS`."""
    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(("ordered_at", "wanted_for", "window", "class", "total", "kg"))
    for each in orders:
        at = f"{each.at:%Y-%m-%d %H:%M:%S}"
        rows.writerow((at, each.day, each.window, each.class_name, each.total, each.kg))
    return text.getvalue().encode()
