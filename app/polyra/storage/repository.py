"""The rows of one pool that its steps and reads ask for."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from itertools import starmap
from typing import Any

from sqlalchemy import ColumnElement, Connection, FromClause, Select, bindparam, func, select, text

from polyra.booking.records import Booking, ClearedLine
from polyra.policies.seating import Seating
from polyra.schemas.reports import ReportSummary
from polyra.storage import bulk
from polyra.storage.pool_state import ParsedSeatings
from polyra.storage.tables import bookings, cleared_lines, of_pool, periods, reports

# Literal, because a partial index is chosen before parameters are known.
IS_HELD = text("status = 'held'")
IS_LIVE = text("status IN ('held', 'booked')")
IS_WAITING = text("status = 'waitlisted'")
_SEATING = ("key", "state", "number")
_LATEST_CLOSED = 1000
# Built once, because a checkout waits for them, and building one costs more than running it.
_SOME_PERIODS = (
    select(*periods.c[_SEATING])
    .filter_by(tenant_id=bindparam("tenant_id"), pool=bindparam("pool"))
    .limit(bindparam("limit"))
)
_UNCLOSED = _SOME_PERIODS.where(periods.c.number.is_(None))
_ENDED = _SOME_PERIODS.where(
    # Not BETWEEN: PostgreSQL takes no COLLATE on its lower bound.
    periods.c.date >= bindparam("first"),
    periods.c.date <= bindparam("last"),
    periods.c.number > bindparam("after"),
).order_by(periods.c.date, periods.c.number)


@dataclass(slots=True)
class StoredRows:
    connection: Connection
    tenant_id: str
    pool: str
    parsed: ParsedSeatings = field(default_factory=ParsedSeatings)

    def seatings(self, keys: Collection[str]) -> list[Seating]:
        wanted = [(self.tenant_id, self.pool, key) for key in keys]
        return [*starmap(self.parsed.load, bulk.fetch(self.connection, periods, wanted, _SEATING))]

    def report(self, number: int) -> ReportSummary:
        key = self.tenant_id, self.pool, number
        [[summary]] = bulk.fetch(self.connection, reports, [key], ("summary",))
        return ReportSummary.model_validate_json(summary)

    def unclosed_keys(self) -> list[str]:
        query = select(periods.c.key).where(self.owns(periods), periods.c.number.is_(None))
        return list(self.connection.scalars(query))

    def unclosed(self, limit: int) -> list[Seating]:
        """Any that have not closed."""
        return self._seatings(_UNCLOSED, limit=limit)

    def recent_seatings(self, since: date | None) -> list[Seating]:
        """Of a day of very short periods, empty ones matter only if they are the last few."""
        found = self.seatings_where(periods.c.number.is_(None))
        if since:
            newest = select(func.max(periods.c.number)).where(self.owns(periods)).correlate(None)
            lately = periods.c.number > newest.scalar_subquery() - _LATEST_CLOSED
            closed = periods.c.date >= since.isoformat(), periods.c.number + 0 > 0
            found += self.seatings_where(*closed, (periods.c.used > 0) | lately)
        return found

    def seated_on(self, day: date) -> list[Seating]:
        return self.seatings_where(periods.c.date == day.isoformat(), periods.c.used > 0)

    def ended(self, first: date, last: date, after: int, limit: int) -> list[Seating]:
        return self._seatings(_ENDED, first=str(first), last=str(last), after=after, limit=limit)

    def seatings_where(self, *conditions: Any) -> list[Seating]:
        return self._seatings(select(*periods.c[_SEATING]).where(self.owns(periods), *conditions))

    def _seatings(self, query: Select[Any], **given: object) -> list[Seating]:
        given |= {"tenant_id": self.tenant_id, "pool": self.pool}
        return [*starmap(self.parsed.load, self.connection.execute(query, given).all())]

    def bookings(self, ids: Collection[str]) -> list[Booking]:
        return [
            b for b in find_bookings(self.connection, self.tenant_id, ids) if b.pool == self.pool
        ]

    def live_bookings(
        self, period_keys: Collection[str], after: int, limit: int, *, held: bool = False
    ) -> list[Booking]:
        # Not IS_HELD, which would choose the index of every period's holds.
        status = bookings.c.status.concat("") == "held" if held else IS_LIVE
        later = self.all_bookings().where(status, bookings.c.seq > after)
        first = later.order_by(bookings.c.seq).limit(limit)
        # A query for each key, since only then does the index give them in order.
        found = [b for key in period_keys for b in self.read(first.filter_by(period_key=key))]
        return sorted(found, key=lambda booking: booking.seq)[:limit]

    def holds(self, limit: int) -> list[Booking]:
        soonest = bookings.c.hold_expires_at, bookings.c.seq
        return self.read(self.all_bookings().where(IS_HELD).order_by(*soonest).limit(limit))

    def holds_after(self, seq: int, limit: int) -> list[Booking]:
        later = self.all_bookings().where(IS_HELD, bookings.c.seq > seq)
        return self.read(later.order_by(bookings.c.seq).limit(limit))

    def still_to_clear(self, clearing: int, limit: int) -> list[ClearedLine]:
        line = cleared_lines.c
        query = select(*line[ClearedLine._fields]).where(
            self.owns(cleared_lines), line.clearing == clearing, line.outcome.is_(None)
        )
        first = query.order_by(line.turn, line.seq).limit(limit)
        return [*starmap(ClearedLine, self.connection.execute(first))]

    def waiting(self, period_key: str, after: int, limit: int) -> list[Booking]:
        later = self.all_bookings().where(IS_WAITING, bookings.c.seq > after)
        own = later.where(bookings.c.period_key == period_key)
        return self.read(own.order_by(bookings.c.seq).limit(limit))

    def accepted_references(self, references: Collection[str]) -> set[str]:
        accepted = self.owns(bookings), bookings.c.reason.is_(None)
        query = select(bookings.c.reference).where(*accepted, bookings.c.reference.in_(references))
        return set(self.connection.scalars(query))

    def owns(self, table: FromClause) -> ColumnElement[bool]:
        return of_pool(table, self.tenant_id, self.pool)

    def all_bookings(self) -> Select[Any]:
        return select(*bookings.c[Booking._fields]).where(self.owns(bookings))

    def read(self, query: Select[Any]) -> list[Booking]:
        return list(starmap(Booking, self.connection.execute(query).all()))


def find_bookings(connection: Connection, tenant_id: str, ids: Collection[str]) -> list[Booking]:
    keys = [(tenant_id, each) for each in ids]
    rows = bulk.fetch(connection, bookings, keys, Booking._fields, by=("tenant_id", "id"))
    return [*starmap(Booking, rows)]
