"""Create, change and archive a pool, without dropping, delaying or repricing a promise."""

from collections.abc import Mapping
from datetime import date
from typing import Literal

from polyra.booking.pool import Pool
from polyra.booking.rearranging import Rearranged, rearrange
from polyra.booking.records import Version
from polyra.booking.refusals import refuse_unless
from polyra.booking.step import Draft
from polyra.calendar.calendar import Calendar
from polyra.calendar.timetable import ONE_DAY, DateRule
from polyra.errors import Problem, invalid
from polyra.policies.terms import Terms
from polyra.schemas.config import MAX_DAYS_AHEAD
from polyra.schemas.events import AppliedVersion, ArchivedPool, NewVersion

Boundary = Literal["now", "next_period"] | date


def reconfigure(
    draft: Draft, terms: Terms, key_id: str, boundary: Boundary, force: bool
) -> Rearranged:
    """It replaces any pending change."""
    pool = draft.pool
    if is_repeat(pool, terms, boundary):
        return Rearranged()
    boundary = _real_boundary(draft, terms, boundary)
    active, pending = (terms, None) if boundary == "now" else (pool.terms, terms)
    from_date = boundary if isinstance(boundary, date) else None
    done = refuse_unless(force, draft, rearrange(draft, active, pending, from_date))
    if starts_at_once := from_date and _is_due(pool):
        pool.terms, pool.pending = terms, None
    pool.archived = False
    version = _new_version(draft, key_id, boundary, force)
    draft.announce("pool.changed" if pool.version > 1 else "pool.created", version)
    if starts_at_once:
        _announce_start(draft)
    return done


def is_repeat(pool: Pool, terms: Terms, boundary: Boundary) -> bool:
    """Whether the pool already is as this change would leave it."""
    if pool.archived or not pool.version or not _are_alike(terms, pool.upcoming):
        return False
    return not pool.pending or boundary == (pool.from_date or "next_period")


def withdraw(draft: Draft, key_id: str, force: bool) -> Rearranged:
    pool = draft.pool
    pool.require_open()
    if not pool.pending:
        fix = f"No change is pending: version {pool.version} is in force. To undo it, PUT another."
        raise Problem("nothing_pending", fix, version=pool.version)
    return reconfigure(draft, pool.terms, key_id, "now", force)


def redate(draft: Draft, dates: Mapping[date, DateRule], force: bool) -> Rearranged:
    pool = draft.pool
    active, pending = pool.terms, pool.pending
    if pending and not pool.from_date and _closes_the_open_date(pool, pending, dates):
        done = refuse_unless(force, draft, rearrange(draft, pending, None, dates=dates))
        _announce_start(draft)
        return done
    done = refuse_unless(force, draft, rearrange(draft, active, pending, pool.from_date, dates))
    if pool.from_date:
        start_pending(draft)
    return done


def start_pending(draft: Draft) -> None:
    """Call it when a period has opened."""
    pool = draft.pool
    if (pending := pool.pending) and _is_due(pool):
        pool.terms, pool.pending = pending, None
        _announce_start(draft)
        if pending.config.schedule and not pool.calendar.schedule:  # it had no time to start from
            rearrange(draft, pending, None)


def archive(draft: Draft, key_id: str) -> None:
    """That is a new version, so that a PUT made from an earlier reading does not reopen it."""
    pool = draft.pool
    if waiting := pool.live:
        fix = f"{waiting} customers are still waiting. Close their periods or cancel them first."
        raise Problem("pool_not_empty", fix, waiting=waiting)
    if not pool.archived:
        pool.archived = True
        _new_version(draft, key_id, pool.from_date or ("next_period" if pool.pending else "now"))
        draft.announce("pool.archived", ArchivedPool(period=pool.period))


def _real_boundary(draft: Draft, terms: Terms, boundary: Boundary) -> Boundary:
    pool = draft.pool
    if pool.archived or not pool.version or _are_alike(terms, pool.terms):
        return "now"
    if not isinstance(boundary, date):
        return "now" if _closes_the_open_date(pool, terms, pool.calendar.dates) else boundary
    if not (pool.terms.config.schedule and terms.config.schedule):
        fix = 'a date needs a schedule before the change and after it; give "next_period" or "now"'
        raise invalid("effective", fix)
    today = Calendar(pool.terms.config.schedule, 0).date_at(draft.now) or boundary
    latest = today + MAX_DAYS_AHEAD * ONE_DAY
    if not today <= boundary <= latest:
        raise invalid("effective", f'give a date from {today} to {latest}, or "now"')
    return boundary


def _are_alike(one: Terms, other: Terms) -> bool:
    return one.config.stored() == other.config.stored()


def _is_due(pool: Pool) -> bool:
    """A change from a date is pending for as long as any earlier period is still to close."""
    if (day := pool.from_date) is None:
        return True
    earlier = pool.calendar.between(date.min, day - ONE_DAY, pool.open.rank)
    return (pool.open.date or day) >= day and next(earlier, None) is None


def _closes_the_open_date(pool: Pool, terms: Terms, dates: Mapping[date, DateRule]) -> bool:
    """Then the open period stops selling at once, and a change has nothing to wait for."""
    calendar = Calendar(terms.config.schedule, terms.config.capacity, dates)
    return pool.open.selling and calendar.is_closed(pool.open.date)


def _new_version(draft: Draft, key_id: str, boundary: Boundary, forced: bool = False) -> NewVersion:
    pool, effective = draft.pool, str(boundary)
    pool.version += 1
    if not pool.pending:
        pool.active_version = pool.version
    _, number = pool.first_period_of_newest()
    draft.store(Version(pool.version, key_id, number, effective, forced, draft.now, pool.upcoming))
    return NewVersion(version=pool.version, effective=effective, from_period=number)


def _announce_start(draft: Draft) -> None:
    pool = draft.pool
    pool.active_version = pool.version
    draft.announce("pool.applied", AppliedVersion(version=pool.version, period=pool.period))
