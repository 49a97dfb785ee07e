"""A waiting list in brief: for each kind of order, the one that would be easiest to accept.

If that one would be refused then so would all of its kind, and no row need be read.
"""

from collections.abc import Iterable, Mapping
from functools import reduce

from polyra.booking.records import Booking
from polyra.policies.quotas import Order
from polyra.policies.seating import Hope, Want


def want_of(entry: Booking) -> Want:
    units, has_value = tuple(entry.order.uses), entry.value is not None
    return Want(entry.class_name, entry.reward, entry.size, entry.zone, has_value, units)


def best_order(want: Want, hope: Hope) -> Order:
    return Order(hope.value, want.zone, dict(zip(want.units, hope.amounts, strict=True)))


def joined(waiting: Mapping[Want, Hope], entry: Booking) -> dict[Want, Hope]:
    want, order = want_of(entry), entry.order
    hope = Hope(1, order.value, tuple(order.uses.values()))
    if others := waiting.get(want):
        value = max((each for each in (hope.value, others.value) if each is not None), default=None)
        hope = Hope(others.orders + 1, value, tuple(map(min, hope.amounts, others.amounts)))
    return {**waiting, want: hope}


def summary_of(entries: Iterable[Booking]) -> dict[Want, Hope]:
    return reduce(joined, entries, {})
