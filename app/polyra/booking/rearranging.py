"""Carry a pool's periods and seats over to new terms or dates. No promise is dropped."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

from polyra.booking.board import Board
from polyra.booking.fitting import fit
from polyra.booking.loads import Excess, newly_exceeded
from polyra.booking.pool import Pool
from polyra.booking.step import Draft
from polyra.calendar.calendar import Calendar
from polyra.calendar.carrying import Past, Revision, carry
from polyra.calendar.identity import inherit, pair
from polyra.calendar.instants import earliest_date_at
from polyra.calendar.period import NEVER, Period, rank_at, rank_of
from polyra.calendar.rules import Promised
from polyra.calendar.timetable import ONE_DAY, USUAL, DateRule, total_capacity
from polyra.policies.interface import Before
from polyra.policies.seating import Claim, Seating
from polyra.policies.terms import Terms
from polyra.schemas.schedule import MAX_WINDOWS


class GuaranteeChange(NamedTuple):
    period: Period
    was: Fraction | None
    now: Fraction | None


class Rearranged(NamedTuple):
    overfull: Sequence[Seating] = ()  # every period over its capacity, if the change made it worse
    withdrawn: Sequence[Seating] = ()  # windows with bookings, which were removed or moved too far
    guarantees: Sequence[GuaranteeChange] = ()
    cutoffs_kept: Sequence[Period] = ()  # those that do not take their new cut-off
    exceeded: Sequence[Excess] = ()  # quotas, by more than before
    pool: Pool | None = None  # as the command left it; by the time of its answer it may differ


def open_at(draft: Draft, period: Period, number: int) -> None:
    """Make this the open period, or the first after it that sells or has bookings."""
    pool = draft.pool
    while not draft.takes_a_number(period):
        period = pool.calendar.after(period)
    pool.open, pool.period, pool.opened_at = period, number, draft.now


def rearrange(
    draft: Draft,
    active: Terms,
    pending: Terms | None,
    from_date: date | None = None,
    dates: Mapping[date, DateRule] | None = None,
) -> Rearranged:
    """`pending` applies from that date, or else from the next period."""
    pool = draft.pool
    dates = pool.calendar.dates if dates is None else dates
    # A pool with no schedule may have had one this morning, in any zone.
    today = pool.calendar.date_at(draft.now) or earliest_date_at(draft.now)
    stored = draft.recent_seatings(today - ONE_DAY)
    keys = {pool.open.key, *(each.period.key for each in stored)}
    were = {period.key: period for period in draft.unfinished(keys)}
    for period in were.values():
        draft.note_closed(period)
    before = draft.snapshot()

    new = _new_calendar(pool, active, pending, from_date, dates)
    served = {each.period: each.used for each in stored if each.number is not None}
    past = _past(before, [*were.values()], served, new)
    if pending and not from_date:
        past = _holding_the_open_period(pool, past, dates)
    revision = _revision(before, new, past)
    pool.terms, pool.pending, pool.calendar = active, pending, revision.calendar
    if revision.open.key == pool.open.key:
        pool.open = revision.open
    if not past.held:  # a change waits for this very period, even if it is closed and empty
        open_at(draft, revision.open, pool.period)
        pool.opened_at = before.pool.opened_at
    periods = draft.unfinished(keys)  # with any that had left the calendar, and are back
    if any(before.seating(were[key]).used for key in were if not pool.unfinished(key)):
        raise AssertionError("a change of calendar would strand bookings, so it was not made")
    _count_wanted(draft, periods)
    moved = fit(draft, periods)

    for period in draft.unfinished({pool.open.key, *moved, *keys}):
        key, policy, seating = period.key, draft.policy_of(period), draft.seating(period)
        was = None
        if key in were:  # under a quota, it was filled by other rules than its floor's
            was = Before(before, were[key], key in moved or before.leans_on_a_quota(were[key]))
        is_new_policy = was and type(was.policy) is not type(policy)
        draft.put(seating._replace(memory={}) if is_new_policy else seating)
        policy.adapt(draft, period, was)

    withdrawn = map(draft.seating, revision.withdrawn)
    changes = (
        GuaranteeChange(each, before.guarantee(were[each.key]), draft.guarantee(each))
        for each in periods
        if each.key in were
    )
    return Rearranged(
        _overfull(draft, {key: before.seating(period) for key, period in were.items()}),
        [each for each in withdrawn if each.used or each.wanted],
        [each for each in changes if each.was != each.now],
        revision.cutoffs_kept,
        newly_exceeded(before, draft, {pool.open.key, *moved, *keys}),
    )


def _overfull(draft: Draft, before: Mapping[str, Seating]) -> list[Seating]:
    seatings = map(draft.seating, draft.unfinished(draft.changes.seatings))
    overfull = [each for each in seatings if each.free < 0]
    pairs = ((before[each.period.key], each) for each in overfull if each.period.key in before)
    one_is_worse = any(
        now.period.capacity < was.period.capacity and now.free < was.free for was, now in pairs
    )
    all_are_worse = sum(s.free for s in overfull) < sum(min(s.free, 0) for s in before.values())
    is_worse = all_are_worse or (
        one_is_worse and not draft.pool.terms_of(draft.open).config.in_paper_model
    )
    return overfull if is_worse else []


def _count_wanted(draft: Draft, periods: list[Period]) -> None:
    """Another period may now be the open one, and so the home of those who were deferred."""
    wanted: dict[Period, Counter[Claim]] = defaultdict(Counter, {p: Counter() for p in periods})
    for period in periods:
        for claim, orders in draft.seating(period).seats.items():
            wanted[draft.pool.unfinished(claim.first) or draft.open][claim] += orders
    for period, claims in wanted.items():
        draft.put(draft.seating(period)._replace(wanted=dict(claims)))


def _new_calendar(
    pool: Pool,
    active: Terms,
    pending: Terms | None,
    from_date: date | None,
    dates: Mapping[date, DateRule],
) -> Calendar:
    config, old = (pending or active).config, pool.calendar
    if pending and pool.open.closes_at is None and config.schedule:
        # Nobody knows when the open period will close, so the next could be any in the schedule.
        return Calendar(None, min(config.schedule.capacities(config.capacity)), dates)
    new = Calendar(config.schedule, config.capacity, dates)
    if from_date:
        former = Calendar(active.config.schedule, active.config.capacity).timetable
        new = replace(new, changes_on=from_date, former=former)
    elif dates is not old.dates:  # the days before a change that has started stay as they were
        new = replace(new, changes_on=old.changes_on, former=old.former)
    return inherit(old, new)


def _revision(board: Board, new: Calendar, past: Past) -> Revision:
    pool, old = board.pool, board.pool.calendar
    lets_go = pool.pending and not pool.from_date and not past.held
    if old.follows_the_same_rules(new) and not lets_go and not pool.archived:
        return Revision(old, pool.open)
    return carry(old, new, past)


def _holding_the_open_period(pool: Pool, past: Past, dates: Mapping[date, DateRule]) -> Past:
    """A pending change leaves the open period alone, but its date's own capacity applies."""
    held, config = pool.open, pool.terms.config
    if (day := held.date) is None or (rule := dates.get(day, USUAL)) == pool.calendar.rule_of(day):
        return past._replace(held=held)
    own = inherit(pool.calendar, Calendar(config.schedule, config.capacity, {day: rule}))
    if planned := pair([held], own.scheduled(day)[:MAX_WINDOWS]).get(held.key):
        held = held._replace(capacity=planned.capacity, selling=True)
    else:
        held = held._replace(capacity=rule.capacity_of(held.name, held.capacity))
    return past._replace(held=held, held_places=total_capacity(own.scheduled(day)))


def _past(
    board: Board,
    periods: list[Period],
    served: Mapping[Period, int],
    new: Calendar,
) -> Past:
    pool, promised = board.pool, dict[str, Promised]()
    for seating in map(board.seating, periods):
        for claim in seating.seats:
            for period in board.unfinished({claim.first, claim.last, seating.period.key}):
                so_far = promised.get(period.key) or Promised(period, board.seating(period).used)
                promised[period.key] = so_far._replace(
                    starts_at=max(so_far.starts_at, claim.starts_at or 0),
                    ends_at=min(so_far.ends_at, claim.ends_at or NEVER),
                )
    gone = max(rank_at(board.now), pool.last_closed)
    return Past(pool.open, pool.period, gone, served, promised, _line(board, promised, new))


def _line(board: Board, booked: Mapping[str, Promised], new: Calendar) -> list[Period]:
    """A pool that books only its open period keeps that one, with its arrivals, in front."""
    pool, first = board.pool, board.seating(board.open)
    if pool.open.closes_at is None:
        last = max((each.period.rank for each in booked.values()), default=pool.open.rank)
        later = pool.calendar.following(pool.open.rank)
        return [pool.open, *takewhile(lambda period: period.rank <= last, later)]
    books_ahead = pool.terms_of(pool.open).config.days_ahead is not None
    has_arrivals = not books_ahead and (first.accepted or first.rejected)
    # On a date that closes with nobody booked it just goes, or it would take the next one's id.
    goes = new.is_closed(pool.open.date) and pool.open.key not in booked
    # Past a closed date, later periods are promised by number too.
    later = (each.period for each in booked.values() if each.period != pool.open)
    behind = sorted((p for p in later if _is_numbered(board.seating(p))), key=rank_of)
    if new.schedule and new.schedule.periods_a_day > MAX_WINDOWS:
        behind = []  # too many would have to be passed over; their cut-offs are still kept
    is_first = behind or _is_numbered(first) or (has_arrivals and not goes)
    return [pool.open, *behind] if is_first else []


def _is_numbered(seating: Seating) -> bool:
    return any(claim.serve_by_period is not None for claim in seating.wanted)
