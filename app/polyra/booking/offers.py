"""What a checkout may offer: exactly the orders that would be accepted now."""

from collections.abc import Callable, Hashable, Mapping, Sized
from datetime import date
from typing import Any, NamedTuple, TypeVar

from polyra.booking.board import Board
from polyra.booking.orders import order_asked
from polyra.booking.pool import Pool
from polyra.calendar.instants import SECOND, Instant
from polyra.calendar.period import NEVER, Period
from polyra.forecast.outlook import steady_for
from polyra.policies.quotas import Order
from polyra.policies.seating import Seating
from polyra.schemas.periods import Availability, AvailabilityQuery

Kept = TypeVar("Kept", bound=Sized)  # its length is its bytes

_MOST_BYTES = 4_000_000  # for one pool; past it, they start again
_OVERHEAD = 500  # bytes, for one offer


class _Offer(NamedTuple):
    answer: Any
    read: tuple[Seating, ...]
    dates: tuple[tuple[date, Mapping[str, Seating]], ...]
    since: Instant
    until: Instant


class Watched(Board):
    """It notes the seatings that an answer read, and when time alone could change it."""

    def __init__(self, board: Board) -> None:
        super().__init__(board.state, board.rows, board.now, board.interrupt)
        self.read: dict[str, Seating] = {}
        self.dates: dict[date, Mapping[str, Seating]] = {}
        self.until = NEVER

    def seating(self, period: Period) -> Seating:
        seating = self.read[period.key] = super().seating(period)
        return seating

    def on_date(self, day: date) -> Mapping[str, Seating]:
        seatings = self.dates[day] = super().on_date(day)
        return seatings

    def lead(self, period: Period) -> float:
        lead = super().lead(period)
        self.changes_at((self.now // SECOND + max(int(steady_for(lead)), 1)) * SECOND)
        return lead

    def changes_at(self, moment: Instant) -> None:
        self.until = min(self.until, moment)


class KeptOffers:
    """One pool's answers as JSON, each kept until something that it depends on changes."""

    def __init__(self) -> None:
        self._known: tuple[object, dict[Hashable, _Offer]] = None, {}
        self.size = 0  # in bytes

    def on(self, board: Board) -> Callable[[Hashable, Callable[[Board], Kept]], Kept]:
        """Gives a function that answers a question, by `view` if it must."""
        pool, (was_under, known) = board.pool, self._known
        under = pool.layout, board.outlook, pool.calendar.date_at(board.now)
        if under != was_under or self.size > _MOST_BYTES:
            known, self.size = {}, 0
            self._known = under, known

        def answer(question: Hashable, view: Callable[[Board], Kept]) -> Kept:
            if (old := known.get(question)) and _stands(old, board):
                return old.answer  # type: ignore[no-any-return]
            new = view(watched := Watched(board))
            read, dates = (*watched.read.values(),), (*watched.dates.items(),)
            known[question] = _Offer(new, read, dates, board.now, watched.until)
            self.size += len(new) - len(old.answer) if old else len(new) + _OVERHEAD
            return new

        return answer


def _stands(offer: _Offer, board: Board) -> bool:
    known = board.state.seatings
    for was in offer.read:
        if known.get(was.period.key) is not was and board.seating(was.period) != was:
            return False
    for day, seatings in offer.dates:
        if board.state.dates.get(day) is not seatings and board.on_date(day) != seatings:
            return False
    return offer.since <= board.now < offer.until


def availability(board: Board, query: AvailabilityQuery, offers: KeptOffers) -> bytes:
    """As JSON. One for a single basket is not kept: nobody else would ask for it."""
    board.pool.require_open()
    order = order_asked(board.pool, query)

    def view(own: Board) -> bytes:
        return _availability(own, query.period_id, order).to_json()

    if order.value is not None or order.uses:
        return view(board)
    return offers.on(board)((query.period_id, order.zone), view)


def _availability(board: Board, period_id: str | None, order: Order) -> Availability:
    pool = board.pool
    key = pool.key_of(period_id)
    period = pool.unfinished(key)
    classes: dict[str, dict[str, object]] = {}
    for name in pool.terms_of(period or pool.open).rewards:
        if period:
            claim = board.claim(name, 1, period)
            classes[name] = {
                "remaining": board.remaining(name, period, order),
                "serve_by_period": claim.serve_by_period or _number_of(pool, claim.last),
                "serve_by": claim.serve_by,
                "latest_period_id": pool.id_of(claim.last),
            }
        else:
            classes[name] = {"remaining": 0, "serve_by_period": pool.period, "serve_by": None}
    shown = {"pool": pool.name, "period": pool.period, "period_id": pool.id_of(key)}
    return Availability.model_validate(
        {**shown, "closes_at": period and period.closes_at, "classes": classes}
    )


def _number_of(pool: Pool, key: str) -> int:
    last = pool.unfinished(key) or pool.open
    return pool.period + pool.calendar.count_between(pool.open.rank, last.rank)
