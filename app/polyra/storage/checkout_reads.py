"""The two questions that a checkout asks many times for each booking.

All that are waiting share one query for their pools' rows. Where a row is as memory has it, the
answer is put together on the spot. So it is never older than its request, on any replica.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from functools import partial
from typing import NoReturn, cast

from polyra.booking.board import Board
from polyra.booking.listing import list_periods
from polyra.booking.offers import KeptOffers, availability
from polyra.booking.pool import pool_not_found
from polyra.booking.state import Rows
from polyra.calendar.instants import Instant
from polyra.runtime.giving_way import note_quick_work
from polyra.schemas.periods import AvailabilityQuery, PeriodQuery
from polyra.storage.database import Database
from polyra.storage.demand_forecasts import reads_a_forecast
from polyra.storage.kept import KeptPool, Memory
from polyra.storage.locks import read_pools
from polyra.storage.pool_state import PoolKey
from polyra.storage.reader import Reader
from polyra.storage.shared_trips import SharedTrips

Query = AvailabilityQuery | PeriodQuery
Found = tuple[dict[PoolKey, str], Instant]  # pools' rows, and the time

_SECONDS_ON_THE_LOOP = 0.002  # longer work goes to a thread, in its tenant's turn
_SECONDS_FOLLOWING = 0.005  # of processor time, in one trip


class CheckoutReads:
    def __init__(
        self,
        memory: Memory,
        run: Callable[[Callable[[Database], Found]], Awaitable[Found]],
        read: Callable[[str, Callable[[Reader], bytes]], Awaitable[bytes]],
    ) -> None:
        self._memory, self._read = memory, read
        self._in_a_thread: dict[PoolKey, asyncio.Event] = {}
        self._trips = SharedTrips[PoolKey, Found](lambda keys: run(partial(self._look, keys)))

    async def ask(self, tenant_id: str, query: Query) -> bytes:
        """The answer as JSON."""
        note_quick_work()
        key = tenant_id, query.pool
        rows, now = await self._trips.join_next(key)
        if key not in rows:
            raise pool_not_found(query.pool)
        # A thread may be working out this very answer, and a flood of slow questions must not each
        # use up its time on the loop.
        if slow := self._in_a_thread.get(key):
            await slow.wait()
        if key not in self._in_a_thread:
            with suppress(_NeedsAThread):
                return self._from_memory(self._memory.of(key), rows[key], now, query)
        is_first = key not in self._in_a_thread
        if is_first:
            self._in_a_thread[key] = asyncio.Event()
        try:
            return await self._read(tenant_id, partial(_read, query))
        finally:
            if is_first:
                self._in_a_thread.pop(key).set()

    def _look(self, keys: Collection[PoolKey], database: Database) -> Found:
        """It also follows what other replicas have booked, as far as that is quick."""
        with database.read() as connection:
            rows, now = read_pools(database, connection, [*keys])
            deadline = time.thread_time() + _SECONDS_FOLLOWING
            for key, row in rows.items():
                kept = self._memory.of(key)
                is_behind = kept.is_quick_to_follow and kept.state_if(row) is None
                if is_behind and time.thread_time() < deadline:
                    # A row that cannot be read must fail only its own tenant's questions.
                    with suppress(LookupError, TypeError, ValueError):
                        kept.state_of(connection, row)
                    self._memory.weigh(kept)
            return rows, now

    def _from_memory(self, kept: KeptPool, row: str, now: Instant, query: Query) -> bytes:
        if (state := kept.state_if(row)) is None or state.pool.is_behind(now):
            raise _NeedsAThread
        if reads_a_forecast(state.pool):
            if not kept.forecast.is_current(state.pool):
                raise _NeedsAThread
            state.outlook = kept.forecast.latest
        size, deadline = kept.offers.size, time.monotonic() + _SECONDS_ON_THE_LOOP

        def stop_if_slow() -> None:
            if time.monotonic() > deadline:
                raise _NeedsAThread

        body = _answer(Board(state, _NO_ROWS, now, stop_if_slow), kept.offers, query)
        if kept.offers.size != size:
            self._memory.weigh(kept)
        return body


class _NeedsAThread(Exception):
    pass


class _NoRows:
    def __getattr__(self, name: str) -> NoReturn:
        raise _NeedsAThread


_NO_ROWS = cast(Rows, _NoRows())


def _read(query: Query, reader: Reader) -> bytes:
    return _answer(reader.board(query.pool), reader.kept(query.pool).offers, query)


def _answer(board: Board, offers: KeptOffers, query: Query) -> bytes:
    if isinstance(query, PeriodQuery):
        return list_periods(board, query, offers)
    return availability(board, query, offers)
