"""Work that no request asks for: finding pools whose time has come, and pruning old rows."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import ColumnElement, Select, delete, func, select, tuple_, update

from polyra.calendar.instants import DAY, Instant
from polyra.storage.database import Database
from polyra.storage.pool_state import PoolKey
from polyra.storage.reader import Reader
from polyra.storage.tables import (
    bookings,
    cleared_lines,
    idempotency_keys,
    of_pool,
    periods,
    pools,
    reports,
)
from polyra.storage.webhooks.cursors import prunable_through

_STEP = 2000  # rows in one transaction, so that bookings never wait long behind it
_READ_STEP = 100_000
_PERIODS_IN_A_STEP = 100


def due_pools(database: Database) -> list[PoolKey]:
    """Each tenant's earliest, so that one with many cannot crowd the others out."""
    with database.peek() as connection:
        place = func.row_number().over(partition_by=pools.c.tenant_id, order_by=pools.c.wake_at)
        due = select(pools.c.tenant_id, pools.c.pool, place.label("place"))
        listed = due.where(pools.c.wake_at <= database.now(connection)).subquery()
        query = select(listed.c.tenant_id, listed.c.pool).order_by(listed.c.place).limit(_STEP)
        return [(tenant_id, name) for tenant_id, name in connection.execute(query)]


def prune(database: Database, retention_days: int) -> Iterator[bool]:
    """Delete old stored answers and rejections, a short transaction for each step taken."""
    with database.peek() as connection:
        before = database.now(connection) - retention_days * DAY
        every_pool = select(pools.c.tenant_id, pools.c.pool, pools.c.pruned_through_period)
        pruned_through = connection.execute(every_pool).all()

    for table in (idempotency_keys, cleared_lines):
        old = select(*table.primary_key).where(table.c.created_at < before).limit(_STEP)
        deleted = _STEP
        while deleted == _STEP:
            with database.write() as connection:
                statement = delete(table).where(tuple_(*table.primary_key).in_(old))
                deleted = connection.execute(statement).rowcount
            yield True
    for tenant_id, name, period in pruned_through:
        yield from _prune_rejections(database, tenant_id, name, period, before)
        yield from _prune_where_nothing_closes(database, tenant_id, name, before)


def _prune_rejections(
    database: Database, tenant_id: str, name: str, done_through: int, before: Instant
) -> Iterator[bool]:
    """Whole periods at a time, so that tuning knows which periods still show all their demand."""
    old = select(
        func.min(reports.c.first_seq), func.max(reports.c.last_seq), func.max(reports.c.period)
    ).where(
        reports.c.tenant_id == tenant_id,
        reports.c.pool == name,
        reports.c.period >= done_through,
        reports.c.closed_at < before,
    )
    with database.peek() as connection:
        if (delivered := prunable_through(connection, tenant_id, name)) is not None:
            old = old.where(reports.c.last_seq <= delivered)
        first, last, period = connection.execute(old).one()
    yield True
    if period is None or period <= done_through:
        return
    own = _rejections(tenant_id, name)
    # One may be for a period far ahead, and goes when that period is old; unless it was `closed`.
    never_open = select(bookings.c.seq).where(*own, bookings.c.reason == "closed")
    searches = [
        never_open.where(bookings.c.seq.between(start, min(start + _READ_STEP - 1, last)))
        for start in range(first, last + 1, _READ_STEP)
    ]
    for start in range(done_through, period + 1, _PERIODS_IN_A_STEP):
        numbers = periods.c.number.between(start, min(start + _PERIODS_IN_A_STEP - 1, period))
        keys = select(periods.c.key).where(of_pool(periods, tenant_id, name), numbers)
        asked = bookings.c.period_key.in_(keys), bookings.c.reason != "closed"
        searches.append(select(bookings.c.seq).where(*own, *asked))
    yield from _delete(database, tenant_id, name, searches)
    yield _mark(database, tenant_id, name, period)


def _prune_where_nothing_closes(
    database: Database, tenant_id: str, name: str, before: Instant
) -> Iterator[bool]:
    """Those for periods that have left the calendar, and all of an archived pool's."""
    with database.peek() as connection:
        reader = Reader(connection, tenant_id, before)
        pool, rows = reader.stored_pool(name), reader.rows(name)
        keys = [key for key in rows.unclosed_keys() if pool.archived or not pool.unfinished(key)]
        past = [s.period.key for s in rows.seatings(keys) if (s.period.closes_at or 0) < before]
        delivered = prunable_through(connection, tenant_id, name)
    yield True
    old = select(bookings.c.seq).where(
        *_rejections(tenant_id, name), bookings.c.created_at < before
    )
    old = old if delivered is None else old.where(bookings.c.seq <= delivered)
    searches = [old.where(bookings.c.period_key == key) for key in past]
    if pool.archived:
        searches.append(old.where(bookings.c.seq >= pool.first_seq, bookings.c.reason == "closed"))
    if pool.archived and pool.open.key in past and pool.clock < before:
        yield _mark(database, tenant_id, name, pool.period)
    elif pool.open.key in past:
        del searches[past.index(pool.open.key)]
    yield from _delete(database, tenant_id, name, searches)


def _rejections(tenant_id: str, name: str) -> tuple[ColumnElement[bool], ...]:
    return of_pool(bookings, tenant_id, name), bookings.c.status == "rejected"


def _delete(
    database: Database, tenant_id: str, name: str, searches: list[Select[Any]]
) -> Iterator[bool]:
    for search in searches:
        with database.peek() as connection:
            found = connection.scalars(search).all()
        yield True
        for start in range(0, len(found), _STEP):
            with database.write() as connection:
                these = bookings.c.seq.in_(found[start : start + _STEP])
                connection.execute(delete(bookings).where(*_rejections(tenant_id, name), these))
            yield True


def _mark(database: Database, tenant_id: str, name: str, period: int) -> bool:
    with database.write() as connection:
        behind = of_pool(pools, tenant_id, name), pools.c.pruned_through_period < period
        connection.execute(update(pools).where(*behind).values(pruned_through_period=period))
    return True
