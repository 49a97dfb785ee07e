"""One tenant's view of one snapshot. The modules named `*_reads` ask it their questions."""

import time
from dataclasses import dataclass, field
from math import inf

from sqlalchemy import Connection

from polyra.booking.board import Board
from polyra.booking.pool import Pool, pool_not_found
from polyra.booking.state import State
from polyra.calendar.instants import Instant
from polyra.runtime.giving_way import LongWork
from polyra.storage import bulk
from polyra.storage.database import unavailable
from polyra.storage.demand_forecasts import reads_a_forecast
from polyra.storage.kept import KeptPool, Memory
from polyra.storage.repository import StoredRows
from polyra.storage.tables import pools


class Behind(Exception):
    """Time has changed the pool since it was written. Let the writer catch it up, and ask again."""

    def __init__(self, *names: str) -> None:
        self.names = names


@dataclass
class Reader:
    connection: Connection
    tenant_id: str
    now: Instant
    caught_up: bool = False  # if so, a pool that is behind is read as it was last written
    memory: Memory = field(default_factory=Memory)
    pools: frozenset[str] | None = None  # if given, no other pool exists for this reader
    deadline: float = inf  # on the monotonic clock; by then nobody waits for the answer
    _work: LongWork = field(default_factory=LongWork)
    _states: dict[str, tuple[KeptPool, State]] = field(default_factory=dict)

    def may_see(self, name: str) -> bool:
        return self.pools is None or name in self.pools

    def kept(self, name: str) -> KeptPool:
        return self._load(name)[0]

    def rows(self, name: str) -> StoredRows:
        return StoredRows(self.connection, self.tenant_id, name, self.kept(name).parsed)

    def stored_pool(self, name: str) -> Pool:
        return self._load(name)[1].pool

    def settled_pool(self, name: str) -> Pool:
        """The pool, once its rows show what time has done to it."""
        pool = self.stored_pool(name)
        if not self.caught_up and pool.is_behind(self.now):
            raise Behind(name)
        return pool

    def board(self, name: str, with_forecast: bool = False) -> Board:
        pool, (kept, state) = self.settled_pool(name), self._load(name)
        if reads_a_forecast(pool):
            state.outlook = kept.forecast.current(self.connection, pool)
        elif with_forecast:
            state = state.copy()
            state.outlook = kept.forecast.current(self.connection, pool)
        now = min(self.now, pool.wake_at - 1) if pool.wake_at else self.now
        return Board(state, self.rows(name), now, self._between_decisions)

    def finish(self) -> None:
        for kept, _ in self._states.values():
            self.memory.weigh(kept)

    def _load(self, name: str) -> tuple[KeptPool, State]:
        if name not in self._states:
            key = self.tenant_id, name
            rows = bulk.fetch(self.connection, pools, [key], ("state",))
            if not rows or not self.may_see(name):
                raise pool_not_found(name)
            kept = self.memory.of(key)
            self._states[name] = kept, kept.state_of(self.connection, rows[0].state)
        return self._states[name]

    def _between_decisions(self) -> None:
        self._work.give_way()
        if time.monotonic() > self.deadline:
            raise unavailable("a read took too long")
