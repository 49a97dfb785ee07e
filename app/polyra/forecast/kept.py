"""What a forecast has worked out, within a fixed number of bytes."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from threading import Lock
from typing import Any, Protocol, TypeVar

from cachetools import LRUCache

_ENTRY_BYTES = 400  # its key, and the cache's own records


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


T = TypeVar("T", bound=Sized)


class Kept:
    """Readers and the writer share it. What is dropped comes out the same when next asked for."""

    def __init__(self, most_bytes: int) -> None:
        self._cache: LRUCache[Hashable, Any] = LRUCache(most_bytes, _weight)
        self._lock = Lock()

    @property
    def nbytes(self) -> int:
        return int(self._cache.currsize)

    def get(self, key: Hashable, work_out: Callable[[], T]) -> T:
        with self._lock:
            found: T | None = self._cache.get(key)
        if found is None:
            found = work_out()
            with self._lock, suppress(ValueError):  # one that is too large is not kept
                self._cache[key] = found
        return found


def _weight(value: Sized) -> int:
    return value.nbytes + _ENTRY_BYTES
