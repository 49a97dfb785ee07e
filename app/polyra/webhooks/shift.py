"""Sending to one webhook while its lease is held. Each pool has a lane, and waits for no other."""

import asyncio
import time
from collections.abc import AsyncIterator, Collection
from contextlib import ExitStack, asynccontextmanager, suppress
from typing import NamedTuple

from polyra.calendar.instants import SECOND, Instant
from polyra.errors import Problem
from polyra.runtime import metrics
from polyra.storage.database import Database
from polyra.storage.webhooks import leases
from polyra.storage.webhooks.cursors import Cursor
from polyra.storage.webhooks.deliveries import Try
from polyra.storage.webhooks.leases import Lease
from polyra.webhooks import retries
from polyra.webhooks.messages import Message, Parcel, parcel_of
from polyra.webhooks.sender import Outcome, Sender
from polyra.webhooks.shares import Shares

SAVE_EVERY_SECONDS = 2.0  # so this is what a crash sends twice
MAX_LANES = 16
_TRIES_AT_ONCE = 4
_SLOW_SECONDS = 0.5  # after which a try no longer counts as one of those
_LANE_SECONDS = 2  # after which a pool makes way for any that has no lane
_REFILL_EVERY_SECONDS = 0.1
_LEASE_IS_SAFE_FOR = leases.LEASE_SECONDS - 0.5
_SKIPS_IN_A_TURN = 4  # reading an event that is not wanted has a cost too


class _Load(NamedTuple):
    """The events that the webhook wants, among one pool's from the cursor to `through`."""

    cursor: Cursor
    parcels: list[Parcel]
    through: int
    is_all: bool


class Shift:
    """It lasts while any lane is busy. `asked_at` is when the lease was, by `time.monotonic`."""

    def __init__(self, lease: Lease, asked_at: float, sender: Sender, shares: Shares) -> None:
        self._lease, self._asked_at, self._sender, self._shares = lease, asked_at, sender, shares
        self._tenant_id = lease.key[0]
        self._turns, self._saving = asyncio.Semaphore(_TRIES_AT_ONCE), asyncio.Lock()
        self._unsaved: dict[str, Cursor] = {}
        self._tries: list[Try] = []
        self._quiet_until: Instant = 0
        self._stopping = self._has_news = False
        self.paused_reason: str | None = None
        self.left_more = False

    def look_again(self) -> None:
        self._has_news = True

    def stop(self) -> None:
        """Start no more tries. Those under way have until the next save."""
        self._stopping = True

    async def run(self) -> None:
        sending = asyncio.create_task(self._fill_lanes())
        try:
            await self._keep_the_lease_during(sending)
        finally:
            sending.cancel()
            await asyncio.wait([sending])
        cursors, ending = list(self._unsaved.values()), (self.paused_reason, self._quiet_until)
        await self._shares.write(
            self._tenant_id,
            lambda database: leases.give_back(database, self._lease, cursors, self._tries, *ending),
        )
        if not sending.cancelled():
            sending.result()

    async def _keep_the_lease_during(self, sending: asyncio.Task[None]) -> None:
        """Returns before the lease can run out, however slow the receiver or the database is."""
        with suppress(Problem, TimeoutError):
            while True:
                async with asyncio.timeout(self._asked_at + _LEASE_IS_SAFE_FOR - time.monotonic()):
                    await asyncio.wait([sending], timeout=SAVE_EVERY_SECONDS)
                    if sending.done() or self._stopping or not await self._save():
                        return
                self.look_again()

    async def _save(self) -> bool:
        """Whether the lease is still held. Renewing it also brings in a rotated secret."""
        async with self._saving:
            cursors, tries, self._tries = list(self._unsaved.values()), self._tries, []
            asked_at = time.monotonic()
            renewed = await self._shares.write(
                self._tenant_id,
                lambda database: leases.renew(database, self._lease, cursors, tries),
            )
            if not renewed:
                self.stop()
                return False
            self._lease, self._asked_at = renewed, asked_at
            self._unsaved = {new.pool: new for new in self._unsaved.values() if new not in cursors}
            return True

    async def _fill_lanes(self) -> None:
        lanes: dict[str, asyncio.Task[None]] = {}
        try:
            await self._open_lanes(lanes)
            while lanes:
                await asyncio.wait(lanes.values(), timeout=_REFILL_EVERY_SECONDS)
                for pool in [pool for pool, lane in lanes.items() if lane.done()]:
                    lanes.pop(pool).result()
                    self.look_again()
                if self._has_news and 0 < len(lanes) < MAX_LANES and self._may_send():
                    self._has_news = False
                    # A lane starts from the stored cursor.
                    if self._unsaved.keys() - lanes.keys() and not await self._save():
                        return
                    await self._open_lanes(lanes)
        finally:
            for lane in lanes.values():
                lane.cancel()
            await asyncio.gather(*lanes.values(), return_exceptions=True)

    async def _open_lanes(self, lanes: dict[str, asyncio.Task[None]]) -> None:
        busy = list(lanes)
        for load in await self._shares.read(self._tenant_id, lambda db: self._loads(db, busy)):
            lanes[load.cursor.pool] = asyncio.create_task(self._send_in_order(load))
        self.left_more |= len(lanes) == MAX_LANES

    def _loads(self, database: Database, busy: Collection[str]) -> list[_Load]:
        """In a thread, since a message can be megabytes of JSON."""
        types, loads = self._lease.endpoint.types, []
        for backlog in leases.read_backlogs(database, self._lease, busy, MAX_LANES - len(busy)):
            wanted = (each for each in backlog.events if types is None or each.type in types)
            parcels = [parcel_of(self._tenant_id, each) for each in wanted]
            through = backlog.events[-1].seq if backlog.events else backlog.last_seq
            loads.append(_Load(backlog.cursor, parcels, through, through == backlog.last_seq))
        return loads

    async def _send_in_order(self, load: _Load) -> None:
        cursor, ends = load.cursor, time.monotonic() + _LANE_SECONDS
        for parcel in load.parcels:
            await self._shares.give_way(self._tenant_id)
            async with self._turn():
                if not self._may_send():
                    return
                outcome = await self._try(cursor.pool, parcel, parcel.message)
                if parcel.without_list and retries.was_too_large(cursor, parcel.message, outcome):
                    outcome = await self._try(cursor.pool, parcel, parcel.without_list)
                if outcome.error:
                    self._fail(cursor._replace(seq=parcel.seq - 1), outcome)
                    return
            metrics.WEBHOOK_LAG.observe(max(self._now() / SECOND - parcel.at.timestamp(), 0))
            cursor = self._advance(cursor.pool, parcel.seq)
            if time.monotonic() > ends and parcel is not load.parcels[-1]:
                self.left_more = True
                return
        self._advance(cursor.pool, load.through)
        self.left_more |= not load.is_all
        skipped = min(load.through - load.cursor.seq, leases.EVENTS_IN_A_READ) - len(load.parcels)
        for _ in range(skipped // _SKIPS_IN_A_TURN):
            await self._shares.give_way(self._tenant_id)

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        await self._turns.acquire()
        with ExitStack() as turn:
            turn.callback(self._turns.release)
            turn.callback(asyncio.get_running_loop().call_later(_SLOW_SECONDS, turn.close).cancel)
            async with self._shares.socket(self._tenant_id):
                yield

    async def _try(self, pool: str, parcel: Parcel, message: Message) -> Outcome:
        at, outcome = self._now(), await self._sender.post(self._lease.endpoint, message)
        status, error, duration_ms, _ = outcome
        self._tries.append(
            Try(message.id, pool, parcel.seq, parcel.type, at, status, error, duration_ms)
        )
        (metrics.UNDELIVERED if error else metrics.DELIVERED).inc()
        return outcome

    def _advance(self, pool: str, seq: int) -> Cursor:
        """Due from the last save, which puts it behind the pools that have had no lane since."""
        cursor = self._unsaved[pool] = Cursor(pool, seq, self._lease.taken_at)
        return cursor

    def _fail(self, cursor: Cursor, outcome: Outcome) -> None:
        now = self._now()
        failed = self._unsaved[cursor.pool] = retries.after_failure(cursor, outcome, now)
        if outcome.retry_after:
            self._quiet_until = max(self._quiet_until, now + outcome.retry_after * SECOND)
        if reason := retries.reason_to_pause(failed, outcome, now):
            self.paused_reason = reason
            self.stop()

    def _may_send(self) -> bool:
        return not self._stopping and self._now() >= self._quiet_until

    def _now(self) -> Instant:
        """By the database's clock, which the replicas share."""
        return self._lease.taken_at + round((time.monotonic() - self._asked_at) * SECOND)
