"""What a checkout may offer: exactly the orders that would be accepted now."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from polyra.booking.board import Board
from polyra.booking.pool import Pool
from polyra.calendar.instants import SECOND, Instant
from polyra.calendar.period import NEVER, Period
from polyra.forecast.outlook import steady_for
from polyra.policies.seating import Seating
from polyra.schemas import periods
from polyra.schemas.base import Result
from polyra.schemas.periods import Availability, PeriodStatus

_MOST_BYTES = 4_000_000  # for one pool; past it, they start again
_OVERHEAD = 500  # bytes, for one offer


class _Offer(NamedTuple):
    body: bytes
    read: tuple[Seating, ...]
    since: Instant
    until: Instant


class _Watched(Board):
    """It notes the seatings that an answer read, and when time alone could change it."""

    def __init__(self, board: Board) -> None:
        super().__init__(board.state, board.rows, board.now, board.interrupt)
        self.read: dict[str, Seating] = {}
        self.until = NEVER

    def seating(self, period: Period) -> Seating:
        seating = self.read[period.key] = super().seating(period)
        return seating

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

    def on(self, board: Board) -> Callable[[Hashable, Callable[[Board], Result]], bytes]:
        """Gives a function that answers a question, by `view` if it must."""
        pool, (was_under, known) = board.pool, self._known
        under = pool.layout, board.outlook, pool.last_date_on_sale(board.now)
        if under != was_under or self.size > _MOST_BYTES:
            known, self.size = {}, 0
            self._known = under, known

        def answer(question: Hashable, view: Callable[[Board], Result]) -> bytes:
            if (old := known.get(question)) and _stands(old, board):
                return old.body
            body = view(watched := _Watched(board)).to_json()
            known[question] = _Offer(body, (*watched.read.values(),), board.now, watched.until)
            self.size += len(body) - len(old.body) if old else len(body) + _OVERHEAD
            return body

        return answer


def _stands(offer: _Offer, board: Board) -> bool:
    known = board.state.seatings
    for was in offer.read:
        if known.get(was.period.key) is not was and board.seating(was.period) != was:
            return False
    return offer.since <= board.now < offer.until


def availability_view(board: Board, period_id: str | None) -> Availability:
    pool = board.pool
    pool.require_open()
    key = pool.key_of(period_id)
    period = pool.unfinished(key)
    classes: dict[str, dict[str, object]] = {}
    for name in pool.terms_of(period or pool.open).rewards:
        if period:
            claim = board.claim(name, 1, period)
            classes[name] = {
                "remaining": board.remaining(name, period),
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


def period_view(board: Board, seating: Seating, size: int) -> periods.Period:
    pool, period = board.pool, seating.period
    status = _status(board, seating)
    taken: dict[str, int] = {}
    for fare, places in seating.places.items():
        taken[fare.class_name] = taken.get(fare.class_name, 0) + places
    classes = {}
    for name, own in pool.terms_of(period).config.class_named.items():
        reason = board.refusal(name, size, period) if status == "open" else "closed"
        if size > own.largest_size:
            reason = "closed"
        latest = None if reason else pool.id_of(board.claim(name, size, period).last)
        classes[name] = {
            "available": not reason,
            "reason": reason,
            "latest_period_id": latest,
            "taken": taken.get(name, 0),
        }
    shown = {
        "id": pool.id_of(period.key),
        "date": period.date,
        "name": period.name,
        "starts_at": period.starts_at,
        "ends_at": period.ends_at,
        "closes_at": period.closes_at,
        "status": status,
        "number": pool.period if period.key == pool.open.key else seating.number,
        "capacity": period.capacity,
        "taken": seating.used,
        "classes": classes,
    }
    return periods.Period.model_validate(shown)


def _status(board: Board, seating: Seating) -> PeriodStatus:
    period = seating.period
    if seating.number is not None:
        return "ended"
    if not period.selling:
        return "date_closed"
    return "open" if board.can_be_booked(period) else "not_yet"


def _number_of(pool: Pool, key: str) -> int:
    last = pool.unfinished(key) or pool.open
    return pool.period + pool.calendar.count_between(pool.open.rank, last.rank)
