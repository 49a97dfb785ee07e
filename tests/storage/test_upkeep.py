"""Retention, and the recount behind `polyra verify`."""

import pytest

from polyra.booking.commands import Close
from polyra.storage.upkeep import prune
from polyra.storage.verify import verify
from tests.support.commands import arrive_many, configure, run
from tests.support.server import run_polyra
from tests.support.tenant import ok, one_class

DAILY = {"timezone": "UTC", "every": "1d"}


def test_retention_prunes_old_rejections_and_keys_and_keeps_the_rest(acme, clock, database):
    acme.configure(one_class(1))
    kept, old = acme.book(), acme.book(once="old")
    for _ in range(3):
        acme.book_many(*["standard"] * 1000)
    report = acme.close(1)
    clock.advance(86_400 + 1)
    acme.book()
    recent = acme.book(once="recent")
    acme.close(2)
    list(prune(database, retention_days=1))

    assert [each["period"] for each in acme.every("/arrivals", "arrivals")] == [1, 2, 2]
    assert (acme.close(1), acme.reread(kept)["status"]) == (report, "served")
    assert acme.book(once="recent") == recent
    assert acme.book(once="old")["id"] != old["id"]


def test_a_rejection_is_kept_until_the_period_that_it_asked_for_is_old(acme, clock, database):
    acme.configure(one_class(0) | {"schedule": DAILY, "book_ahead": "9d"})
    ok(acme.request("PUT", "/admin/pools/default/dates/2026-03-09", {"capacity": 1}))
    next_monday = ok(acme.get("/periods"))["periods"][7]["id"]
    acme.book(period_id=next_monday)
    refused = acme.book(period_id=next_monday)

    def is_kept_after(days):
        for _ in range(days):
            clock.advance(86_400)
            acme.book()
        list(prune(database, retention_days=1))
        return acme.get(f"/arrivals/{refused['id']}").status_code == 200

    assert is_kept_after(6)
    assert not is_kept_after(4)


@pytest.mark.parametrize("ending", ["the window goes", "the pool is archived"])
def test_rejections_are_pruned_although_their_period_never_closes(acme, clock, database, ending):
    def pool(name, hour):
        days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
        window = {"name": name, "days": days, "from": f"{hour}:00", "to": f"{hour}:30"}
        return one_class(1) | {"schedule": {"timezone": "UTC", "windows": [window]}}

    acme.configure(pool("noon", 12))
    tomorrow = ok(acme.get("/periods"))["periods"][1]["id"]
    taken, refused = (acme.book(period_id=tomorrow) for _ in range(2))
    ok(acme.amend(taken, "cancel"))
    if ending == "the window goes":
        acme.configure(pool("evening", 18), effective="now")
    else:
        acme.request("DELETE", "/admin/pools/default").raise_for_status()

    def is_kept_after(days):
        clock.advance(days * 86_400)
        acme.get("/events")
        list(prune(database, retention_days=2))
        return acme.get(f"/arrivals/{refused['id']}").status_code == 200

    assert is_kept_after(1)
    assert not is_kept_after(3)
    assert acme.reread(taken)["status"] == "cancelled"


@pytest.fixture
def in_use(database):
    run(database, configure(one_class(2)), arrive_many(3), Close(1), arrive_many(3))
    return database


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        ("DELETE FROM bookings WHERE seq = 6", "live bookings"),
        ("UPDATE bookings SET status = 'booked' WHERE seq = 4", "still waits"),
        ("UPDATE bookings SET served_in_period = 2 WHERE seq = 2", "outside its promise"),
        ("UPDATE bookings SET reward = '3' WHERE seq = 2", "in period 1"),
        ("DELETE FROM bookings WHERE seq = 8", "rejected in period"),
        ("DELETE FROM reports", "no report"),
    ],
)
def test_the_recount_finds_damage(in_use, damage, finding):
    assert verify(in_use) == {("acme", "default"): []}
    with in_use.write() as connection:
        connection.exec_driver_sql(damage)
    assert finding in " ".join(verify(in_use)["acme", "default"])


def test_polyra_verify_exits_1_on_a_difference(in_use):
    assert run_polyra("verify", database_url=in_use.url).returncode == 0
    with in_use.write() as connection:
        connection.exec_driver_sql("UPDATE bookings SET status = 'cancelled' WHERE seq = 6")
    result = run_polyra("verify", database_url=in_use.url)
    assert (result.returncode, "live bookings" in result.stdout) == (1, True)
