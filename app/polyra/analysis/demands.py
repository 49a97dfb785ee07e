"""A history as the forecast keeps it: places by period, class and lead, with no single orders."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from polyra.analysis.history import History, rows_of
from polyra.analysis.options import NO_EXTRAS, Extras, extras_of
from polyra.calendar.instants import SECOND
from polyra.calendar.period import Period
from polyra.forecast.demand import Demand
from polyra.forecast.sample import PLAIN, Details
from polyra.logfiles.orders import Integers


def demands_of(history: History, most: int = 10_000) -> list[tuple[Period, Demand]]:
    """The latest `most` periods, empty ones too, as if every order had been accepted."""
    if history.count > most:
        history = history.between(history.count - most, history.count)
    orders, sizes, first = history.orders, history.sizes, history.periods[0]
    later = islice(history.calendar.following(first.rank), history.count - history.numbers[0] - 1)
    periods = [(period, Demand()) for period in (first, *later)]
    places = (np.array(history.numbers) - history.numbers[0])[history.homes]
    cutoffs = np.array([period.closes_at for period in history.periods])[history.homes]
    rewards = [float(history.config.class_named[name].reward) for name in history.names]

    def rows(moments: Integers) -> Iterator[tuple[Demand, tuple[str, float, int, float], Details]]:
        leads = (cutoffs - moments) / SECOND
        columns = rows_of(places, orders.classes, sizes, leads)
        for (place, kind, size, lead), extras in zip(columns, extras_of(orders), strict=True):
            if lead > 0:
                order = history.names[kind], rewards[kind], size, lead
                yield periods[place][1], order, _details(extras)

    for demand, order, details in rows(orders.booked_at):
        demand.request(*order, accepted=True, details=details)
    for demand, order, details in () if orders.cancelled_at is None else rows(orders.cancelled_at):
        demand.release(*order, details=details)
    return periods


def _details(extras: Extras) -> Details:
    if extras is NO_EXTRAS:
        return PLAIN
    value = None if extras.value is None else float(extras.value)
    return Details(value, extras.zone, tuple((unit, float(n)) for unit, n in extras.uses))
