"""The demand in a pool's uploaded log. Only counts are kept: no order, and no text of the file."""

from collections.abc import Iterator, Sequence
from typing import Any
from uuid import uuid4

import orjson
from sqlalchemy import Connection, delete, insert, select, update

from polyra.booking.pool import pool_not_found
from polyra.booking.watches import looking_again
from polyra.calendar.instants import Instant
from polyra.calendar.period import Period
from polyra.errors import Problem
from polyra.forecast.demand import Demand
from polyra.forecast.learner import PERIODS_REMEMBERED, Lesson
from polyra.storage.database import Database
from polyra.storage.locks import lock_pools
from polyra.storage.pool_state import dump_pool, load_pool
from polyra.storage.tables import demand_uploads, of_pool, pools


def encode(lessons: Sequence[Lesson]) -> str:
    """Of periods in closing order, the latest."""
    kept = lessons[-PERIODS_REMEMBERED:]
    listed = [(period.to_json(), demand.to_json()) for period, demand in kept]
    return orjson.dumps(listed).decode()


def replace_upload(
    database: Database, tenant_id: str, pool: str, encoded: str, summary: dict[str, Any]
) -> Instant:
    """Returns the time of the upload."""
    with database.write() as connection:
        now = _mark_pool(database, connection, tenant_id, pool, uuid4().hex)
        connection.execute(delete(demand_uploads).where(of_pool(demand_uploads, tenant_id, pool)))
        row = tenant_id, pool, now, orjson.dumps(summary).decode(), encoded
        connection.execute(insert(demand_uploads).values(row))
    return now


def delete_upload(database: Database, tenant_id: str, pool: str) -> bool:
    """Returns whether there was one."""
    with database.write() as connection:
        _mark_pool(database, connection, tenant_id, pool, None)
        own = of_pool(demand_uploads, tenant_id, pool)
        return bool(connection.execute(delete(demand_uploads).where(own)).rowcount)


def upload_summary(connection: Connection, tenant_id: str, pool: str) -> dict[str, Any] | None:
    query = select(demand_uploads.c.summary, demand_uploads.c.uploaded_at)
    row = connection.execute(query.where(of_pool(demand_uploads, tenant_id, pool))).first()
    return None if row is None else {**orjson.loads(row.summary), "uploaded_at": row.uploaded_at}


def read_upload(connection: Connection, tenant_id: str, pool: str) -> Iterator[Lesson]:
    """The periods that had closed by the upload. Later ones were still selling."""
    query = select(demand_uploads.c.lessons, demand_uploads.c.uploaded_at)
    row = connection.execute(query.where(of_pool(demand_uploads, tenant_id, pool))).first()
    if row is None:
        return iter(())
    lessons = (
        (Period.from_json(period), Demand.from_json(demand))
        for period, demand in orjson.loads(row.lessons)
    )
    return (each for each in lessons if (each[0].closes_at or 0) <= row.uploaded_at)


def no_upload(pool: str) -> Problem:
    return Problem("history_not_found", f"Pool {pool!r} has no uploaded log. Upload one first.")


def _mark_pool(
    database: Database, connection: Connection, tenant_id: str, name: str, upload: str | None
) -> Instant:
    """The mark in the pool's row tells every replica to learn afresh."""
    locked, now = lock_pools(database, connection, [(tenant_id, name)], wait=True)
    if (row := locked.get((tenant_id, name))) is None:
        raise pool_not_found(name)
    pool = load_pool(connection, (tenant_id, name), row)
    pool.upload, pool.waiting = upload, looking_again(pool.waiting)
    own = of_pool(pools, tenant_id, name)
    connection.execute(update(pools).where(own).values(state=dump_pool(pool), wake_at=pool.wake_at))
    return now
