"""One transaction for a group of requests: lock, look up repeats, apply in order, write, commit."""

import logging
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import starmap
from typing import Any, NamedTuple

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from polyra.booking.board import Board
from polyra.booking.commands import Configure
from polyra.booking.passing import PassTime
from polyra.booking.pool import Pool, pool_not_found
from polyra.booking.records import Actor, Report
from polyra.booking.reports import GUARANTEE_MISSED
from polyra.booking.state import Changes, State
from polyra.booking.step import Command
from polyra.calendar.instants import Instant
from polyra.calendar.period import key_in
from polyra.errors import Problem, internal_error
from polyra.runtime import metrics
from polyra.storage import bulk
from polyra.storage.database import Database
from polyra.storage.demand_forecasts import reads_a_forecast
from polyra.storage.kept import Memory
from polyra.storage.locked_pools import LockedPool, writes_of
from polyra.storage.locks import lock_pools
from polyra.storage.pool_state import PoolKey
from polyra.storage.tables import idempotency_keys

SECONDS_FOR_TIME = 0.01  # a transaction starts no step of what time does after this long
_ATTEMPTS = 3

log = logging.getLogger(__name__)


class Once(NamedTuple):
    key: str
    fingerprint: str  # of the request, to tell a repeat from a key that is reused


@dataclass(slots=True)
class Job:
    pool: PoolKey
    command: Command[Any]
    once: Once | None = None
    actor: Actor | None = None
    may_wait: bool = False  # for a forecast; it does so only once


class StoredAnswer(NamedTuple):
    """What a job with an idempotency key gives, in place of its command's outcome."""

    body: bytes
    repeated: bool = False


class NotYet(Enum):
    PUT_OFF = "The job was not applied: its pool needs a transaction of its own."
    NO_FORECAST = "The job was not applied: its pool's forecast should be prepared first."


class _FirstAnswer(NamedTuple):
    """A row of `idempotency_keys`."""

    tenant_id: str
    key: str
    fingerprint: str
    created_at: Instant
    body: str


JobOutcome = Any  # a command's outcome, a StoredAnswer, a Problem or NotYet


def commit_jobs(
    database: Database, jobs: Sequence[Job], alone: bool, memory: Memory | None = None
) -> list[JobOutcome]:
    """Returns only once the results are durable. `alone` waits for the pool's lock."""
    memory = memory or Memory()
    try:
        return _commit_with_retries(database, jobs, alone or not database.is_postgres, memory)
    except Problem as problem:
        return [problem] * len(jobs)
    except Exception:
        if len(jobs) > 1:  # all was rolled back, so let each job fail or succeed by itself
            return [commit_jobs(database, [job], alone, memory)[0] for job in jobs]
        log.exception("a command failed")
        return [internal_error()]


def _commit_with_retries(
    database: Database,
    jobs: Sequence[Job],
    alone: bool,
    memory: Memory,
    attempts: int = _ATTEMPTS,
) -> list[JobOutcome]:
    try:
        with database.write() as connection:
            transaction = _Transaction(database, connection, jobs, alone, memory)
            results = [transaction.answer(job) for job in jobs]
            transaction.write()
    except IntegrityError:
        # Another replica made the same pool, or used the same key on another pool: look again.
        if attempts == 1:
            raise
        return _commit_with_retries(database, jobs, alone, memory, attempts - 1)
    for pool in transaction.pools.values():
        pool.committed()
        memory.weigh(pool.kept)
    _count(len(jobs), [changes for pool in transaction.pools.values() for changes in pool.steps])
    return results


class _Transaction:
    def __init__(
        self,
        database: Database,
        connection: Connection,
        jobs: Sequence[Job],
        alone: bool,
        memory: Memory,
    ) -> None:
        commands: dict[PoolKey, list[Command[Any]]] = defaultdict(list)
        for job in jobs:
            commands[job.pool].append(job.command)
        rows, self._now = lock_pools(database, connection, list(commands), wait=alone)
        self._connection, self._alone = connection, alone
        self._time_is_up_at: float | None = None
        self.pools: dict[PoolKey, LockedPool] = {}
        for key, own in commands.items():
            kept = memory.of(key)
            if key in rows:
                self.pools[key] = LockedPool(connection, kept, kept.state_of(connection, rows[key]))
                self._fetch_ahead(self.pools[key], own)
            elif alone and isinstance(own[0], Configure):
                state = State(Pool.new(*key, own[0].terms, self._now))
                self.pools[key] = LockedPool(connection, kept, state)
        # Looked up under the pools' locks, so a repeat that races its original still finds it.
        keys = [(job.pool[0], job.once.key) for job in jobs if job.once]
        found = starmap(_FirstAnswer, bulk.fetch(connection, idempotency_keys, keys))
        self._answered = {(each.tenant_id, each.key): each for each in found}
        self._new_keys: list[tuple[str, str, str, Instant, str]] = []

    def answer(self, job: Job) -> JobOutcome:
        if job.pool not in self.pools and not self._alone:  # someone else may hold its lock
            return NotYet.PUT_OFF
        if job.once is None:
            return self._run(job)
        if first := self._answered.get(key := (job.pool[0], job.once.key)):
            repeat = StoredAnswer(first.body.encode(), repeated=True)
            return repeat if first.fingerprint == job.once.fingerprint else _key_reused()
        if isinstance(outcome := self._run(job), Problem | NotYet):
            return outcome
        body = outcome.to_json()
        self._new_keys.append(row := (*key, job.once.fingerprint, self._now, body.decode()))
        self._answered[key] = _FirstAnswer(*row)
        return StoredAnswer(body)

    def write(self) -> None:
        # In order, so that two transactions cannot each wait for a key of the other's.
        new_keys = bulk.insert(idempotency_keys, sorted(self._new_keys))
        bulk.write(self._connection, [new_keys, *writes_of(self.pools.values())])

    def _run(self, job: Job) -> JobOutcome:
        if (locked := self.pools.get(job.pool)) is None:
            return pool_not_found(job.pool[1])
        state, forecast = locked.state, locked.kept.forecast
        state.outlook = forecast.latest if reads_a_forecast(state.pool) else None
        if not self._catch_up(locked):
            return NotYet.PUT_OFF
        may_wait = job.may_wait and job.command.reads_forecast and state.pool.version
        if may_wait and reads_a_forecast(state.pool) and forecast.is_due(state.pool):
            return NotYet.NO_FORECAST
        try:
            return locked.run(job.command, self._now, job.actor)
        except Problem as problem:
            return problem.with_traceback(None)

    def _catch_up(self, locked: LockedPool) -> bool:
        """Let time pass for as long as the transaction may. Returns whether that was enough."""
        while locked.state.pool.is_behind(self._now):
            if self._time_is_up_at is None:
                self._time_is_up_at = time.monotonic() + SECONDS_FOR_TIME
            elif time.monotonic() >= self._time_is_up_at:
                return False
            locked.run(PassTime(), self._now)
        return True

    def _fetch_ahead(self, locked: LockedPool, commands: list[Command[Any]]) -> None:
        ids = {each for command in commands for each in command.period_ids()} - {None}
        keys = (key_in(*locked.kept.key, each) for each in ids if each)
        periods = filter(None, map(locked.state.pool.unfinished, filter(None, keys)))
        Board(locked.state, locked, self._now).load(period.key for period in periods)
        locked.bookings([each for command in commands for each in command.booking_ids()])


def _key_reused() -> Problem:
    fix = "This Idempotency-Key was used for a different request. Give each new request a new key."
    return Problem("idempotency_key_reused", fix)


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
