"""Find one booking, or a page of them."""

from typing import Any, get_args

import orjson
from sqlalchemy import ColumnElement, and_, bindparam, false, func, or_, select

from polyra.booking.clearing import periods_on
from polyra.booking.folding import fold
from polyra.booking.pool import Pool
from polyra.booking.promises import MAX_HOSTS
from polyra.booking.records import LIVE, Booking, Cleared
from polyra.booking.roster import seated_in
from polyra.booking.step import booking_not_found
from polyra.booking.tasks import Clearing
from polyra.policies.seating import exact
from polyra.schemas import bookings as schemas
from polyra.schemas.bookings import BookingPage, BookingQuery
from polyra.storage import bulk
from polyra.storage.database import unavailable
from polyra.storage.paging import page
from polyra.storage.reader import Reader
from polyra.storage.repository import IS_LIVE, find_bookings
from polyra.storage.tables import bookings, cleared_lines, periods, reports


def stored_booking(reader: Reader, booking_id: str) -> Booking:
    for booking in find_bookings(reader.connection, reader.tenant_id, [booking_id]):
        if reader.may_see(booking.pool):
            return booking
    raise booking_not_found()


def read_booking(reader: Reader, booking_id: str) -> schemas.Booking:
    booking = stored_booking(reader, booking_id)
    if booking.status in (*LIVE, "waitlisted"):
        reader.settled_pool(booking.pool)
    return booking.view()


def dearest_first(reader: Reader, name: str, ids: list[str]) -> list[str]:
    """Those of these ids that are the pool's."""
    found = reader.rows(name).bookings(set(ids))
    return [each.id for each in sorted(found, key=lambda each: (-exact(each.reward), each.seq))]


def search_bookings(reader: Reader, query: BookingQuery) -> BookingPage:
    pool, rows, seq = reader.settled_pool(query.pool), reader.rows(query.pool), bookings.c.seq
    first, last = (
        (1, pool.last_seq) if query.period is None else _run_of(reader, pool, query.period)
    )
    if query.newest_first:
        last = min(last, query.after - 1) if query.after else last
    else:
        first = max(first, query.after + 1)
    wanted: ColumnElement[bool] = seq.between(first, last)
    indexed = _indexed_conditions(reader, pool, query)
    if query.seated_in or query.seated_on:
        indexed.append(_is_among(_seated(reader, query, first, last)))
    wanted = and_(wanted, *indexed)
    # As a subquery, or SQLite reads the whole pool in order. PostgreSQL might run it for each row.
    if indexed and reader.connection.dialect.name == "sqlite":
        wanted = seq.in_(select(seq).where(rows.owns(bookings), wanted).correlate(None))
    found = rows.all_bookings().where(wanted)
    if query.period_id:
        found = found.where(bookings.c.period_key == pool.key_of(query.period_id))
    if query.status:
        found = found.where(bookings.c.status == query.status)
    if query.live is not None:
        found = found.where(bookings.c.status.in_(LIVE) == query.live)
    if query.q:
        found = found.where(_contains(query.q))
    in_order = found.order_by(seq.desc() if query.newest_first else seq).limit(query.limit + 1)
    listed, cursor = page(rows.read(in_order), query.limit, lambda each: each.seq)
    return BookingPage(arrivals=[each.view() for each in listed], next=cursor)


def _indexed_conditions(reader: Reader, pool: Pool, query: BookingQuery) -> list[Any]:
    conditions: list[Any] = []
    if query.reference is not None:
        conditions.append(bookings.c.reference == query.reference)
    if query.promised_in:
        conditions.append(_promised_in(reader, pool, pool.key_of(query.promised_in, "promised_in")))
    elif (query.live or query.status in LIVE) and not query.period_id:
        own, number = (
            select(periods.c.key).where(reader.rows(pool.name).owns(periods)),
            periods.c.number,
        )
        lately = own.where(number.is_(None)).union_all(own.where(number >= pool.period - MAX_HOSTS))
        conditions += bookings.c.period_key.in_(lately), IS_LIVE
    return conditions


def _seated(reader: Reader, query: BookingQuery, first: int, last: int) -> list[int]:
    """The sequence numbers of those who sit there now."""
    board = reader.board(query.pool)
    periods = periods_on(board, query.seated_on) if query.seated_on else None
    if query.seated_in:
        named = board.unfinished([board.pool.key_of(query.seated_in, "seated_in")])
        periods = [each for each in named if periods is None or each in periods]
    return [each.seq for each in seated_in(board, periods or []) if first <= each.seq <= last]


def _is_among(numbers: list[int]) -> ColumnElement[bool]:
    """Spelled out, since there may be more than a statement takes parameters."""
    return bookings.c.seq.in_(bindparam("among", numbers, expanding=True, literal_execute=True))


def read_cleared(reader: Reader, name: str, clearing: int) -> bytes:
    """A `ClearedDate`, put together without parsing."""
    pool, line = reader.settled_pool(name), cleared_lines.c
    if isinstance(pool.task, Clearing) and pool.clearings == clearing:
        raise unavailable("a date is still being cleared")
    query = select(line.outcome, line.shown).where(reader.rows(name).owns(cleared_lines))
    lists: dict[str, list[orjson.Fragment]] = {outcome: [] for outcome in get_args(Cleared)}
    in_order = query.where(line.clearing == clearing).order_by(line.turn, line.seq)
    for outcome, shown in reader.connection.execute(in_order):
        lists[outcome].append(orjson.Fragment(shown))
    return orjson.dumps(lists)


def _promised_in(reader: Reader, pool: Pool, key: str) -> ColumnElement[bool]:
    rows, asked = reader.rows(pool.name), bookings.c.period_key
    for closed in [each for each in rows.seatings([key]) if each.number]:
        # Release 0.1.0 kept no seats of a closed period, and deferred by one period at most.
        keys = {claim.first for claim in closed.seats} or {key, f"n{(closed.number or 0) - 1}"}
        return asked.in_(keys) & (bookings.c.served_in_period == closed.number)
    board, still_open = reader.board(pool.name), rows.recent_seatings(None)
    promises = {
        (claim.first, claim.last)
        for seating in still_open
        for claim in seating.seats
        if key in (claim.first, seating.period.key)
        or any(host.key == key for host in board.hosts(claim))
    }
    same = ((asked == first) & (bookings.c.latest_key == last) for first, last in promises)
    return or_(false(), *same) & bookings.c.status.in_(LIVE)


def _contains(part: str) -> ColumnElement[bool]:
    folded = func.coalesce(bookings.c.folded, func.lower(bookings.c.reference))
    return folded.contains(fold(part), autoescape=True)


def _run_of(reader: Reader, pool: Pool, period: int) -> tuple[int, int]:
    """The sequence numbers that were given out while one period was the open one."""
    if period == pool.period:
        return pool.first_seq, pool.last_seq
    key = pool.tenant_id, pool.name, period
    for first, last in bulk.fetch(reader.connection, reports, [key], ("first_seq", "last_seq")):
        return first, last
    return 1, 0
