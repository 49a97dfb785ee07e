"""A pool's past, for earnings and tuning: who asked for each closed period, and what followed."""

from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Any

import numpy as np
import orjson
from sqlalchemy import ColumnElement, Connection, Select, Table, func, select

from polyra.analysis.past import REQUEST, Past
from polyra.analysis.past_settings import PastPeriod, Settings
from polyra.booking.pool import Pool
from polyra.calendar.instants import DAY, SECOND, Instant, instant_of
from polyra.calendar.period import Period
from polyra.calendar.timetable import DateRule
from polyra.policies.terms import Terms
from polyra.schemas.config import PoolConfig
from polyra.schemas.reports import ReportSummary
from polyra.storage.database import Database
from polyra.storage.past_requests import RequestReader
from polyra.storage.tables import bookings, events, of_pool, pool_versions, pools, reports

MAX_PERIODS = 10_000
MAX_ROWS = 1_000_000
# Orders with values or amounts are seldom alike, and events are held whole, so each takes memory.
MAX_HEAVY_ROWS = 200_000
_LONGEST_WAIT = 128  # periods
_SETTINGS = ("pool.created", "pool.changed", "pool.applied", "pool.date_changed")


class PastReader:
    """A past outlives `connection`, so it reads old configurations from `database` as it goes."""

    def __init__(self, database: Database, connection: Connection, pool: Pool) -> None:
        self._database, self._connection, self._pool = database, connection, pool
        self._config = lru_cache(maxsize=256)(self._config_of)

    def read(self, first_day: date | None = None, last_day: date | None = None) -> Past:
        """The latest periods of those days that still have all their requests."""
        numbers = range(1, self._pool.period)
        start = bisect_left(numbers, first_day, key=self._day_from) if first_day else 0
        end = bisect_right(numbers, last_day, key=self._day_from) if last_day else len(numbers)
        query = self._reports(reports.c.summary, reports.c.first_seq, reports.c.last_seq)
        latest = query.where(reports.c.period.between(start + 1, end)).limit(MAX_PERIODS + 1)
        rows = self._connection.execute(latest.order_by(reports.c.period.desc())).all()
        if not rows:
            return Past([], [], np.empty(0, REQUEST), Settings(self._config))
        kept = rows[:MAX_PERIODS][::-1]
        closed = [ReportSummary.model_validate_json(row.summary) for row in kept]
        periods = [
            self._period(each, row.first_seq, row.last_seq)
            for each, row in zip(closed, kept, strict=True)
        ]

        last_seq, needed = rows[0].last_seq, self._first_seq(closed)
        most = MAX_ROWS
        if self._is_heavy(max(needed, last_seq - most), last_seq + most):
            most = MAX_HEAVY_ROWS
        whole_from = max(self._pruned_through_seq(), last_seq - most) + 1
        seqs = max(needed, last_seq - most + 1), last_seq, last_seq + most
        settings = self._settings(seqs[0] - MAX_ROWS, last_seq)
        reader = RequestReader(self._connection, self._pool, settings, *seqs)
        past = reader.past_of(periods)
        if whole_from > needed:
            found = Counter(
                past.requests["home"][past.is_last | past.requests["rejected"]].tolist()
            )
            short = [place for place, each in enumerate(closed) if found[place] < _asked(each)]
            if short:
                return replace(reader.past_of(periods[short[-1] + 1 :]), cut_short=True)
        return replace(past, cut_short=len(rows) > MAX_PERIODS)

    def _is_heavy(self, first: int, last: int) -> bool:
        if self._pool.last_seq - first < MAX_HEAVY_ROWS:
            return False
        orders, changes = (
            select(table.c.seq).where(self._own(table), table.c.seq.between(first, last))
            for table in (bookings, events)
        )
        given = bookings.c.value.is_not(None) | bookings.c.uses.is_not(None)
        signs = orders.where(given), changes.offset(MAX_HEAVY_ROWS)
        return any(self._connection.execute(each.limit(1)).first() for each in signs)

    def _settings(self, first: int, last: int) -> Settings:
        settings = Settings(self._config)
        query = select(events.c.seq, events.c.type, events.c.data).where(
            self._own(events), events.c.seq.between(first, last), events.c.type.in_(_SETTINGS)
        )
        ordered = query.order_by(events.c.seq).execution_options(yield_per=4096)
        for seq, kind, text in self._connection.execute(ordered):
            data = orjson.loads(text)
            if kind == "pool.date_changed":
                rule = DateRule(**{name: data[name] for name in DateRule._fields if name in data})
                settings.date_changed(seq, date.fromisoformat(data["date"]), rule)
            else:
                settings.changed(seq, data["version"], _start_of(data))
        return settings

    def _first_seq(self, closed: list[ReportSummary]) -> int:
        """No earlier booking can have asked for these periods, or waited for them."""
        versions = {each.version for each in closed}
        ahead = max(self._config(version or 0).days_ahead or 0 for version in versions)
        on_sale_from = _closed_at(closed[0]) - (ahead + 2) * DAY if ahead else _closed_at(closed[0])
        earlier = reports.c.period >= closed[0].period - _LONGEST_WAIT
        query = self._reports(func.min(reports.c.first_seq))
        if ahead:
            earlier |= reports.c.closed_at >= on_sale_from
        return int(self._connection.execute(query.where(earlier)).scalar_one())

    def _pruned_through_seq(self) -> int:
        through = select(pools.c.pruned_through_period).where(self._own(pools))
        query = self._reports(reports.c.last_seq).where(
            reports.c.period == through.scalar_subquery()
        )
        return self._connection.execute(query).scalar() or 0

    def _day_from(self, number: int) -> date:
        """Periods that passed while the service was down have no report."""
        query = self._reports(reports.c.summary).where(reports.c.period >= number)
        summary = self._connection.execute(query.order_by(reports.c.period).limit(1)).scalar()
        return self._day_of(ReportSummary.model_validate_json(summary)) if summary else date.max

    def _day_of(self, summary: ReportSummary) -> date:
        closed_at = _closed_at(summary)
        day = summary.date or self._pool.calendar.date_at(closed_at - 1)
        return day or datetime.fromtimestamp(closed_at // SECOND, UTC).date()

    def _period(self, summary: ReportSummary, first_seq: int, last_seq: int) -> PastPeriod:
        day, capacity = self._day_of(summary), summary.capacity or 0
        times = [
            instant_of(each) if each else None for each in (summary.starts_at, summary.ends_at)
        ]
        # Reports from release 0.1.0 have no ids.
        key = (summary.period_id or "").partition("-")[0]
        period = Period(key, capacity, day, summary.name, times[0], times[1], _closed_at(summary))
        sold_out = 0 < capacity <= (summary.taken or summary.served_count)
        number, version = summary.period, summary.version or 0
        return PastPeriod(period, day, sold_out, number, version, first_seq, last_seq)

    def _config_of(self, version: int) -> PoolConfig:
        query = select(pool_versions.c.terms).where(
            self._own(pool_versions), pool_versions.c.version == version
        )
        with self._database.peek() as connection:
            terms = connection.execute(query).scalar()
        return (Terms.loads(terms) if terms else self._pool.terms).config

    def _own(self, table: Table) -> ColumnElement[bool]:
        return of_pool(table, self._pool.tenant_id, self._pool.name)

    def _reports(self, *columns: ColumnElement[Any]) -> Select[Any]:
        return select(*columns).where(self._own(reports))


def _start_of(change: dict[str, Any]) -> int | date | None:
    effective = change.get("effective", "now")
    if effective == "next_period":
        return int(change["from_period"])
    return None if effective == "now" else date.fromisoformat(effective)


def _closed_at(summary: ReportSummary) -> Instant:
    """Its cut-off, unless it was closed before that."""
    return instant_of(min(filter(None, (summary.closes_at, summary.closed_at))))


def _asked(summary: ReportSummary) -> int:
    return sum(each.accepted + each.rejected for each in summary.classes.values())
