"""A pool, and a change to it, as its admin sees them."""

from datetime import date
from itertools import islice
from typing import Any, NamedTuple

from polyra.booking.board import Board
from polyra.booking.dates import date_view
from polyra.booking.pool import Pool
from polyra.booking.rearranging import GuaranteeChange, Rearranged
from polyra.booking.reports import shown_guarantee
from polyra.calendar.period import Period
from polyra.planning import json_number, round_down
from polyra.schemas import dates, pools
from polyra.schemas.base import Result

_LISTED_PERIODS = 100
_NOTHING_DONE = Rearranged()
_NOT_OPEN_YET = "It is known once the period opens."
_GUARANTEE_NOTES = {
    "lost": "The bookings already taken do not fit the new rules, so no floor can be proven for "
    "this period. Every promise is still kept.",
    "lower": "The floor is lower here: it follows from the places, prices and limits, and from who "
    "was already accepted or turned away.",
    "higher": "The new places, prices or limits give this period a higher floor.",
}


def pool_view(board: Board, done: Rearranged = _NOTHING_DONE) -> pools.Pool:
    """After a change, the version is that change's own, even if someone has made another since."""
    pool = done.pool or board.pool
    first, number = pool.first_period_of_newest()
    pending = pool.pending and {
        "version": pool.version,
        "from_period": number,
        "from_date": pool.from_date,
        "first_period": brief_period(pool, first),
        "config": pool.pending.config.shown(),
        "plan": pool.pending.plan_document,
    }
    shown = {
        "name": pool.name,
        "period": board.pool.period,
        "version": pool.version,
        "active_version": pool.active_version,
        "archived": pool.archived,
        "config": pool.terms.config.shown(),
        "plan": pool.terms.plan_document,
        "pending": pending,
        "open_period": _open_period(board),
        "guarantee_changes": guarantee_changes(pool, done),
        "cutoffs_kept": [brief_period(pool, each) for each in done.cutoffs_kept],
    }
    return pools.Pool.model_validate(shown)


def changed_date_view(board: Board, day: date, done: Rearranged) -> dates.ChangedDate:
    pool = board.pool
    first = [pool.open] if pool.open.date == day else []
    periods = [*first, *islice(pool.calendar.on(day, pool.open.rank), _LISTED_PERIODS - len(first))]
    board.load(period.key for period in periods)
    listed = []
    for seating in map(board.seating, periods):
        period = seating.period
        guarantee = shown_guarantee(board, period, board.guarantee(period))
        if period != board.open and pool.terms_of(pool.open).config.in_paper_model:
            guarantee = {"guarantee": None, "guarantee_note": _NOT_OPEN_YET}
        own = {"name": period.name, "capacity": period.capacity, "taken": seating.used}
        listed.append({"id": pool.id_of(period.key), **own, **guarantee})
    return dates.ChangedDate.model_validate(
        dict(date_view(day, (done.pool or pool).calendar.dates.get(day)))
        | {"periods": listed, "guarantee_changes": guarantee_changes(pool, done)}
        | {"note": _why_fewer_places(pool, day, periods) if periods else _why_no_periods(pool, day)}
    )


def brief_period(pool: Pool, period: Period) -> pools.FirstPeriod:
    return pools.FirstPeriod.model_validate(
        fields_of(period, pools.FirstPeriod) | {"id": pool.id_of(period.key)}
    )


def fields_of(record: NamedTuple, view: type[Result]) -> dict[str, Any]:
    return {name: value for name, value in record._asdict().items() if name in view.model_fields}


def guarantee_changes(pool: Pool, done: Rearranged) -> list[dates.GuaranteeChange]:
    return [guarantee_change_view(pool, each) for each in done.guarantees]


def _why_fewer_places(pool: Pool, day: date, periods: list[Period]) -> str | None:
    rule = pool.calendar.rule_of(day)
    if not any(p.selling and p.capacity < rule.capacity_of(p.name, 0) for p in periods):
        return None
    return (
        "Some periods have fewer places than you gave them, because what this date has already "
        "served or promised elsewhere counts towards its total. Give more to put more on sale."
    )


def _why_no_periods(pool: Pool, day: date) -> str | None:
    if pool.calendar.is_closed(day) or pool.calendar.schedule is None:
        return None
    if pool.calendar.scheduled(day):
        return f"Nothing is on sale for {day}: its cut-offs have passed."
    return (
        f"Nothing is on sale for {day}: the schedule has no periods on that day of the week. "
        'To open it, send `like` with a weekday that has some, such as "like": "fri".'
    )


def guarantee_change_view(pool: Pool, change: GuaranteeChange) -> dates.GuaranteeChange:
    period, was, now = change
    kind = "lost" if now is None else "lower" if was is not None and now < was else "higher"
    return dates.GuaranteeChange(
        period_id=pool.id_of(period.key),
        date=period.date,
        name=period.name,
        was=None if was is None else round_down(was),
        now=None if now is None else round_down(now),
        note=_GUARANTEE_NOTES[kind],
    )


def _open_period(board: Board) -> dict[str, Any]:
    pool, period = board.pool, board.open
    here, later = board.seating(period), board.after(period)
    return {
        "period_id": pool.id_of(period.key),
        "date": period.date,
        "name": period.name,
        "taken": here.used,
        "as_of": board.now,
        "capacity": period.capacity,
        "closes_at": period.closes_at,
        "next_capacity": later.capacity,
        "next_closes_at": later.closes_at,
        **shown_guarantee(board, period, board.guarantee(period)),
        "accepted": dict(here.accepted),
        "rejected": dict(here.rejected),
        "buckets": _buckets(board),
    }


def _buckets(board: Board) -> list[dict[str, Any]]:
    terms, here = board.pool.terms_of(board.open), board.seating(board.open)
    prices, has_limits = terms.config.prices, bool(terms.limits)
    limits = terms.limits_for(here.period.capacity) if has_limits else None
    due, waiting = [0] * len(prices.rewards), [0] * len(prices.rewards)
    for claim, orders in here.wanted.items():
        seated = here.seats.get(claim, 0)
        due[terms.bucket_of(claim)] += seated * claim.size
        waiting[terms.bucket_of(claim)] += (orders - seated) * claim.size

    def is_flexible(bucket: int) -> bool:
        if limits and terms.config.in_paper_model:
            return bucket < limits.polytope.flexible
        return any(terms.config.class_named[name].waits for name in prices.names_in(bucket))

    return [
        {
            "classes": prices.names_in(bucket),
            "reward": json_number(reward),
            "flexible": is_flexible(bucket),
            "limit": limits.nests[bucket] if limits and limits.nests else None,
            "due": due[bucket],
            "waiting": waiting[bucket],
            "remaining": max(
                board.remaining(name, here.period) for name in prices.names_in(bucket)
            ),
        }
        for bucket, reward in enumerate(prices.rewards)
    ]
