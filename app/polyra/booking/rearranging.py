"""Carry a pool's periods and seats over to new terms or dates. No promise is dropped."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

from polyra.booking.board import Board
from polyra.booking.fitting import fit
from polyra.booking.pool import Pool
from polyra.booking.step import Draft
from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import earliest_date_at
from polyra.calendar.matching import match
from polyra.calendar.period import NEVER, Period, rank_at
from polyra.calendar.revision import Booked, Closed, Past, Revision, revise
from polyra.calendar.timetable import ONE_DAY, DateRule
from polyra.policies.interface import Before
from polyra.policies.seating import Claim, Seating
from polyra.policies.terms import Terms


class GuaranteeChange(NamedTuple):
    period: Period
    was: Fraction | None
    now: Fraction | None


class Rearranged(NamedTuple):
    overfull: list[Seating]  # every period over its capacity, if the change made that worse
    withdrawn: list[Seating]  # windows with bookings, which were removed or moved too far
    guarantees: list[GuaranteeChange]


def open_at(draft: Draft, period: Period, number: int) -> None:
    """Make this the open period, or the first after it that sells or has bookings."""
    pool = draft.pool
    while not draft.takes_a_number(period):
        period = pool.calendar.after(period)
    pool.open, pool.period, pool.opened_at = period, number, draft.now


def rearrange(
    draft: Draft, active: Terms, pending: Terms | None, dates: Mapping[date, DateRule]
) -> Rearranged:
    pool = draft.pool
    # A pool with no schedule may have had one this morning, in any zone.
    today = pool.calendar.date_at(draft.now) or earliest_date_at(draft.now)
    stored = draft.recent_seatings(today - ONE_DAY)
    keys = {pool.open.key, *(each.period.key for each in stored)}
    were = {period.key: period for period in draft.unfinished(keys)}
    for period in were.values():
        draft.note_closed(period)
    before = draft.snapshot()

    closed = [Closed(each.period, each.used) for each in stored if each.number is not None]
    revision = _revision(before, [*were.values()], closed, active, pending, dates)
    pool.terms, pool.pending, pool.calendar = active, pending, revision.calendar
    if revision.open.key == pool.open.key:
        pool.open = revision.open
    if not pending:  # which waits for this very period, even if it is closed and has no bookings
        open_at(draft, revision.open, pool.period)
        pool.opened_at = before.pool.opened_at
    periods = draft.unfinished(keys)  # with any that had left the calendar, and are back
    if any(before.seating(were[key]).used for key in were if not pool.unfinished(key)):
        raise AssertionError("a change of calendar would strand bookings, so it was not made")
    _count_wanted(draft, periods)
    moved = fit(draft, periods)

    for period in draft.unfinished({pool.open.key, *moved, *keys}):
        key, policy, seating = period.key, draft.policy_of(period), draft.seating(period)
        was = Before(before, were[key], key in moved) if key in were else None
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
    )


def _overfull(draft: Draft, before: Mapping[str, Seating]) -> list[Seating]:
    seatings = map(draft.seating, draft.unfinished(draft.changes.seatings))
    overfull = [each for each in seatings if each.free < 0]
    pairs = ((before[each.period.key], each) for each in overfull if each.period.key in before)
    one_is_worse = any(
        now.period.capacity < was.period.capacity and now.free < was.free for was, now in pairs
    )
    all_are_worse = sum(s.free for s in overfull) < sum(min(s.free, 0) for s in before.values())
    is_worse = all_are_worse or (one_is_worse and not draft.pool.terms.config.in_paper_model)
    return overfull if is_worse else []


def _count_wanted(draft: Draft, periods: list[Period]) -> None:
    """Another period may now be the open one, and so the home of those who were deferred."""
    wanted: dict[Period, Counter[Claim]] = defaultdict(Counter, {p: Counter() for p in periods})
    for period in periods:
        for claim, orders in draft.seating(period).seats.items():
            wanted[draft.pool.unfinished(claim.first) or draft.open][claim] += orders
    for period, claims in wanted.items():
        draft.put(draft.seating(period)._replace(wanted=dict(claims)))


def _revision(
    board: Board,
    periods: list[Period],
    closed: list[Closed],
    active: Terms,
    pending: Terms | None,
    dates: Mapping[date, DateRule],
) -> Revision:
    pool, config = board.pool, (pending or active).config
    old, new = pool.calendar, Calendar(config.schedule, config.capacity, dates)
    if pending and pool.open.closes_at is None and config.schedule:
        # Nobody knows when the open period will close, so the next could be any in the schedule.
        new = Calendar(None, min(config.schedule.capacities(config.capacity)), dates)
    thaw = bool(pool.pending and not pending)
    same = (old.schedule, old.capacity, old.dates) == (new.schedule, new.capacity, new.dates)
    if same and not thaw and not pool.archived:
        return Revision(old, pool.open, [])
    frozen = _under_its_own_terms(pool, dates) if pending else None
    return revise(old, new, _past(board, periods, closed, new), frozen=frozen, thaw=thaw)


def _under_its_own_terms(pool: Pool, dates: Mapping[date, DateRule]) -> Period:
    """A pending change leaves the open period alone, but its date's own capacity applies."""
    period, config = pool.open, pool.terms.config
    if period.date is None or dates.get(period.date) == pool.calendar.dates.get(period.date):
        return period
    own = replace(pool.calendar, schedule=config.schedule, capacity=config.capacity, dates=dates)
    if twin := match([period], pool.calendar, replace(own, exceptions={})).get(period.key):
        return period._replace(capacity=twin.capacity, selling=True)
    rule = dates.get(period.date, DateRule())
    return period._replace(capacity=rule.capacity_of(period.name, period.capacity))


def _past(board: Board, periods: list[Period], closed: list[Closed], new: Calendar) -> Past:
    pool, booked = board.pool, dict[str, Booked]()
    for seating in map(board.seating, periods):
        for claim in seating.seats:
            for period in filter(None, map(pool.unfinished, (claim.first, claim.last))):
                booked.setdefault(period.key, Booked(period, board.seating(period).used))
            booked.setdefault(seating.period.key, Booked(seating.period, seating.used))
            for key in booked.keys() & {claim.first, claim.last, seating.period.key}:
                booked[key] = booked[key]._replace(
                    starts_at=max(booked[key].starts_at, claim.starts_at or 0),
                    ends_at=min(booked[key].ends_at, claim.ends_at or NEVER),
                )
    gone = max(rank_at(board.now), pool.last_closed)
    return Past(pool.open, pool.period, gone, closed, booked, _line(board, booked, new))


def _line(board: Board, booked: Mapping[str, Booked], new: Calendar) -> list[Period]:
    """A pool that books only its open period keeps that one, with its arrivals, in front."""
    pool, first = board.pool, board.seating(board.open)
    if pool.open.closes_at is None:
        last = max((each.period.rank for each in booked.values()), default=pool.open.rank)
        later = pool.calendar.following(pool.open.rank)
        return [pool.open, *takewhile(lambda period: period.rank <= last, later)]
    numbered = any(claim.serve_by_period is not None for claim in first.wanted)
    has_arrivals = pool.terms.config.days_ahead is None and (first.accepted or first.rejected)
    # On a date that closes with nobody booked it just goes, or it would take the next one's id.
    goes = new.is_closed(pool.open.date) and pool.open.key not in booked
    return [pool.open] if numbered or (has_arrivals and not goes) else []
