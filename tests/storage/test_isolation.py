"""One tenant's heavy work holds up no other. Nothing here is timed: the heavy work is held open."""

import asyncio
import threading
from itertools import islice

import pytest

from polyra.booking import closing
from polyra.booking.commands import CatchUp
from polyra.booking.step import Command
from polyra.errors import Problem
from polyra.runtime.settings import Settings
from polyra.storage import transaction
from polyra.storage.commit import commit_jobs
from polyra.storage.jobs import Job, NotYet
from polyra.storage.reader import Reader
from polyra.storage.store import Store
from polyra.storage.verify import verify
from tests.support.commands import ACME, RIVAL, arrive, arrive_many, configure, run
from tests.support.tenant import one_class

HOURLY = {"schedule": {"timezone": "UTC", "every": "1h"}, "book_ahead": "2d"}


class Slow(Command):
    """Books one place, once it is let go."""

    is_slow = True

    def __init__(self):
        self.has_begun, self.may_end, self.tries = threading.Event(), threading.Event(), 0

    def apply(self, draft):
        self.tries += 1
        self.has_begun.set()
        assert self.may_end.wait(60)
        return arrive().apply(draft)


@pytest.fixture(autouse=True)
def recount(database):
    yield
    assert not any(verify(database).values())


def with_store(database, scenario):
    async def main():
        store = Store(database, Settings(database_url=database.url))
        try:
            return await scenario(store)
        finally:
            await store.close()

    for pool in (ACME, RIVAL):
        run(database, configure(one_class(1)), pool=pool)
    return asyncio.run(main())


def stored_pool(database, clock):
    with database.peek() as connection:
        return Reader(connection, ACME[0], clock()).stored_pool(ACME[1])


def transactions_to_catch_up(database):
    return next(n for n in range(1, 1000) if run(database, CatchUp()) is not NotYet.PUT_OFF)


def test_another_tenant_books_while_a_slow_step_is_under_way(database):
    async def scenario(store):
        slow = store.writer.submit(ACME, command := Slow())
        await asyncio.to_thread(command.has_begun.wait, 60)
        try:
            rivals = await store.writer.submit(RIVAL, arrive())
        finally:
            command.may_end.set()
        return rivals.status, (await slow).status

    assert with_store(database, scenario) == ("booked", "booked")


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_rehearsal_is_done_again_if_another_process_wrote_meanwhile(database):
    async def scenario(store):
        slow = store.writer.submit(ACME, command := Slow())
        await asyncio.to_thread(command.has_begun.wait, 60)
        last_place = run(database, arrive())
        command.may_end.set()
        return last_place.status, (await slow).status, command.tries

    assert with_store(database, scenario) == ("booked", "rejected", 2)


def test_a_tenant_past_its_share_is_put_off_in_order_and_others_are_not(database, monkeypatch):
    for pool in (ACME, RIVAL):
        run(database, configure(one_class(100)), pool=pool)
    monkeypatch.setattr(transaction, "SECONDS_SHARED", 0)
    jobs = [Job(ACME, CatchUp()), Job(ACME, arrive()), Job(RIVAL, CatchUp()), Job(ACME, arrive())]
    assert commit_jobs(database, jobs, alone=False) == [None, NotYet.PUT_OFF] * 2


def test_a_read_that_timed_out_keeps_its_tenants_turn_until_it_ends(database):
    begun, may_end = [], threading.Event()

    def hang(reader):
        begun.append(reader.tenant_id)
        assert may_end.wait(60)

    async def scenario(store):
        database.timeout = -0.9  # a read waits for a second longer than this
        try:
            for _ in range(9):
                with pytest.raises(Problem):
                    await store.read(ACME[0], hang)
            database.timeout = 5
            return await store.read(RIVAL[0], lambda reader: reader.stored_pool(RIVAL[1]).name)
        finally:
            may_end.set()

    assert with_store(database, scenario) == RIVAL[1]
    assert len(begun) <= 2


def test_holds_lapse_at_a_cut_off_in_steps(database, clock, monkeypatch):
    config = one_class(200) | HOURLY | {"policy": "forecast"}
    run(database, configure(config), arrive_many(4 * closing.HOLDS_IN_A_STEP, hold_seconds=86_400))
    clock.advance(3600)
    monkeypatch.setattr(transaction, "SECONDS_ALONE", 0)
    assert transactions_to_catch_up(database) > 4
    pool = stored_pool(database, clock)
    assert (pool.live, pool.period) == (0, 2)


def test_the_booked_periods_of_an_outage_close_in_steps(database, clock, monkeypatch):
    run(database, configure(one_class(1) | HOURLY))
    pool = stored_pool(database, clock)
    periods = islice(pool.calendar.following(pool.open.rank), 20)
    run(database, *(arrive(period_id=pool.id_of(each.key)) for each in periods))
    clock.advance(21 * 3600)
    monkeypatch.setattr(transaction, "SECONDS_ALONE", 0)
    assert transactions_to_catch_up(database) == 22
    assert stored_pool(database, clock).live == 0
