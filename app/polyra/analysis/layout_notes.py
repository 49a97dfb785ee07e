"""Say where a log and its pool did not fit each other, and what was done about it."""

from collections.abc import Iterator

import numpy as np

from polyra.analysis.history import History
from polyra.analysis.wanted_periods import WantedPeriods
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
            history.too_far_ahead.sum()
        ),
        "Orders larger than their class allows, which the pool turns away": history.too_large.sum(),
        "Orders outside their class's windows, notice or horizon, which nobody may take": (
            (~history.within_class_rules).sum()
        ),
    }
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
