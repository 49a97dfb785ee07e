"""Share a scarce resource between tenants, so that one's flood queues behind itself."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Executor
from contextlib import asynccontextmanager
from typing import TypeVar

from polyra.errors import too_many_requests

T = TypeVar("T")


class Gate:
    def __init__(self, at_once: int, in_line: int, what: str) -> None:
        self._at_once, self._in_line, self._what = at_once, in_line, what
        self._turns: dict[str, asyncio.Semaphore] = {}
        self._present: Counter[str] = Counter()

    @asynccontextmanager
    async def turn(self, tenant_id: str) -> AsyncIterator[None]:
        await self._enter(tenant_id)
        try:
            yield
        finally:
            self._leave(tenant_id)

    async def run(self, tenant_id: str, threads: Executor, work: Callable[[], T]) -> T:
        """A thread cannot be stopped, so its turn lasts until it ends, whoever still waits."""

        def finished(running: "asyncio.Future[T]") -> None:
            self._leave(tenant_id)
            if not running.cancelled():
                running.exception()  # seen, or asyncio would log it

        await self._enter(tenant_id)
        running = asyncio.get_running_loop().run_in_executor(threads, work)
        running.add_done_callback(finished)
        return await asyncio.shield(running)

    async def _enter(self, tenant_id: str) -> None:
        if self._present[tenant_id] >= self._in_line:
            raise too_many_requests(f"{self._in_line:,} {self._what}")
        if tenant_id not in self._turns:
            self._turns[tenant_id] = asyncio.Semaphore(self._at_once)
        self._present[tenant_id] += 1
        try:
            await self._turns[tenant_id].acquire()
        except asyncio.CancelledError:
            self._leave(tenant_id, had_a_turn=False)
            raise

    def _leave(self, tenant_id: str, had_a_turn: bool = True) -> None:
        if had_a_turn:
            self._turns[tenant_id].release()
        self._present[tenant_id] -= 1
        if not self._present[tenant_id]:
            del self._present[tenant_id], self._turns[tenant_id]
