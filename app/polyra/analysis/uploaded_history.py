"""An uploaded log as a history. Only its counts were kept, so its orders are made up to match."""

from bisect import bisect_right
from collections.abc import Iterator
from decimal import Decimal
from heapq import merge
from itertools import accumulate, cycle, islice, repeat
from random import Random

import numpy as np

from polyra.analysis.calendars import Recorded
from polyra.analysis.extras import with_extras
from polyra.analysis.history import History, orders_at
from polyra.analysis.learning import Lessons
from polyra.analysis.options import NO_EXTRAS, Extras
from polyra.analysis.tune import not_enough_history
from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import SECOND, Instant
from polyra.calendar.period import Period
from polyra.forecast.demand import ClassDemand, lead_at
from polyra.forecast.sample import Details, orders_in
from polyra.logfiles.orders import NEVER, Orders
from polyra.schemas.config import PoolConfig

ESTIMATED = (
    "An upload keeps only how many places were asked for and roughly when. So each order counts "
    "as one place here, and orders made close together are evenly mixed."
)
MOST_PLACES = 1_000_000  # each becomes an order in memory, and one row of a log can ask for 100,000


def uploaded_history(lessons: Lessons, config: PoolConfig, calendar: Calendar) -> History:
    uploaded, notes = _latest(lessons), [ESTIMATED]
    if len(uploaded) < len(lessons):
        notes.append(f"The upload's first {len(lessons) - len(uploaded):,} periods were left out.")
    recorded, periods = Recorded.of(
        [period for period, _ in uploaded], config, calendar, calendar.dates
    )
    names = [each.name for each in config.prices.classes]
    rewards = [float(each.reward) for each in config.prices.classes]

    def class_of(name: str, reward: float) -> int:
        """One that was renamed or removed counts with the nearest in reward."""
        nearest = min(range(len(names)), key=lambda kind: abs(rewards[kind] - reward))
        return names.index(name) if name in names else nearest

    places = (
        (home, class_of(name, record.reward), *times)
        for home, (_, demand) in enumerate(uploaded)
        for name, record in demand.classes.items()
        for times in _places(record, periods[home].closes_at or 0)
    )
    homes, kinds, booked_at, cancelled_at = np.fromiter(places, (np.int64, 4)).reshape(-1, 4).T
    made_at = booked_at
    if config.days_ahead is None:  # only the open period can be asked for
        opens_at = np.array([0, *(period.closes_at for period in periods)])[homes]
        booked_at = np.maximum(booked_at, opens_at)
    cancelled = np.maximum(cancelled_at, booked_at) if (cancelled_at != NEVER).any() else None
    order = np.lexsort((made_at, booked_at))  # those moved to one opening keep their order
    orders = Orders(booked_at, kinds.astype(np.uint8), cancelled_at=cancelled)
    orders, config = with_extras(orders, [*_extras(uploaded, periods)], config)
    orders = orders_at(orders, order)
    numbers = list(range(len(periods)))
    return History(
        config, recorded, names, orders, homes[order], periods, numbers, len(uploaded), notes
    )


def _latest(lessons: Lessons) -> Lessons:
    places = (sum(sum(c.accepted.values()) for c in d.classes.values()) for _, d in lessons[::-1])
    kept = bisect_right(list(accumulate(places)), MOST_PLACES)
    if not kept:
        raise not_enough_history(f"the upload's last period alone has over {MOST_PLACES:,} places")
    return lessons[-kept:]


def _extras(uploaded: Lessons, periods: list[Period]) -> Iterator[Extras]:
    """For each place, its share of an order from the period's sample, dealt out at random."""
    chance = Random(0)
    for period, (_, demand) in zip(periods, uploaded, strict=False):
        for record in demand.classes.values():
            places = sum(1 for _ in _places(record, period.closes_at or 0))
            shares = [
                share
                for details, size, _, orders in orders_in(record.sample)
                for share in repeat(_share_of(details, size), size * orders)
            ]
            shares += [NO_EXTRAS] * (record.places - len(shares))
            chance.shuffle(shares)
            yield from islice(cycle(shares or [NO_EXTRAS]), places)


def _share_of(details: Details, size: int) -> Extras:
    def share(amount: float) -> Decimal:
        return round(Decimal(amount / size), 6)

    value = None if details.value is None else share(details.value)
    return Extras(value, details.zone, tuple((unit, share(n)) for unit, n in details.uses))


def _places(record: ClassDemand, cutoff: Instant) -> Iterator[tuple[Instant, Instant]]:
    """When each was booked and cancelled. The latest booked is the one that cancels."""
    booked = ((moment, False) for moment in _spread(record.accepted, cutoff))
    cancelled = ((moment, True) for moment in _spread(record.released, cutoff))
    live: list[Instant] = []
    early = 0  # within one slice, a cancellation can fall before its booking
    for moment, cancels in merge(booked, cancelled):
        if cancels and live:
            yield live.pop(), moment
        elif cancels:
            early += 1
        elif early:
            early -= 1
            yield moment, moment
        else:
            live.append(moment)
    yield from ((moment, NEVER) for moment in live)


def _spread(by_slice: dict[int, int], cutoff: Instant) -> Iterator[Instant]:
    for number, places in sorted(by_slice.items(), reverse=True):
        for place in range(places):
            yield cutoff - max(int(lead_at(number + 1 - (place + 0.5) / places) * SECOND), 1)
