"""Say where a log and its pool did not fit each other, and what was done about it."""

from collections.abc import Iterator

import numpy as np

from polyra.analysis.history import History
from polyra.analysis.wanted_periods import WantedPeriods
from polyra.calendar.instants import DAY
from polyra.schemas.config import PoolConfig


def notes_on(history: History, pool: PoolConfig, wanted: WantedPeriods, shut: int) -> Iterator[str]:
    """`shut` is how many orders were for a closed date."""
    config, orders = history.config, history.orders
    counted = {
        "Orders for a closed date, which were left out": shut,
        "Orders for a time between windows, which ask for the next one": wanted.between_windows,
        "Orders for a window that their date lacks, which ask for the next one": (
            wanted.windows_not_offered
        ),
        "Orders with a date but no time or --window-column, which ask for its first window "
        "still on sale": wanted.windows_by_date,
        f"Orders for more than {config.days_ahead} days ahead, which the pool turns away": (
            _too_far_ahead(history)
        ),
    }
    largest = np.array([config.class_named[name].largest_size for name in history.names])
    too_large = history.sizes > largest[orders.classes]
    counted["Orders larger than their class allows, which the pool turns away"] = too_large.sum()
    if orders.cancelled_at is not None:
        cutoffs = np.array([period.closes_at for period in history.periods])
        late = ~history.kept & (orders.cancelled_at >= cutoffs[history.homes])
        what = (
            "Orders cancelled after their cut-off; once served, they take a place and earn nothing"
        )
        counted[what] = late.sum()
    yield from (f"{what}: {count:,}." for what, count in counted.items() if count)

    if widened := [
        f"{each.name} {each.largest_size:,}"
        for each in config.classes
        if each.max_size != pool.class_named[each.name].max_size
    ]:
        yield f"Each class with no largest order of its own takes the log's: {', '.join(widened)}."


def _too_far_ahead(history: History) -> int:
    days, calendar = history.config.days_ahead, history.calendar
    if days is None or history.orders.wanted_for is None:
        return 0
    # Only those near the limit or past it need their local dates worked out.
    ends = np.array([period.ends_at for period in history.periods])[history.homes]
    rows = np.flatnonzero(ends - history.orders.booked_at > (days - 1) * DAY)
    total = 0
    for booked_at, home in zip(history.orders.booked_at[rows], history.homes[rows], strict=True):
        today, period = calendar.date_at(int(booked_at)), history.periods[home]
        if today and period.date and (period.date - today).days > days:
            total += period != calendar.first_after(int(booked_at))
    return total
