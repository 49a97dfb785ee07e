"""Reads share trips and reuse answers, yet see all that was acknowledged before they began."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import orjson
import pytest
from sqlalchemy import event

from polyra.runtime.settings import Settings
from polyra.schemas.periods import AvailabilityQuery
from polyra.storage import checkout_reads
from polyra.storage.store import Store
from tests.support.commands import ACME, arrive, configure, run
from tests.support.tenant import Tenant, ok, one_class, problem

CAPACITY = 1000
DAYS = ["mon", "tue", "wed"]
DAILY = {"timezone": "UTC", "cutoffs": [{"days": DAYS, "at": "12:00"}]}


def taken(shop):
    """As each of the two routes has it."""
    [period] = ok(shop.get("/periods"))["periods"]
    return CAPACITY - shop.remaining()["standard"], period["taken"]


def with_store(database, scenario):
    async def main():
        store = Store(database, Settings(database_url=database.url))
        try:
            return await scenario(
                lambda: store.checkout_reads.ask(ACME[0], AvailabilityQuery(pool=ACME[1]))
            )
        finally:
            await store.close()

    run(database, configure(one_class(CAPACITY)), pool=ACME)
    return asyncio.run(main())


def remaining(body):
    return orjson.loads(body)["classes"]["standard"]["remaining"]


def test_a_read_sees_every_booking_acknowledged_before_it_began_on_any_replica(acme, start_replica):
    """The clock stands still, so only the bookings can make an answer out of date."""
    acme.configure(one_class(CAPACITY))
    replicas, acknowledged = [acme, Tenant(start_replica(), acme.key)], []

    def shopper(number):
        for turn in range(10):
            acknowledged.append(replicas[(number + turn) % 2].book())
            for shop in replicas:
                before = len(acknowledged)
                assert min(taken(shop)) >= before

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(shopper, range(6)))
    assert [taken(shop) for shop in replicas] == [(60, 60)] * 2


def test_a_read_does_not_join_a_trip_that_began_before_a_booking(database, monkeypatch):
    has_read, may_return = threading.Event(), threading.Event()
    read_pools = checkout_reads.read_pools

    def held_up(*arguments):
        view = read_pools(*arguments)
        has_read.set()
        assert may_return.wait(30)
        return view

    async def scenario(ask):
        await ask()
        monkeypatch.setattr(checkout_reads, "read_pools", held_up)
        early = asyncio.create_task(ask())
        await asyncio.to_thread(has_read.wait, 30)
        run(database, arrive(), pool=ACME)
        late = asyncio.create_task(ask())
        await asyncio.sleep(0)
        may_return.set()
        await early
        return remaining(await late)

    assert with_store(database, scenario) == CAPACITY - 1


def test_reads_share_a_trip_and_an_unchanged_pool_is_not_read_again(database):
    def note(_connection, _cursor, sql, *_):
        if "CROSS JOIN" in sql:
            tables.append(sql.partition("CROSS JOIN ")[2].split()[0])

    async def scenario(ask):
        event.listen(database.engine, "before_cursor_execute", note)
        together = await asyncio.gather(*(ask() for _ in range(50)))
        assert tables.count("periods") <= 2  # the open one, and the next
        tables.clear()
        assert {await ask()} == set(together)
        assert tables == ["pools"]

    tables = []
    with_store(database, scenario)


@pytest.mark.parametrize("change", ["cancel", "capacity", "archive"])
def test_a_change_on_another_replica_shows_at_once(acme, start_replica, change):
    acme.configure(one_class(CAPACITY))
    booking, other = acme.book(), Tenant(start_replica(), acme.key)
    assert taken(other) == (1, 1)
    if change == "capacity":
        acme.configure(one_class(CAPACITY - 5), effective="now")
        assert taken(other) == (6, 1)
        return
    ok(acme.amend(booking, "cancel"))
    assert taken(other) == (0, 0)
    if change == "archive":
        acme.request("DELETE", "/admin/pools/default").raise_for_status()
        problem(other.get("/availability"), 409, "pool_archived")


def test_a_replica_follows_anothers_bookings_and_corrections_without_a_reader(
    acme, start_replica, clock, monkeypatch
):
    hours = ("13", "15"), ("17", "19")
    windows = [{"name": a, "days": DAYS, "from": f"{a}:00", "to": f"{b}:00"} for a, b in hours]
    picking = {"name": "picking", "per": "date", "unit": "orders", "capacity": 5}
    schedule = {"timezone": "UTC", "windows": windows}
    acme.configure(one_class(4), schedule=schedule, book_ahead="2d", quotas=[picking])
    dispatched = acme.book()
    clock.set("2026-03-02T14:00:00Z")
    other, days = Tenant(start_replica(), acme.key), {"from": "2026-03-02", "to": "2026-03-04"}
    listed = ok(other.get("/periods", **days))["periods"]
    assert [each["status"] for each in listed[:2]] == ["ended", "open"]

    readers, read = [], checkout_reads._read
    monkeypatch.setattr(checkout_reads, "_read", lambda *given: readers.append(1) or read(*given))

    def both_agree():
        own = ok(acme.get("/periods", **days))
        readers.clear()
        assert ok(other.get("/periods", **days)) == own
        assert not readers
        return own["periods"]

    monkeypatch.setattr(checkout_reads, "_SECONDS_ON_THE_LOOP", 60)
    bookings = []
    for period in listed[1:4] * 3:
        bookings.append(acme.book(period_id=period["id"]))
        both_agree()
    assert bookings[-1]["quota"] == "picking"
    ok(acme.amend(bookings[1], "cancel"))
    assert both_agree()[3]["classes"]["standard"]["available"]
    ok(acme.post(f"/arrivals/{dispatched['id']}/cancel", {"override": True}))
    assert [each["taken"] for each in both_agree()[:4]] == [0, 3, 2, 2]


def test_a_hold_that_lapses_within_a_second_shows_at_once(acme, clock):
    acme.configure(one_class(CAPACITY))
    clock.advance(0.5)
    acme.book(hold_seconds=60)
    clock.advance(59.9)
    assert taken(acme) == (1, 1)
    clock.advance(0.1)
    assert taken(acme) == (0, 0)


def test_a_date_goes_on_sale_at_midnight_with_nothing_written(acme, clock):
    acme.configure(one_class(CAPACITY), schedule=DAILY, book_ahead="1d")
    clock.set("2026-03-02T23:59:59.999Z")
    assert [each["date"] for each in acme.every("/periods", "periods")] == ["2026-03-03"]
    clock.advance(0.001)
    assert len(acme.every("/periods", "periods")) == 2


def test_tenants_who_ask_the_same_get_their_own_answers(acme, http):
    rival = Tenant.create(http, "rival")
    for shop in (acme, rival):
        shop.configure(one_class(CAPACITY))
    acme.book()
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(taken, [acme, rival] * 4)) == [(1, 1), (0, 0)] * 4
