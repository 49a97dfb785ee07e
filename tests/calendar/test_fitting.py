from itertools import islice

from polyra.booking.commands import Configure
from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig
from tests.support.memory import RecordedPool, book
from tests.support.tenant import at


def terms(capacity):
    classes = [{"name": "saver", "reward": 1, "patience": 2}]
    schedule = {"timezone": "UTC", "every": "1h"}
    shape = {"classes": classes, "schedule": schedule, "book_ahead": "2d"}
    return make_terms(PoolConfig(capacity=capacity, policy="first_come", **shape))


def seats_after_a_cut(order_of_reading):
    now = at("2026-03-02T09:10:00Z")
    shop = RecordedPool(terms(3), now)
    for period in islice(shop.pool.calendar.following((now, 0, "")), 3):
        for _ in range(3):
            book(shop, "saver", 1, period)
    shop.state.seatings = dict(order_of_reading(shop.state.seatings.items()))
    shop.rows.periods = dict(order_of_reading(shop.rows.periods.items()))
    shop.run(Configure(terms(2), "key", now=True))
    return {key: each.seats for key, each in shop.rows.periods.items() if each.seats}


def test_replicas_move_the_same_seats_whichever_periods_they_read_first():
    assert seats_after_a_cut(list) == seats_after_a_cut(reversed)
