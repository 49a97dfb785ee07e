"""What time does to a pool, a bounded step at a time: holds lapse, cut-offs pass, offers go out."""

from dataclasses import dataclass
from itertools import islice, takewhile

from polyra.booking import clearing, closing
from polyra.booking.amending import end
from polyra.booking.arrivals import held
from polyra.booking.changes import start_pending
from polyra.booking.rearranging import open_at
from polyra.booking.step import Command, Draft
from polyra.booking.tasks import Clearing, Closing, Rewinding
from polyra.booking.waiting import serve_lists
from polyra.calendar.instants import Instant
from polyra.calendar.period import Period, rank_of
from polyra.schemas.events import IdlePeriods

# After this many missed cut-offs in a row, runs of empty periods are counted, not written.
MAX_MISSED_REPORTS = 200
_LOOK_AHEAD = 64


class PassTime(Command[None]):
    """Whoever runs a pool repeats this while `Pool.is_behind`, before any other command."""

    reads_forecast = False

    def apply(self, draft: Draft) -> None:
        pool, now = draft.pool, draft.now
        if pool.has_offers_next(now):
            serve_lists(draft)
        elif pool.task is None:
            cutoff = min(pool.open.closes_at or now, now)
            if pool.clock > now:
                pool.task, pool.clock = Rewinding("rewinding", pool.clock - now), now
            elif pool.has_expiries(cutoff):
                _lapse_holds(draft, cutoff)
            elif pool.is_overdue(now) and not (
                pool.missed >= MAX_MISSED_REPORTS and SkipIdle(now).apply(draft)
            ):
                pool.task, pool.missed = Closing(), pool.missed + 1
        if pool.task:
            carry_on(draft)
        if not pool.is_overdue(now):
            pool.missed = 0


def carry_on(draft: Draft) -> None:
    """One step of the pool's task."""
    match task := draft.pool.task:
        case Closing():
            draft.actor = task.actor
            closing.close_some(draft, task)
        case Clearing():
            draft.actor = task.actor
            clearing.clear_some(draft, task)
        case Rewinding():
            _rewind_holds(draft, task)


@dataclass(slots=True)
class SkipIdle(Command[bool]):
    """Pass over the empty periods up to then, or up to the next that has anything in it."""

    until: Instant

    def apply(self, draft: Draft) -> bool:
        pool = draft.pool
        target = _next_busy(draft, pool.calendar.first_after(self.until))
        if skipped := pool.calendar.count_between(pool.open.rank, target.rank):
            span = IdlePeriods(first_period=pool.period, last_period=pool.period + skipped - 1)
            draft.announce("period.idle", span)
            open_at(draft, target, pool.period + skipped)
            start_pending(draft)
            pool.first_seq = pool.last_seq + 1
        return skipped > 0


def _next_busy(draft: Draft, at_latest: Period) -> Period:
    """Most gaps are short. Only a long one is worth reading every stored period's key for."""
    pool = draft.pool
    if (pool.pending and not pool.from_date) or not draft.seating(pool.open).is_empty:
        return pool.open
    later = takewhile(lambda p: p.rank < at_latest.rank, pool.calendar.following(pool.open.rank))
    near = list(islice(later, _LOOK_AHEAD))
    draft.load(period.key for period in near)
    if busy := next((each for each in near if not draft.seating(each).is_empty), None):
        return busy
    stored = draft.unfinished(draft.rows.unclosed_keys()) if len(near) == _LOOK_AHEAD else []
    far = (each for each in stored if not draft.seating(each).is_empty)
    return min(next(far, at_latest), at_latest, key=rank_of)


def _lapse_holds(draft: Draft, until: Instant) -> None:
    holds = draft.rows.holds(closing.HOLDS_IN_A_STEP + 1)
    due = [b for b in holds[: closing.HOLDS_IN_A_STEP] if (b.hold_expires_at or 0) <= until]
    draft.pool.next_expiry = holds[len(due)].hold_expires_at if len(holds) > len(due) else None
    for booking in sorted(due, key=lambda each: each.seq):
        end(draft, booking, "expired", booking.hold_expires_at)


def _rewind_holds(draft: Draft, task: Rewinding) -> None:
    holds = draft.rows.holds_after(task.through_seq, closing.BOOKINGS_IN_A_STEP)
    for booking in holds:
        draft.replace(booking, held(draft.pool, booking, (booking.hold_expires_at or 0) - task.by))
    draft.pool.task = task._replace(through_seq=holds[-1].seq) if holds else None
