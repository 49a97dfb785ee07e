"""Where an order could be served and what it would use up, for the counters and hindsight."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import repeat
from typing import Literal, NamedTuple

from polyra.calendar.period import Period
from polyra.logfiles.orders import Orders
from polyra.schemas.quotas import Quota

Amount = int | Decimal
# A quota's name, or None for places, and a period. A date's quota goes by its last period.
Limit = tuple[str | None, int]


class Extras(NamedTuple):
    """What an order says of itself, beyond its class and size."""

    value: Decimal | None = None
    zone: str | None = None
    uses: tuple[tuple[str, Decimal], ...] = ()  # in order of unit


NO_EXTRAS = Extras()


class Option(NamedTuple):
    period: int
    takes: tuple[tuple[Limit, Amount], ...]


class Menu:
    def __init__(self, periods: Sequence[Period]) -> None:
        self._periods = periods
        self._last_on = {period.date: place for place, period in enumerate(periods)}

    def options(
        self,
        first: int,
        last: int,
        order: tuple[str, int, Extras],
        quotas: Collection[Quota],
        windows: Collection[str] | None,
    ) -> tuple[Option, ...]:
        """For an order's class, size and extras. It waits only for the `windows` of its class."""
        name, size, extras = order
        counted = (quota for quota in quotas if quota.counts(name, extras.zone))
        amounts = [(quota, quota.amount(size, dict(extras.uses))) for quota in counted]
        options = []
        for place, period in enumerate(self._periods[first : last + 1], first):
            if place == first or windows is None or period.name in windows:
                scopes = {"period": place, "date": self._last_on[period.date]}
                shares = [
                    ((quota.name, scopes[quota.per]), amount)
                    for quota, amount in amounts
                    if amount and quota.covers(period.name)
                ]
                options.append(Option(place, (((None, place), size), *shares)))
        return tuple(options)


def extras_of(orders: Orders) -> Iterator[Extras]:
    if not has_extras(orders):
        return repeat(NO_EXTRAS, len(orders))
    values, zones = (repeat(None) if c is None else c for c in (orders.values, orders.zones))
    units = [] if orders.uses is None else sorted(orders.uses.dtype.names or ())
    columns = [] if orders.uses is None else [orders.uses[unit] for unit in units]
    return (
        Extras(
            value, zone, tuple((u, n) for u, n in zip(units, uses, strict=True) if n is not None)
        )
        for value, zone, *uses in zip(values, zones, *columns, strict=False)
    )


def has_extras(orders: Orders) -> bool:
    return not (orders.values is None and orders.zones is None and orders.uses is None)


def last_period(periods: Sequence[Period], home: int, waits: int | Literal["same_day"]) -> int:
    """The latest that may serve a customer who asked for `home`."""
    if waits != "same_day":
        return min(home + waits, len(periods) - 1)
    last = home
    while last + 1 < len(periods) and periods[last + 1].date == periods[home].date:
        last += 1
    return last
