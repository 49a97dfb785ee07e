"""What a worker remembers of its pools: one record for each, for readers and the writer alike.

The database is still the only truth. Every write changes the pool's row, so a state is used only
by someone who has just read that same row. One that is dropped is simply read again.
"""

from dataclasses import dataclass, field
from datetime import date
from threading import Lock

from cachetools import LRUCache
from sqlalchemy import Connection

from polyra.booking.offers import KeptOffers
from polyra.booking.state import State
from polyra.policies.seating import Seating
from polyra.storage.demand_forecasts import KeptForecast
from polyra.storage.pool_state import ParsedSeatings, PoolKey, load_pool
from polyra.storage.repository import StoredRows

MEGABYTE = 2**20
# Measured with tracemalloc, and rounded up.
_BYTES_A_POOL = 60_000
_BYTES_A_PERIOD = 400
_BYTES_A_PROMISE = 700
_MOST_PERIODS_FOLLOWED, _MOST_BYTES_FOLLOWED = 200, 2 * MEGABYTE
_LARGEST_SHARE = 4  # a pool that needs over a quarter of the budget starts afresh


@dataclass(slots=True, eq=False)
class KeptPool:
    key: PoolKey
    # Rows with their states, the newest first. A read that began before a write has the older.
    recent: tuple[tuple[str, State], ...] = ()
    parsed: ParsedSeatings = field(default_factory=ParsedSeatings)
    offers: KeptOffers = field(default_factory=KeptOffers)
    forecast: KeptForecast = field(default_factory=KeptForecast)

    def state_if(self, row: str) -> State | None:
        return next((state for own, state in self.recent if own == row), None)

    def keep(self, row: str, state: State) -> None:
        self.recent = (row, state), *self.recent[:1]

    def state_of(self, connection: Connection, row: str) -> State:
        """`row` is as this connection has it. What the last state shares with it is reused."""
        if (state := self.state_if(row)) is None:
            last = self.recent[0][1] if self.recent else None
            state = State(load_pool(connection, self.key, row, last.pool if last else None))
            if last:
                state.derived = last.derived
                if self.is_quick_to_follow and state.pool.layout == last.pool.layout:
                    _read_again(state, last, StoredRows(connection, *self.key, self.parsed))
            self.keep(row, state)
        return state

    @property
    def is_quick_to_follow(self) -> bool:
        """Whether to read all its periods at once, when another replica has changed some."""
        return self.offers.size > 0 and self.parsed.size <= _MOST_BYTES_FOLLOWED

    @property
    def size(self) -> int:
        """In bytes. Threads keep the parts' sums without a lock, so those can drift a little."""
        size = _BYTES_A_POOL + max(self.parsed.size + self.offers.size, 0) + self.forecast.size
        for _, state in self.recent[:1]:
            size += _BYTES_A_PERIOD * len(state.seatings) + _BYTES_A_PROMISE * len(state.derived[1])
        return size


def _read_again(state: State, last: State, rows: StoredRows) -> None:
    """All that the last state had read, in two queries and not one for each question."""
    if len(unclosed := rows.unclosed(_MOST_PERIODS_FOLLOWED)) == _MOST_PERIODS_FOLLOWED:
        return
    state.seatings = {each.period.key: each for each in unclosed}
    for key, was in [*last.seatings.items()]:  # a copy, since other threads may add to it
        if key not in state.seatings and (was is None or was == Seating(was.period)):
            state.seatings[key] = was  # it still has no row
    if last.ended_lately is not None:
        state.ended_since(date.max, rows)
    for day in [*last.dates]:
        if (ended := state.ended_since(day, rows)) is not None:
            dated = (each for each in (*ended, *unclosed) if each.period.date == day)
            state.dates[day] = {each.period.key: each for each in dated if each.used}


class Memory:
    """The pools that were used last, within a budget in bytes."""

    def __init__(self, budget: int = 512 * MEGABYTE) -> None:
        self._largest = budget // _LARGEST_SHARE
        self._pools = LRUCache[PoolKey, KeptPool](budget, lambda kept: min(kept.size, budget))
        self._lock = Lock()

    @property
    def size(self) -> int:
        return int(self._pools.currsize)

    def of(self, key: PoolKey) -> KeptPool:
        """One that is new is kept only once it is `weigh`ed, so a wrong name costs nothing."""
        with self._lock:
            return self._pools.get(key) or KeptPool(key)

    def weigh(self, kept: KeptPool) -> None:
        """Call it after use, since it may have grown."""
        if kept.size > self._largest:
            kept = KeptPool(kept.key, forecast=kept.forecast)
        with self._lock:
            self._pools[kept.key] = kept
