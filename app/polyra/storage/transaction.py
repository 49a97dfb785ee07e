"""What one transaction does: lock, look up repeats, and apply its jobs in order."""

import time
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum
from itertools import starmap
from typing import Any, NamedTuple

from sqlalchemy import Connection

from polyra.booking.board import Board
from polyra.booking.commands import Configure
from polyra.booking.passing import PassTime
from polyra.booking.pool import Pool, pool_not_found
from polyra.booking.records import Actor
from polyra.booking.state import State
from polyra.booking.step import Command
from polyra.calendar.instants import Instant
from polyra.calendar.period import key_in
from polyra.errors import Problem
from polyra.runtime.giving_way import LongWork, note_quick_work
from polyra.storage import bulk
from polyra.storage.database import Database
from polyra.storage.demand_forecasts import reads_a_forecast
from polyra.storage.jobs import Job, JobOutcome, NotYet, StoredAnswer
from polyra.storage.kept import Memory
from polyra.storage.locked_pools import LockedPool, MustWriteFirst, writes_of
from polyra.storage.locks import lock_pools
from polyra.storage.pool_state import PoolKey
from polyra.storage.tables import idempotency_keys

# The processor time that one tenant gets. Sharing, it is stopped there; alone, it starts no more.
SECONDS_SHARED = 0.025
SECONDS_ALONE = 0.05


class _FirstAnswer(NamedTuple):
    """A row of `idempotency_keys`."""

    tenant_id: str
    key: str
    fingerprint: str
    created_at: Instant
    body: str


class Lane(Enum):
    SHARED = "with other tenants: it waits for no lock, and puts slow work off"
    ALONE = "with one pool, for whose lock it waits"
    REHEARSAL = "alone, on a snapshot: it writes nothing"


class _PutOff(Exception):
    """The job's pool needs another transaction, of its own."""


class Transaction:
    def __init__(
        self,
        database: Database,
        connection: Connection,
        jobs: Sequence[Job],
        memory: Memory,
        lane: Lane,
    ) -> None:
        """Locks the jobs' pools, and fetches what they will look at."""
        alone = lane is not Lane.SHARED
        commands: dict[PoolKey, list[Command[Any]]] = defaultdict(list)
        for job in jobs:
            commands[job.pool].append(job.command)
        self.rows, self._now = lock_pools(database, connection, list(commands), wait=alone)
        self.pools: dict[PoolKey, LockedPool] = {}
        for key, own in commands.items():
            kept = memory.of(key)
            if key in self.rows:
                state = kept.state_of(connection, self.rows[key])
            elif alone and isinstance(own[0], Configure):
                state = State(Pool.new(*key, own[0].terms, self._now))
            else:
                continue
            self.pools[key] = LockedPool(connection, kept, state, lane is not Lane.REHEARSAL)
            self._fetch_ahead(self.pools[key], own)
        # Looked up under the pools' locks, so a repeat that races its original still finds it.
        keys = [(job.pool[0], job.once.key) for job in jobs if job.once]
        found = starmap(_FirstAnswer, bulk.fetch(connection, idempotency_keys, keys))
        self._answered = {(each.tenant_id, each.key): each for each in found}
        self._new_keys: list[tuple[str, str, str, Instant, str]] = []
        # It never pauses while it holds SQLite's one lock.
        self._may_pause = lane is Lane.REHEARSAL or (alone and database.is_postgres)
        self._work, self._jobs = LongWork(), jobs
        if not alone:
            note_quick_work()
        self._began_on_processor = time.thread_time()
        self._alone, self._spent = alone, defaultdict[str, float](float)
        # Sharing, a pool that is missing may be locked by someone else.
        self._put_off = set() if alone else commands.keys() - self.pools.keys()
        self.outcomes: list[JobOutcome] = []

    def run(self) -> list[bulk.Change]:
        """Apply the jobs, which gives `outcomes`. Returns what is left for the caller to write."""
        self.outcomes = [self._answer(job) for job in self._jobs]
        # In order, so that two transactions cannot each wait for a key of the other's.
        new_keys = bulk.insert(idempotency_keys, sorted(self._new_keys))
        return [new_keys, *writes_of(self.pools.values())]

    def _answer(self, job: Job) -> JobOutcome:
        if job.pool in self._put_off:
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

    def _run(self, job: Job) -> JobOutcome:
        if (locked := self.pools.get(job.pool)) is None:
            return pool_not_found(job.pool[1])
        state, forecast = locked.state, locked.kept.forecast
        state.outlook = forecast.latest if reads_a_forecast(state.pool) else None
        try:
            while state.pool.is_behind(self._now):
                if not self._alone and (state.pool.task or state.pool.is_overdue(self._now)):
                    raise _PutOff
                if state.pool.has_offers_next(self._now) and reads_a_forecast(state.pool):
                    # With no forecast, a whole list would get the places kept for dearer classes.
                    is_coming = job.may_wait or forecast.lock.locked()
                    if is_coming and not forecast.is_current(state.pool):
                        return NotYet.NO_FORECAST
                    state.outlook = forecast.latest
                self._step(locked, PassTime())
            may_wait = job.may_wait and job.command.reads_forecast and state.pool.version
            if may_wait and reads_a_forecast(state.pool) and forecast.is_due(state.pool):
                return NotYet.NO_FORECAST
            return self._step(locked, job.command, job.actor)
        except Problem as problem:
            return problem.with_traceback(None)
        except (_PutOff, MustWriteFirst):
            self._put_off.add(job.pool)  # with its later jobs, which keep their order
            return NotYet.PUT_OFF

    def _step(self, locked: LockedPool, command: Command[Any], actor: Actor | None = None) -> Any:
        tenant, began = locked.kept.key[0], time.perf_counter()
        if self._spent[tenant] and self._is_used_up(self._spent[tenant]):
            raise _PutOff

        def interrupt() -> None:
            if self._may_pause:
                self._work.give_way()
            elif not self._alone and self._is_used_up(
                self._spent[tenant] + time.perf_counter() - began
            ):
                raise _PutOff

        try:
            return locked.run(command, self._now, actor, interrupt)
        finally:
            self._spent[tenant] += time.perf_counter() - began

    def _is_used_up(self, seconds: float) -> bool:
        """Time spent waiting for the processor is nobody's, but that clock is slow to read."""
        share = SECONDS_ALONE if self._alone else SECONDS_SHARED
        return seconds >= share and time.thread_time() - self._began_on_processor >= share

    def _fetch_ahead(self, locked: LockedPool, commands: list[Command[Any]]) -> None:
        ids = {each for command in commands for each in command.period_ids()} - {None}
        keys = (key_in(*locked.kept.key, each) for each in ids if each)
        periods = filter(None, map(locked.state.pool.unfinished, filter(None, keys)))
        Board(locked.state, locked, self._now).load(period.key for period in periods)
        locked.bookings([each for command in commands for each in command.booking_ids()])


def _key_reused() -> Problem:
    fix = "This Idempotency-Key was used for a different request. Give each new request a new key."
    return Problem("idempotency_key_reused", fix)
