"""Reads of pools, their versions, their dates and their periods."""

from typing import Any

from sqlalchemy import BigInteger, literal, select

from polyra.booking.dates import date_view
from polyra.booking.explanation import forecast_view
from polyra.booking.listing import list_cutoffs
from polyra.booking.pool_views import pool_view
from polyra.calendar.instants import DAY, Instant
from polyra.policies.terms import Terms
from polyra.schemas.dates import DatePage
from polyra.schemas.forecast import ForecastQuery, PeriodForecast
from polyra.schemas.periods import (
    Calendar,
)
from polyra.schemas.pools import PoolPage, PoolVersion, VersionPage
from polyra.storage.paging import page
from polyra.storage.reader import Behind, Reader
from polyra.storage.tables import of_pool, pool_versions, pools


def read_forecast(reader: Reader, name: str, query: ForecastQuery) -> PeriodForecast:
    return forecast_view(reader.board(name, with_forecast=True), query)


def read_cutoffs(reader: Reader, name: str, start: Instant | None, end: Instant | None) -> Calendar:
    start, pool = start or reader.now, reader.settled_pool(name)
    return Calendar(periods=list_cutoffs(pool, start, end or start + 7 * DAY, reader.now))


def read_dates(reader: Reader, name: str, after: str, limit: int) -> DatePage:
    dates = reader.stored_pool(name).calendar.dates
    later = [day for day in dates if day.isoformat() > after]
    listed, last = page(later, limit, lambda day: day.isoformat())
    return DatePage(dates=[date_view(day, dates[day]) for day in listed], next=last)


def read_pools(reader: Reader, archived: bool, after: str, limit: int) -> PoolPage:
    connection, tenant_id = reader.connection, reader.tenant_id
    query = select(pools.c.pool).where(
        pools.c.tenant_id == tenant_id, pools.c.archived == archived, pools.c.pool > after
    )
    if reader.pools is not None:
        query = query.where(pools.c.pool.in_(reader.pools))
    rows = connection.execute(query.order_by(pools.c.pool).limit(limit + 1)).all()
    listed, last = page(rows, limit, lambda row: row.pool)
    names = [row.pool for row in listed]
    behind = [name for name in names if reader.stored_pool(name).is_behind(reader.now)]
    if behind and not reader.caught_up:
        raise Behind(*behind)
    return PoolPage(pools=[pool_view(reader.board(name)) for name in names], next=last)


def read_versions(reader: Reader, name: str, after: int, limit: int) -> VersionPage:
    reader.stored_pool(name)
    number = pool_versions.c.version
    query = select(pool_versions).where(
        of_pool(pool_versions, reader.tenant_id, name), number > literal(after, BigInteger)
    )
    rows = reader.connection.execute(query.order_by(number).limit(limit + 1)).all()
    listed, last = page(rows, limit, lambda row: row.version)
    return VersionPage(versions=[_version_view(row) for row in listed], next=last)


def _version_view(row: Any) -> PoolVersion:
    terms = Terms.loads(row.terms)
    stored = ("version", "key_id", "created_at", "effective", "from_period", "forced")
    return PoolVersion(
        **{name: getattr(row, name) for name in stored},
        from_date=row.effective if row.effective[0].isdigit() else None,
        config=terms.config.shown(),
        plan=terms.plan_document,
    )
