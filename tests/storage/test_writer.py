"""Grouping, fairness and limits on the write path."""

import asyncio

import pytest
from sqlalchemy import event

from polyra.booking.commands import Close, Command
from polyra.errors import Problem
from polyra.storage.commit import commit_jobs
from polyra.storage.jobs import Job, Once
from polyra.storage.kept import Memory
from polyra.storage.verify import verify
from polyra.storage.writer import Writer
from tests.support.commands import ACME, RIVAL, arrive, arrive_many, configure, run
from tests.support.tenant import one_class


class Bug(Command):
    def apply(self, draft):
        arrive().apply(draft)
        raise RuntimeError("half done")


@pytest.fixture(autouse=True)
def pools(database):
    for pool in (ACME, RIVAL):
        run(database, configure(one_class(100_000)), pool=pool)
    yield
    assert not any(verify(database).values())


def with_writer(database, scenario, queue_limit=50_000):
    async def main():
        writer = Writer(database, queue_limit)
        try:
            return await scenario(writer)
        finally:
            await writer.close()

    return asyncio.run(main())


def test_waiting_requests_share_one_commit_across_pools_and_keep_their_order(database):
    commits = []
    event.listen(database.engine, "commit", commits.append)

    async def scenario(writer):
        return await asyncio.gather(
            *(writer.submit((ACME, RIVAL)[n % 2], arrive(reference=str(n))) for n in range(50))
        )

    answers = with_writer(database, scenario)
    assert len(commits) == 1
    assert [each.reference for each in answers] == list(map(str, range(50)))


def test_one_bad_command_does_not_fail_its_neighbours_or_leave_anything(database):
    commands = [arrive(), Bug(), arrive("gold"), arrive(), Close(1)]
    results = commit_jobs(database, [Job(ACME, each) for each in commands], alone=True)
    assert [getattr(each, "code", None) for each in results] == [
        None,
        "internal_error",
        "unknown_class",
        None,
        None,
    ]
    with database.read() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM bookings").scalar() == 2


def test_a_failure_after_the_commit_keeps_nobody_from_their_answer(database, monkeypatch, caplog):
    async def scenario(writer):
        answers = (writer.submit(pool, arrive()) for pool in (ACME, RIVAL))
        return await asyncio.wait_for(asyncio.gather(*answers), 30)

    monkeypatch.setattr(Memory, "weigh", lambda *_: 1 / 0)
    assert [each.status for each in with_writer(database, scenario)] == ["booked"] * 2
    assert "could not be remembered" in caplog.text


def test_a_key_repeated_inside_one_group_books_once(database):
    jobs = [
        Job(pool, arrive(), Once("k", request))
        for pool, request in [(ACME, "a")] * 2 + [(ACME, "b"), (RIVAL, "b")]
    ]
    first, repeat, reused, rivals = commit_jobs(database, jobs, alone=False)
    assert (repeat.body, repeat.repeated, reused.code) == (
        first.body,
        True,
        "idempotency_key_reused",
    )
    assert not rivals.repeated


def test_a_flood_fills_only_its_own_tenants_queue_and_others_go_ahead_of_it(database):
    async def scenario(writer):
        flood = [writer.submit(RIVAL, arrive_many(1000)) for _ in range(10)]
        with pytest.raises(Problem) as refusal:
            writer.submit(RIVAL, arrive())
        await writer.submit(ACME, arrive())
        answered_first = sum(each.done() for each in flood)
        await asyncio.gather(*flood)
        return refusal.value.code, answered_first <= 2

    assert with_writer(database, scenario, queue_limit=10_000) == ("too_many_requests", True)
