"""Storage as the event loop sees it: commands, reads, and the work that runs with no traffic."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import count
from typing import TypeVar

from polyra.booking.commands import CatchUp
from polyra.errors import Problem
from polyra.runtime.settings import Settings
from polyra.storage import upkeep
from polyra.storage.checkout_reads import CheckoutReads
from polyra.storage.database import Database, outcome_unknown, unavailable
from polyra.storage.gate import Gate
from polyra.storage.kept import MEGABYTE, Memory
from polyra.storage.pool_state import PoolKey
from polyra.storage.reader import Behind, Reader
from polyra.storage.writer import Writer

T = TypeVar("T")

READS_IN_LINE = 1000
_READ_THREADS = 7
_READS_PER_TENANT = 2
_UPKEEP, _CHECKOUTS = "upkeep", "checkouts"  # they take turns as tenants do
_CATCH_UPS = 3  # after these, a read takes its pool as it is
_PRUNE_EVERY_SECONDS = 600

log = logging.getLogger(__name__)


class Store:
    def __init__(self, database: Database, settings: Settings) -> None:
        database.limit_silence()
        self.database, self._settings = database, settings
        self.memory = Memory(settings.memory_mb * MEGABYTE)
        self.writer = Writer(database, settings.queue_limit, self.memory, self._prepare_forecast)
        self.checkout_reads = CheckoutReads(self.memory, partial(self.run, _CHECKOUTS), self.read)
        self._threads = ThreadPoolExecutor(_READ_THREADS, "polyra-reader")
        self._checkouts_thread = ThreadPoolExecutor(1, "polyra-checkouts")  # behind nobody's reads
        self._gate = Gate(_READS_PER_TENANT, READS_IN_LINE, "reads")
        self._waking: dict[PoolKey, asyncio.Future[None]] = {}
        self._chores = [
            asyncio.create_task(_repeat(self._watch_writer, 0.2)),
            asyncio.create_task(_repeat(partial(self.wake_due_pools, patience=0.1), 0.5)),
            asyncio.create_task(_repeat(self.prune, _PRUNE_EVERY_SECONDS)),
        ]

    async def run(self, tenant_id: str, work: Callable[[Database], T], writes: bool = False) -> T:
        """Do blocking work on the database, in the tenant's turn, and never wait long for it."""
        if self.database.is_silent and tenant_id != _UPKEEP:  # upkeep finds out when it is back
            raise unavailable()
        try:
            async with asyncio.timeout(self.database.timeout + 1):
                threads = self._checkouts_thread if tenant_id == _CHECKOUTS else self._threads
                return await self._gate.run(tenant_id, threads, partial(work, self.database))
        except TimeoutError:
            raise (outcome_unknown() if writes else unavailable()) from None

    async def read(
        self,
        tenant_id: str,
        query: Callable[[Reader], T],
        caught_up: bool = False,
        pools: frozenset[str] | None = None,
    ) -> T:
        """Only the writer lets time pass, so a pool that is behind goes there first."""

        def work(caught_up: bool, deadline: float, database: Database) -> T:
            with database.read() as connection:
                now = database.now(connection)
                reader = Reader(connection, tenant_id, now, caught_up, self.memory, pools, deadline)
                try:
                    return query(reader)
                finally:
                    reader.finish()

        for catch_ups in count():
            deadline = time.monotonic() + self.database.timeout + 1
            as_it_is = caught_up or catch_ups == _CATCH_UPS
            try:
                return await self.run(tenant_id, partial(work, as_it_is, deadline))
            except Behind as behind:
                keys = [(tenant_id, name) for name in behind.names]
                await asyncio.gather(*(self.writer.submit(key, CatchUp()) for key in keys))
        raise AssertionError

    async def wake_due_pools(self, patience: float | None = None) -> None:
        """Close periods at their cut-off with no traffic. Any replica may; the lock lets one."""
        for pool in await self.run(_UPKEEP, upkeep.due_pools):
            if pool not in self._waking:
                with suppress(Problem):  # that tenant's queue is full; its own traffic will do it
                    self._waking[pool] = self.writer.submit(pool, CatchUp())
        if self._waking:
            await asyncio.wait(self._waking.values(), timeout=patience)
        for pool in [pool for pool, answer in self._waking.items() if answer.done()]:
            self._waking.pop(pool).exception()  # it is still due, so will be tried again

    async def prune(self) -> None:
        steps = upkeep.prune(self.database, self._settings.retention_days)
        while True:
            started = time.monotonic()
            if not await self.run(_UPKEEP, lambda _: next(steps, False)):
                return
            await asyncio.sleep(time.monotonic() - started)  # leave the lock free half the time

    async def close(self) -> None:
        for chore in self._chores:
            chore.cancel()
        await asyncio.gather(*self._chores, return_exceptions=True)
        await self.writer.close()
        for threads in (self._threads, self._checkouts_thread):
            threads.shutdown(wait=False, cancel_futures=True)
        self.database.close()

    async def _prepare_forecast(self, pool: PoolKey) -> None:
        with suppress(Problem):  # the database is away, and the decision will say so
            await self.read(pool[0], lambda reader: reader.board(pool[1]), caught_up=True)

    async def _watch_writer(self) -> None:
        self.writer.give_up_on_overdue()


async def _repeat(chore: Callable[[], Awaitable[None]], seconds: float) -> None:
    while True:
        await asyncio.sleep(min(seconds, 5))
        try:
            await chore()
        except Problem:
            pass  # the database is away, which is logged where it is noticed
        except Exception:
            log.exception("background work failed")
        await asyncio.sleep(max(seconds - 5, 0))
