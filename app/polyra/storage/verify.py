"""Recompute every pool's counts from its bookings, and say where the two differ."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from math import isclose
from typing import Any

import orjson
from sqlalchemy import func, select

from polyra.booking.board import Board
from polyra.booking.pool import Pool
from polyra.booking.promises import keeps
from polyra.booking.records import LIVE, Booking
from polyra.booking.state import State
from polyra.booking.tasks import Closing
from polyra.booking.wants import summary_of
from polyra.planning import json_number
from polyra.policies.seating import Claim, Seating
from polyra.schemas.quotas import spelled
from polyra.storage.database import Database
from polyra.storage.pool_state import PoolKey
from polyra.storage.reader import Reader
from polyra.storage.repository import IS_LIVE, IS_WAITING, StoredRows
from polyra.storage.tables import bookings, events, periods, pools, reports

Amounts = dict[tuple[int | None, Claim], dict[str, Decimal]]  # by closed period, if any, and claim


def verify(database: Database) -> dict[PoolKey, list[str]]:
    """Each pool's differences. A pool is read from one snapshot, so it may be in use."""
    with database.read() as connection:
        keys = connection.execute(select(pools.c.tenant_id, pools.c.pool)).all()
    found = {}
    for tenant_id, name in keys:
        with database.read() as connection:
            reader = Reader(connection, tenant_id, 0)
            pool, rows = reader.stored_pool(name), reader.rows(name)
            checks = (
                _check_seats,
                _check_amounts,
                _check_tallies,
                _check_waiting,
                _check_promises,
                _check_reports,
            )
            found[tenant_id, name] = [line for check in checks for line in check(rows, pool)]
    return found


def _check_seats(rows: StoredRows, pool: Pool) -> Iterator[str]:
    # In a period that is closing, some are marked as served and still counted.
    live: Counter[Claim] = Counter(dict(pool.task.served if isinstance(pool.task, Closing) else ()))
    for booking in rows.read(rows.all_bookings().where(IS_LIVE)):
        live[booking.claim] += 1
        if pool.unfinished(booking.claim.last) is None:
            yield f"booking {booking.id} still waits, past the period that it was promised"
        if booking.status == "held" and not pool.has_expiries(booking.hold_expires_at or 0):
            yield f"the hold on booking {booking.id} would not run out on time"
    yield from _differs("live bookings", pool.live, live.total())

    board, seatings = Board(State(pool), rows, pool.clock), rows.recent_seatings(None)
    seated: Counter[Claim] = Counter()
    wanted: Counter[Claim] = Counter()
    for seating in seatings:
        period = pool.unfinished(seating.period.key) or seating.period
        name = pool.id_of(period.key)
        seated.update(seating.seats)
        wanted.update({c: n for c, n in seating.wanted.items() if board.home(c) == period})
        places = sum(claim.size * orders for claim, orders in seating.seats.items())
        yield from _differs(f"places taken in period {name}", seating.used, places)
        for claim in seating.seats:
            if period not in board.span(claim) or not keeps(period, claim):
                yield f"period {name} seats a {claim.class_name!r} booking outside its promise"
    for claim in {*live, *seated, *wanted}:
        what = f"{claim.class_name!r} bookings of {claim.size} for period {pool.id_of(claim.first)}"
        yield from _differs(f"seats of {what}", seated[claim], live[claim])
        yield from _differs(what, wanted[claim], live[claim])

    newest = (select(func.max(t.c.seq)).where(rows.owns(t)) for t in (bookings, events))
    last = max(rows.connection.scalar(query) or 0 for query in newest)
    yield from _differs("last sequence number", pool.last_seq, last)


def _check_amounts(rows: StoredRows, pool: Pool) -> Iterator[str]:
    """A quota's use is summed from seats and from these, in a date's closed periods too."""
    seatings = rows.recent_seatings(pool.open.date)
    closed = [each.number for each in seatings if each.number and each.used]
    # Those of a period that is closing are marked as served, and still seated.
    counted = IS_LIVE, bookings.c.served_in_period.in_([*closed, pool.period])
    given: Amounts = defaultdict(lambda: defaultdict(Decimal))
    for kind in counted:
        for booking in rows.read(rows.all_bookings().where(kind, bookings.c.uses.is_not(None))):
            number = booking.served_in_period if booking.served_in_period in closed else None
            for unit, amount in booking.order.uses.items():
                given[number, booking.claim][unit] += amount
    stored = {}
    for seating in seatings:
        for claim, uses in seating.amounts.items():
            if (seating.number, claim) in stored:
                yield f"bookings that gave amounts for period {pool.id_of(claim.first)} sit apart"
            stored[seating.number, claim] = uses
    for number, claim in {*given, *stored}:
        what = f"amounts of {claim.class_name!r} bookings for period {pool.id_of(claim.first)}"
        sides = (side.get((number, claim), {}) for side in (stored, given))
        yield from _differs(what, *({u: spelled(n) for u, n in side.items()} for side in sides))


def _check_tallies(rows: StoredRows, pool: Pool) -> Iterator[str]:
    """An archived pool's rejections are pruned although its periods have not closed."""
    pruned = rows.connection.scalar(select(pools.c.pruned_through_period).where(rows.owns(pools)))
    for seating in rows.recent_seatings(None):
        key = seating.period.key
        may_be_pruned = (pruned or 0) >= pool.period if key == pool.open.key else pool.archived
        if pool.unfinished(key) and not may_be_pruned:
            yield from _check_tally(rows, pool, seating)


def _check_tally(rows: StoredRows, pool: Pool, seating: Seating) -> Iterator[str]:
    """Those told `closed` are counted only if the period was the open one at the time."""
    kind = bookings.c.class_name, bookings.c.reward, bookings.c.status, bookings.c.reason
    asked = rows.owns(bookings), bookings.c.period_key == seating.period.key
    query = select(*kind, func.count(), func.sum(bookings.c.size)).where(*asked).group_by(*kind)
    least: dict[str, Counter[str]] = {n: Counter() for n in ("accepted", "rejected", "requested")}
    unsure: dict[str, Counter[str]] = {name: Counter() for name in least}
    for name, reward, status, reason, orders, places in rows.connection.execute(query):
        counts = unsure if reason == "closed" else least
        counts["rejected" if reason else "accepted"][name] += orders
        if reason or status in (*LIVE, "served"):
            counts["requested"][reward] += places
    for name, recounted in least.items():
        stored = Counter(getattr(seating, name))
        if not recounted <= stored <= recounted + unsure[name]:
            what = f"{name} in period {pool.id_of(seating.period.key)}"
            yield from _differs(what, dict(stored), dict(recounted))


def _check_waiting(rows: StoredRows, pool: Pool) -> Iterator[str]:
    listed: dict[str, list[Booking]] = defaultdict(list)
    for entry in rows.read(rows.all_bookings().where(IS_WAITING)):
        listed[entry.period_key].append(entry)
    for key in listed.keys() - pool.waiting.keys():
        yield f"those who wait for period {pool.id_of(key)} would never be offered a place"
    going_on = [
        key for key, own in pool.waiting.items() if pool.unfinished(key) and not own.is_over
    ]
    for seating in rows.seatings(going_on):
        what = f"the waiting list of period {pool.id_of(seating.period.key)}"
        yield from _differs(what, seating.waiting, summary_of(listed[seating.period.key]))


def _check_promises(rows: StoredRows, pool: Pool) -> Iterator[str]:
    served_in, asked, latest = bookings.c.served_in_period, periods.alias(), periods.alias()
    joined = bookings.outerjoin(asked, rows.owns(asked) & (asked.c.key == bookings.c.period_key))
    joined = joined.outerjoin(latest, rows.owns(latest) & (latest.c.key == bookings.c.latest_key))
    early = served_in < func.coalesce(asked.c.number, pool.period)
    late = (served_in > latest.c.number) | (served_in > bookings.c.serve_by_period)
    query = select(bookings.c.id).select_from(joined).where(rows.owns(bookings), early | late)
    for booking_id in rows.connection.scalars(query):
        yield f"booking {booking_id} was served outside its promise"


def _check_reports(rows: StoredRows, pool: Pool) -> Iterator[str]:
    period, totals = bookings.c.served_in_period, dict[int, tuple[int, int, Fraction]]()
    query = select(period, bookings.c.reward, func.count(), func.sum(bookings.c.size))
    query = query.where(rows.owns(bookings), bookings.c.status == "served")
    for number, reward, n, size in rows.connection.execute(
        query.group_by(period, bookings.c.reward)
    ):
        orders, places, earned = totals.get(number, (0, 0, Fraction(0)))
        totals[number] = orders + n, places + size, earned + size * Fraction(reward)
    # A report stays as it was, so each correction since is undone.
    corrections = select(events.c.amends, events.c.data).where(rows.owns(events))
    for number, data in rows.connection.execute(corrections.where(events.c.amends.is_not(None))):
        booking = orjson.loads(data)
        for sign, each in ((1, booking["previous"]), (-1, booking)):
            if each["served_in_period"] == number:
                orders, places, earned = totals.get(number, (0, 0, Fraction(0)))
                size = sign * each["size"]
                totals[number] = (
                    orders + sign,
                    places + size,
                    earned + size * Fraction(str(each["reward"])),
                )
    if isinstance(pool.task, Closing):
        totals.pop(pool.period, None)
    for stored in rows.connection.scalars(select(reports.c.summary).where(rows.owns(reports))):
        report = orjson.loads(stored)
        orders, places, earned = totals.pop(report["period"], (0, 0, Fraction(0)))
        if isclose(earned, report["reward"], rel_tol=1e-14):  # an event's price is a JSON number
            earned = Fraction(report["reward"])
        yield from _differs(
            f"served, reward and overcommitted in period {report['period']}",
            (report["served_count"], report["reward"], report["overcommitted"]),
            (orders, json_number(earned), max(places - report["capacity"], 0)),
        )
    for number in totals:
        yield f"bookings were served in period {number}, which has no report"


def _differs(what: str, stored: Any, recounted: Any) -> Iterator[str]:
    if stored != recounted:
        yield f"{what}: stored {stored}, but the bookings give {recounted}"
