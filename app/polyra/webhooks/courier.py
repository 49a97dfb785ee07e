"""Runs in every worker: finds the webhooks that are behind, and sends to those it can lease."""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from polyra.errors import Problem
from polyra.runtime import metrics
from polyra.schemas.webhooks import Delivery
from polyra.storage.gate import Gate
from polyra.storage.store import Store
from polyra.storage.webhooks import deliveries, endpoints, leases
from polyra.storage.webhooks.deliveries import Try
from polyra.storage.webhooks.tables import WebhookKey
from polyra.webhooks.addresses import Addresses
from polyra.webhooks.messages import TEST_TYPE, trial_message
from polyra.webhooks.sender import Sender
from polyra.webhooks.shares import Shares
from polyra.webhooks.shift import Shift

LOOK_EVERY_SECONDS = 0.2
_SLOWER_WITH_NO_WEBHOOKS = 5
_RESTS_FOR_EACH_LOOK = 20  # with very many webhooks, looking takes at most 5% of the time
_CALLS_AT_ONCE, _CALLS_IN_LINE = 2, 20

log = logging.getLogger(__name__)


class Courier:
    def __init__(self, store: Store, allow_private: bool) -> None:
        self._store = store
        self._addresses = Addresses(allow_private)
        self._sender = Sender(self._addresses)
        self._shares = Shares(store)
        self._gate = Gate(_CALLS_AT_ONCE, _CALLS_IN_LINE, "new webhooks and tests")
        self._serving: dict[WebhookKey, asyncio.Task[None]] = {}
        self._shifts: dict[WebhookKey, Shift] = {}
        self._stopping = False
        self._looking = asyncio.create_task(self._keep_looking())

    async def check_url(self, tenant_id: str, url: str) -> list[str]:
        async with self._gate.turn(tenant_id):
            return await self._addresses.check_url(url)

    async def send_test(self, key: WebhookKey) -> Delivery:
        """At once, even while paused. It is not retried, and moves no cursor."""
        tenant_id, run = key[0], self._store.run
        async with self._gate.turn(tenant_id):
            endpoint, now = await run(tenant_id, lambda db: endpoints.get_endpoint(db, key))
            message = trial_message(endpoint.pool, now)
            status, error, duration_ms, _ = await self._sender.post(endpoint, message)
        test = Try(message.id, None, None, TEST_TYPE, now, status, error, duration_ms)
        return await run(tenant_id, lambda db: deliveries.save_test(db, key, test), writes=True)

    async def close(self) -> None:
        """Stores what was sent, so that a clean stop sends nothing twice."""
        self._stopping = True
        self._looking.cancel()
        for shift in self._shifts.values():
            shift.stop()
        await asyncio.wait([self._looking, *self._serving.values()])
        await self._sender.close()
        await self._addresses.close()

    async def _keep_looking(self) -> None:
        found, rest = leases.Survey(), LOOK_EVERY_SECONDS
        while True:
            await asyncio.sleep(min(rest, 2))
            began = time.monotonic()
            with _surviving():
                before, found = found, await self._shares.look(leases.survey)
                self._act_on(found, before)
            usual = LOOK_EVERY_SECONDS * (1 if found.active else _SLOWER_WITH_NO_WEBHOOKS)
            rest = max(usual, (time.monotonic() - began) * _RESTS_FOR_EACH_LOOK)

    def _act_on(self, found: leases.Survey, before: leases.Survey) -> None:
        metrics.WEBHOOK_EVENTS_WAITING.set(found.waiting)
        metrics.WEBHOOKS_PAUSED.set(found.paused)
        for key, due in found.due.items():
            if due.is_free and key not in self._serving:
                self._serving[key] = asyncio.create_task(self._serve(key))
            elif key in self._shifts and due != before.due.get(key):
                self._shifts[key].look_again()

    async def _serve(self, key: WebhookKey) -> None:
        with _surviving():
            while not self._stopping and await self._work_a_shift(key):
                pass
        del self._serving[key]

    async def _work_a_shift(self, key: WebhookKey) -> bool:
        """Whether there is more to send."""
        asked_at = time.monotonic()
        lease = await self._shares.write(key[0], lambda database: leases.take(database, key))
        if not lease:
            return False
        shift = self._shifts[key] = Shift(lease, asked_at, self._sender, self._shares)
        if self._stopping:
            shift.stop()
        try:
            await shift.run()
        finally:
            del self._shifts[key]
        if shift.paused_reason:
            log.warning("webhook %s of tenant %s is paused", key[1], key[0])
        return shift.left_more


@contextmanager
def _surviving() -> Iterator[None]:
    try:
        yield
    except Problem:
        pass  # the database is away, which is logged where it is noticed
    except Exception:
        log.exception("webhook delivery failed")
