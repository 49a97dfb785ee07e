"""A pool's row is its lock."""

from sqlalchemy import Connection

from polyra.calendar.instants import Instant
from polyra.storage import bulk
from polyra.storage.database import POSTGRES_NOW, Database
from polyra.storage.pool_state import PoolKey
from polyra.storage.tables import pools

# The clock is read in the outer query, so after the lock is won.
WAIT_FOR_LOCK = f"SELECT *, {POSTGRES_NOW} FROM ({{}} FOR UPDATE OF t) AS locked"
SKIP_IF_LOCKED = f"SELECT *, {POSTGRES_NOW} FROM ({{}} FOR UPDATE OF t SKIP LOCKED) AS locked"
_NO_LOCK = f"SELECT *, {POSTGRES_NOW} FROM ({{}}) AS unlocked"


def lock_pools(
    database: Database, connection: Connection, keys: list[PoolKey], wait: bool
) -> tuple[dict[PoolKey, str], Instant]:
    """The rows of those that exist and could be locked, and the time. SQLite has locked all."""
    return read_pools(database, connection, keys, WAIT_FOR_LOCK if wait else SKIP_IF_LOCKED)


def read_pools(
    database: Database, connection: Connection, keys: list[PoolKey], on_postgres: str = _NO_LOCK
) -> tuple[dict[PoolKey, str], Instant]:
    template = on_postgres if database.is_postgres else "{}"
    rows = bulk.fetch(connection, pools, keys, ("tenant_id", "pool", "state"), template=template)
    timed = rows and database.is_postgres and not database.clock
    now = max(row[3] for row in rows) if timed else database.now(connection)
    return {(row[0], row[1]): row[2] for row in rows}, now
