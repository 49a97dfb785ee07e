"""Let concurrent requests share one trip to the database."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class SharedTrips(Generic[K, V]):
    """Nobody joins a trip that has left, so each sees all that was committed before it asked."""

    def __init__(self, fetch: Callable[[set[K]], Awaitable[V]]) -> None:
        self._fetch = fetch
        self._keys: set[K] = set()
        self._waiting: list[asyncio.Future[V]] = []
        self._shuttle: asyncio.Task[None] | None = None

    def join_next(self, key: K) -> "asyncio.Future[V]":
        """All aboard get what was fetched for all their keys."""
        answer: asyncio.Future[V] = asyncio.get_running_loop().create_future()
        self._keys.add(key)
        self._waiting.append(answer)
        if self._shuttle is None or self._shuttle.done():
            self._shuttle = asyncio.create_task(self._go_while_wanted())
        return answer

    async def _go_while_wanted(self) -> None:
        while aboard := self._waiting:
            keys, self._keys, self._waiting = self._keys, set(), []
            try:
                found = await self._fetch(keys)
            except Exception as error:
                for answer in aboard:
                    if not answer.done():
                        answer.set_exception(error)
            else:
                for answer in aboard:
                    if not answer.done():
                        answer.set_result(found)
