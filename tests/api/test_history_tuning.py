import pytest

from tests.api.test_history import SHOP, on_sqlite, upload
from tests.support.tenant import Tenant, ok, problem

FIRST_COME = SHOP | {"policy": "first_come", "min_guarantee": None}
# Savers fill each of 20 days in the morning, and 6 express orders come in the evening.
LOG = "at,tier\n" + "".join(
    f"2026-02-{day:02} 8:00,saver\n" * 12 + f"2026-02-{day:02} 19:00,express\n" * 6
    for day in range(1, 21)
)


def tune(tenant, **body):
    return tenant.post("/admin/pools/default/tune", body)


@pytest.fixture
def shop(acme):
    acme.configure(FIRST_COME)
    return acme


def test_a_new_pool_gets_a_setting_from_its_upload_and_can_apply_it(shop):
    problem(tune(shop, source="upload"), 404, "history_not_found")
    ok(upload(shop, LOG))
    tuning = ok(tune(shop))
    held_out = tuning["source"], tuning["from"], tuning["to"]
    assert held_out == ("upload", "2026-02-15", "2026-02-20")
    assert tuning["first_come"] == tuning["held_out"]["current"] == 6 * 10
    assert tuning["hindsight"] == 6 * (6 * 4 + 4)
    assert tuning["held_out"]["tuned"] == tuning["hindsight"]
    assert ok(tune(shop, min_guarantee=0.44))["held_out"]["tuned"] == 6 * (5 * 4 + 5)
    assert any("each order counts as one place" in note for note in tuning["notes"])
    ok(shop.put(tuning["pool"], headers={"If-Match": str(tuning["version"])}))

    problem(tune(shop, source="own"), 409, "not_enough_history")
    rival = Tenant.create(shop.http, "rival")
    rival.configure(FIRST_COME)
    problem(tune(rival), 409, "not_enough_history")


@on_sqlite
def test_wanted_dates_sizes_and_cancellations_reach_tuning(shop):
    shop.configure(FIRST_COME | {"book_ahead": "7d"})
    rows = "{0} 8:00,saver,{2},9,{1} 8:00\n{1} 12:00,saver,{2},7,\n{2} 9:00,express,{2},5,\n"
    days = [f"2026-02-{day:02}" for day in range(1, 13)]
    log = "at,tier,day,n,off\n" + "".join(rows.format(*days[n : n + 3]) for n in range(10))
    ok(upload(shop, log, for_column="day", size_column="n", cancel_column="off"))
    tuning = ok(tune(shop, fixed_only=True))
    assert (tuning["first_come"], tuning["hindsight"]) == (3 * (7 + 3 * 4), 3 * (5 + 5 * 4))


@on_sqlite
def test_a_small_file_that_asks_for_a_billion_places_is_refused_at_once(shop):
    ok(upload(shop, "at,tier,n\n" + "2026-02-01 8:00,saver,100000\n" * 10_000, size_column="n"))
    assert "over 1,000,000 places" in problem(tune(shop), 409, "not_enough_history")["detail"]


@on_sqlite
def test_orders_booked_ahead_keep_their_order_on_a_pool_that_does_not_book_ahead(shop):
    tiers = [("express", "01-01", 5), ("saver", "01-15", 10), ("express", "02-02", 5)]
    rows = (
        f"2026-{at} 9:00,{tier},2026-02-{day}\n" * orders
        for day in range(10, 20)
        for tier, at, orders in tiers
    )
    uploaded = ok(upload(shop, "at,tier,day\n" + "".join(rows), for_column="day"))
    assert "The pool does not book ahead" in uploaded["notes"][0]
    assert ok(tune(shop, fixed_only=True))["first_come"] == 3 * (5 * 4 + 5)
