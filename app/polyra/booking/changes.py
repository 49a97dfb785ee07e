"""Create, change and archive a pool, without dropping, delaying or repricing a promise."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from polyra.booking.pool import Pool
from polyra.booking.rearranging import GuaranteeChange, rearrange
from polyra.booking.records import Version
from polyra.booking.step import Draft
from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import rfc3339
from polyra.calendar.timetable import DateRule
from polyra.errors import Problem
from polyra.policies.seating import Seating
from polyra.policies.terms import Terms
from polyra.schemas.events import AppliedVersion, ArchivedPool, NewVersion


def reconfigure(
    draft: Draft, terms: Terms, key_id: str, *, now: bool, force: bool
) -> list[GuaranteeChange]:
    pool, config = draft.pool, terms.config
    opening = pool.archived or not pool.version
    same = config.stored() == pool.upcoming.config.stored()
    if same and not opening and not (now and pool.pending):
        return []  # a repeat of a change that is already made

    dates = pool.calendar.dates
    now = now or opening or _closes_the_open_date(pool, terms, dates)
    takes_back = config.stored() == pool.terms.config.stored()
    active, pending = (terms, None) if now or takes_back else (pool.terms, terms)
    changes = _apply(draft, active, pending, dates, force)
    pool.version, pool.archived = pool.version + 1, False
    if not pending:
        pool.active_version = pool.version
    effective, from_period = ("now", pool.period) if now else ("next_period", pool.period + 1)
    draft.store(Version(pool.version, key_id, from_period, effective, force, draft.now, terms))
    draft.announce(
        "pool.changed" if pool.version > 1 else "pool.created",
        NewVersion(version=pool.version, effective=effective, from_period=from_period),
    )
    return changes


def start_pending(draft: Draft) -> None:
    """Call it when a period has opened."""
    pool = draft.pool
    if pending := pool.pending:
        pool.terms, pool.pending, pool.active_version = pending, None, pool.version
        draft.announce("pool.applied", AppliedVersion(version=pool.version, period=pool.period))
        if pending.config.schedule and not pool.calendar.schedule:  # it had no time to start from
            rearrange(draft, pending, None, pool.calendar.dates)


def redate(draft: Draft, dates: Mapping[date, DateRule], force: bool) -> list[GuaranteeChange]:
    before = draft.pool
    if not (before.pending and _closes_the_open_date(before, before.pending, dates)):
        return _apply(draft, before.terms, before.pending, dates, force)
    changes = _apply(draft, before.pending, None, dates, force)
    pool = draft.pool
    pool.active_version = pool.version
    draft.announce("pool.applied", AppliedVersion(version=pool.version, period=pool.period))
    return changes


def archive(draft: Draft) -> None:
    pool = draft.pool
    if waiting := pool.live:
        fix = f"{waiting} customers are still waiting. Close their periods or cancel them first."
        raise Problem("pool_not_empty", fix, waiting=waiting)
    if not pool.archived:
        pool.archived = True
        draft.announce("pool.archived", ArchivedPool(period=pool.period))


def _closes_the_open_date(pool: Pool, terms: Terms, dates: Mapping[date, DateRule]) -> bool:
    """Then the open period stops selling at once, and a change has nothing to wait for."""
    calendar = Calendar(terms.config.schedule, terms.config.capacity, dates)
    return pool.open.selling and calendar.is_closed(pool.open.date)


def _apply(
    draft: Draft,
    active: Terms,
    pending: Terms | None,
    dates: Mapping[date, DateRule],
    force: bool,
) -> list[GuaranteeChange]:
    overfull, withdrawn, guarantees = rearrange(draft, active, pending, dates)
    missing = sum(-each.free for each in overfull)
    if withdrawn and not force:
        # One `force` overrides both refusals, so the first must tell of the second.
        also = f" It also leaves {missing} fewer places than are promised." if missing else ""
        raise Problem(
            "periods_have_bookings",
            f"This change removes {len(withdrawn)} windows that have bookings, or moves them "
            "outside what was promised. Move or cancel those bookings, or send "
            f'"force": true to keep the windows for them alone.{also}',
            shortfall=missing,
            periods=[_listed(draft.pool, each) for each in withdrawn],
        )
    if overfull and not force:
        raise Problem(
            "capacity_below_promises",
            f"Customers are already promised {missing} more places than this change leaves. Raise "
            'the capacity, cancel bookings, or send "force": true to serve them all anyway.',
            shortfall=missing,
            periods=[_listed(draft.pool, each) for each in overfull],
        )
    return guarantees


def _listed(pool: Pool, seating: Seating) -> dict[str, Any]:
    period = seating.period
    return {
        "id": pool.id_of(period.key),
        "date": period.date and period.date.isoformat(),
        "name": period.name,
        "closes_at": rfc3339(period.closes_at),
        "capacity": period.capacity,
        "taken": seating.used,
    }
