"""The pool writer: commits all the jobs that are waiting together, and only then answers.

There is no timer, so a lone job goes at once. Groups grow by themselves while a commit is out,
and while its answers are written.
"""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple, TypeVar

from polyra.booking.records import Actor, Answer
from polyra.booking.step import Command
from polyra.errors import Problem, too_many_requests
from polyra.runtime import metrics
from polyra.storage.commit import commit_jobs
from polyra.storage.database import Database, outcome_unknown, unavailable
from polyra.storage.demand_forecasts import PATIENCE_SECONDS
from polyra.storage.jobs import JobOutcome, NotYet, Once, StoredAnswer
from polyra.storage.kept import Memory
from polyra.storage.pool_state import PoolKey
from polyra.storage.queues import QueuedJob, Queues

T = TypeVar("T")
Prepare = Callable[[PoolKey], Coroutine[Any, Any, None]]

_LANES = 4  # one for shared transactions, the rest for pools that need their own
_LANES_PER_TENANT = 1
_LARGEST_SHARED = 50  # decisions in one job
_SLOW_JOB_PATIENCE = 6  # times the database timeout
# Turns of the event loop after a commit: enough to write its answers, then read and queue the
# requests that came meanwhile. Under load that doubles a group, for a fifth more bookings a second.
_TURNS_AFTER_A_COMMIT = 4


class _Transaction(NamedTuple):
    jobs: list[QueuedJob]
    alone: bool
    overdue_at: float


class Writer:
    def __init__(
        self,
        database: Database,
        queue_limit: int,
        memory: Memory | None = None,
        prepare: Prepare | None = None,
    ) -> None:
        """`prepare` brings one pool's forecast up to date."""
        self._database, self._queue_limit = database, queue_limit
        self._memory, self._prepare = memory or Memory(), prepare
        self._waits: set[asyncio.Task[None]] = set()
        self._loop = asyncio.get_running_loop()
        self._threads = ThreadPoolExecutor(_LANES, "polyra-writer")
        self._queues = Queues()
        self._running: dict[asyncio.Future[list[JobOutcome]], _Transaction] = {}
        self._busy: set[PoolKey] = set()
        self._dispatch_is_due = self._stalled = False

    def submit(
        self, pool: PoolKey, command: Command[T], actor: Actor | None = None
    ) -> "asyncio.Future[T]":
        """Resolves once the command's commit is durable."""
        return self._queue(pool, command, None, actor)

    def submit_once(
        self, pool: PoolKey, command: Command[Answer], once: Once, actor: Actor | None = None
    ) -> "asyncio.Future[StoredAnswer]":
        """A repeat of `once` gets the first answer."""
        return self._queue(pool, command, once, actor)

    def _queue(
        self, pool: PoolKey, command: Command[Any], once: Once | None, actor: Actor | None
    ) -> "asyncio.Future[Any]":
        if self._stalled or self._database.is_silent:
            raise unavailable()
        if self._queues.depth[pool[0]] + command.decisions > self._queue_limit:
            raise too_many_requests(f"{self._queue_limit:,} decisions")
        slow = _is_slow(command)
        job = QueuedJob(
            pool,
            command,
            once,
            actor,
            may_wait=self._prepare is not None,
            answer=self._loop.create_future(),
            deadline=time.monotonic() + self._patience(slow),
            alone=slow,
        )
        self._queues.add(job)
        self._dispatch_after(turns=1)  # with the other requests that this turn of the loop read
        return job.answer

    @property
    def is_busy(self) -> bool:
        return bool(self._running) or self._dispatch_is_due

    def give_up_on_overdue(self) -> None:
        """Answer those whom a silent database keeps waiting. Call it several times a second."""
        now = time.monotonic()
        stuck = [each for each in self._running.values() if each.overdue_at < now]
        for each in stuck:
            for job in each.jobs:
                _answer(job, outcome_unknown())
        self._stalled = any(not each.alone for each in stuck)
        if overdue := [job for job in self._queues if job.deadline < now]:
            for job in overdue:
                _answer(job, unavailable())
            self._queues.drop_answered()
        metrics.QUEUE_DEPTH.set(self._queues.depth.total())

    async def close(self) -> None:
        """Finish what was taken, unless the database has gone silent."""
        deadline = time.monotonic() + self._patience(slow=False)
        while (self.is_busy or self._waits) and time.monotonic() < deadline:
            await asyncio.sleep(0.01)
        self._threads.shutdown(wait=False)

    def _patience(self, slow: bool) -> float:
        return self._database.timeout * (_SLOW_JOB_PATIENCE if slow else 1)

    def _dispatch_after(self, turns: int) -> None:
        """A dispatch that is already due serves this caller too."""
        if not self._dispatch_is_due:
            self._dispatch_is_due = True
            self._count_down(turns)

    def _count_down(self, turns: int) -> None:
        if turns:
            self._loop.call_soon(self._count_down, turns - 1)
        else:
            self._dispatch()

    def _dispatch(self) -> None:
        self._dispatch_is_due = False
        if jobs := self._take_shared():
            self._begin(jobs, alone=False)
        while jobs := self._take_alone():
            self._begin(jobs, alone=True)

    def _take_shared(self) -> list[QueuedJob]:
        one_is_out = any(not each.alone for each in self._running.values())
        return [] if one_is_out else self._queues.take_shared(self._busy)

    def _take_alone(self) -> list[QueuedJob]:
        lanes = Counter(each.jobs[0].pool[0] for each in self._running.values() if each.alone)
        if lanes.total() >= _LANES - 1:
            return []
        full = {tenant for tenant, count in lanes.items() if count >= _LANES_PER_TENANT}
        return self._queues.take_alone(self._busy, full)

    def _begin(self, jobs: list[QueuedJob], alone: bool) -> None:
        self._busy.update(job.pool for job in jobs)
        work = partial(commit_jobs, self._database, jobs, alone, self._memory)
        commit = self._loop.run_in_executor(self._threads, work)
        # A second's grace lets a lock timeout, whose outcome is known, be reported as such.
        patience = self._patience(any(_is_slow(job.command) for job in jobs)) + 1
        self._running[commit] = _Transaction(jobs, alone, time.monotonic() + patience)
        commit.add_done_callback(self._finish)

    def _finish(self, commit: "asyncio.Future[list[JobOutcome]]") -> None:
        jobs = self._running.pop(commit).jobs
        self._busy.difference_update(job.pool for job in jobs)
        self._stalled = False
        put_off = []
        for job, result in zip(jobs, commit.result(), strict=True):
            if not isinstance(result, NotYet):
                _answer(job, result)
            elif not job.answer.done():
                put_off.append((job, result))
        for job, why in reversed(put_off):
            if why is NotYet.PUT_OFF:
                job.alone = True
            elif job.pool not in self._busy:
                self._busy.add(job.pool)
                self._waits.add(wait := asyncio.create_task(self._wait_for_forecast(job.pool)))
                wait.add_done_callback(self._waits.discard)
            job.may_wait &= why is not NotYet.NO_FORECAST
            self._queues.add(job, first=True)
        self._dispatch_after(_TURNS_AFTER_A_COMMIT)

    async def _wait_for_forecast(self, pool: PoolKey) -> None:
        """The pool's jobs stay in line meanwhile, with no lock held."""
        try:
            if self._prepare:
                await asyncio.wait(
                    [asyncio.create_task(self._prepare(pool))], timeout=PATIENCE_SECONDS
                )
        finally:
            self._busy.discard(pool)
            self._dispatch_after(turns=1)


def _is_slow(command: Command[Any]) -> bool:
    return command.is_slow or command.decisions > _LARGEST_SHARED


def _answer(job: QueuedJob, result: JobOutcome) -> None:
    if job.answer.done():
        return
    if isinstance(result, Problem):
        job.answer.set_exception(result)
    else:
        job.answer.set_result(result)
