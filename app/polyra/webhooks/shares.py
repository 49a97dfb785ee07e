"""How a worker's deliveries share it: bookings come first, and then tenants take turns."""

import asyncio
import sys
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import TypeVar

from polyra.storage.database import Database
from polyra.storage.gate import Gate
from polyra.storage.store import Store

T = TypeVar("T")

_PAUSE_SECONDS = 0.005
_TRIES_OF_A_TENANT = 100  # each has a socket open
_DELIVERY = "webhooks"  # at the database, all delivery together is like one more tenant


class Shares:
    """A tenant has one place in each line that all share, however many webhooks it has."""

    def __init__(self, store: Store) -> None:
        self._store = store
        # Apart, so that a large read does not keep a lease from being renewed.
        self._reads, self._writes = _for_each_tenant(1), _for_each_tenant(1)
        self._pauses, self._pause = _for_each_tenant(1), asyncio.Lock()
        self._tries = _for_each_tenant(_TRIES_OF_A_TENANT)

    async def look(self, work: Callable[[Database], T]) -> T:
        return await self._store.run(_DELIVERY, work)

    async def read(self, tenant_id: str, work: Callable[[Database], T]) -> T:
        async with self._reads.turn(tenant_id):
            return await self._store.run(_DELIVERY, work)

    async def write(self, tenant_id: str, work: Callable[[Database], T]) -> T:
        async with self._writes.turn(tenant_id):
            return await self._store.run(_DELIVERY, work)

    def socket(self, tenant_id: str) -> AbstractAsyncContextManager[None]:
        return self._tries.turn(tenant_id)

    async def give_way(self, tenant_id: str) -> None:
        """While bookings are being committed, deliveries go one by one, with pauses between."""
        if self._store.writer.is_busy:
            async with self._pauses.turn(tenant_id), self._pause:
                if self._store.writer.is_busy:
                    await asyncio.sleep(_PAUSE_SECONDS)


def _for_each_tenant(at_once: int) -> Gate:
    return Gate(at_once, sys.maxsize, "deliveries")  # the limit on webhooks keeps the line short
