"""Commit a group of jobs together, and answer only once that is durable."""

import logging
from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy.exc import IntegrityError

from polyra.booking.records import Report
from polyra.booking.reports import GUARANTEE_MISSED
from polyra.booking.state import Changes
from polyra.errors import Problem, internal_error
from polyra.runtime import metrics
from polyra.storage import bulk
from polyra.storage.database import Database
from polyra.storage.jobs import Job, JobOutcome
from polyra.storage.kept import Memory
from polyra.storage.locks import lock_pools
from polyra.storage.transaction import Lane, Transaction

_ATTEMPTS = 3

log = logging.getLogger(__name__)


def commit_jobs(
    database: Database, jobs: Sequence[Job], alone: bool, memory: Memory | None = None
) -> list[JobOutcome]:
    """`alone` is for one pool's slow or contended jobs."""
    memory = memory or Memory()
    try:
        transaction = _commit(database, jobs, alone, memory)
    except Problem as problem:
        return [problem] * len(jobs)
    except Exception:
        if len(jobs) > 1:  # all was rolled back, so let each job fail or succeed by itself
            return [commit_jobs(database, [job], alone, memory)[0] for job in jobs]
        log.exception("a command failed")
        return [internal_error()]
    pools = transaction.pools.values()
    try:
        for pool in pools:
            pool.committed()
            memory.weigh(pool.kept)
        _count(len(jobs), [changes for pool in pools for changes in pool.steps])
    except Exception:  # it is all stored, so everyone must still be told
        log.exception("a commit could not be remembered or counted")
    return transaction.outcomes


def _commit(database: Database, jobs: Sequence[Job], alone: bool, memory: Memory) -> Transaction:
    """A key that is taken means that another replica made the same pool, or used the same
    idempotency key on another pool: look again."""
    for _ in range(_ATTEMPTS):
        with suppress(IntegrityError):
            if database.is_postgres or not alone:
                return _under_the_lock(database, jobs, alone, memory)
            if transaction := _rehearsed(database, jobs, memory):
                return transaction
    return _under_the_lock(database, jobs, alone, memory)


def _under_the_lock(
    database: Database, jobs: Sequence[Job], alone: bool, memory: Memory
) -> Transaction:
    with database.write() as connection:
        lane = Lane.ALONE if alone else Lane.SHARED
        transaction = Transaction(database, connection, jobs, memory, lane)
        bulk.write(connection, transaction.run())
    return transaction


def _rehearsed(database: Database, jobs: Sequence[Job], memory: Memory) -> Transaction | None:
    """SQLite has one lock for all tenants, so slow work is done before taking it. None if another
    process wrote to the pool meanwhile."""
    with database.peek() as connection:
        transaction = Transaction(database, connection, jobs, memory, Lane.REHEARSAL)
        writes = transaction.run()
    with database.write() as connection:
        rows, _ = lock_pools(database, connection, [*{job.pool for job in jobs}], wait=True)
        if rows != transaction.rows:
            return None
        bulk.write(connection, writes)
    return transaction


def _count(requests: int, steps: list[Changes]) -> None:
    metrics.COMMIT_SIZE.observe(requests)
    reasons = [booking.reason for changes in steps for booking in changes.created.values()]
    accepted = reasons.count(None)
    metrics.ACCEPTED.inc(accepted)
    metrics.REJECTED.inc(len(reasons) - accepted)
    for report in (each for changes in steps for each in changes.records):
        if isinstance(report, Report):
            metrics.PERIODS_CLOSED.inc()
            if report.summary.guarantee_note == GUARANTEE_MISSED:
                metrics.PERIODS_UNDER_GUARANTEE.inc()
                log.error("period %d of a pool fell under its guarantee", report.period)
