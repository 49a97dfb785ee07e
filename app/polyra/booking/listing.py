"""Which periods a range of dates has, a page at a time."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial
from heapq import merge
from itertools import islice, takewhile

import orjson

from polyra.booking.board import Board
from polyra.booking.offers import KeptOffers
from polyra.booking.orders import order_asked
from polyra.booking.pool import Pool
from polyra.booking.quotes import Basket, Quote
from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import Instant
from polyra.calendar.period import NEVER, START, Period, Rank, later_than, rank_at, rank_of
from polyra.errors import invalid
from polyra.policies.seating import Seating
from polyra.schemas.periods import MAX_DAYS_LISTED, CalendarPeriod, PeriodQuery

MAX_CALENDAR_PERIODS = 10_000
_LATEST = 2**45  # after the year 3000, and before dates run out
_CURSOR = re.compile(r"(\d{1,16})|(\d{1,19})_(\d{1,19})_(\w+)", re.ASCII)
_BYTES_A_PERIOD = 50  # in a kept list; its offer counts the rest


def list_periods(board: Board, query: PeriodQuery, offers: KeptOffers) -> bytes:
    """A `PeriodPage`, in closing order. With no dates, all that can be booked; with dates, all
    that they have."""
    pool = board.pool
    pool.require_open()
    basket = Basket(query.size, order_asked(pool, query))
    covers_all = not pool.pending and any(not q.windows for q in pool.terms.config.quota_list)
    size = None if covers_all else query.size
    number, rank = _position(query.after)
    days = _dates(board, query) if pool.open.date and (query.first or query.last) else None
    found: list[Seating | Period] = []
    if days and query.first and rank == START:
        found += _ended(board, *days, number, query.limit + 1)
    answer, most = offers.on(board), query.limit + 1 - len(found)
    listed = answer((days, rank, most), partial(_Listed, days, rank, most)).periods
    board.load(period.key for period in listed)
    found += listed

    bodies = []
    try:
        for each in found[: query.limit]:
            which = (each.number, each.used) if isinstance(each, Seating) else each.key
            bodies.append(answer((which, size), partial(_quote, each, size)).body(basket))
    finally:  # the quotes have grown, even if the question was stopped
        offers.size += basket.bytes_kept
    cursor = _cursor(found[query.limit - 1]) if len(found) > query.limit else None
    return b'{"periods":[%b],"next":%b}' % (b",".join(bodies), orjson.dumps(cursor))


class _Listed:
    """The first periods, of those still to close, that are on these days or else on sale."""

    def __init__(
        self, days: tuple[date, date] | None, after: Rank, most: int, board: Board
    ) -> None:
        periods = _dated(board, *days, after) if days else on_sale(board.pool, board.now, after)
        self.periods = list(islice(periods, most))
        if self.periods:  # one of a closed date leaves the list at its cut-off
            board.changes_at(self.periods[0].closes_at or NEVER)

    def __len__(self) -> int:
        return _BYTES_A_PERIOD * len(self.periods)


def on_sale(pool: Pool, now: Instant, after: Rank = START) -> Iterator[Period]:
    """The periods that can be booked, in closing order."""
    default, later = pool.default_period(), max(after, pool.open.rank)
    ahead = (pool.calendar.between(first, last, later) for first, last in pool.dates_on_sale(now))
    others = (period for period in merge(*ahead, key=rank_of) if period.key != default.key)
    return (p for p in merge(later_than(after, [default]), others, key=rank_of) if p.selling)


def _quote(listed: Seating | Period, size: int | None, board: Board) -> Quote:
    board.interrupt()
    if isinstance(listed, Period):
        listed = board.seating(listed) if board.pool.unfinished(listed.key) else Seating(listed)
    return Quote(board, listed, size)


def _ended(board: Board, first: date, last: date, after: int, limit: int) -> list[Seating]:
    if (lately := board.state.ended_since(first, board.rows)) is not None:
        dated = (each for each in lately if first <= (each.period.date or first) <= last)
        return [each for each in dated if (each.number or 0) > after][:limit]
    return board.rows.ended(first, last, after, limit)


def list_cutoffs(pool: Pool, start: Instant, end: Instant, now: Instant) -> list[CalendarPeriod]:
    """Those with start < closes_at ≤ end. Past ones are as today's schedule would have them."""
    if end < start:
        raise invalid("to", "give a time after `from`")
    schedule, gone = pool.terms.config.schedule, max(rank_at(now), pool.last_closed)
    usual = Calendar(schedule, pool.terms.config.capacity, pool.calendar.dates)
    past = takewhile(lambda period: period.rank[0] <= gone[0], usual.following(rank_at(start)))
    ahead = pool.calendar.following(max(pool.open.rank, rank_at(start)))
    if pool.open.closes_at is None and (coming := pool.upcoming.config).schedule:
        ahead = Calendar(coming.schedule, coming.capacity, usual.dates).following(
            max(gone, rank_at(start))
        )
    first = [pool.open] if start < (pool.open.closes_at or start) else []
    periods = (period for run in (past, first, ahead) for period in run)
    listed = list(islice(takewhile(lambda p: p.rank[0] <= end, periods), MAX_CALENDAR_PERIODS + 1))
    if len(listed) > MAX_CALENDAR_PERIODS:
        raise invalid("to", f"the limit is {MAX_CALENDAR_PERIODS:,} periods; ask for less time")
    return [
        CalendarPeriod.model_validate({"closes_at": each.closes_at, "capacity": each.capacity})
        for each in listed
    ]


def _dates(board: Board, query: PeriodQuery) -> tuple[date, date]:
    opens = board.pool.open.date or date.min
    first = query.first or min(opens, query.last or opens)
    last = query.last or max(board.pool.last_date_on_sale(board.now) or opens, first)
    if (last - first).days >= MAX_DAYS_LISTED and query.last:
        raise invalid("to", f"the limit is {MAX_DAYS_LISTED:,} days at once; ask for fewer")
    return first, last


def _dated(board: Board, first: date, last: date, after: Rank) -> Iterator[Period]:
    """Those still to close, with the ones that a closed date would have had."""
    pool, calendar = board.pool, board.pool.calendar
    own = later_than(after, [pool.open]) if first <= (pool.open.date or first) <= last else []
    gone = max(after, rank_at(board.now), pool.last_closed)
    lost = (
        period._replace(capacity=0, selling=False)
        for day in calendar.closed_between(first, last)
        for period in later_than(gone, calendar.if_open(day))
        if pool.unfinished(period.key) is None
    )
    ahead = calendar.between(first, last, max(after, pool.open.rank))
    return merge(own, ahead, lost, key=rank_of)


def _cursor(last: Seating | Period) -> str:
    return str(last.number) if isinstance(last, Seating) else "_".join(map(str, last.rank))


def _position(cursor: str) -> tuple[int, Rank]:
    if not cursor:
        return 0, START
    if not (found := _CURSOR.fullmatch(cursor)) or int(found[2] or 0) > _LATEST:
        raise invalid("after", "give the `next` of the page before, or leave it out")
    return (int(found[1]), START) if found[1] else (0, (int(found[2]), int(found[3]), found[4]))
