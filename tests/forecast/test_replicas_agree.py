"""A replica that has just started prices as one that has kept its curves since the last close."""

import pytest

from tests.support.tenant import Tenant, ok

HOUR = 3600
BY_VALUE = {
    "capacity": 10,
    "classes": [{"name": "basket", "reward": 5, "max_size": 2}],
    "policy": "forecast",
    "decide_by": "value",
    "schedule": {"every": "1d", "timezone": "UTC"},
    "book_ahead": "2d",
    "quotas": [{"name": "picking", "unit": "orders", "capacity": 10}],
}

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def shop(acme, clock):
    """Each of its days had two orders early, and twelve of rising value late."""
    acme.configure(BY_VALUE)
    for _ in range(3):
        acme.book_many("basket", "basket")
        clock.advance(10 * HOUR)
        for value in range(10, 130, 10):
            acme.book("basket", value=value)
        clock.advance(14 * HOUR)
    return acme


@pytest.fixture
def shared_day(acme, clock):
    """A shop, and the three periods of a new day, which share its picking."""
    quotas = [{"name": "picking", "per": "date", "unit": "orders", "capacity": 14}]
    acme.configure(BY_VALUE | {"schedule": {"every": "8h", "timezone": "UTC"}, "quotas": quotas})
    for _ in range(8):
        for value in range(10, 130, 10):
            acme.book("basket", value=value)
        clock.advance(8 * HOUR)
    return acme, ok(acme.get("/periods"))["periods"][:3]


def least_values(tenant):
    periods = ok(tenant.get("/periods"))["periods"]
    return [each["classes"]["basket"]["min_value"] for each in periods]


def assert_a_new_replica_agrees(shop, start_replica):
    assert least_values(shop)[0] > 0
    assert least_values(shop) == least_values(Tenant(start_replica(), shop.key))


def test_after_an_offer_to_someone_who_asked_long_ago(shop, clock, start_replica):
    taken = [shop.book("basket", value=500) for _ in range(10)]
    waiting = [shop.book("basket", value=500, wait=True) for _ in range(4)]
    clock.advance(6 * HOUR)
    for booking in taken:
        ok(shop.amend(booking, "cancel"))
    assert {shop.reread(each)["status"] for each in waiting} == {"held"}
    assert_a_new_replica_agrees(shop, start_replica)


def test_after_an_import_of_orders_that_were_made_long_ago(shop, start_replica):
    shop.book_many(*["basket"] * 3)
    least_values(shop)
    rows = [f"{day}-{n},2026-03-01 10:00,basket,2026-03-0{day}" for day in (5, 6) for n in range(4)]
    columns = {"reference_column": "id", "time_column": "at", "class_column": "tier"}
    log, query = "\n".join(["id,at,tier,day", *rows]), columns | {"for_column": "day"}
    ok(shop.request("POST", "/admin/pools/default/import", log, params=query))
    assert_a_new_replica_agrees(shop, start_replica)


def test_after_a_dispatched_order_gives_back_its_share_of_the_date(shared_day, start_replica):
    shop, (first, _, last) = shared_day
    dispatched = [shop.book("basket", value=500) for _ in range(6)]
    for _ in range(3):
        shop.book("basket", value=500, period_id=last["id"])
    shop.close(first["number"])
    least_values(shop)
    for booking in dispatched[1:]:
        ok(shop.post(f"/arrivals/{booking['id']}/cancel", {"override": True}))
    assert_a_new_replica_agrees(shop, start_replica)


def test_when_prices_are_first_drawn_in_the_middle_of_a_change(shared_day, clock, start_replica):
    shop, (first, _, last) = shared_day
    booked = [shop.book("basket", value=500, period_id=each["id"]) for each in [first, last] * 4]
    clock.advance(2 * HOUR)
    ok(shop.post(f"/arrivals/{booked[0]['id']}/change", {"size": 2}))
    assert_a_new_replica_agrees(shop, start_replica)


def test_when_a_pending_change_brings_the_dates_quota(shared_day, start_replica):
    shop, (first, _, last) = shared_day
    config = shop.pool()["config"]
    shop.configure(config, quotas=BY_VALUE["quotas"], effective="now")
    booked = [shop.book("basket", value=500, period_id=each["id"]) for each in [first, last] * 4]
    shop.configure(config, effective="next_period")
    least_values(shop)
    for booking in booked[:2]:
        ok(shop.amend(booking, "cancel"))
    assert_a_new_replica_agrees(shop, start_replica)
