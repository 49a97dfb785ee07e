"""One tenant's view of one snapshot. The modules named `*_reads` ask it their questions."""

from dataclasses import dataclass

from sqlalchemy import Connection

from polyra.booking.allocation import Allocation
from polyra.booking.closing import BOOKINGS_IN_A_STEP, catch_up
from polyra.booking.ledger import Ledger
from polyra.booking.pool import Pool, pool_not_found
from polyra.calendar.instants import Instant
from polyra.storage import bulk
from polyra.storage.demand_forecasts import Forecasts, reads_a_forecast
from polyra.storage.pool_state import load_pool
from polyra.storage.repository import StoredRows
from polyra.storage.tables import pools


class Behind(Exception):
    """Time has changed the pool since it was written. Let the writer catch it up, and ask again."""

    def __init__(self, pool: str) -> None:
        self.pool = pool


@dataclass
class Reader:
    connection: Connection
    tenant_id: str
    now: Instant
    caught_up: bool = False
    forecasts: Forecasts | None = None
    pools: frozenset[str] | None = None  # if given, no other pool exists for this reader

    def may_see(self, name: str) -> bool:
        return self.pools is None or name in self.pools

    def rows(self, name: str) -> StoredRows:
        if not self.may_see(name):
            raise pool_not_found(name)
        return StoredRows(self.connection, self.tenant_id, name)

    def stored_pool(self, name: str) -> Pool:
        for row in bulk.fetch(self.connection, pools, [(self.tenant_id, name)], ("state",)):
            if self.may_see(name):
                return load_pool(self.connection, self.tenant_id, name, row.state)
        raise pool_not_found(name)

    def settled_pool(self, name: str) -> Pool:
        """The pool, once its rows show what time has done to it."""
        pool = self.stored_pool(name)
        if not self.caught_up and pool.wake_at is not None and pool.wake_at <= self.now:
            raise Behind(name)
        return pool

    def board(self, name: str) -> Allocation:
        return self.board_of(self.stored_pool(name))

    def board_of(self, pool: Pool, with_forecast: bool = False) -> Allocation:
        """The pool as it is now: what time has done to it is worked out, and not written."""
        ledger = Ledger(pool, self.now, self.rows(pool.name))
        forecasts = self.forecasts if with_forecast or reads_a_forecast(pool) else None
        # A forecast learns from stored periods, and a large close is too much work for every read.
        needs_writer = forecasts or pool.live > BOOKINGS_IN_A_STEP
        if pool.is_overdue(self.now) and needs_writer and not self.caught_up:
            raise Behind(pool.name)
        if forecasts:
            ledger.allocation.outlook = forecasts.current(self.connection, pool)
        catch_up(ledger)
        while ledger.pool.closing:
            catch_up(ledger)
        return ledger.allocation
