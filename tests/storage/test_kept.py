"""A writer that keeps its pools in memory stores exactly what one with no memory does."""

from datetime import date
from itertools import islice
from random import Random

import pytest
from sqlalchemy import event, select

from polyra.booking.commands import Cancel, Change, SetDate
from polyra.booking.step import Command
from polyra.calendar.timetable import DateRule
from polyra.errors import Problem
from polyra.schemas.bookings import ChangeRequest
from polyra.storage.commit import commit_jobs
from polyra.storage.jobs import Job
from polyra.storage.kept import Memory
from polyra.storage.reader import Reader
from polyra.storage.tables import of_pool, periods
from polyra.storage.verify import verify
from tests.support.commands import ACME, RIVAL, arrive, configure, run
from tests.support.tenant import DELIVERIES, DEPOT, one_class


class Bug(Command):
    def apply(self, draft):
        arrive().apply(draft)
        raise RuntimeError("half done")


class Shop:
    """With the same seed, two of these send the same commands to their pools."""

    def __init__(self, database, pool, seed, memory):
        self.database, self.pool, self.memory = database, pool, memory
        self.random, self.booked = Random(seed), []

    def step(self):
        commands = [self.command() for _ in range(self.random.randint(1, 4))]
        by_another_replica = self.random.random() < 0.1
        for each in [each for each in commands if each.is_slow]:
            commands = [each]  # as the writer has it
        jobs = [Job(self.pool, each) for each in commands]
        answers = commit_jobs(
            self.database, jobs, True, None if by_another_replica else self.memory
        )
        self.booked += [each.id for each in answers if hasattr(each, "id")]
        with self.database.peek() as connection:
            query = select(periods.c.key, periods.c.state).where(of_pool(periods, *self.pool))
            stored = dict(connection.execute(query).all())
        return stored, [each.code for each in answers if isinstance(each, Problem)]

    def command(self):
        random, luck = self.random, self.random.random()
        if luck < 0.03:
            rule = random.choice([None, DateRule(closed=True), DateRule(capacity=3)])
            return SetDate(date(2026, 3, random.randint(3, 5)), rule, force=True)
        if luck < 0.2 and self.booked:
            return Cancel(random.choice(self.booked))
        if luck < 0.3 and self.booked:
            return Change(random.choice(self.booked), ChangeRequest(period_id=self.period_id()))
        name, hold = random.choice(["saver", "standard", "express"]), random.choice([None, 600])
        return arrive(name, period_id=self.period_id(), hold_seconds=hold)

    def period_id(self):
        with self.database.peek() as connection:
            pool = Reader(connection, self.pool[0], 0).stored_pool(self.pool[1])
        ahead = 3 if pool.terms.config.days_ahead else 0
        on_sale = [pool.open, *islice(pool.calendar.following(pool.open.rank), ahead)]
        return pool.id_of(self.random.choice(on_sale).key)


@pytest.mark.parametrize(
    "config",
    [
        DELIVERIES | {"policy": "forecast"},
        DELIVERIES,
        DEPOT | {"capacity": 8, "schedule": {"timezone": "UTC", "every": "1d"}},
    ],
    ids=["forecast", "limits", "the paper's"],
)
@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_random_commands_store_the_same_periods(database, clock, config):
    for pool in (ACME, RIVAL):
        run(database, configure(config), pool=pool)
    keeping, forgetting = Shop(database, ACME, 1, Memory()), Shop(database, RIVAL, 1, None)
    pauses = Random(0)
    for _ in range(120):
        assert keeping.step() == forgetting.step()
        clock.advance(pauses.choice([0, 0, 0, 1, 300, 3 * 3600]))
    assert len(keeping.booked) > 100
    assert not any(verify(database).values())


@pytest.fixture
def book(database):
    """Books through one writer's memory, and tells whether that read the pool's periods."""

    def book(pool=ACME, command=None):
        statements.clear()
        commit_jobs(database, [Job(pool, command or arrive())], True, memory)
        return any("CROSS JOIN periods" in each for each in statements)

    for pool in (ACME, RIVAL):
        run(database, configure(one_class(100)), pool=pool)
    memory, statements = Memory(), []
    event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    yield book
    assert not any(verify(database).values())


def test_periods_are_read_again_only_after_another_replica_has_written(database, book):
    assert [book(), book(), book()] == [True, False, False]
    run(database, arrive())
    assert [book(), book()] == [True, False]


def test_a_transaction_that_fails_leaves_nothing_in_memory(database):
    memory = Memory()
    commit_jobs(database, [Job(ACME, configure(one_class(2)))], True, memory)
    jobs = [Job(ACME, each) for each in (arrive(), Bug(), arrive(), arrive())]
    first, failed, second, third = commit_jobs(database, jobs, True, memory)
    assert failed.code == "internal_error"
    assert [each.status for each in (first, second, third)] == ["booked", "booked", "rejected"]
    assert not any(verify(database).values())


def test_past_the_budget_the_pool_used_longest_ago_is_forgotten(database):
    memory, pools = Memory(budget := 500_000), [("acme", f"p{number}") for number in range(20)]
    for pool in pools:
        commit_jobs(database, [Job(pool, configure(one_class(2)))], True, memory)
    kept = [pool for pool in pools if memory.of(pool).recent]
    assert 0 < len(kept) < len(pools)
    assert kept == pools[-len(kept) :]
    assert memory.size <= budget
